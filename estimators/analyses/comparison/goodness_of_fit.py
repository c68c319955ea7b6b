"""Goodness of fit: the Anderson–Darling distance from a fitted model F to the nonparametric estimate F̂, and its test.

    A² = ∫ n(t) (F̂ − F)² / (F (1 − F)) dF

n(t) is the units at risk over 1 − F̂: the size of the complete sample that would have as many on test. It keeps a tail
that rests on a few units from drowning the rest, and ends the integral where observation ends.

It is the usual statistic for a complete sample, and that of Pettitt and Stephens (1976) under Type-I and Type-II
censoring. Across a span in which units failed unseen, F̂ is known only at the ends, and the trapezoid rule stands in.

Tables of the statistic hold only for one distribution and one kind of censoring. So samples are drawn from the fitted
model under the same censoring, and each is fitted afresh.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import optimize

from estimators.analyses.comparison.schema import GoodnessOfFit
from estimators.errors import InvalidRequest, NoEstimate
from estimators.families.form import log1mexp
from estimators.families.lifetime import Life
from estimators.fitting.fit import Fit
from estimators.fitting.model import Model
from estimators.fitting.nonparametric import exhausted_at, observed_from, steps_of
from estimators.fitting.nonparametric.steps import Steps, flat, kaplan_meier
from estimators.fitting.nonparametric.turnbull import at_inspections
from estimators.fitting.refit import refit
from estimators.lifedata.sample import NO_ROWS, Rows, Sample, occupied
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.limits import DEFAULT_LIMITS
from estimators.mentions import option
from estimators.types import Array, Mask
from estimators.uncertainty.calibration import FEWEST_RESAMPLES, ranked, round_resamples, simulate
from estimators.uncertainty.cost import fit_cost, row_weight, searches
from estimators.uncertainty.resampling import Censoring, censoring_of, count_at, spans_are_disjoint

MOST_RESAMPLES = 499
"""By default."""
QUICK_WORK = 1e6
"""What the default spends on a location-scale model, where that pays for more than the fewest."""
PATIENT_WORK = 2e7
"""The most that it spends on one."""
BATCH_WORK = 600_000
MAX_ROUNDING = 0.1
"""The most that ties may add to a statistic whose 5% point is about 0.7. Both shrink with the fraction failed."""
HAZARD_RANGE = (1e-300, 1e300)  # keeps the logs finite where they are multiplied by 0
END_OF_RANGE = 20  # a cumulative hazard that only the precision of a fit tells from the end of a bounded range
OVERFLOWED = 1e100  # a statistic this large is a multiple of an end of HAZARD_RANGE
INFINITE = (
    "The statistic is infinite, because a unit failed where the fitted CDF is 0 or 1, such as at time 0. If that time "
    "was rounded, give the interval that it stands for."
)


@dataclass(frozen=True)
class Simulation:
    seed: int
    resamples: int | None
    """By default, as many as can be had quickly."""
    max_work: float


class GoodnessTest:
    """Of any number of models against one sample."""

    def __init__(self, sample: Sample, scheme: BaseScheme | None, simulation: Simulation) -> None:
        self._sample = sample
        self._scheme = scheme
        self._simulation = simulation
        self._distance = Distance(sample)
        self._obstacle = _obstacle(sample)
        self._failure_times = len(np.unique(flat(sample.failures, sample.left, sample.interval_upper)[0]))

    @np.errstate(all="ignore")
    def of(self, fit: Fit) -> GoodnessOfFit:
        life = Life(fit.model.family, fit.point)
        statistic = float(self._distance.to(life)[0])
        if not np.isfinite(statistic):
            return GoodnessOfFit(name="anderson_darling", statistic=None, p_value=None, detail=INFINITE)
        try:
            simulated = self._simulated(fit.model, life)
        except (NoEstimate, InvalidRequest) as reason:
            return GoodnessOfFit(name="anderson_darling", statistic=statistic, p_value=None, detail=reason.marked)
        fraction_failed = float(self._sample.failed()[0] / self._sample.units()[0])  # the statistic shrinks with it
        p_value = ranked(statistic, simulated, scale=fraction_failed).value
        return GoodnessOfFit(
            name="anderson_darling",
            statistic=statistic,
            p_value=p_value,
            p_value_se=np.sqrt(p_value * (1 - p_value) / len(simulated)),
            resamples=len(simulated),
        )

    @cached_property
    def _censoring(self) -> Censoring:
        return censoring_of(self._sample, self._scheme)

    def _simulated(self, model: Model, life: Life) -> Array:
        """The statistics of the simulated samples that have an estimate and a finite distance, as the data had."""
        if self._obstacle:
            raise NoEstimate(self._obstacle)
        if self._failure_times <= len(model.free):
            raise NoEstimate("A test of fit needs failures at more distinct times than the model has parameters.")
        rows = self._censoring.expected_rows(life)
        if rows > DEFAULT_LIMITS.max_rows:
            raise NoEstimate(f"A simulated sample would have {rows:,.0f} rows, which are too many.")
        work_each = fit_cost(model, rows) + 3 * rows  # the draw and the distance cost too
        resamples = self._resamples(model, work_each)

        def repeat(rng: np.random.Generator, size: int) -> Array:
            drawn = self._censoring.draw(life, rng, size)
            point, found = refit(model, life.point, drawn)
            return np.where(found, self._distance.to(Life(model.family, point), drawn), np.nan)

        rng = np.random.default_rng(self._simulation.seed)
        simulated = simulate(repeat, rng, resamples, at_once=max(1, int(BATCH_WORK / work_each)))
        if len(simulated) < resamples / 4:
            raise NoEstimate(f"Only {len(simulated)} of {resamples} samples simulated from this model had an estimate.")
        return simulated

    def _resamples(self, model: Model, work_each: float) -> int:
        asked = self._simulation.resamples
        resamples = asked or (
            FEWEST_RESAMPLES if model.outer_role else round_resamples(QUICK_WORK / work_each, MOST_RESAMPLES)
        )
        slow = f"Refitting {resamples:,} simulated samples of this size would take too long"
        sample = self._sample
        burden = row_weight(model, sample) * searches(model, sample.has_spans, len(sample.entries) > 0)
        if resamples * work_each * burden > self._simulation.max_work:
            raise NoEstimate(
                f"{slow} (max_request_work). Ask for fewer {option('resamples')}, or fewer {option('distributions')}."
            )
        if not asked and resamples * work_each > PATIENT_WORK:
            raise NoEstimate(f"{slow}. Set {option('resamples')} to run them anyway.")
        return resamples


def _obstacle(sample: Sample) -> str | None:
    """Why these data can give no model a p-value, however they were censored."""
    steps = kaplan_meier(sample)
    if _added_by_ties(sample, steps) > MAX_ROUNDING * (1 - steps.reliability.min(initial=1)):
        return (
            "Many failures share their times, which a continuous model cannot produce. If the times were rounded, "
            "give each as the interval that it stands for."
        )
    if (ended := exhausted_at(sample, steps)) is not None:
        return f"All units on test had failed by {ended:.10g}, so the statistic misses those that entered later."
    return None


def _added_by_ties(sample: Sample, steps: Steps) -> float:
    """About how much larger the statistic is than if tied failures were spread over the step that they make."""
    jump = -np.diff(steps.reliability, prepend=1)
    middle = np.clip(steps.reliability + jump / 2, 1e-15, 1 - 1e-15)
    jump *= (sample.failures.total() + sample.right.total()) / sample.units()  # the units that those steps count
    return float(sample.units()[0] * np.sum(jump**3 * (1 - steps.failed**-2) / (12 * middle * (1 - middle))))


class Curve(NamedTuple):
    """F̂, cut into segments: each row's runs from the time of the row before to its own."""

    time: Array
    failed: Array
    """F̂ at the row's time, with the row's own failures."""
    unseen: Mask
    """Whether F̂ rose somewhere within the segment, rather than at its end."""
    units: Array
    """n(t) in the segment."""


