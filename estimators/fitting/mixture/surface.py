"""A mixture's log-likelihood as a `Surface`, built from each population's row terms.

A row's term is log(p e^ℓ₁ + (1 − p) e^ℓ₂). With w the posterior probability that its unit is of each population, the
gradient is the w-weighted mean of the populations' gradients. So is the Hessian, plus the missing information: w₁w₂
times the square of the difference between their gradients (Louis, 1982). Units that never fail have ℓ₂ = 0 as
survivors, and −∞ otherwise.

The coordinates are the log odds of p, and then those of each population's a, b and log shape that are free.
A block's arrays are (replication, row) here, since a search has many rows and few replications.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from estimators.arrays import take
from estimators.families.family import Point, Role
from estimators.families.form import Form
from estimators.fitting.likelihood import Likelihood
from estimators.fitting.mixture.distribution import Mixture
from estimators.fitting.model import Model
from estimators.fitting.model_surface import SPACING
from estimators.fitting.surface import Derivatives, differentiate, units_at
from estimators.fitting.terms import ENTRY, Block, Ends
from estimators.lifedata.sample import Rows, Sample, stacked
from estimators.types import Array, Index, Mask

MOST_ROWS = 1 << 14  # in a block, so that its terms stay in the processor's cache
QUARTILES = -np.log([0.75, 0.25])
"""As cumulative hazards."""
_ROLES: tuple[Role, ...] = ("location", "scale", "shape")


class _Populations(NamedTuple):
    """A mixture at a grid of points. For each population, z = b·y − a with y = (time − shift) / stretch.

    The log odds are (*grid, 1), and the other arrays (population, *grid, 1).
    """

    log_odds: Array
    form: Form
    a: Array
    b: Array
    shift: Array
    stretch: Array

    def log_probabilities(self, block: Block) -> Array:
        """One unit's log-likelihood, were it of each population."""
        values = block.kind.log_probability(self.form, self._z(self._y(block)))
        return values + np.log(self.b / self.stretch) if block.kind.is_density else values

    def derivatives(self, block: Block) -> tuple[Array, Array]:
        """`log_probabilities`; and, stacked, their derivatives by z, b, z twice, z and b, and b twice."""
        y = self._y(block)
        rows = block.kind.derivatives(self.form, self._z(y), y)
        derivatives = np.array(rows[1:])
        if not block.kind.is_density:
            return rows.value, derivatives
        derivatives[1] += 1 / self.b
        derivatives[4] -= 1 / (self.b * self.b)
        return rows.value + np.log(self.b / self.stretch), derivatives

    def terms(self, block: Block) -> tuple[Array, Array]:
        """Each row's term, and the posterior probability of each population that its unit can be of."""
        return self.mixed(block, self.log_probabilities(block))

    def mixed(self, block: Block, log_probabilities: Array) -> tuple[Array, Array]:
        """`terms`, from `log_probabilities`."""
        is_defective = len(log_probabilities) == 1
        log_larger_fraction = -np.log1p(np.exp(-np.abs(self.log_odds)))
        first = log_probabilities[0] + (log_larger_fraction + np.minimum(self.log_odds, 0))
        if is_defective and block.kind.has_failed:
            return first, np.ones(log_probabilities.shape)
        second = log_larger_fraction - np.maximum(self.log_odds, 0)
        if not is_defective:
            second = log_probabilities[1] + second
        larger = np.maximum(first, second)
        parts = np.exp(np.array([first - larger, second - larger]))
        smaller = parts[0] * parts[1]  # the larger is 1
        return larger + np.log1p(smaller), parts / (1 + smaller)

    def _y(self, block: Block) -> Ends:
        return [(time - self.shift) / self.stretch for time in block.times]

    def _z(self, y: Ends) -> Ends:
        return [self.b * end - self.a for end in y]


class _Sums(NamedTuple):
    """Over the rows, for each replication."""

    value: Array
    units: Array
    units_in_first: Array
    """As expected from the posterior probabilities."""
    weighted_derivatives: Array
    """`_Populations.derivatives`, weighted by those probabilities."""
    missing_information: Array
    """As (replication, coordinate, coordinate), in the log odds and each population's z and b, without signs."""


