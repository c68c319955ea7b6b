"""The tests of a fleet's failures: for a trend, of the fit, and for differences between systems and between groups.

The tests of trend and of fit look only at where each system's failures fall within its own watch. So they hold whatever
the systems' rates are.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from estimators.analyses.repairs.schema import RepairsTest
from estimators.fitting.nonparametric.mean_cumulative import Recurrences
from estimators.fitting.process import Process, log_integral, mean_and_variance
from estimators.lifedata.histories import Histories
from estimators.types import Array, Index
from estimators.uncertainty.bounds.robust import degrees_of_freedom, for_leverage
from estimators.uncertainty.calibration import ranked, simulate

FEWEST_FOR_FIT = 3
MOST_SIMULATED = 50  # failures in a resample. The statistic's distribution has all but reached its limit by then
RESAMPLES, AT_ONCE = 999, 111
NEWTON_STEPS = 8
LEAST_EXPECTED = 2.0  # in the mean, for Pearson's χ² to hold
FURTHEST_SCORE = 37.0  # that a tail can resolve


@dataclass(frozen=True)
class FreeFailures:
    """The failures of known age that were free to fall anywhere in their watch: all but those that ended one."""

    histories: Histories
    age: Array
    system: Index

    @classmethod
    def of(cls, histories: Histories) -> "FreeFailures":
        age, system, _ = histories.failures
        if histories.ended_at_failure.any():
            lasts = np.cumsum(histories.timed_failures_each).astype(int) - 1
            stopping = histories.by_system[lasts[histories.ended_at_failure]]
            age, system = np.delete(age, stopping), np.delete(system, stopping)
        return cls(histories, age, system)

    @cached_property
    def each(self) -> Array:
        return self.histories.timed_failures_each - self.histories.ended_at_failure

    @property
    def total(self) -> float:
        return float(self.histories.count @ self.each)

    @cached_property
    def shares(self) -> Array:
        """How far through its watch each lies."""
        start, end = self.histories.start, self.histories.end
        return (self.age - start[self.system]) / (end - start)[self.system]

    @cached_property
    def log_distances(self) -> Array:
        """For each system, the sum of the logs of its watch over its failures' times since the start."""
        start, end = self.histories.start, self.histories.end
        logs = np.log(end - start)[self.system] - np.log(self.age - start[self.system])  # a share can underflow
        return self.histories.sum_of_each(self.system, logs)

    @cached_property
    def lateness(self) -> tuple[Array, Array]:
        """For each system, the sum of its failures' ages past the middle of its watch, in the longest watch; and the
        variance of that sum at a constant rate. Those of a period are put at its middle."""
        histories = self.histories
        lengths = histories.end - histories.start
        lateness = histories.sum_of_each(self.system, self.shares - 1 / 2)
        variance = self.each / 12
        if histories.has_periods:
            lower, upper, count, system = histories.periods
            middle = ((lower + upper) / 2 - histories.start[system]) / lengths[system] - 1 / 2
            lateness += histories.sum_of_each(system, count * middle)
            of_one = histories.sum_of_each(system, (upper - lower) / lengths[system] * middle**2)
            variance += histories.failures_each * of_one
        weights = lengths / lengths.max()
        return weights * lateness, weights**2 * variance


def laplace(free: FreeFailures) -> RepairsTest | None:
    lateness, variance = (free.histories.count @ each for each in free.lateness)
    if not variance > 1e-20:
        return None
    score = lateness / np.sqrt(variance)
    return RepairsTest(statistic=score, p_value=2 * special.ndtr(-abs(score)))


def mil_hdbk_189(free: FreeFailures) -> RepairsTest | None:
    if not free.total or free.histories.has_periods:
        return None
    statistic = 2 * free.histories.count @ free.log_distances
    degrees = 2 * free.total
    p_value = 2 * min(special.chdtr(degrees, statistic), special.chdtrc(degrees, statistic))
    return RepairsTest(statistic=statistic, p_value=p_value, degrees_of_freedom=round(degrees))


