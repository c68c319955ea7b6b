"""The highest proper maximum of a mixture's likelihood, for every replication of a sample at once.

The likelihood has several peaks, so Newton's method runs from several starts, as further replications of one batch.
With two populations it is also unbounded, as either collapses onto one failure, and has a spurious peak at every chance
cluster of failures (Day, 1969). So a peak counts as proper only if

- each population holds more failures than it has parameters, and
- neither is narrower than the other by a factor of more than three times the failures that it holds.

The second is the constraint of Hathaway (1985), relaxed as the evidence grows (Tanaka and Takemura, 2006).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from estimators.errors import InvalidRequest, NoEstimate
from estimators.families.family import Point
from estimators.fitting.fit import Fault, Fit
from estimators.fitting.mixture.distribution import Mixture, MixtureName
from estimators.fitting.mixture.starts import WINDOWS, starting_mixtures
from estimators.fitting.mixture.surface import QUARTILES, MixtureSurface, centres_of
from estimators.fitting.mle import evident_fault, maximise
from estimators.fitting.model import Model
from estimators.fitting.newton import maximise_by_newton
from estimators.fitting.surface import Derivatives
from estimators.lifedata.condensing import condensed, is_large
from estimators.lifedata.sample import NO_ROWS, Sample, stacked
from estimators.mentions import option
from estimators.types import Array, Index, Mask

NARROWING_PER_FAILURE = 3  # so that three failures, the fewest, allow about an order of magnitude
MAX_STEPS = 60  # a search that needs more is running to a limit of the parameters
VANISHED = 1e-4  # units. A population that is expected to hold fewer has left the mixture
TIE = 1e-6  # in log-likelihood
CLEARLY_HIGHER = 1e-3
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


_KNOWN = option("known")
_REASONS = {
    MixtureFault.NO_FAILURE: "No unit failed, so these data say nothing of a mixture. An estimate of one population, "
    "with its shape known, still gives a lower bound on the life.",
    MixtureFault.NO_SPREAD: "The data allow every failure to have come at one instant, so the likelihood keeps rising "
    f"as the failing population collapses onto it. Give the shape in {_KNOWN}, or add failures at other times.",
    MixtureFault.TOO_FEW_FAILURES: "Two populations need at least {least} failures, since each must hold more "
    "failures than it has parameters. Fit one population, or a defective fraction.",
    MixtureFault.TOO_FEW_INSPECTIONS: "This mixture has {size} parameters, and the units were inspected at fewer ages "
    f"than that, so many mixtures fit equally well. Give the shape in {_KNOWN}, or fit a simpler model.",
    MixtureFault.NO_PEAK: "The likelihood of a defective fraction has no peak: it levels off or keeps rising as the "
    f"parameters run to a limit, so these data do not determine them. Give the shape in {_KNOWN}, or try another "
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
    """Where each search ended, in order of start and replication."""
    peak_log_likelihoods: Array
    """(start, replication); −inf where the search found no proper peak."""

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
        starts = np.arange(len(self.peak_log_likelihoods))[:, None]
        return MixtureFit(
            self.model,
            self.mixture.take(which),
            self.log_likelihood[which],
            self.fault[which],
            self.single.take(which),
            self.peaks.take((starts * len(self.fault) + which).ravel()),
            self.peak_log_likelihoods[:, which],
        )

    def rivals(self, limit: float) -> Iterator[tuple[Mixture, Array]]:
        """The other proper peaks, from the highest down, each with twice its shortfall in log-likelihood, which is
        within `limit`. That is infinite in the replications that have no further one."""
        size = len(self.fault)
        shortfalls = 2 * (self.log_likelihood - self.peak_log_likelihoods)
        last = np.zeros(size)
        while True:
            others = np.where((shortfalls > last + CLEARLY_HIGHER) & (shortfalls < limit), shortfalls, np.inf)
            last = others.min(axis=0)
            if np.isinf(last).all():
                return
            yield self.peaks.take(others.argmin(axis=0) * size + np.arange(size)), last

    def require(self) -> None:
        """Raises unless every replication has its estimate."""
        fault = MixtureFault(self.fault.max())
        if fault == MixtureFault.NOT_EVEN_ONE:
            self.single.require()
        if fault:
            raise NoEstimate(_REASONS[fault].format(least=self.parameters + 1, size=self.parameters))


def check_model(model: Model, name: MixtureName) -> None:
    """Refuses a model that cannot be mixed."""
    if model.family.form.kinked:
        problem = f"A mixture needs a smooth likelihood, and the {model.family.name}'s has corners."
        raise InvalidRequest(f"{problem} Use another distribution.", "/distribution")
    if model.frees_threshold:
        raise InvalidRequest(f"A mixture's threshold cannot be estimated. Give it in {_KNOWN}.", "/estimate")
    if not model.free:
        raise InvalidRequest(
            f"A mixture needs a parameter to estimate besides its fraction. Leave one out of {_KNOWN}.", "/known"
        )


class _SearchEnds(NamedTuple):
    """Where Newton's method ended, for each of some starts."""

    mixture: Mixture
    """By rising median."""
    log_likelihood: Array
    is_proper_peak: Mask


