"""The MLE of samples that were simulated from a known point.

`maximise` searches the whole range of a free shape, since it knows nothing of the answer. Here the answer is near the
truth, so Newton's method from there takes a tenth of the time. It serves p-values, which a rare lesser peak hardly
moves.
"""

from dataclasses import dataclass

import numpy as np

from estimators.families.family import Family, Point
from estimators.fitting.likelihood import Likelihood, log_likelihood
from estimators.fitting.mle import evident_fault, maximise
from estimators.fitting.model import Model
from estimators.fitting.model_surface import ModelSurface
from estimators.fitting.newton import Tolerance, maximise_by_newton
from estimators.fitting.surface import Derivatives, differentiate
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index, Mask

MAX_STEPS = 24
ROUGHLY = Tolerance(step=3e-3, decrement=np.inf)
MAX_MODES = 200
RIVAL_MODES = 3
MODE_STEPS = 5
OVERHANGS = (-20.0, 20.0)  # the range of log(scale / the last time − 1)
OVERHANG_SPACING = 1e-3


@np.errstate(all="ignore")
def refit(model: Model, truth: Point, drawn: Sample) -> tuple[Point, Mask]:
    """The estimates, and which replications have one."""
    kinked = model.family.form.kinked
    # A span in which units failed unseen can raise a peak between the corners, which only the full search finds.
    few_corners = len(drawn.failures) + len(drawn.right) == drawn.rows <= MAX_MODES
    if not {"scale", "shape"} <= set(model.free) or model.frees_threshold or (kinked and not few_corners):
        fit = maximise(model, drawn)
        return fit.point, fit.found
    point, found = (_refit_mode if kinked else _refit_shape)(model, truth, drawn)
    return point, found & (evident_fault(model, drawn) == 0)


def _refit_shape(model: Model, truth: Point, drawn: Sample) -> tuple[Point, Mask]:
    surface = ModelSurface(Likelihood.about(model.family, truth, drawn), model.free)
    peak = maximise_by_newton(surface, surface.centre(drawn.replications), MAX_STEPS, ROUGHLY)
    point = surface.point(peak.at)
    least_shape, most_shape = model.family.form.shapes
    return point, peak.found & (point.shape > least_shape) & (point.shape < most_shape)


@dataclass(frozen=True)
class _HeldMode:
    """A triangular likelihood with the time of its mode held, as a `Surface` in the overhang of its range."""

    family: Family
    sample: Sample
    last: Array
    """The last time in the data."""
    mode: Array

    @property
    def positive(self) -> Mask:
        return np.zeros((1, 1), dtype=bool)

    def take(self, which: Index) -> "_HeldMode":
        return _HeldMode(self.family, self.sample.take(which), self.last[which], self.mode[which])

    def point(self, overhang: Array) -> Point:
        scale = self.last * (1 + np.exp(np.clip(overhang, *OVERHANGS)))
        return Point(scale=scale, shape=self.mode / scale)

    def value(self, overhang: Array) -> Array:
        return log_likelihood(self.family, self.point(overhang), self.sample)

    def derivatives(self, at: Array) -> Derivatives:
        def on_stencil(points: Array) -> Array:
            return np.array([self.value(overhang) for overhang in points[0]])

        return differentiate(on_stencil, at, np.ones((1, 1)), OVERHANG_SPACING)


def _refit_mode(model: Model, truth: Point, drawn: Sample) -> tuple[Point, Mask]:
    """Each time in the data may be the mode. All get a rough scale, and the best few an exact one."""
    size = drawn.replications
    everyone = np.arange(size)
    last = np.broadcast_to(drawn.last_working_at(), size)
    all_failed = drawn.right.latest() < last
    modes = _candidate_modes(drawn, last)
    owners = np.tile(everyone, len(modes))
    candidates = _HeldMode(model.family, drawn.take(owners), last[owners], modes.ravel())

    true_overhang = np.log(np.maximum(truth.scale / last - 1, 0.01))
    rough = _rough_overhang(candidates, true_overhang[owners])
    rough[-size:] = np.where(all_failed, OVERHANGS[0], rough[-size:])  # the range then ends at the last mode
    ranking = np.argsort(-candidates.value(rough).reshape(modes.shape), axis=0)
    chosen = (ranking[:RIVAL_MODES] * size + everyone).ravel()

    rivals = candidates.take(chosen)
    peak = maximise_by_newton(rivals, rough[None, chosen], MODE_STEPS, ROUGHLY)
    best = peak.value.reshape(-1, size).argmax(axis=0) * size + everyone
    winners = rivals.take(best)
    # A mode at the last time, with units still working, may as well lie anywhere beyond it.
    return winners.point(peak.at[0, best]), all_failed | (winners.mode < last)


def _candidate_modes(drawn: Sample, last: Array) -> Array:
    """0 and the times in the data, ending with the last. Survivors can raise a peak in the gap before that, too."""
    times = [np.broadcast_to(rows.time * (rows.count > 0), (len(rows), len(last))) for rows in drawn if len(rows)]
    earlier = np.vstack([np.zeros(len(last)), *(np.where(time < last, time, 0) for time in times)])
    return np.vstack([earlier, (earlier.max(axis=0) + last) / 2, last])


def _rough_overhang(candidates: _HeldMode, near: Array) -> Array:
    """The vertex of the parabola through the best three of five points, which lie 1 apart."""
    scan = np.array([candidates.value(near + shift) for shift in range(-2, 3)])
    top = np.clip(scan.argmax(axis=0), 1, 3)
    before, middle, after = (np.choose(top + shift, scan) for shift in (-1, 0, 1))
    vertex = np.clip((after - before) / np.abs(2 * (before + after - 2 * middle)), -1, 1)
    return np.asarray(near + top - 2 + np.nan_to_num(vertex))