def trend(free: FreeFailures, on_log_age: bool) -> RepairsTest | None:
    """The handbook's test, which is the most powerful against a power law, or else Laplace's. Its p-value is raised
    where the systems' own trends scatter by more than chance allows, as they do when failures come in bursts."""
    histories = free.histories
    if on_log_age and not histories.start.any() and (test := mil_hdbk_189(free)):
        lateness, variance = free.each - free.log_distances, free.each
        direction = np.sign(special.chdtrc(2 * free.total, test.statistic) - 1 / 2)
    elif test := laplace(free):
        lateness, variance = free.lateness
        direction = np.sign(test.statistic)
    else:
        return None
    total, total_variance = histories.count @ lateness, histories.count @ variance
    size = float(-special.ndtri(test.p_value / 2))
    if not size < FURTHEST_SCORE:
        size = max(float(abs(total) / np.sqrt(total_variance)), FURTHEST_SCORE)
    shares = variance / total_variance
    inflation = histories.count @ for_leverage((lateness - shares * total) ** 2, shares) / total_variance
    if inflation > 1e-9:
        tail = special.stdtr(degrees_of_freedom(1 / (histories.count @ shares**2)), -size / np.sqrt(inflation))
        size = min(size, float(-special.ndtri(tail)))
    return RepairsTest(statistic=direction * size, p_value=2 * special.ndtr(-size))


def fit_to_ages(free: FreeFailures, process: Process, has_growth: bool, seed: int) -> tuple[RepairsTest, float] | None:
    """Cramér and von Mises's test, as Crow (1974) gives it for the power law, with a simulated p-value. With it comes
    the greatest gap between the failures' distribution and the model's."""
    histories = free.histories
    if len(free.age) < FEWEST_FOR_FIT:
        return None
    upper = process.axis.of(histories.end)
    width = upper - process.axis.of(histories.start)
    before_end = (upper[free.system] - process.axis.of(free.age))[:, None]
    growth = process.growth
    if has_growth:
        growth = _conditional_growth(width[:, None], free.each, before_end.sum(axis=0), growth)
    gaps = _gaps(before_end, width[free.system, None], growth)
    statistic = float(_cramer_von_mises(gaps)[0])
    if not np.isfinite(statistic):
        return None

    chosen = np.linspace(0, len(free.age) - 1, min(len(free.age), MOST_SIMULATED)).astype(int)
    widths = width[free.system[chosen], None]
    distinct, each = np.unique(widths, return_counts=True)
    steepness = max(abs(growth[0]), 1e-9)

    def repeat(rng: np.random.Generator, size: int) -> Array:
        from_denser_end = -np.log1p(rng.random((len(widths), size)) * np.expm1(-steepness * widths)) / steepness
        drawn = from_denser_end if growth[0] >= 0 else widths - from_denser_end
        refitted = (
            _conditional_growth(distinct[:, None], each.astype(float), drawn.sum(axis=0), growth)
            if has_growth
            else growth
        )
        return _cramer_von_mises(_gaps(drawn, widths, refitted))

    simulated = simulate(repeat, np.random.default_rng(seed), RESAMPLES, at_once=AT_ONCE, stop_early_for=statistic)
    p_value, _, resamples = ranked(statistic, simulated, scale=0.1, may_stop_early=True)
    return RepairsTest(statistic=statistic, p_value=p_value, resamples=resamples), float(np.abs(gaps).max())


def _conditional_growth(width: Array, failures: Array, before_ends: Array, growth: Array) -> Array:
    """Given each watch's count, and less the bias of one failure. Newton's method on the reciprocal of the mean
    distance from the end takes one step for a power law from new."""
    for _ in range(NEWTON_STEPS):
        mean, variance = mean_and_variance(-width, np.zeros(1), growth)
        expected = -(failures @ mean)
        step = (expected - before_ends) / (failures @ variance) * expected / before_ends
        growth = growth + step
        if not (np.abs(step) > 1e-2).any():
            break
    return np.asarray(growth * (1 - 1 / failures.sum()))


def _gaps(before_end: Array, width: Array, growth: Array) -> Array:
    """Between each failure's place in the model's distribution and its rank, as (failure, resample)."""
    steepness = -np.where(np.abs(growth) < 1e-9, 1e-9, growth)
    later = np.expm1(steepness * before_end) / np.expm1(steepness * width)
    return np.sort(later, axis=0) - (np.arange(len(later))[:, None] + 1 / 2) / len(later)


def _cramer_von_mises(gaps: Array) -> Array:
    return np.asarray(1 / (12 * len(gaps)) + np.square(gaps).sum(axis=0))


