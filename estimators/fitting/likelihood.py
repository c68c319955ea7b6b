"""The one log-likelihood, with its gradient and Hessian: the weighted sum of the rows' terms.

The data are standardised about some fit, as y, and other fits are reached as z = b·y − a − x·γ, where x holds a row's
covariates, if it has any. For a log-concave form without late entry, the log-likelihood is concave in (a, γ, b) under
any censoring (Burridge, 1981; Pratt, 1981).
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from estimators.arrays import take, weighted_sum
from estimators.families.family import Family, Point
from estimators.families.form import Form
from estimators.fitting.design_matrix import DesignMatrix
from estimators.fitting.surface import Derivatives
from estimators.fitting.terms import AtOneTime, Block, Ends, blocks_of
from estimators.lifedata.sample import Sample, stacked
from estimators.types import Array, Index

CACHE_CELLS = 1 << 16  # rows are summed in blocks that stay in the processor's cache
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
        if self.a.ndim > 1 or self.b.ndim > 1:
            y = _aligned(y, self.grid)
        is_single = self.a.size == self.b.size == 1  # scalars spare NumPy the broadcasting
        z: Array = self.b.item() * y - self.a.item() if is_single else self.b * y - self.a
        if covariates is None or self.gamma is None:
            return z
        shift: Array = covariates @ self.gamma.reshape(len(self.gamma), -1)
        return z - shift.reshape(-1, *self.gamma.shape[1:])

    def stacked(self) -> Array:
        """As (a, γ, b) on a first axis."""
        at = np.empty((2 if self.gamma is None else 2 + len(self.gamma), *self.grid.shape))
        at[0] = self.a
        at[-1] = self.b
        if self.gamma is not None:
            at[1:-1] = self.gamma
        return at

    def ends(self, block: Block) -> Ends:
        """The z of each of a block's times."""
        return [self.z(y, block.covariates) for y in block.times]


@dataclass(frozen=True)
class Likelihood:
    family: Family
    centre: Point
    """The parameters at a = 0, γ = 0 and b = 1, for a row whose covariates are 0."""
    coefficients: Array | None
    """There, how the location moves with each covariate."""
    standardised: Sample
    failures: Array
    """How many are exact. Each adds the Jacobian log b."""
    constant: Array
    """The rest of the Jacobian, from time to y."""
    _summers: dict[int, list["_Summer"]] = field(default_factory=dict, init=False)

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
            constant = constant - _total(on_axis.failures.count, on_axis.failures.time, y.failures.has_padding)
        if len(y.interval_upper):
            y, log_widths = _narrow_as_exact(y, relative=family.form.support[0] == 0)
            failures = y.failures.total()
            constant = constant + log_widths
        return cls(family, centre, coefficients, y, failures, constant)

    def take(self, which: Index) -> "Likelihood":
        return Likelihood(
            self.family,
            self.centre.take(which),
            None if self.coefficients is None else take(self.coefficients, which),
            self.standardised.take(which),
            take(self.failures, which),
            take(self.constant, which),
        )

    @cached_property
    def blocks(self) -> list[Block]:
        return blocks_of(self.standardised)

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
        form = self.form(shape)
        value = self.constant + self.failures * np.log(b) + np.zeros_like(a)
        trial = Trial(np.broadcast_to(a, value.shape) if a.ndim < value.ndim else a, b, gamma)
        for whole in self.blocks:
            for block in whole.split(_rows_at_once(value)):
                terms = block.kind.log_probability(form, trial.ends(block))
                value += _total(block.weight, terms, block.has_padding)
        return np.where(value < np.inf, value, -np.inf)

    def derivatives(self, a: Array, b: Array, gamma: Array | None = None) -> Derivatives:
        """In (a, γ, b), at one trial for each replication."""
        trial = Trial(a, b, gamma)
        return self.derivatives_at(trial.stacked()) if self._design_matrix else self._by_blocks(trial)

    def derivatives_at(self, at: Array) -> Derivatives:
        """The same, with (a, γ, b) on a first axis."""
        design = self._design_matrix
        if design and at.shape[1] <= design.most_trials:
            return design.derivatives(at, self.constant)
        return self._by_blocks(Trial(at[0], at[-1], at[1:-1] if len(at) > 2 else None))

    def _by_blocks(self, trial: Trial) -> Derivatives:
        b = trial.b
        (value, by_z, by_b, by_zz, by_zb, by_bb), covariate_sums = self._sums(trial)

        # The Jacobian of z adds log b for each exact failure.
        value = value + self.constant + self.failures * np.log(b)
        jacobian_slope = self.failures / b
        by_b = by_b + jacobian_slope
        by_bb = by_bb - jacobian_slope / b

        # z falls as a and γ rise.
        by_a = -by_z
        by_ab = -by_zb
        if covariate_sums is None:
            stack = np.array([value, by_a, by_b, by_zz, by_ab, by_ab, by_bb]).reshape(7, -1)
            return Derivatives(stack[0], stack[1:3], stack[3:].reshape(2, 2, -1))
        by_x, by_xz, by_xb, by_xx = covariate_sums
        hessian = np.empty((len(by_x) + 2, len(by_x) + 2, len(value)))
        hessian[0] = hessian[:, 0] = np.vstack([by_zz, by_xz, by_ab])
        hessian[-1] = hessian[:, -1] = np.vstack([by_ab, -by_xb, by_bb])
        hessian[1:-1, 1:-1] = by_xx
        return Derivatives(value, np.vstack([by_a, -by_x, by_b]), hessian)

    def _sums(self, trial: Trial) -> "_Sums":
        """Over all rows."""
        form = self.form()
        first, *others = self._summers_for(_rows_at_once(trial.grid))
        sums, covariate_sums = first.sums(form, trial)
        for summer in others:
            more, more_by_covariates = summer.sums(form, trial)
            sums = sums + more
            if covariate_sums is not None and more_by_covariates is not None:
                covariate_sums = list(map(np.add, covariate_sums, more_by_covariates))
        return sums, covariate_sums

    @cached_property
    def _design_matrix(self) -> DesignMatrix | None:
        if not self.is_shared:
            return None
        covariates = 0 if self.coefficients is None else len(self.coefficients)
        return DesignMatrix.of(self.form(), self.blocks, self.failures, covariates)

    def _summers_for(self, rows_at_once: int) -> list["_Summer"]:
        """They are kept from one step of a search to the next, for as long as the blocks keep their size."""
        rows_at_once = min(rows_at_once, self._longest_block)
        if rows_at_once not in self._summers:
            self._summers.clear()
            self._summers[rows_at_once] = [
                _Summer(block) for whole in self.blocks for block in whole.split(rows_at_once)
            ]
        return self._summers[rows_at_once]

    @cached_property
    def _longest_block(self) -> int:
        return max([len(block.weight) for block in self.blocks])