@np.errstate(all="ignore")
def maximise_mixture(model: Model, name: MixtureName, sample: Sample, single: Fit | None = None) -> MixtureFit:
    """`single` is the fit of one population, if that is already known."""
    single = single or maximise(model, sample)
    size = len(single.fault)
    evident = np.broadcast_to(_evident_fault(model, name, sample), size)
    ends = _search_from_starts(model, name, condensed(sample), evident == 0)

    at_peaks = np.where(ends.is_proper_peak, ends.log_likelihood, -np.inf).reshape(-1, size)
    mixture = ends.mixture.take(at_peaks.argmax(axis=0) * size + np.arange(size))
    maximum = at_peaks.max(axis=0)
    highest_seen = np.fmax.reduce(ends.log_likelihood.reshape(-1, size))
    if is_large(sample) and maximum[0] > -np.inf:  # the best peak of the condensed sample is refined on the whole
        refined = _search(model, mixture, sample)
        at_peaks = at_peaks + (refined.log_likelihood - maximum)
        mixture = refined.mixture
        maximum = highest_seen = refined.log_likelihood

    of_one_population = np.where(single.found, single.log_likelihood, -np.inf)
    no_better = ~(maximum > of_one_population + TIE)
    if name == "defective":
        all_defective = Mixture(model.family, np.full(size, np.inf), (single.point,))
        mixture = _chosen(no_better, all_defective, mixture)
        maximum = np.where(no_better, of_one_population, maximum)
        # A search that never converged counts too, if it got higher: the peak that another found is then not the top.
        is_top = np.isfinite(maximum) & ~(highest_seen > maximum + CLEARLY_HIGHER)
        fault = np.where(is_top, 0, MixtureFault.NO_PEAK.value)
    else:
        fault = np.where(no_better, MixtureFault.NO_PROPER_PEAK.value, 0)
    return MixtureFit(model, mixture, maximum, np.where(evident > 0, evident, fault), single, ends.mixture, at_peaks)


def _evident_fault(model: Model, name: MixtureName, sample: Sample) -> Index:
    """Where the data alone show that there is no estimate. A later fault here takes the place of an earlier one."""
    size = 1 + len(model.free) * _populations(name)
    fault = np.zeros(1, dtype=int)
    if sample.has_spans and not len(sample.failures):
        fault = np.where(_distinct_ages(model, sample) < size, MixtureFault.TOO_FEW_INSPECTIONS.value, fault)
    if name == "two_populations":
        fault = np.where(sample.failed() <= size, MixtureFault.TOO_FEW_FAILURES.value, fault)
    failures_alone = replace(sample, right=NO_ROWS)  # the survivors may all be of another population
    fault = np.where(evident_fault(model, failures_alone) == Fault.NO_SPREAD, MixtureFault.NO_SPREAD.value, fault)
    fault = np.where(evident_fault(model, sample) > 0, MixtureFault.NOT_EVEN_ONE.value, fault)
    return np.where(sample.failed() == 0, MixtureFault.NO_FAILURE.value, fault)


def _populations(name: MixtureName) -> int:
    """That can fail."""
    return 1 if name == "defective" else 2


def _distinct_ages(model: Model, sample: Sample) -> Index:
    rows = stacked(sample)
    origin = -np.inf if model.fixed_origin is None else model.fixed_origin
    ages = np.sort(np.where((rows.count > 0) & (rows.time > origin), rows.time, np.nan), axis=0)
    return np.asarray(1 + np.count_nonzero(np.diff(ages, axis=0) > 0, axis=0))


