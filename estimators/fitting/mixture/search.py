"""The highest proper maximum of a mixture's likelihood, for every replication of a sample at once.

The likelihood has several peaks, so Newton's method climbs from several starts, as further replications of one batch.
With two populations it is also unbounded, as either collapses onto one failure, and has a spurious peak at every chance
cluster of failures (Day, 1969). So a peak counts as proper only if

- each population holds more failures than it has parameters, and
- neither is narrower than the other by a factor of more than three times the failures that it holds.

The second is the constraint of Hathaway (1985), relaxed as the evidence grows (Tanaka and Takemura, 2006).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from estimators.errors import InvalidRequest, NoEstimate
from estimators.families.family import Point
from estimators.fitting.fit import Fault, Fit
from estimators.fitting.mixture.distribution import Mixture, MixtureName
from estimators.fitting.mixture.starts import WINDOWS, starting_mixtures
from estimators.fitting.mixture.surface import QUARTILES, MixtureSurface, centres_of
from estimators.fitting.mle import evident_fault, maximise
from estimators.fitting.model import Model
from estimators.fitting.newton import Peak, maximise_by_newton
from estimators.fitting.surface import Derivatives
from estimators.lifedata.condensing import condensed, is_large
from estimators.lifedata.sample import NO_ROWS, Sample, stacked
from estimators.types import Array, Index, Mask

NARROWING_PER_FAILURE = 3  # so that three failures, the fewest, allow about an order of magnitude
MAX_STEPS = 60  # a climb that needs more is following a ridge to a limit
VANISHED = 1e-4  # units. A population that is expected to hold fewer has left the mixture
SAME_HEIGHT, CLEARLY_HIGHER = 1e-6, 1e-3  # in log-likelihood
CELLS_AT_ONCE = 1 << 16  # rows × starts × replications, so that the terms stay in the processor's cache


class MixtureFault(IntEnum):
    NONE = 0
    NOT_EVEN_ONE = 1
    TOO_FEW_FAILURES = 2
    TOO_FEW_INSPECTIONS = 3
    NO_PEAK = 4
    NO_PROPER_PEAK = 5
    NO_FAILURE = 6
    NO_SPREAD = 7


_REASONS = {
    MixtureFault.NO_FAILURE: "No unit failed, so these data say nothing of a mixture. An estimate of one population, "
    "with its shape known, still gives a lower bound on the life.",
    MixtureFault.NO_SPREAD: "The data allow every failure to have come at one instant, so the likelihood keeps rising "
    "as the failing population collapses onto it. Give the shape in known, or add failures at other times.",
    MixtureFault.TOO_FEW_FAILURES: "Two populations need at least {least} failures, since each must hold more "
    "failures than it has parameters. Fit one population, or a defective fraction.",
    MixtureFault.TOO_FEW_INSPECTIONS: "This mixture has {size} parameters, and the units were inspected at fewer ages "
    "than that, so many mixtures fit equally well. Give the shape in known, or fit a simpler model.",
    MixtureFault.NO_PEAK: "The likelihood of a defective fraction has no peak: it levels off or keeps rising as the "
    "parameters run to a limit, so these data do not determine them. Give the shape in known, or try another "
    "distribution.",
    MixtureFault.NO_PROPER_PEAK: "These data do not show two populations: in every fit, one of them vanishes, merges "
    "with the other, collapses onto a few failures or has hardly begun to fail. Fit one population, or a defective "
    "fraction if the failures have died away.",
}


@dataclass(frozen=True)
class MixtureFit:
    model: Model
    """That of each population."""
    mixture: Mixture
    """By rising median. It holds no estimate where `fault` is set. A defective fraction may be 1."""
    log_likelihood: Array
    fault: Index
    single: Fit
    """The fit of one population."""
    peaks: Mixture
    """Where each climb ended, in order of start and replication."""
    peak_heights: Array
    """(start, replication); −inf where the climb found no proper peak."""

    @property
    def found(self) -> Mask:
        return self.fault < 1

    @property
    def parameters(self) -> int:
        return 1 + len(self.mixture.points) * len(self.model.free)

    @property
    def against_one(self) -> Array:
        """Twice the gain in log-likelihood over one population. NaN where either has no estimate."""
        return np.where(self.found & self.single.found, 2 * (self.log_likelihood - self.single.log_likelihood), np.nan)

    def take(self, which: Index) -> "MixtureFit":
        own = (np.arange(len(self.peak_heights))[:, None] * len(self.fault) + which).ravel()
        estimate = self.mixture.take(which), self.log_likelihood[which], self.fault[which]
        return MixtureFit(
            self.model, *estimate, self.single.take(which), self.peaks.take(own), self.peak_heights[:, which]
        )

    def rivals(self, limit: float) -> Iterator[tuple[Mixture, Array]]:
        """The other proper peaks, from the highest down, each with twice its shortfall in log-likelihood, which is
        within `limit`. That is infinite in the replications that have no further one."""
        shortfalls, size = 2 * (self.log_likelihood - self.peak_heights), len(self.fault)
        last = np.zeros(size)
        while True:
            others = np.where((shortfalls > last + CLEARLY_HIGHER) & (shortfalls < limit), shortfalls, np.inf)
            if np.isinf(last := others.min(axis=0)).all():
                return
            yield self.peaks.take(others.argmin(axis=0) * size + np.arange(size)), last

    def require(self) -> None:
        """Raises unless every replication has its estimate."""
        if (fault := MixtureFault(self.fault.max())) == MixtureFault.NOT_EVEN_ONE:
            self.single.require()
        if fault:
            raise NoEstimate(_REASONS[fault].format(least=self.parameters + 1, size=self.parameters))


def check_model(model: Model, name: MixtureName) -> None:
    """Refuses a model that cannot be mixed."""
    if model.family.form.kinked:
        problem = f"A mixture needs a smooth likelihood, and the {model.family.name}'s has corners."
        raise InvalidRequest(f"{problem} Use another distribution.", "/distribution")
    if model.frees_threshold:
        raise InvalidRequest("A mixture's threshold cannot be estimated. Give it in known.", "/estimate")
    if not model.free:
        raise InvalidRequest(
            "A mixture needs a parameter to estimate besides its fraction. Leave one out of known.", "/known"
        )


@np.errstate(all="ignore")
def maximise_mixture(model: Model, name: MixtureName, sample: Sample, single: Fit | None = None) -> MixtureFit:
    """`single` is the fit of one population, if that is already known."""
    single, working = single or maximise(model, sample), condensed(sample)
    fault = _evident_fault(model, name, sample) + np.zeros(len(single.fault), dtype=int)
    peaks, peak = _climb_from_starts(model, name, working, fault == 0)
    starts, size = len(WINDOWS[name]), len(fault)
    heights = np.where(peak.found, peak.value, -np.inf).reshape(starts, size)
    mixture = peaks.take(heights.argmax(axis=0) * size + np.arange(size))
    height = heights.max(axis=0)
    reached = np.fmax.reduce(peak.value.reshape(starts, size))
    if is_large(sample) and height[0] > -np.inf:
        mixture, polished = _climb(model, mixture, sample)
        heights, reached, height = heights + (polished.value - height), polished.value, polished.value

    alone = np.where(single.found, single.log_likelihood, -np.inf)
    no_better = ~(height > alone + SAME_HEIGHT)
    if name == "defective":
        mixture = _chosen(no_better, Mixture(model.family, np.full(size, np.inf), (single.point,)), mixture)
        height = np.where(no_better, alone, height)
        # A climb that never settled counts too, if it got higher: the peak that another found is then not the top.
        missing = np.where(np.isfinite(height) & ~(reached > height + CLEARLY_HIGHER), 0, MixtureFault.NO_PEAK.value)
    else:
        missing = np.where(no_better, MixtureFault.NO_PROPER_PEAK.value, 0)
    return MixtureFit(model, mixture, height, np.where(fault > 0, fault, missing), single, peaks, heights)


def _evident_fault(model: Model, name: MixtureName, sample: Sample) -> Index:
    size = 1 + len(model.free) * (1 if name == "defective" else 2)
    fault = np.zeros(1, dtype=int)
    if sample.has_spans and not len(sample.failures):
        rows, origin = stacked(sample), -np.inf if model.fixed_origin is None else model.fixed_origin
        ages = np.sort(np.where((rows.count > 0) & (rows.time > origin), rows.time, np.nan), axis=0)
        too_few = 1 + np.count_nonzero(np.diff(ages, axis=0) > 0, axis=0) < size
        fault = np.where(too_few, MixtureFault.TOO_FEW_INSPECTIONS.value, fault)
    if name == "two_populations":
        fault = np.where(sample.failed() <= size, MixtureFault.TOO_FEW_FAILURES.value, fault)
    failures_alone = replace(sample, right=NO_ROWS)  # the survivors may all be of another population
    fault = np.where(evident_fault(model, failures_alone) == Fault.NO_SPREAD, MixtureFault.NO_SPREAD.value, fault)
    fault = np.where(evident_fault(model, sample) > 0, MixtureFault.NOT_EVEN_ONE.value, fault)
    return np.where(sample.failed() == 0, MixtureFault.NO_FAILURE.value, fault)


def _climb_from_starts(model: Model, name: MixtureName, sample: Sample, hopeful: Mask) -> tuple[Mixture, Peak]:
    """Where each climb ended, in order of start and replication. `found` marks the proper peaks."""
    starts, size, populations = len(WINDOWS[name]), len(hopeful), 1 if name == "defective" else 2
    log_odds, value = np.full((2, starts, size), np.nan)
    centres, found = np.full((3, populations, starts, size), np.nan), np.zeros((starts, size), dtype=bool)
    chosen, at_once = np.flatnonzero(hopeful), max(1, CELLS_AT_ONCE // (starts * max(sample.rows, 1)))
    for first in range(0, len(chosen), at_once):
        own = sample.take(which := chosen[first : first + at_once])
        repeated = own.take(np.tile(np.arange(len(which)), starts))
        ends, peak = _climb(model, starting_mixtures(model, name, own), repeated)
        for whole, part in zip(
            (log_odds, value, centres, found), (ends.log_odds, peak.value, centres_of(ends), peak.found), strict=True
        ):
            whole[..., which] = part.reshape(*part.shape[:-1], starts, -1)
    points = [Point(*centres[:, j].reshape(3, -1))._replace(threshold=model.held.threshold) for j in range(populations)]
    return Mixture(model.family, log_odds.ravel(), tuple(points)), Peak(np.empty(0), value.ravel(), found.ravel())


def _climb(model: Model, start: Mixture, sample: Sample) -> tuple[Mixture, Peak]:
    """Where it ends, by rising median. `found` marks the proper peaks."""
    surface, zeros = MixtureSurface.about(model, start, sample), np.zeros(len(start.log_odds))
    fenced = _Fenced(
        surface, np.log(sample.units() / VANISHED) + zeros, NARROWING_PER_FAILURE * sample.failed() + zeros
    )
    peak = maximise_by_newton(fenced, surface.at_centre(start.log_odds), MAX_STEPS)
    end, proper = surface.mixture(peak.at), peak.found & ~fenced.is_beyond(peak.at)
    if end.is_defective:
        return end, peak._replace(found=proper)
    held, ratio = surface.failures_by_population(peak.at), _ratio_of_spreads(end)
    proper &= (np.round(held) > len(model.free)).all(axis=0)
    proper &= (np.array([1 / ratio, ratio]) <= NARROWING_PER_FAILURE * held).all(axis=0)
    first, second = (model.family.time_at(point, np.log([2.0])) for point in end.points)
    swapped = Mixture(model.family, -end.log_odds, end.points[::-1])
    return _chosen(first > second, swapped, end), peak._replace(found=proper)


@dataclass(frozen=True)
class _Fenced:
    """The surface, made level where a population has vanished or collapsed, so that a climb that gets there ends."""

    surface: MixtureSurface
    most_log_odds: Array
    most_ratio: Array

    @property
    def positive(self) -> Mask:
        return self.surface.positive

    def take(self, which: Index) -> "_Fenced":
        return replace(
            self,
            surface=self.surface.take(which),
            most_log_odds=self.most_log_odds[which],
            most_ratio=self.most_ratio[which],
        )

    def is_beyond(self, at: Array) -> Mask:
        beyond: Mask = np.abs(at[0]) > self.most_log_odds
        if self.surface.populations == 1:
            return beyond
        return beyond | (np.abs(np.log(_ratio_of_spreads(self.surface.mixture(at)))) > np.log(self.most_ratio))

    def derivatives(self, at: Array) -> Derivatives:
        value, gradient, hessian = self.surface.derivatives(at)
        if np.count_nonzero(beyond := self.is_beyond(at)):
            gradient[:, beyond], hessian[..., beyond] = 0, -np.eye(len(at))[..., None]
        return Derivatives(value, gradient, hessian)


def _ratio_of_spreads(mixture: Mixture) -> Array:
    """The first population's to the second's. A spread is the distance between the quartiles, on the log of time if
    there is an origin."""
    form, (first, second) = mixture.family.form, mixture.points
    low, high = np.swapaxes([form(point.shape).quantile(QUARTILES[:, None]) for point in (first, second)], 0, 1)
    spreads = np.log(high / low) if form.support[0] == 0 else (high - low) * [first.scale, second.scale]
    return np.asarray(spreads[0] / spreads[1])


def _chosen(is_first: Mask, first: Mixture, second: Mixture) -> Mixture:
    def either(one: Point, other: Point) -> Point:
        location, scale, shape = (np.where(is_first, *pair) for pair in zip(one[:3], other[:3], strict=True))
        return Point(location, scale, shape, one.threshold)

    points = tuple(map(either, first.points, second.points))
    return Mixture(first.family, np.where(is_first, first.log_odds, second.log_odds), points)
