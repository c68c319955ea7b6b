"""The one log-likelihood, with its gradient and Hessian.

The data are standardised about some point, as y, and other locations and scales are reached as z = b·y − a. For a
log-concave form without late entry, the log-likelihood is concave in (a, b) under any censoring.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from estimators.arrays import take, weighted_sum
from estimators.families.family import Family, Point
from estimators.families.form import Form, Terms, log1mexp
from estimators.lifedata.sample import Rows, Sample
from estimators.types import Array, Index

CACHE_CELLS = 1 << 16  # rows are summed in blocks that stay in the processor's cache
NARROW = 1e-7  # the mass of a narrower interval is taken from its density, since a difference would cancel

# Once glibc has freed a block this large, it keeps smaller ones for reuse. Until then it hands every temporary array
# back to the system, and faulting the pages in again takes a third of a study's time. The block is never touched.
np.empty(30 << 20, dtype=np.uint8)


class Slopes(NamedTuple):
    """The log-likelihood, and its first and second derivatives in a and b."""

    value: Array
    a: Array
    b: Array
    aa: Array
    ab: Array
    bb: Array


class _Weighted(NamedTuple):
    """Rows of one kind, with the weights that their terms' derivatives meet: the counts times 1, y and y²."""

    terms: Callable[[Form, Array], Terms]
    y: Array
    by_1: Array
    by_y: Array
    by_yy: Array
    spare: bool


@dataclass(frozen=True)
class Likelihood:
    family: Family
    centre: Point
    """The parameters at a = 0, b = 1."""
    standardised: Sample
    failures: Array
    constant: Array

    @classmethod
    def about(cls, family: Family, centre: Point, sample: Sample, on_axis: Sample | None = None) -> "Likelihood":
        on_axis = on_axis or sample.on_axis(family, centre.threshold)
        y = on_axis.mapped(lambda x: (x - centre.location) / centre.scale)
        failures = y.failures.total()
        constant = -failures * np.log(centre.scale)
        if family.log_time and len(y.failures):
            constant = constant - _total(on_axis.failures.count, on_axis.failures.time, y.failures.has_spare)
        if len(y.interval_upper):
            y, log_widths = _narrow_as_exact(y, relative=family.form.support[0] == 0)
            failures, constant = y.failures.total(), constant + log_widths
        return cls(family, centre, y, failures, constant)

    def take(self, which: Index) -> "Likelihood":
        failures, constant = take(self.failures, which), take(self.constant, which)
        return Likelihood(self.family, self.centre.take(which), self.standardised.take(which), failures, constant)

    def point(self, a: Array, b: Array) -> Point:
        scale = self.centre.scale / b
        return self.centre._replace(location=self.centre.location + scale * a, scale=scale)

    def value(self, a: Array, b: Array) -> Array:
        """At any grid of points, with the replications on its last axis. −inf where the data are impossible."""
        form, y = self.family.form(self.centre.shape), self.standardised
        value = self.constant + self.failures * np.log(b) + np.zeros_like(a)
        kinds = (y.failures, form.log_pdf), (y.right, form.log_sf), (y.left, form.log_cdf)
        for rows, log_probability in (*kinds, (y.entries, lambda z: -form.log_sf(z))):
            for count, time, spare in _blocks(rows, value):
                value += _total(count, log_probability(b * time - a), spare)
        for count, lower, upper, spare in self._interval_blocks(value):
            value += _total(count, log_mass(form, b * lower - a, b * upper - a), spare)
        return np.where(value < np.inf, value, -np.inf)

    def slopes(self, a: Array, b: Array) -> Slopes:
        """One of a and b has the whole grid's shape."""
        parts = self._sums_in_z(a, b, a if a.size >= b.size else b)
        sums = next(parts)
        for part in parts:
            sums = tuple(map(np.add, sums, part))
        value, by_z, by_b, by_zz, by_zb, by_bb = sums
        per_b = self.failures / b
        value = value + self.constant + self.failures * np.log(b)
        return Slopes(value, -by_z, by_b + per_b, by_zz, -by_zb, by_bb - per_b / b)  # z falls as a rises

    def _sums_in_z(self, a: Array, b: Array, grid: Array) -> Iterator[tuple[Array, ...]]:
        """For each block of rows, the sums of ℓ, ℓ′, ℓ′y, ℓ″, ℓ″y and ℓ″y²."""
        form, step = self.family.form(self.centre.shape), _rows_at_once(grid)
        for terms, time, by_1, by_y, by_yy, spare in self._weighted:
            total = _total_of_some if spare else weighted_sum
            for start in range(0, len(time), step):
                rows = slice(start, start + step)
                value, slope, curvature = terms(form, b * _meeting(time[rows], grid) - a)
                w, wy = by_1[rows], by_y[rows]
                second = total(w, curvature), total(wy, curvature), total(by_yy[rows], curvature)
                yield total(w, value), total(w, slope), total(wy, slope), *second
        for count, lower, upper, spare in self._interval_blocks(grid):
            value, (low, up), (low_low, low_up, up_up) = interval_terms(form, b * lower - a, b * upper - a)
            by_lower, by_upper = low_low * lower + low_up * upper, low_up * lower + up_up * upper
            first = low + up, low * lower + up * upper
            second = low_low + 2 * low_up + up_up, by_lower + by_upper, by_lower * lower + by_upper * upper
            yield tuple(_total(count, values, spare) for values in (value, *first, *second))

    @cached_property
    def _weighted(self) -> list[_Weighted]:
        form, y = self.family.form, self.standardised
        kinds = (y.failures, form.failure), (y.right, form.survivor), (y.left, form.found_failed)
        weighted = []
        for rows, terms in (*kinds, (y.entries, form.survivor)):
            if len(time := rows.time):
                count = -rows.count if rows is y.entries else rows.count
                weighted.append(_Weighted(terms, time, count, by_y := count * time, by_y * time, rows.has_spare))
        return weighted

    def _interval_blocks(self, grid: Array) -> Iterator[tuple[Array, Array, Array, bool]]:
        y = self.standardised
        if len(y.interval_upper.time):
            lowers, uppers = _blocks(y.interval_lower, grid), _blocks(y.interval_upper, grid)
            for (count, lower, spare), (_, upper, _) in zip(lowers, uppers, strict=True):
                yield count, lower, upper, spare


