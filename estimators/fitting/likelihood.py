"""The one log-likelihood, with its gradient and Hessian.

The data are standardised about some fit, as y, and other fits are reached as z = b·y − a − x·γ, where x holds a row's
covariates, if it has any. For a log-concave form without late entry, the log-likelihood is concave in (a, γ, b) under
any censoring (Burridge, 1981; Pratt, 1981).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from estimators.arrays import take, weighted_sum
from estimators.families.family import Family, Point
from estimators.families.form import Form, Terms
from estimators.fitting.interval_terms import interval_terms, log_mass
from estimators.fitting.surface import Derivatives
from estimators.lifedata.sample import Rows, Sample, stacked
from estimators.types import Array, Index

CACHE_CELLS = 1 << 16  # rows are summed in blocks that stay in the processor's cache
SMALL = 2000  # rows
NARROW = 1e-7  # the mass of a narrower interval is taken from its density, since a difference would cancel


class Trial(NamedTuple):
    """Parameters to try: a grid of them, with the replications on its last axis. One of a and b has its whole shape."""

    a: Array
    b: Array
    gamma: Array | None = None
    """With the covariates on a further, first axis."""
    shape: Array | None = None
    """That of the centre, unless given."""

    @property
    def grid(self) -> Array:
        return self.a if (self.a.ndim, self.a.size) >= (self.b.ndim, self.b.size) else self.b

    def z(self, y: Array, covariates: Array | None) -> Array:
        """As (row, *grid)."""
        z = self.b * (y if self.a.ndim == self.b.ndim == 1 else _meeting(y, self.grid)) - self.a
        if covariates is None or self.gamma is None:
            return z
        shift: Array = covariates @ self.gamma.reshape(len(self.gamma), -1)
        return z - shift.reshape(-1, *self.gamma.shape[1:])


class _Weighted(NamedTuple):
    """A block of rows of one kind, with the weights of their derivatives: the counts times 1, y and y²."""

    terms: Callable[[Form, Array], Terms]
    rows: Rows
    weights: tuple[Array, Array, Array]
    spare: bool
    matrix: Array | None
    """The same weights as (weight, row), for a small single sample. There the number of NumPy calls sets the time."""

    @classmethod
    def of(cls, terms: Callable[[Form, Array], Terms], rows: Rows, count: Array, spare: bool) -> "_Weighted":
        weights = count, (by_y := count * rows.time), by_y * rows.time
        is_small = by_y.shape[1] == 1 and len(by_y) <= SMALL and not spare
        return cls(terms, rows, weights, spare, np.array(weights)[..., 0] if is_small else None)

    def sums(self, value: Array, slope: Array, curvature: Array) -> Array:
        """Of ℓ, ℓ′, ℓ′y, ℓ″, ℓ″y and ℓ″y²."""
        if (matrix := self.matrix) is not None:
            return np.concatenate([matrix[:1].dot(value), matrix[:2].dot(slope), matrix.dot(curvature)])
        total, (w, wy, wyy) = _total_of_some if self.spare else weighted_sum, self.weights
        first = total(w, value), total(w, slope), total(wy, slope)
        return np.array([*first, total(w, curvature), total(wy, curvature), total(wyy, curvature)])


@dataclass(frozen=True)
class Likelihood:
    family: Family
    centre: Point
    """The parameters at a = 0, γ = 0 and b = 1, for a row whose covariates are 0."""
    coefficients: Array | None
    """There, how the location moves with each covariate."""
    standardised: Sample
    failures: Array
    constant: Array
    _weighted_blocks: dict[int, list[_Weighted]] = field(default_factory=dict, init=False)

    @classmethod
    def about(
        cls,
        family: Family,
        centre: Point,
        sample: Sample,
        on_axis: Sample | None = None,
        coefficients: Array | None = None,
    ) -> "Likelihood":
        on_axis = on_axis or sample.on_axis(family, centre.threshold)
        residuals = on_axis if coefficients is None else on_axis.less_effects(coefficients)
        y = residuals.mapped(lambda x: (x - centre.location) / centre.scale)
        failures = y.failures.total()
        constant = -failures * np.log(centre.scale)
        if family.log_time and len(y.failures):
            constant = constant - _total(on_axis.failures.count, on_axis.failures.time, y.failures.has_spare)
        if len(y.interval_upper):
            y, log_widths = _narrow_as_exact(y, relative=family.form.support[0] == 0)
            failures, constant = y.failures.total(), constant + log_widths
        return cls(family, centre, coefficients, y, failures, constant)

    def take(self, which: Index) -> "Likelihood":
        coefficients = None if self.coefficients is None else take(self.coefficients, which)
        sums = take(self.failures, which), take(self.constant, which)
        return Likelihood(self.family, self.centre.take(which), coefficients, self.standardised.take(which), *sums)

    @cached_property
    def is_shared(self) -> bool:
        """Whether it has a single column, which serves any number of replications."""
        widths = [values.shape[-1] for values in (*self.centre, self.coefficients) if values is not None]
        return max(*widths, self.standardised.replications) == 1

    def point(self, a: Array, b: Array) -> Point:
        scale = self.centre.scale / b
        return Point(self.centre.location + scale * a, scale, self.centre.shape, self.centre.threshold)

    def form(self, shape: Array | None = None) -> Form:
        return self.family.form(self.centre.shape if shape is None else shape)

    def value(self, a: Array, b: Array, gamma: Array | None = None, shape: Array | None = None) -> Array:
        """At any `Trial`. −inf where the data are impossible."""
        form, y = self.form(shape), self.standardised
        value = self.constant + self.failures * np.log(b) + np.zeros_like(a)
        trial = Trial(np.broadcast_to(a, value.shape) if a.ndim < value.ndim else a, b, gamma)
        kinds = (y.failures, form.log_pdf), (y.right, form.log_sf), (y.left, form.log_cdf)
        for rows, log_probability in (*kinds, (y.entries, lambda z: -form.log_sf(z))):
            for block, spare in _blocks(rows, _rows_at_once(value)):
                value += _total(block.count, log_probability(trial.z(block.time, block.covariates)), spare)
        for lower, upper, spare in self._interval_blocks(value):
            ends = (trial.z(end.time, end.covariates) for end in (lower, upper))
            value += _total(upper.count, log_mass(form, *ends), spare)
        return np.where(value < np.inf, value, -np.inf)

    def derivatives(self, a: Array, b: Array, gamma: Array | None = None) -> Derivatives:
        """In (a, γ, b), at one trial for each replication."""
        parts = self._sums_in_z(Trial(a, b, gamma))
        sums = next(parts)
        for part in parts:
            sums = tuple(map(np.add, sums, part))
        (value, by_z, by_b, by_zz, by_zb, by_bb), *by_covariates = sums
        # The Jacobian of z adds log b for each exact failure. z falls as a and γ rise.
        value = value + self.constant + self.failures * np.log(b)
        per_b = self.failures / b
        by_a, by_b, by_ab, by_bb = -by_z, by_b + per_b, -by_zb, by_bb - per_b / b
        if not by_covariates:
            return Derivatives(value, np.array([by_a, by_b]), np.array([[by_zz, by_ab], [by_ab, by_bb]]))
        by_x, by_xz, by_xb, by_xx = by_covariates
        hessian = np.empty((len(by_x) + 2, len(by_x) + 2, len(value)))
        hessian[0] = hessian[:, 0] = np.vstack([by_zz, by_xz, by_ab])
        hessian[-1] = hessian[:, -1] = np.vstack([by_ab, -by_xb, by_bb])
        hessian[1:-1, 1:-1] = by_xx
        return Derivatives(value, np.vstack([by_a, -by_x, by_b]), hessian)

    def _sums_in_z(self, trial: Trial) -> Iterator[tuple[Array, ...]]:
        """For each block of rows, the stack of `_Weighted.sums`, and then any sums over covariates."""
        form = self.form()
        for weighted in self._weighted(_rows_at_once(trial.grid)):
            y, covariates = weighted.rows.time, weighted.rows.covariates
            value, slope, curvature = weighted.terms(form, trial.z(y, covariates))
            sums = weighted.sums(value, slope, curvature)
            if covariates is None:
                yield (sums,)
            else:
                yield sums, *_covariate_sums(covariates, weighted.weights[0], slope, curvature, y * curvature)
        for lowers, uppers, spare in self._interval_blocks(trial.grid):
            lower, upper, count, covariates = lowers.time, uppers.time, uppers.count, uppers.covariates
            ends = trial.z(lower, covariates), trial.z(upper, covariates)
            value, (low, up), (low_low, low_up, up_up) = interval_terms(form, *ends)
            by_lower, by_upper = low_low * lower + low_up * upper, low_up * lower + up_up * upper
            first = low + up, low * lower + up * upper
            second = low_low + 2 * low_up + up_up, by_lower + by_upper, by_lower * lower + by_upper * upper
            by_covariates = () if covariates is None else _covariate_sums(covariates, count, first[0], *second[:2])
            yield np.array([_total(count, values, spare) for values in (value, *first, *second)]), *by_covariates

    def _weighted(self, rows_at_once: int) -> list[_Weighted]:
        rows_at_once = min(rows_at_once, self._longest)
        if rows_at_once not in self._weighted_blocks:
            form, y = self.family.form, self.standardised
            kinds = (y.failures, form.failure), (y.right, form.survivor), (y.left, form.found_failed)
            self._weighted_blocks.clear()
            self._weighted_blocks[rows_at_once] = [
                _Weighted.of(terms, block, -block.count if rows is y.entries else block.count, spare)
                for rows, terms in (*kinds, (y.entries, form.survivor))
                for block, spare in _blocks(rows, rows_at_once)
            ]
        return self._weighted_blocks[rows_at_once]

    @cached_property
    def _longest(self) -> int:
        return max([len(rows.time) for rows in self.standardised])

    def _interval_blocks(self, grid: Array) -> Iterator[tuple[Rows, Rows, bool]]:
        y = self.standardised
        if len(y.interval_upper.time):
            lowers, uppers = (_blocks(end, _rows_at_once(grid)) for end in (y.interval_lower, y.interval_upper))
            for (lower, spare), (upper, _) in zip(lowers, uppers, strict=True):
                yield lower, upper, spare


def log_likelihood(family: Family, point: Point, sample: Sample) -> Array:
    return Likelihood.about(family, point, sample).value(np.zeros(max(map(len, point))), np.ones(1))


def _covariate_sums(x: Array, count: Array, slope: Array, curvature: Array, curvature_y: Array) -> tuple[Array, ...]:
    """The sums of ℓ′x, ℓ″x, ℓ″xy and ℓ″xx′."""
    weighted = [count * terms for terms in (slope, curvature, curvature_y)]
    if not count.all():  # a spare row may hold an infinite term
        weighted = [np.where(count != 0, terms, 0) for terms in weighted]
    squares = (x.T * weighted[1].T[:, None]) @ x
    return *(x.T @ terms for terms in weighted), squares.T


def _blocks(rows: Rows, step: int) -> Iterator[tuple[Rows, bool]]:
    """Each with whether some counts are 0."""
    if size := len(rows.time):
        spare = rows.has_spare
        for start in range(0, size, step):
            yield rows if size <= step else rows.chosen(slice(start, start + step)), spare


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
    failures = stacked([y.failures, replace(y.interval_upper, time=(lower + upper) / 2, count=narrow)])
    lowers, uppers = (replace(end, count=count - narrow) for end in (y.interval_lower, y.interval_upper))
    exact = replace(y, failures=failures, interval_lower=lowers, interval_upper=uppers)
    return exact, _total(narrow, np.log(upper - lower), spare=True)