@dataclass(frozen=True)
class MixtureSurface:
    model: Model
    blocks: tuple[Block, ...]
    """Standardised by `base`."""
    base: Point
    constant: Array
    centre: Array
    """The location, scale and shape at a = 0 and b = 1, as (role, population, replication)."""

    @classmethod
    def about(cls, model: Model, mixture: Mixture, sample: Sample) -> "MixtureSurface":
        base = max(mixture.points, key=lambda point: float(point.scale[0]))
        if sample.replications == 1:  # then all starts can share one standardised sample
            base = base.take(np.zeros(1, dtype=int))
        likelihood = Likelihood.about(model.family, base, sample)
        blocks = tuple(_rows_last(block) for whole in likelihood.blocks for block in whole.split(MOST_ROWS))
        return cls(model, blocks, base, likelihood.constant, centres_of(mixture))

    def take(self, which: Index) -> "MixtureSurface":
        blocks = tuple([_replications_of(block, which) for block in self.blocks])
        base = self.base.take(which)
        return MixtureSurface(self.model, blocks, base, take(self.constant, which), take(self.centre, which))

    @property
    def populations(self) -> int:
        return int(self.centre.shape[1])

    @property
    def positive(self) -> Mask:
        return _positive(self.model.free, self.populations)

    def at_centre(self, log_odds: Array) -> Array:
        at = self.positive + np.zeros(len(log_odds))
        at[0] = log_odds
        return at

    def mixture(self, at: Array) -> Mixture:
        a, b, shape = self._trial(at)
        centre_location, centre_scale, _ = self._centre_for(at)
        scale = centre_scale / b
        location = centre_location + scale * a
        points = [Point(location[j], scale[j], shape[j], self.model.held.threshold) for j in range(self.populations)]
        return Mixture(self.model.family, at[0], tuple(points))

    def value(self, at: Array) -> Array:
        """At a grid of points."""
        populations = self._populations(at)
        return sum((_total(block.weight, populations.terms(block)[0]) for block in self.blocks), self.constant)

    def derivatives(self, at: Array) -> Derivatives:
        if "shape" in self.model.free:
            units = units_at(self, at)
            return differentiate(self.value, at, units, SPACING).in_units(1 / units)
        value, gradient, hessian = self._by_all_coordinates(at[0], self._sums(at))
        if len(self.model.free) == 2:
            return Derivatives(value, gradient, hessian)
        free = [0, *range(1 if "location" in self.model.free else 2, len(gradient), 2)]
        return Derivatives(value, gradient[free], hessian[np.ix_(free, free)])

    def failures_by_population(self, at: Array) -> Array:
        """How many of the failed units each population is expected to hold, as (population, replication)."""
        populations = self._populations(at)
        failed = [block for block in self.blocks if block.kind.has_failed]
        return np.asarray(sum(_total(block.weight, populations.terms(block)[1]) for block in failed))

    @cached_property
    def counts(self) -> Array:
        """Of each row of `row_values`."""
        return stacked(Rows(block.times[-1].T, block.weight.T) for block in self._unit_blocks).count

    def row_values(self, at: Array) -> Array:
        """The log-likelihood of one unit of each row, with its entry's term, less a constant."""
        populations = self._populations(at)
        values = []
        for block in self._unit_blocks:
            terms, _ = populations.terms(block)
            if block.entry is not None:
                terms = terms - populations.terms(block.as_survivors_to(block.entry))[0]
            values.append(terms)
        return _rows_first(values)

    @property
    def _unit_blocks(self) -> list[Block]:
        return [block for block in self.blocks if block.kind is not ENTRY]

    def _sums(self, at: Array) -> _Sums:
        populations = self._populations(at)
        replications = at.shape[1]
        size = 1 + 2 * self.populations
        value = self.constant
        units = np.zeros(1)
        units_in_first = np.zeros(replications)
        weighted_derivatives = np.zeros((5, self.populations, replications))
        missing_information = np.zeros((replications, size, size))
        for block in self.blocks:
            log_probabilities, derivatives = populations.derivatives(block)
            terms, posterior = populations.mixed(block, log_probabilities)
            weights = block.weight * posterior[: self.populations]
            block_sums = np.vecdot(derivatives, weights)
            if not np.isfinite(block_sums).all():  # a row that a population cannot hold has infinite terms
                derivatives = np.where(weights != 0, derivatives, 0)
                block_sums = np.vecdot(derivatives, weights)
            value = value + _total(block.weight, terms)
            units = units + np.add.reduce(block.weight, axis=-1)
            units_in_first += np.add.reduce(weights[0], axis=-1)
            weighted_derivatives += block_sums
            if len(posterior) == 2:
                differences = np.ones((replications, size, derivatives.shape[-1]))
                differences[:, 1:] = derivatives[:2].transpose(2, 1, 0, 3).reshape(replications, size - 1, -1)
                variances = weights[0] * posterior[1]
                missing_information += (differences * variances[:, None]) @ differences.swapaxes(1, 2)
        return _Sums(value, units, units_in_first, weighted_derivatives, missing_information)

    def _by_all_coordinates(self, log_odds: Array, sums: _Sums) -> Derivatives:
        """In the log odds and each population's a and b, whether free or not. z falls as a rises."""
        by_z, by_b, by_zz, by_zb, by_bb = sums.weighted_derivatives
        fraction = 1 / (1 + np.exp(-log_odds))
        gradient = np.empty((1 + 2 * self.populations, len(log_odds)))
        gradient[0] = sums.units_in_first - sums.units * fraction
        gradient[1::2] = -by_z
        gradient[2::2] = by_b

        signs = np.array([1, -1, 1, 1, -1][: len(gradient)])  # the second population's gradient is taken away
        hessian = (sums.missing_information * (signs * signs[:, None])).transpose(1, 2, 0)
        hessian[0, 0] -= sums.units * fraction / (1 + np.exp(log_odds))
        for j in range(self.populations):
            a_and_b = slice(1 + 2 * j, 3 + 2 * j)
            hessian[a_and_b, a_and_b] += np.array([[by_zz[j], -by_zb[j]], [-by_zb[j], by_bb[j]]])
        return Derivatives(sums.value, gradient, hessian)

    def _centre_for(self, at: Array) -> Array:
        return self.centre[(slice(None), slice(None), *[None] * (at.ndim - 2))]

    def _populations(self, at: Array) -> _Populations:
        a, b, shape = self._trial(at)
        location, scale, _ = self._centre_for(at)
        shift = (location - self.base.location) / self.base.scale
        stretch = scale / self.base.scale
        form = self.model.family.form(shape[..., None])
        return _Populations(at[0, ..., None], form, a[..., None], b[..., None], shift[..., None], stretch[..., None])

    def _trial(self, at: Array) -> tuple[Array, Array, Array]:
        """a, b and the shape, as (population, *grid)."""
        roles = [role for role in _ROLES if role in self.model.free]
        free = {role: at[1 + index :: len(roles)] for index, role in enumerate(roles)}
        zero = np.zeros((self.populations, *at.shape[1:]))
        a = free.get("location", zero)
        b = free["scale"] if "scale" in free else zero + 1
        centre_shape = self._centre_for(at)[2]
        if "shape" not in free:
            return a, b, centre_shape
        shape = centre_shape * np.exp(free["shape"])
        if "scale" not in free:
            return a, b, shape

        # The quartiles stay in place as the shape changes. Otherwise the parameters would be highly correlated.
        form = self.model.family.form
        low, high = (form(centre_shape).quantile(hazard) for hazard in QUARTILES)
        new_low, new_high = (form(shape).quantile(hazard) for hazard in QUARTILES)
        if "location" in free:
            stretch = (new_high - new_low) / (high - low)
            return stretch * (a + low) - new_low, stretch * b, shape
        if form.support[0] == 0:
            return a, b * new_high / high, shape
        return a, b, shape


