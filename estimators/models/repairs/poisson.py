"""A fitted Poisson process: every repair leaves the system as it was just before it failed."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from estimators.arrays import weighted_sum
from estimators.errors import InvalidRequest, NoEstimate, Remedy
from estimators.fitting.linear_algebra import whitened
from estimators.fitting.newton import maximise_by_newton
from estimators.fitting.process import (
    Axis,
    CorrectableSurface,
    Process,
    ProcessName,
    ProcessSurface,
    log_integral,
    mean_and_variance,
)
from estimators.lifedata.condensing import condensed_times
from estimators.lifedata.histories import Histories
from estimators.limits import Limits
from estimators.mentions import option
from estimators.models.fitted import EVERY, NONE, Estimates, Fitted
from estimators.models.prediction.bounds import ConfidenceDistribution, CountBounds, nested, positive_scores
from estimators.models.prediction.count import CountDistribution, Cumulants
from estimators.models.repairs import crow
from estimators.models.repairs.quantities import Forecasts, Kinds, parameter, quantities_at
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.bounds.likelihood_ratio import RatioBounds
from estimators.uncertainty.bounds.maximum import Maximum
from estimators.uncertainty.bounds.robust import Sandwich, for_leverage, student_score, widened
from estimators.uncertainty.options import IntervalName
from estimators.uncertainty.quantities import QuantityGroup, QuantityStack

MOST_EXPECTED = 1e10  # failures in a forecast
CELLS_AT_ONCE = 2048  # horizons × ends in one search, which bounds the memory
_POISSON = partial(CountDistribution.over_means, table=Cumulants(*np.ones((3, 1))))


def _log_scale(process: Process) -> Array:
    axis = process.axis
    return axis.centre + axis.spread * (np.log(process.growth) - process.level) / process.growth


PARAMETERS: dict[ProcessName, list[QuantityGroup[Process]]] = {
    "power_law": [
        parameter("scale", _log_scale),
        parameter("shape", lambda process: np.log(process.growth / process.axis.spread)),
    ],
    "log_linear": [
        parameter("intercept", lambda process: process.log_hazard(np.zeros(1)), is_log=False),
        parameter("slope", lambda process: process.growth / process.axis.spread, is_log=False),
    ],
    "constant": [parameter("scale", lambda process: -process.log_hazard(np.zeros(1)))],
}


class _Watches(NamedTuple):
    """What the fit expects of one system of each record."""

    expected: Array
    mean: Array
    """Of its failures' places on the axis."""
    variance: Array