def log_likelihood(family: Family, point: Point, sample: Sample) -> Array:
    return Likelihood.about(family, point, sample).value(np.zeros(max(map(len, point))), np.ones(1))


_Sums = tuple[Array, list[Array] | None]
"""The stacked sums of the six `RowDerivatives`; and `_covariate_sums`, in a regression."""


class _Summer:
    """Sums the derivatives of a block's rows.

    For rows with one time, the derivatives by b are those by z times y or y². So these factors go into the weights,
    once, and no step of a search multiplies by them.
    """

    __slots__ = ("block", "weights")

    def __init__(self, block: Block) -> None:
        self.block = block
        self.weights: tuple[Array, ...] = ()
        if len(block.times) == 1:
            times_y = block.weight * block.times[0]
            self.weights = block.weight, times_y, times_y * block.times[0]

    def sums(self, form: Form, trial: Trial) -> _Sums:
        kind, times, weight, has_padding, _, covariates = self.block
        if isinstance(kind, AtOneTime):
            value, slope, curvature = kind.in_z(form, trial.z(times[0], covariates))
            sums = self._with_powers_of_y(value, slope, curvature)
            if covariates is None:
                return sums, None
            return sums, _covariate_sums(covariates, weight, slope, curvature, times[0] * curvature)
        rows = kind.derivatives(form, trial.ends(self.block), times)
        sums = np.array([_total(weight, terms, has_padding) for terms in rows])
        if covariates is None:
            return sums, None
        return sums, _covariate_sums(covariates, weight, rows.by_z, rows.by_zz, rows.by_zb)

    def _with_powers_of_y(self, value: Array, slope: Array, curvature: Array) -> Array:
        """The sums of ℓ, ℓ′, ℓ′y, ℓ″, ℓ″y and ℓ″y²."""
        w, wy, wyy = self.weights
        pairs = (w, value), (w, slope), (wy, slope), (w, curvature), (wy, curvature), (wyy, curvature)
        return np.array([_total(weight, terms, self.block.has_padding) for weight, terms in pairs])


def _covariate_sums(x: Array, weight: Array, by_z: Array, by_zz: Array, by_zb: Array) -> list[Array]:
    """The sums of ℓ′x, ℓ″x, ℓ″xy and ℓ″xx′."""
    weighted = [weight * terms for terms in (by_z, by_zz, by_zb)]
    if not weight.all():  # padding may hold an infinite term
        weighted = [np.where(weight != 0, terms, 0) for terms in weighted]
    squares = (x.T * weighted[1].T[:, None]) @ x
    return [*(x.T @ terms for terms in weighted), squares.T]


def _total(weight: Array, terms: Array, has_padding: bool) -> Array:
    total = weighted_sum(weight, terms)
    if has_padding and np.isnan(total).any():  # from 0 × an infinite term
        return weighted_sum(weight, np.where(_aligned(weight, total) != 0, terms, 0))
    return total


def _rows_at_once(grid: Array) -> int:
    return max(1, CACHE_CELLS // grid.size)


def _aligned(rows: Array, grid: Array) -> Array:
    """With the grid's further axes between its rows and its replications."""
    return rows if grid.ndim == 1 else rows[(slice(None), *[None] * (grid.ndim - 1))]


def _narrow_as_exact(y: Sample, relative: bool) -> tuple[Sample, Array | float]:
    """The sample with each very narrow interval as a failure at its middle, and the sum of the logs of their widths."""
    lower, upper = y.interval_lower, y.interval_upper
    width = upper.time - lower.time
    unit = np.minimum(np.abs(upper.time), 1) if relative else 1
    narrow_count = upper.count * (width < NARROW * unit)
    if not narrow_count.any():
        return y, 0.0
    at_middles = replace(upper, time=(lower.time + upper.time) / 2, count=narrow_count)
    wide_count = upper.count - narrow_count
    exact = replace(
        y,
        failures=stacked([y.failures, at_middles]),
        interval_lower=replace(lower, count=wide_count),
        interval_upper=replace(upper, count=wide_count),
    )
    return exact, _total(narrow_count, np.log(width), has_padding=True)
