"""Whether the data plainly contradict a fitted distribution.

Life is cut into a few periods with about as many failures in each, and the fitted hazard is given a free factor in each
period. The statistic is twice the log-likelihood that those factors gain. With O failures in a period, where the fitted
hazard gives E over the time that units spent in it, the factor is O / E and the statistic is 2 Σ (O ln(O / E) − O + E).

Being a likelihood ratio, it holds under any censoring and late entry. It tends to χ² with a degree of freedom for each
period where the parameters are known, and is smaller where they were estimated, so that limit errs toward silence.

Time is measured throughout by the fit's cumulative hazard. Arrays are (periods, rows, replications), or part of that.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.analyses.replies import Caution
from estimators.arrays import weighted_sum
from estimators.families.lifetime import Life
from estimators.fitting.mle import maximise
from estimators.lifedata.sample import Rows, Sample, stacked
from estimators.mentions import option, route
from estimators.models.distribution import FittedDistribution
from estimators.types import Array, Index, Mask

SIGNIFICANCE = 0.01
PLAIN_FACTOR = 1.1  # a huge sample shows departures that are too slight to matter
FAILURES_PER_PERIOD = 5  # the usual least for a χ² limit
MOST_PERIODS = 8
FURTHER_PERIODS = 2  # than free parameters, which can all but match as many periods
MOST_STEPS = 50
SETTLED = 0.05  # a gain in the statistic
NEVER = 1e100  # a cumulative hazard that stands for infinity, and leaves a product with a count of 0 at 0

ADVICE = (
    f"Compare other distributions with {route('/v1/comparisons')}, or fit two populations with {route('/v1/mixtures')}."
)

_CUT_NUMBERS = np.arange(1, MOST_PERIODS + 1)[:, None] - 1e-9  # so that rounding never moves a cut by a row
_NO_TIME = np.zeros((MOST_PERIODS, 1))
_LIMITS = special.chdtri(np.maximum(np.arange(MOST_PERIODS + 1), 1), SIGNIFICANCE)


class Periods(NamedTuple):
    ends: Array
    """The last is `NEVER`. A period that ends where the one before it does is empty."""
    factors: Array
    """The observed hazard over the fitted one."""
    statistic: Array
    used: Index
    """How many periods hold some time on test."""

    @property
    def are_significant(self) -> Mask:
        return self.statistic > _LIMITS[self.used]


def poor_fit_warnings(fitted: FittedDistribution, advice: str = ADVICE) -> dict[int, Caution]:
    """By replication, for those whose data contradict it. Call it with floating-point warnings off."""
    fewest = FAILURES_PER_PERIOD * (len(fitted.model.free) + FURTHER_PERIODS)
    if not fitted.found or not np.count_nonzero(has_enough := fitted.sample.failed() >= fewest):
        return {}
    life = Life(fitted.model.family, fitted.estimate)
    sample = fitted.working("wald").sample  # condensed, if it is large
    periods = periods_of(life, sample)
    is_poor = has_enough & periods.are_significant
    if not np.count_nonzero(is_poor):
        return {}
    is_poor &= (np.abs(np.log(periods.factors)) > np.log(PLAIN_FACTOR)).any(axis=0)
    if np.isnan(fitted.fit.log_likelihood[0]):  # not the MLE, so the fault may be the method's
        mle = maximise(fitted.model, sample)
        is_poor &= mle.found & periods_of(Life(life.family, mle.point), sample).are_significant
    if fitted.known:
        advice = f"Check the values in {option('known')}. {advice}"
    places = _largest_departures(life, sample, periods)
    return {
        at: Caution(
            code="poor_fit",
            message=f"The data contradict this distribution: {_in_words(*places[at])}. Do not rely on its estimates or "
            f"its bounds. {advice}",
        )
        for at in np.flatnonzero(is_poor).tolist()
    }


def periods_of(life: Life, sample: Sample) -> Periods:
    failures, right, left, lower, upper, entries = [_on_hazard_scale(life, rows) for rows in sample]
    spans = stacked([left, upper])
    ends, failed = _period_ends(failures, spans)
    on_test = _time_on_test(failures, ends) + _time_on_test(right, ends) + _time_on_test(lower, ends)
    expected = np.maximum(_in_each(on_test - _time_on_test(entries, ends)), 0)
    if len(spans):
        observed = _in_each(((failures.time <= ends[:, None]) * failures.count).sum(axis=1))
        starts = stacked([left.mapped(np.zeros_like), lower])
        return _with_spans(ends, observed, expected, starts.time, spans)
    observed = _in_each(failed)
    is_used = expected > 0
    factors = np.where(is_used, observed / expected, 1)
    return Periods(ends, factors, 2 * _gain(factors, observed, expected), np.add.reduce(is_used))


def _on_hazard_scale(life: Life, rows: Rows) -> Rows:
    return Rows(np.fmin(life.cumulative_hazard(rows.time), NEVER), rows.count) if len(rows) else rows


def _period_ends(failures: Rows, spans: Rows) -> tuple[Array, Array]:
    """And how many units had failed by each. A period ends with a span, or halfway between two failures."""
    rows = stacked([failures, spans])
    time = np.where(rows.count > 0, rows.time, NEVER) if rows.has_padding else rows.time
    order = time.argsort(axis=0, kind="stable" if len(spans) else None)  # a span then follows a failure at its end
    columns = np.arange(time.shape[1])
    time = _at(time, order, columns)
    failed = _at(rows.count, order, columns).cumsum(axis=0)
    following = np.concatenate([time[1:], np.full((1, len(columns)), NEVER)])
    periods = np.minimum(failed[-1] // FAILURES_PER_PERIOD, MOST_PERIODS)

    # Failures that share a time stay together, and count for no more than one period, to leave some for the rest.
    tied = _in_each(np.maximum.accumulate(failed * (following > time)))
    shares = np.minimum(tied, failed[-1] / periods).cumsum(axis=0)
    targets = _CUT_NUMBERS * (shares[-1] / periods)
    last = _rows_below(shares[:-1], targets)
    ends = time[last, columns]
    ends = np.where(order[last, columns] < len(failures), (ends + following[last, columns]) / 2, ends)
    is_cut = periods > _CUT_NUMBERS + 0.5
    return np.where(is_cut, ends, NEVER), np.where(is_cut, failed[last, columns], failed[-1])


def _at(values: Array, order: Index, columns: Index) -> Array:
    return values.take(order) if values.shape[1] == 1 else values[order, columns]


def _rows_below(ascending: Array, targets: Array) -> Index:
    below: Index = (
        ascending[:, 0].searchsorted(targets) if targets.shape[1] == 1 else (ascending < targets[:, None]).sum(axis=1)
    )
    return below


def _time_on_test(rows: Rows, ends: Array) -> Array:
    """Up to the end of each period."""
    if not len(rows):
        return _NO_TIME
    return weighted_sum(rows.count, np.minimum(rows.time, ends[:, None]).swapaxes(0, 1))


def _in_each(cumulative: Array) -> Array:
    parts = cumulative.copy()
    parts[1:] -= cumulative[:-1]
    return parts


def _gain(factors: Array, observed: Array, expected: Array) -> Array:
    """In the log-likelihood of the exact failures, and of the time that units are known to have worked."""
    gain: Array = np.add.reduce(special.xlogy(observed, factors) - (factors - 1) * expected)
    return gain


def _with_spans(ends: Array, observed: Array, expected: Array, starts: Array, spans: Rows) -> Periods:
    """Failures within a span are shared among its periods, as is the time that they lived in it, and the factors are
    found again until they settle. Stopping early can only leave the statistic too small."""
    overlaps = _in_each(np.minimum(spans.time, ends[:, None]) - np.minimum(starts, ends[:, None]))
    weighted = overlaps * spans.count
    is_used: Mask = expected + weighted.sum(axis=1) > 0
    factors = np.ones_like(ends)
    statistic = np.zeros(ends.shape[1])
    hazard = np.maximum(overlaps.sum(axis=0), 1 / NEVER)  # within each span
    fitted_chance = np.expm1(-hazard)
    for _ in range(MOST_STEPS):
        share_lived = np.where(hazard < 1e-6, 0.5, 1 / hazard - 1 / np.expm1(hazard))
        failures = observed + factors * (weighted / hazard).sum(axis=1)
        trial = np.where(is_used, failures / (expected + (weighted * share_lived).sum(axis=1)), 1)
        trial_hazard = np.maximum((overlaps * trial[:, None]).sum(axis=0), 1 / NEVER)
        of_spans = weighted_sum(spans.count, np.log(np.expm1(-trial_hazard) / fitted_chance))
        reached = 2 * (_gain(trial, observed, expected) + of_spans)
        improves = reached > statistic + SETTLED
        if not np.count_nonzero(improves):
            break
        factors = np.where(improves, trial, factors)
        hazard = np.where(improves, trial_hazard, hazard)
        statistic = np.where(improves, reached, statistic)
    return Periods(ends, factors, statistic, is_used.sum(axis=0))


def _largest_departures(life: Life, sample: Sample, periods: Periods) -> list[list[float]]:
    """For each replication: the age from which units were seen, a later one, and the fitted and the observed fraction
    that failed between them. The first is −inf unless every unit entered late."""
    entry = np.where(sample.entries.total() >= sample.units(), sample.entries.earliest(), -np.inf)
    latest = np.maximum(sample.last_working_at(), sample.first_failed_by())
    ends = np.maximum.accumulate(np.where(periods.ends < NEVER / 2, periods.ends, life.cumulative_hazard(latest)))
    start = np.where(entry > -np.inf, life.cumulative_hazard(np.where(entry > -np.inf, entry, latest)), 0)
    fitted = -np.expm1(start - ends)
    observed = -np.expm1(-(periods.factors * _in_each(ends - start)).cumsum(axis=0))
    worst = np.nan_to_num(np.abs(fitted - observed)).argmax(axis=0), np.arange(ends.shape[1])
    columns = np.broadcast_arrays(entry, life.time_at(ends)[worst], fitted[worst], observed[worst])
    places: list[list[float]] = np.column_stack(columns).tolist()
    return places


def _in_words(entry: float, age: float, fitted: float, observed: float) -> str:
    units = "units" if entry == -np.inf else f"the units that reach {entry:.6g}"
    return f"it has {_percent(fitted)} of {units} failed by {age:.6g}, where the data show about {_percent(observed)}"


def _percent(fraction: float) -> str:
    return f"{np.format_float_positional(100 * fraction, 2, fractional=False, trim='-')}%"