def log_likelihood(family: Family, point: Point, sample: Sample) -> Array:
    return Likelihood.about(family, point, sample).value(np.zeros(max(map(len, point))), np.ones(1))


def log_mass(form: Form, lower: Array, upper: Array) -> Array:
    """log(F(upper) − F(lower)). `log_sf` resolves both tails, until F itself underflows."""
    beyond_lower, beyond_upper = form.log_sf(lower), form.log_sf(upper)
    mass = beyond_lower + log1mexp(beyond_upper - beyond_lower)
    if (early := beyond_upper > -1e-200).any():
        by_upper = form.log_cdf(upper)
        return np.where(early, by_upper + log1mexp(form.log_cdf(lower) - by_upper), mass)
    return mass


def interval_terms(form: Form, lower: Array, upper: Array) -> tuple[Array, list[Array], list[Array]]:
    """`log_mass`; its derivatives by (lower, upper); and by (lower twice, both, upper twice)."""
    mass, first, second = log_mass(form, lower, upper), [], []
    for z, sign in ((lower, -1), (upper, 1)):
        log_pdf, log_pdf_slope, _ = form.failure(z)
        slope = np.where(z > form.support[0], sign * np.exp(log_pdf - mass), 0)
        first.append(slope)
        second.append(np.where(slope != 0, slope * (log_pdf_slope - slope), 0))
    return mass, first, [second[0], -first[0] * first[1], second[1]]


def _blocks(rows: Rows, grid: Array) -> Iterator[tuple[Array, Array, bool]]:
    """Counts, times shaped to meet the grid, and whether some counts are 0."""
    if size := len(rows.time):
        step, spare, time = _rows_at_once(grid), rows.has_spare, _meeting(rows.time, grid)
        for start in range(0, size, step):
            yield rows.count[start : start + step], time[start : start + step], spare


def _rows_at_once(grid: Array) -> int:
    return max(1, CACHE_CELLS // grid.size)


def _meeting(rows: Array, grid: Array) -> Array:
    """With the grid's further axes between its rows and its replications."""
    return rows if grid.ndim == 1 else rows[(slice(None), *[None] * (grid.ndim - 1))]


def _total(count: Array, values: Array, spare: bool) -> Array:
    return _total_of_some(count, values) if spare else weighted_sum(count, values)


def _total_of_some(count: Array, values: Array) -> Array:
    """A spare row, whose count is 0, may hold an infinite term."""
    total = weighted_sum(count, values)
    return weighted_sum(count, np.where(_meeting(count, total) != 0, values, 0)) if np.isnan(total).any() else total


def _narrow_as_exact(y: Sample, relative: bool) -> tuple[Sample, Array | float]:
    lower, upper, count = y.interval_lower.time, y.interval_upper.time, y.interval_upper.count
    narrow = count * (upper - lower < NARROW * (np.minimum(np.abs(upper), 1) if relative else 1))
    if not narrow.any():
        return y, 0.0
    failures = Rows(_stacked(y.failures.time, (lower + upper) / 2), _stacked(y.failures.count, narrow))
    wide = count - narrow
    exact = replace(y, failures=failures, interval_lower=Rows(lower, wide), interval_upper=Rows(upper, wide))
    return exact, _total(narrow, np.log(upper - lower), spare=True)


def _stacked(top: Array, bottom: Array) -> Array:
    return np.vstack([np.broadcast_to(top, (len(top), bottom.shape[1])), bottom])