def centres_of(mixture: Mixture) -> Array:
    """Its parameters, as (role, population, replication)."""
    size = len(mixture.log_odds)
    return np.array([[np.broadcast_to(point.of(role), size) for point in mixture.points] for role in _ROLES])


def _rows_last(block: Block) -> Block:
    times = [np.ascontiguousarray(time.T) for time in block.times]
    entry = None if block.entry is None else block.entry.T
    return Block(block.kind, times, np.ascontiguousarray(block.weight.T, dtype=float), block.has_padding, entry)


def _rows_first(parts: list[Array]) -> Array:
    return np.moveaxis(np.concatenate(parts, axis=-1), -1, 0)


def _replications_of(block: Block, which: Index) -> Block:
    def taken(values: Array) -> Array:
        return values if len(values) == 1 else values.take(which, axis=0)

    entry = None if block.entry is None else taken(block.entry)
    return Block(block.kind, [taken(time) for time in block.times], taken(block.weight), block.has_padding, entry)


def _total(weight: Array, terms: Array) -> Array:
    """Padding, whose weight is 0, may hold an infinite term."""
    total: Array = np.vecdot(weight, terms)
    return np.vecdot(weight, np.where(weight != 0, terms, 0)) if np.isnan(total).any() else total


@cache
def _positive(free: tuple[Role, ...], populations: int) -> Mask:
    return np.array([False, *[role == "scale" for role in _ROLES if role in free] * populations])[:, None]