class Distance:
    """How the distance is measured for one sample, and so for the samples that are simulated like it."""

    @np.errstate(all="ignore")
    def __init__(self, sample: Sample) -> None:
        self._origin = observed_from(sample)
        self._curve_of: Callable[[Sample], Curve] = _product_limit
        if not spans_are_disjoint(sample):
            once = not (len(sample.failures) or len(sample.interval_upper) or len(sample.entries))
            self._curve_of = _isotonic if once else _turnbull
        self._curve = self._curve_of(_merged(sample, aligned=self._curve_of is _isotonic))

    def to(self, life: Life, simulated: Sample | None = None) -> Array:
        """Infinite where a unit failed where the model's CDF is 0 or 1 to the last digit."""
        curve = self._curve if simulated is None else self._curve_of(simulated)
        hazard = life.family.cumulative_hazard(life.point, curve.time)
        if self._origin is not None:
            hazard = hazard - life.family.cumulative_hazard(life.point, np.array([self._origin]))
        if life.family.form.support[1] < np.inf:
            # A range that was fitted to end at the last failure is not tested by it, so the integral ends before.
            curve = curve._replace(units=np.where((hazard > END_OF_RANGE) & ~curve.unseen, 0, curve.units))
        distance = _integral(curve, np.clip(hazard, *HAZARD_RANGE))
        failed_at_start = ((hazard <= HAZARD_RANGE[0]) & (curve.failed > 0)).any(axis=0)
        return np.where(failed_at_start | (distance > OVERFLOWED), np.inf, distance)


