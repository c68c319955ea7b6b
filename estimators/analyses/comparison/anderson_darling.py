"""The Anderson–Darling distance from a fitted model F to the nonparametric estimate F̂, over many samples at once.

    A² = ∫ n(t) (F̂ − F)² / (F (1 − F)) dF

n(t) is the units at risk over 1 − F̂: the size of the complete sample that would have as many on test. It keeps a tail
that rests on a few units from drowning the rest, and ends the integral where observation ends.

It is the usual statistic for a complete sample, and that of Pettitt and Stephens (1976) under Type-I and Type-II
censoring. Across a span in which units failed unseen, F̂ is known only at the ends, and the trapezoid rule stands in.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize

from estimators.families.form import log1mexp
from estimators.fitting.nonparametric import observed_from, steps_of
from estimators.fitting.nonparametric.steps import flat
from estimators.fitting.nonparametric.undetermined import at_inspections
from estimators.lifedata.sample import NO_ROWS, Rows, Sample, occupied
from estimators.lifedata.schemes.scheme import Life
from estimators.types import Array, Mask
from estimators.uncertainty.resampling import count_at, spans_are_disjoint

HAZARD_RANGE = (1e-300, 1e300)  # keeps the logs finite where they are multiplied by 0
END_OF_RANGE = 20  # a cumulative hazard that only the precision of a fit tells from the end of a bounded range
OVERFLOWED = 1e100  # a statistic this large is a multiple of an end of HAZARD_RANGE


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
    model, log_model = -np.expm1(-hazard), log1mexp(-hazard)
    level, width = _earlier(curve.failed), model - _earlier(model)
    areas = level**2 * (log_model - _earlier(log_model)) + (1 - level) ** 2 * (hazard - _earlier(hazard)) - width
    if curve.unseen.any():
        height = np.square(curve.failed - model) / np.maximum(model * np.exp(-hazard), HAZARD_RANGE[0])
        areas = np.where(curve.unseen, width * (height + _earlier(height)) / 2, areas)
    # Once F̂ is 1 it is known for ever after.
    ended = (curve.failed == 1) & (level < 1)
    areas = np.where(level < 1, areas, 0) + np.where(ended, -np.exp(-hazard) - log_model, 0)
    return np.asarray((curve.units * areas).sum(axis=0))


def _earlier(values: Array) -> Array:
    return np.vstack([np.zeros_like(values[:1]), values[:-1]])


def _product_limit(sample: Sample) -> Curve:
    """For samples whose spans hold no other time, so that the order of all failures is known."""
    # At one time, the rows count in this order. Each is given with its change to the units on test.
    kinds = (sample.left, sample.interval_upper, sample.failures, sample.right, sample.interval_lower, sample.entries)
    unseen_rows, failure_rows = (sum(map(len, kinds[:end])) for end in (2, 3))
    shapes = [(len(rows), sample.replications if len(rows) else 1) for rows in kinds]
    present = [
        (rows, shape, sign) for rows, shape, sign in zip(kinds, shapes, (1, 1, 1, 1, 0, -1), strict=True) if rows
    ]
    time = np.vstack(
        [np.broadcast_to(np.where(rows.count > 0, rows.time, np.inf), shape) for rows, shape, _ in present]
    )
    leaving = np.vstack([np.broadcast_to(sign * rows.count, shape) for rows, shape, sign in present])
    order = np.argsort(time, axis=0, kind="stable")[: np.isfinite(time).sum(axis=0).max()]
    time, leaving = np.take_along_axis(time, order, 0), np.take_along_axis(leaving, order, 0)
    at_risk = np.cumsum(leaving[::-1], axis=0)[::-1]
    reliability = np.cumprod(1 - (order < failure_rows) * leaving / np.maximum(at_risk, 1), axis=0)
    failed, latest = 1 - reliability, np.where(at_risk > 0, time, -np.inf).max(axis=0)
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
    lower, upper = occupied(spans[:, :1], counts), occupied(spans[:, 1:], counts)
    return Sample(_by_time(sample.failures), sample.right, _by_time(sample.left), lower, upper, sample.entries)


def _by_time(rows: Rows) -> Rows:
    times = np.unique(flat(rows)[0])
    return Rows(times[:, None], count_at(times, rows)[:, None]) if len(times) else NO_ROWS