def fit_to_periods(histories: Histories, process: Process, has_growth: bool) -> tuple[RepairsTest, float] | None:
    """Pearson's test on the totals of the distinct periods, given each system's count; and the share of the failures
    that lie in the wrong one."""
    lower, upper, count, system = histories.periods
    weight = np.exp(log_integral(process.axis.of(lower), process.axis.of(upper), process.growth))
    expected = weight * (histories.failures_each / histories.sum_of_each(system, weight))[system]
    _, which = np.unique(lower + 1j * upper, return_inverse=True)
    observed, expected = (
        np.bincount(which, each * histories.count[system]).astype(float) for each in (count, expected)
    )
    used = expected > 0
    degrees = int(used.sum()) - 1 - has_growth
    if degrees < 1 or expected[used].mean() < LEAST_EXPECTED:
        return None
    statistic = ((observed - expected)[used] ** 2 / expected[used]).sum()
    test = RepairsTest(statistic=statistic, p_value=special.chdtrc(degrees, statistic), degrees_of_freedom=degrees)
    return test, float(np.abs(observed - expected).sum() / (2 * observed.sum()))


def same_rate(histories: Histories, expected: Array) -> RepairsTest | None:
    """The score test for a variance of the systems' rates, given the total count.

    The statistic sums a term h over all pairs of failures, which is larger where both fall on one system. So its first
    three cumulants have closed forms, and its p-value is that of the gamma distribution which has them. Unlike
    Pearson's χ², that holds where most systems have no failure.
    """
    total, count, failures = histories.total_failures, histories.count, histories.failures_each
    if histories.systems < 2 or total < 2:
        return None
    share = expected / (count @ expected)
    squares, cubes, fourths = (count @ share**power for power in (2, 3, 4))
    statistic = count @ ((failures - total * share) ** 2 - failures * (1 - 2 * share + squares))

    pairs = total * (total - 1)
    variance = 2 * pairs * (squares - 2 * cubes + squares**2)
    if not variance > 1e-9:
        return None
    of_triangles = cubes - 3 * fourths + 3 * squares * cubes - squares**3
    apart = squares - 2 * share
    of_pairs = count @ (share**2 * ((1 + apart) ** 3 - apart**3)) - squares**3
    of_pairs -= count @ (share * (share - squares) ** 2 * (4 * squares + 2 * share))
    third = 4 * pairs * of_pairs + 8 * pairs * (total - 2) * of_triangles
    score = statistic / np.sqrt(variance)
    shape = 4 / max(float(third / variance**1.5), 1e-3) ** 2
    return RepairsTest(statistic=score, p_value=special.gammaincc(shape, max(shape + score * np.sqrt(shape), 0)))


def chances_of_so_many(histories: Histories, expected: Array) -> Array:
    """For each system, of at least its own part of all the failures."""
    failures = histories.failures_each
    share = np.minimum(expected / (histories.count @ expected), 1)
    at_least = special.betainc(np.maximum(failures, 1), histories.total_failures - failures + 1, share)
    return np.where(failures > 0, at_least, 1)


def same_mcf(recurrences: Recurrences) -> RepairsTest | None:
    """Each group's failures against its share of all of them, by the systems at risk, with the robust variance."""
    histories = recurrences.histories
    assert histories.groups is not None
    rise = recurrences.totals(recurrences.failures) / recurrences.at_risk
    own_residual = histories.failures_each - recurrences.over_watches(rise)
    residuals = []
    for group in range(1, len(histories.groups.values)):
        is_member = histories.groups.which == group
        share = recurrences.watched(histories.count * is_member) / recurrences.at_risk
        of_failures = histories.sum_of_each(recurrences.system, recurrences.failures * share[recurrences.step])
        residuals.append(is_member * own_residual - of_failures + recurrences.over_watches(share * rise))
    if not residuals:
        return None
    weighted = np.array(residuals) * histories.count
    variances, directions = np.linalg.eigh(weighted @ np.array(residuals).T)
    has_variance = variances > 1e-10 * max(variances.max(), 1)
    if not has_variance.any():
        return None
    statistic = ((weighted.sum(axis=1) @ directions)[has_variance] ** 2 / variances[has_variance]).sum()
    degrees = int(has_variance.sum())
    return RepairsTest(statistic=statistic, p_value=special.chdtrc(degrees, statistic), degrees_of_freedom=degrees)
