"""The MLE of samples that were simulated from a known point.

`maximise` searches the whole range of a free shape, since it knows nothing of the answer. Here the answer is near the
truth, so a climb from there takes a tenth of the time. It serves p-values, which a rare lesser peak hardly moves.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from estimators.families.family import Point
from estimators.fitting.likelihood import log_likelihood
from estimators.fitting.mle import evident_fault, maximise
from estimators.fitting.model import Model
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index, Mask

Chart = Callable[[Array, Index], Point]
"""The points at these coordinates, (coordinate, points), each for the replication beside it."""

MAX_STEPS = 24
DIFFERENCE = 1e-3
LONGEST_STEP, LAST_STEP = 1.5, 3e-3
MAX_MODES, RIVAL_MODES = 200, 3
MODE_STEPS = 5
OVERHANGS = (-20.0, 20.0)  # the range of log(scale / the last time − 1)


@np.errstate(all="ignore")
def refit(model: Model, truth: Point, drawn: Sample) -> tuple[Point, Mask]:
    """The estimates, and which replications have one."""
    kinked = model.family.form.kinked
    # A span in which units failed unseen can raise a peak between the corners, which only the full search finds.
    few_corners = len(drawn.failures) + len(drawn.right) == drawn.rows <= MAX_MODES
    if not {"scale", "shape"} <= set(model.free) or model.frees_threshold or (kinked and not few_corners):
        fit = maximise(model, drawn)
        return fit.point, fit.found
    point, found = (_climb_modes if kinked else _climb_shape)(model, truth, drawn)
    return point, found & (evident_fault(model, drawn) == 0)


def _climb_shape(model: Model, truth: Point, drawn: Sample) -> tuple[Point, Mask]:
    """In the log shape and one or two quantiles amid the failures, which the shape leaves almost alone."""
    form, everyone = model.family.form, np.arange(drawn.replications)
    anchors = np.log1p(np.maximum(drawn.failed().mean(), 1) / drawn.units().mean()) * np.array([[0.5], [2.0]])
    true_low, true_high = form(truth.shape).quantile(anchors)

    def chart(at: Array, which: Index) -> Point:
        shape = np.clip(truth.shape * np.exp(at[0]), *form.shapes)
        if "location" not in model.free:
            low = form(shape).quantile(anchors[0])
            return truth._replace(shape=shape, scale=truth.scale * true_low / low * (true_high / true_low) ** at[1])
        (low, high), width = form(shape).quantile(anchors), truth.scale * (true_high - true_low)
        scale = width * np.exp(at[2]) / (high - low)
        return Point(truth.location + truth.scale * true_low + width * at[1] - scale * low, scale, shape)

    at, _, settled = _climb(model, drawn, chart, np.zeros((len(model.free), len(everyone))), everyone, MAX_STEPS)
    point = chart(at, everyone)
    return point, settled & (point.shape > form.shapes[0]) & (point.shape < form.shapes[1])


def _climb_modes(model: Model, truth: Point, drawn: Sample) -> tuple[Point, Mask]:
    """Each time in the data may be the mode. All get a rough scale, and the best few an exact one."""
    size = drawn.replications
    last = np.broadcast_to(drawn.last_working_at(), size)
    modes, all_failed = _modes(drawn, last), drawn.right.latest() < last

    def chart(at: Array, which: Index) -> Point:
        """`which` counts through `modes`, row by row."""
        scale = last[which % size] * (1 + np.exp(np.clip(at[0], *OVERHANGS)))
        return Point(scale=scale, shape=modes.ravel()[which] / scale)

    def heights(overhangs: Array) -> Array:
        return _heights(model, drawn, chart, overhangs.reshape(1, -1), np.arange(modes.size)).reshape(modes.shape)

    rough = _rough_peak(heights, np.broadcast_to(np.log(np.maximum(truth.scale / last - 1, 0.01)), modes.shape))
    rough[-1] = np.where(all_failed, OVERHANGS[0], rough[-1])  # the range then ends at the mode
    rivals = (np.argsort(-heights(rough), axis=0)[:RIVAL_MODES] * size + np.arange(size)).ravel()
    at, height, _ = _climb(model, drawn, chart, rough.ravel()[None, rivals], rivals, MODE_STEPS)
    best = height.reshape(-1, size).argmax(axis=0) * size + np.arange(size)
    # A mode at the last time, with units still working, may as well lie anywhere beyond it.
    return chart(at[:, best], rivals[best]), all_failed | (modes.ravel()[rivals[best]] < last)


def _modes(drawn: Sample, last: Array) -> Array:
    """0 and the times in the data, ending with the last. Survivors can raise a peak in the gap before that, too."""
    times = [np.broadcast_to(rows.time * (rows.count > 0), (len(rows), len(last))) for rows in drawn if len(rows)]
    earlier = np.vstack([np.zeros(len(last)), *(np.where(time < last, time, 0) for time in times)])
    return np.vstack([earlier, (earlier.max(axis=0) + last) / 2, last])


def _rough_peak(heights: Callable[[Array], Array], near: Array) -> Array:
    """The vertex of the parabola through the best three of five points, which lie 1 apart."""
    scan = np.array([heights(near + shift) for shift in range(-2, 3)])
    top = np.clip(scan.argmax(axis=0), 1, 3)
    before, middle, after = (np.choose(top + shift, scan) for shift in (-1, 0, 1))
    vertex = np.clip((after - before) / np.abs(2 * (before + after - 2 * middle)), -1, 1)
    return np.asarray(near + top - 2 + np.nan_to_num(vertex))


def _heights(model: Model, drawn: Sample, chart: Chart, at: Array, which: Index) -> Array:
    heights = log_likelihood(model.family, chart(at, which), drawn.take(which % drawn.replications))
    return np.where(np.isnan(heights), -np.inf, heights)


def _climb(
    model: Model, drawn: Sample, chart: Chart, start: Array, which: Index, steps: int
) -> tuple[Array, Array, Mask]:
    """Newton's method on finite differences: where it ends, the height there, and whether it had settled."""
    axes = np.eye(len(start))
    stencil = DIFFERENCE * np.array([0 * axes[0], *axes, *-axes, *(a + b for a, b in combinations(axes, 2))]).T
    base, step, height = start.copy(), np.zeros(start.shape), np.full(len(which), -np.inf)
    active = np.arange(len(which))
    for _ in range(steps):
        at = base[:, active] + step[:, active]
        around = (at[:, None] + stencil[..., None]).reshape(len(at), -1)
        heights = _heights(model, drawn, chart, around, np.tile(which[active], stencil.shape[1])).reshape(
            -1, len(active)
        )
        better = np.isfinite(heights).all(axis=0) & (heights[0] >= height[active])
        moved, stayed = active[better], active[~better]
        base[:, moved], height[moved] = at[:, better], heights[0, better]
        step[:, moved], step[:, stayed] = _uphill(heights[:, better], len(at)), step[:, stayed] / 4
        if not len(active := active[np.abs(step[:, active]).max(axis=0) > LAST_STEP]):
            break
    settled = np.abs(step).max(axis=0) <= LAST_STEP
    return base + step * settled, height, settled & np.isfinite(height)


def _uphill(heights: Array, size: int) -> Array:
    """Newton's step from the heights on the stencil, with every curvature taken as downward."""
    centre, ahead, behind, corners = np.split(heights, [1, 1 + size, 1 + 2 * size])
    hessian = np.zeros((heights.shape[1], size, size))
    hessian[:, range(size), range(size)] = (ahead + behind - 2 * centre).T
    for corner, (i, j) in zip(corners, combinations(range(size), 2), strict=True):
        hessian[:, j, i] = corner - ahead[i] - ahead[j] + centre[0]
    curvature, directions = np.linalg.eigh(hessian / DIFFERENCE**2)
    along = np.einsum("rij,ir->rj", directions, (ahead - behind) / (2 * DIFFERENCE)) / (np.abs(curvature) + 1e-9)
    return np.asarray(np.einsum("rij,rj->ir", directions, np.clip(along, -LONGEST_STEP, LONGEST_STEP)))