def _integral(curve: Curve, hazard: Array) -> Array:
    """In closed form over each segment where F̂ is level. `hazard` is the model's cumulative hazard at each row."""
    model = -np.expm1(-hazard)
    log_model = log1mexp(-hazard)
    level = _earlier(curve.failed)
    width = model - _earlier(model)
    areas = level**2 * (log_model - _earlier(log_model)) + (1 - level) ** 2 * (hazard - _earlier(hazard)) - width
    if curve.unseen.any():
        integrand = np.square(curve.failed - model) / np.maximum(model * np.exp(-hazard), HAZARD_RANGE[0])
        areas = np.where(curve.unseen, width * (integrand + _earlier(integrand)) / 2, areas)
    # Once F̂ is 1 it is known for ever after.
    ended = (curve.failed == 1) & (level < 1)
    areas = np.where(level < 1, areas, 0) + np.where(ended, -np.exp(-hazard) - log_model, 0)
    return np.asarray((curve.units * areas).sum(axis=0))


def _earlier(values: Array) -> Array:
    return np.vstack([np.zeros_like(values[:1]), values[:-1]])


def _product_limit(sample: Sample) -> Curve:
    """For samples whose spans hold no other time, so that the order of all failures is known."""
    unseen_rows = len(sample.left) + len(sample.interval_upper)
    failure_rows = unseen_rows + len(sample.failures)
    # At one time, the rows count in this order. Each is given with how many leave the test for each of its units.
    kinds = [
        (sample.left, 1),
        (sample.interval_upper, 1),
        (sample.failures, 1),
        (sample.right, 1),
        (sample.interval_lower, 0),
        (sample.entries, -1),
    ]
    present = [(rows, sign, (len(rows), sample.replications)) for rows, sign in kinds if len(rows)]
    time = np.vstack(
        [np.broadcast_to(np.where(rows.count > 0, rows.time, np.inf), shape) for rows, _, shape in present]
    )
    leaving = np.vstack([np.broadcast_to(sign * rows.count, shape) for rows, sign, shape in present])
    order = np.argsort(time, axis=0, kind="stable")[: np.isfinite(time).sum(axis=0).max()]
    time = np.take_along_axis(time, order, 0)
    leaving = np.take_along_axis(leaving, order, 0)
    at_risk = np.cumsum(leaving[::-1], axis=0)[::-1]
    reliability = np.cumprod(1 - (order < failure_rows) * leaving / np.maximum(at_risk, 1), axis=0)
    failed = 1 - reliability
    latest = np.where(at_risk > 0, time, -np.inf).max(axis=0)
    units = np.minimum(at_risk / np.maximum(1 - _earlier(failed), HAZARD_RANGE[0]), sample.units())
    return Curve(np.minimum(time, latest), failed, order < unseen_rows, units)


def _isotonic(sample: Sample) -> Curve:
    """For one inspection of each unit, with `left` and `right` row for row at ascending times."""
    units = sample.left.count + sample.right.count
    apart = 2.0 * np.arange(sample.replications)  # so that one regression serves all replications, end to end
    fitted = optimize.isotonic_regression((sample.left.count / units + apart).T.ravel(), weights=units.T.ravel()).x
    failed: Array = (fitted.reshape(units.T.shape).T - apart).round(9)
    return Curve(sample.left.time, failed, failed > _earlier(failed), sample.units()[None])


def _turnbull(sample: Sample) -> Curve:
    """For a single sample of any kind."""
    steps = at_inspections(sample, steps_of(sample))
    failed = 1 - steps.reliability
    time = np.append(np.column_stack([steps.start, steps.time]), flat(*sample)[0].max())
    levels = np.append(np.column_stack([np.append(0, failed[:-1]), failed]), failed[-1])
    unseen = np.append(np.column_stack([np.zeros(len(failed), dtype=bool), steps.start < steps.time]), False)
    known = np.isfinite(time)
    return Curve(time[known, None], levels[known, None], unseen[known, None], sample.units()[None])


def _merged(sample: Sample, aligned: bool) -> Sample:
    """With one row for each distinct time or span, as simulated inspections have."""
    if aligned:
        times = np.unique(flat(*sample)[0])
        left, right = (Rows(times[:, None], count_at(times, rows)[:, None]) for rows in (sample.left, sample.right))
        return Sample(left=left, right=right)
    ends = np.column_stack([flat(sample.interval_lower)[0], flat(sample.interval_upper)[0]])
    spans, span = np.unique(ends, axis=0, return_inverse=True)
    counts = np.bincount(span, flat(sample.interval_upper)[1], len(spans)).astype(float)[:, None]
    lower = occupied(spans[:, :1], counts)
    upper = occupied(spans[:, 1:], counts)
    return Sample(_by_time(sample.failures), sample.right, _by_time(sample.left), lower, upper, sample.entries)


def _by_time(rows: Rows) -> Rows:
    times = np.unique(flat(rows)[0])
    return Rows(times[:, None], count_at(times, rows)[:, None]) if len(times) else NO_ROWS