def _search_from_starts(model: Model, name: MixtureName, sample: Sample, wanted: Mask) -> _SearchEnds:
    """In order of start and replication. NaN in the replications that are not wanted."""
    starts = len(WINDOWS[name])
    layout = starts, len(wanted)
    log_odds = np.full(layout, np.nan)
    parameters = np.full((3, _populations(name), *layout), np.nan)
    log_likelihood = np.full(layout, np.nan)
    is_proper_peak = np.zeros(layout, dtype=bool)

    replications = np.flatnonzero(wanted)
    at_once = max(1, CELLS_AT_ONCE // (starts * max(sample.rows, 1)))
    for first in range(0, len(replications), at_once):
        which = replications[first : first + at_once]
        batch = sample.take(which)
        for_each_start = batch.take(np.tile(np.arange(len(which)), starts))
        ends = _search(model, starting_mixtures(model, name, batch), for_each_start)
        log_odds[:, which] = ends.mixture.log_odds.reshape(starts, -1)
        parameters[..., which] = centres_of(ends.mixture).reshape(3, -1, starts, len(which))
        log_likelihood[:, which] = ends.log_likelihood.reshape(starts, -1)
        is_proper_peak[:, which] = ends.is_proper_peak.reshape(starts, -1)

    points = tuple(
        Point(location.ravel(), scale.ravel(), shape.ravel(), model.held.threshold)
        for location, scale, shape in parameters.swapaxes(0, 1)
    )
    return _SearchEnds(Mixture(model.family, log_odds.ravel(), points), log_likelihood.ravel(), is_proper_peak.ravel())


def _search(model: Model, start: Mixture, sample: Sample) -> _SearchEnds:
    surface = MixtureSurface.about(model, start, sample)
    zeros = np.zeros(len(start.log_odds))
    constrained = _Constrained(
        surface,
        most_log_odds=np.log(sample.units() / VANISHED) + zeros,
        most_ratio=NARROWING_PER_FAILURE * sample.failed() + zeros,
    )
    peak = maximise_by_newton(constrained, surface.at_centre(start.log_odds), MAX_STEPS)
    mixture = surface.mixture(peak.at)
    is_peak = peak.found & ~constrained.is_degenerate(peak.at)
    if mixture.is_defective:
        return _SearchEnds(mixture, peak.value, is_peak)
    is_proper = _is_proper(model, mixture, surface.failures_by_population(peak.at))
    return _SearchEnds(_by_rising_median(mixture), peak.value, is_peak & is_proper)


def _is_proper(model: Model, mixture: Mixture, failures: Array) -> Mask:
    """The two conditions at the top of this file, given the failures that each population holds."""
    ratio = _ratio_of_spreads(mixture)
    has_enough_failures = np.round(failures) > len(model.free)
    is_wide_enough = np.array([1 / ratio, ratio]) <= NARROWING_PER_FAILURE * failures
    return np.asarray((has_enough_failures & is_wide_enough).all(axis=0))


def _by_rising_median(mixture: Mixture) -> Mixture:
    first, second = (mixture.family.time_at(point, np.log([2.0])) for point in mixture.points)
    swapped = Mixture(mixture.family, -mixture.log_odds, mixture.points[::-1])
    return _chosen(first > second, swapped, mixture)


@dataclass(frozen=True)
class _Constrained:
    """The surface, made level where a population has vanished or collapsed, so that a search that gets there ends."""

    surface: MixtureSurface
    most_log_odds: Array
    most_ratio: Array
    """Of the populations' spreads."""

    @property
    def positive(self) -> Mask:
        return self.surface.positive

    def take(self, which: Index) -> "_Constrained":
        return _Constrained(self.surface.take(which), self.most_log_odds[which], self.most_ratio[which])

    def is_degenerate(self, at: Array) -> Mask:
        has_vanished: Mask = np.abs(at[0]) > self.most_log_odds
        if self.surface.populations == 1:
            return has_vanished
        ratio = _ratio_of_spreads(self.surface.mixture(at))
        has_collapsed: Mask = np.abs(np.log(ratio)) > np.log(self.most_ratio)
        return has_vanished | has_collapsed

    def derivatives(self, at: Array) -> Derivatives:
        value, gradient, hessian = self.surface.derivatives(at)
        degenerate = self.is_degenerate(at)
        if np.count_nonzero(degenerate):
            gradient[:, degenerate] = 0
            hessian[..., degenerate] = -np.eye(len(at))[..., None]
        return Derivatives(value, gradient, hessian)


def _ratio_of_spreads(mixture: Mixture) -> Array:
    """The first population's to the second's. A spread is the distance between the quartiles, on the log of time if
    there is an origin."""
    form = mixture.family.form
    first, second = mixture.points
    low, high = np.swapaxes([form(point.shape).quantile(QUARTILES[:, None]) for point in (first, second)], 0, 1)
    spreads = np.log(high / low) if form.support[0] == 0 else (high - low) * [first.scale, second.scale]
    return np.asarray(spreads[0] / spreads[1])


def _chosen(is_first: Mask, first: Mixture, second: Mixture) -> Mixture:
    def either(one: Point, other: Point) -> Point:
        location, scale, shape = (np.where(is_first, *pair) for pair in zip(one[:3], other[:3], strict=True))
        return Point(location, scale, shape, one.threshold)

    points = tuple(map(either, first.points, second.points))
    return Mixture(first.family, np.where(is_first, first.log_odds, second.log_odds), points)