@dataclass(frozen=True)
class FittedProcess(Fitted[Process]):
    """Its replications are copies, which let one search go to several scores."""

    histories: Histories
    surface: ProcessSurface
    at: Array
    log_likelihood: float
    sum_of_places_each: Array
    """Of each record's failures of known age."""

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, name: ProcessName, histories: Histories, bounding: Bounding | None = None) -> "FittedProcess":
        axis = _axis(name, histories)
        places = histories.sum_of_each(histories.failures.system, axis.of(histories.failures.age))
        surface = ProcessSurface.of(name, axis, histories, float(histories.count @ places))
        peak = maximise_by_newton(surface, surface.start())
        if not peak.found[0]:
            raise _no_peak(name, histories)
        if bounding and bounding.interval in ("auto", "corrected_likelihood"):
            surface = CorrectableSurface.at(surface, histories, peak.at)
        return cls(histories, surface, peak.at, float(surface.log_likelihood(peak.value)[0]), places, bounding=bounding)

    @cached_property
    def estimate(self) -> Process:
        return self.surface.process(self.at)

    def lifetime_at(self, parameters: Process) -> Process:
        return parameters

    def maximum(self) -> Maximum[Process]:
        return Maximum(self.surface, self.at, ProcessSurface.process)

    def take(self, which: Index) -> "FittedProcess":
        return replace(self, at=self.at[:, which])

    def parameter_groups(self) -> list[QuantityGroup[Process]]:
        return PARAMETERS[self.surface.name]

    def may_be_open(self) -> Mask:
        """Where no system was watched from new, or failures were only counted, the shape may be able to reach 0."""
        has_early_ages = self.histories.start.min() == 0 and self.surface.failures > 0
        return NONE if has_early_ages or (not self.surface.axis.is_log and self.surface.failures) else EVERY

    def failure_shares(self) -> Array:
        assert isinstance(self.surface, CorrectableSurface)
        return self.surface.failure_shares

    def links_by(
        self, method: IntervalName, quantities: QuantityStack[Process], bounding: Bounding, score: Array
    ) -> RatioBounds:
        found = super().links_by(method, quantities, bounding, score)
        if bounding.interval == "auto" and self._is_one_test_to_a_failure:
            if not self.histories.has_periods:
                shape = quantities.where(lambda group: group.keys == ("shape",))
                factors = crow.shape_factors_at_a_failure(self.histories.total_failures, bounding.tail)
                found.links[:, shape] = quantities.links(self.estimate)[shape] + np.log(factors[:, None, None])
            now = quantities.of_kind("current_rate", "current_mtbf")
            if now.any():
                factors = crow.factors_at_a_failure(self.histories.total_failures, bounding.tail)
                found.links[:, now] = self._log_rate_now(self.estimate) - np.log(factors[::-1, None, None])
        if not self.is_robust:
            return found
        excess = self._sandwich.excess(self.sensitivities(quantities.links), score)
        return found._replace(links=widened(quantities.links(self.estimate), found.links, excess))

    @property
    def _is_one_test_to_a_failure(self) -> bool:
        """Its age now is then random, which r* does not allow for. But the rate there, and the shape, have exact
        bounds."""
        histories = self.histories
        is_stopped = histories.systems == 1 and histories.ended_at_failure[0] and histories.start[0] == 0
        return bool(is_stopped and self.surface.name == "power_law" and histories.total_failures <= crow.MOST_FAILURES)

    @property
    def is_robust(self) -> bool:
        return self.bounding is not None and self.bounding.interval == "auto" and self.histories.systems > 1

    @property
    def expected_each(self) -> Array:
        return self._watches.expected

    def estimates_at(self, ages: Array, limits: Limits, kinds: Kinds = None) -> Estimates:
        groups = quantities_at(ages, self._log_rate_now, kinds)
        quantities = QuantityStack([*self.parameter_groups(), *groups])
        self._check_work(len(quantities), 0, limits)
        return self.estimates(quantities)

    @np.errstate(all="ignore")
    def forecasts(self, horizons: Array, limits: Limits) -> Forecasts:
        searched = len(horizons) * 10 if self.bounding else 0
        self._check_work(searched, 7 * len(self._ends[0]), limits)
        expected = np.array([np.exp(self._log_to_come(self.estimate, horizon)[0]) for horizon in horizons[:, None]])
        if not (expected < MOST_EXPECTED).all():
            raise InvalidRequest(
                f"The fit expects more than {MOST_EXPECTED:g} failures within the longest of {option('horizons')}.",
                "/horizons",
            )
        if self.bounding is None:
            return Forecasts(expected, None)
        bounds = dict.fromkeys(horizons.tolist(), CountBounds(0, 0))
        exposed = np.unique(horizons[expected > 0])
        at_once = max(1, CELLS_AT_ONCE // len(self._ends[0]))
        for first in range(0, len(exposed), at_once):
            batch = exposed[first : first + at_once]
            bounds.update(zip(batch.tolist(), self._count_bounds(batch, self.bounding), strict=True))
        return Forecasts(expected, [bounds[horizon] for horizon in horizons.tolist()])

    def _check_work(self, quantities: int, rows_of_each: int, limits: Limits) -> None:
        if self.bounding is None:
            return
        rows = (
            len(self.surface.watches.count) + len(self.surface.periods.count) + len(getattr(self.surface, "stops", ()))
        )
        advice = f"Ask for fewer {option('ages')} or {option('horizons')}, or set {option('interval')} to none."
        limits.check_request_work(quantities * 40 * (rows + rows_of_each + 100), advice)

    def _count_bounds(self, horizons: Array, bounding: Bounding) -> list[CountBounds]:
        """A Poisson count, averaged over the confidence distribution of its mean."""
        scores = positive_scores(float(bounding.score[0]))
        to_come: QuantityGroup[Process] = QuantityGroup(lambda _: "the count", self._log_to_come, at=horizons)
        quantities = QuantityStack([*self.parameter_groups(), to_come])
        [method] = self.methods(bounding.interval)
        copies = self.take(np.zeros(len(scores), dtype=int))
        links = Fitted.links_by(copies, method, quantities, bounding, scores).links[:, -len(horizons) :]
        if self.is_robust:
            excess = self._forecast_excess(horizons)[:, None] * student_score(scores, self._sandwich.clusters)
            links = widened(self._log_to_come(self.estimate, horizons[:, None]), links, excess)
        lower, upper = nested(links)
        all_scores = np.append(-scores[::-1], scores)
        return [
            ConfidenceDistribution(all_scores, rising, rising).count_bounds(_POISSON, bounding)
            for rising in np.hstack([lower[:, ::-1], upper])
        ]

    def _forecast_excess(self, horizons: Array) -> Array:
        """The further error of the log of each forecast, where each system has a rate of its own.

        The same systems run on, so a bad actor raises both the fit and the count. It makes an error only so far as
        its share of the failures to come is not its share in the fit.
        """
        histories = self.histories
        expected, mean, _ = self._watches
        squares = for_leverage((histories.failures_each - expected) ** 2, self._leverage)
        variance_of_rates = max(histories.count @ (squares - expected) / (histories.count @ expected**2), 0)
        pulls = whitened(self._information, np.array([expected, expected * mean])[: len(self.at), :, None])[..., 0]
        sensitivities = self.sensitivities(lambda process: self._log_to_come(process, horizons[:, None, None]))
        errors = []
        for horizon, sensitivity in zip(horizons, sensitivities[..., 0].T, strict=True):
            to_come = np.exp(self.estimate.log_expected(histories.end + horizon, histories.end))
            mismatch = to_come / (histories.count @ to_come) - sensitivity @ pulls
            errors.append(np.sqrt(variance_of_rates * (histories.count @ mismatch**2)))
        return np.array(errors)

    def _log_rate_now(self, process: Process) -> Array:
        ends, count = self._ends
        rates = np.exp(process.log_hazard(ends.reshape(-1, *[1] * len(process.grid))))
        return np.log(weighted_sum(count[:, None], rates) / self.histories.systems)

    def _log_to_come(self, process: Process, horizon: Array) -> Array:
        ends, count = self._ends
        ends = ends.reshape(-1, *[1] * max(len(process.grid), horizon.ndim))
        return np.log(weighted_sum(count[:, None], np.exp(process.log_expected(ends + horizon, ends))))

    @cached_property
    def _ends(self) -> tuple[Array, Array]:
        return condensed_times(self.histories.end, self.histories.count)

    @cached_property
    @np.errstate(all="ignore")
    def _watches(self) -> _Watches:
        process = self.estimate
        lower, upper = process.axis.of(self.histories.start), process.axis.of(self.histories.end)
        expected = np.exp(process.level + log_integral(lower, upper, process.growth))
        return _Watches(expected, *mean_and_variance(lower, upper, process.growth))

    @cached_property
    def _information(self) -> Array:
        return -self.surface.derivatives(self.at).hessian

    @cached_property
    def _leverage(self) -> Array:
        """Each system's share of the information, as the mean of its shares in the level and in the growth."""
        count = self.histories.count
        expected, mean, variance = self._watches
        in_level = expected / (count @ expected)
        in_growth = expected * (variance + (mean - count @ (in_level * mean)) ** 2)
        return in_level if len(self.at) == 1 else (in_level + in_growth / (count @ in_growth)) / 2

    @cached_property
    def _sandwich(self) -> Sandwich:
        histories, process = self.histories, self.estimate
        expected, mean, _ = self._watches
        places = self.sum_of_places_each
        if histories.has_periods:
            lower, upper, count, system = histories.periods
            within = mean_and_variance(process.axis.of(lower), process.axis.of(upper), process.growth)[0]
            places = places + histories.sum_of_each(system, count * within)
        scores = np.array([histories.failures_each - expected, places - expected * mean])
        return Sandwich.of(self._information, scores[: len(self.at)], histories.count, self._leverage)


def _axis(name: ProcessName, histories: Histories) -> Axis:
    """Centred on the failures. Its unit is their mean distance from the nearer end of all the watches."""
    earliest, latest = np.array([histories.start.min()]), np.array([histories.end.max()])
    if name == "constant":
        return Axis(False, float(earliest[0]), float(latest[0] - earliest[0]))
    plain = Axis(name == "power_law")
    lower, upper, count, system = histories.periods
    total = histories.count[histories.failures.system] @ plain.of(histories.failures.age)
    total += (count * histories.count[system]) @ plain.of((lower + upper) / 2)
    centre = total / histories.total_failures
    spread = min(centre - plain.of(earliest)[0], plain.of(latest)[0] - centre)
    if not spread > 1e-12 * abs(centre) or _all_in_an_outer_period(histories):
        raise _no_peak(name, histories)
    return Axis(plain.is_log, float(centre), float(spread))


def _all_in_an_outer_period(histories: Histories) -> bool:
    periods = histories.periods.take(histories.periods.count > 0)
    if len(histories.failures.age) or not len(periods.count):
        return False
    return bool((periods.upper == histories.end.max()).all() or (periods.lower == histories.start.min()).all())


def _no_peak(name: ProcessName, histories: Histories) -> NoEstimate:
    others: list[Any] = ["constant"]
    cause = "The failures all lie at one end of the watch, so they do not show how fast the rate changes."
    if name == "power_law" and histories.start.min() > 0 and histories.total_failures > 1:
        cause = "The failures lie at one end of the watch, or their rate falls faster than any power law's can."
        others.insert(0, "log_linear")
    advice = " or ".join(option("model", other) for other in others)
    return NoEstimate(f"{cause} Give {advice}.", "/model", [Remedy("model", others)])
