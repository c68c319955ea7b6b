"""A mixture's log-likelihood as a `Surface`, built from each population's terms of the one likelihood.

A row's term is log(p e^ℓ₁ + (1 − p) e^ℓ₂). With w the chance that its unit is of each population, the gradient is the
w-weighted mean of the populations' own, and so is the Hessian, plus w₁w₂ times the square of the difference between
their gradients (Louis, 1982). Units that never fail have ℓ₂ = 0 as survivors, and −∞ otherwise.

The coordinates are the log odds of p, and then those of each population's a, b and log shape that are free.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from estimators.arrays import take
from estimators.families.family import Point, Role
from estimators.fitting.likelihood import Likelihood
from estimators.fitting.mixture.distribution import Mixture
from estimators.fitting.mixture.rows import Block, Standardising, blocks_of
from estimators.fitting.model import Model
from estimators.fitting.model_surface import SPACING
from estimators.fitting.surface import Derivatives, differentiate, units_at
from estimators.lifedata.sample import Rows, Sample, stacked
from estimators.types import Array, Index, Mask

QUARTILES = -np.log([0.75, 0.25])
"""As cumulative hazards."""
_ROLES: tuple[Role, ...] = ("location", "scale", "shape")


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
        base = base.take(np.zeros(1, dtype=int)) if sample.replications == 1 else base
        likelihood = Likelihood.about(model.family, base, sample)
        return cls(model, blocks_of(likelihood.standardised), base, likelihood.constant, centres_of(mixture))

    def take(self, which: Index) -> "MixtureSurface":
        blocks = tuple([block.take(which) for block in self.blocks])
        columns = self.base.take(which), take(self.constant, which), take(self.centre, which)
        return MixtureSurface(self.model, blocks, *columns)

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
        location, scale, _ = self._centre_for(at)
        scale = scale / b
        location, threshold = location + scale * a, self.model.held.threshold
        points = [Point(location[j], scale[j], shape[j], threshold) for j in range(self.populations)]
        return Mixture(self.model.family, at[0], tuple(points))

    def value(self, at: Array) -> Array:
        """At a grid of points."""
        own, total = self._standardising(at), self.constant
        for block in self.blocks:
            total = total + _total(block.count, self._mixed(block, block.values(own), at[0])[0])
        return total

    def derivatives(self, at: Array) -> Derivatives:
        if "shape" in self.model.free:
            units = units_at(self, at)
            return differentiate(self.value, at, units, SPACING).in_units(1 / units)
        own, populations, size = self._standardising(at), self.populations, at.shape[1]
        value, units = self.constant, np.zeros(1)
        members, sums = np.zeros((populations, size)), np.zeros((5, populations, size))
        hessian = np.zeros((size, 1 + 2 * populations, 1 + 2 * populations))
        for block in self.blocks:
            values, slopes = block.derivatives(own)
            mixed, chances = self._mixed(block, values, at[0])
            weights = block.count * chances[:populations]
            if not np.isfinite(own_sums := np.vecdot(slopes, weights)).all():
                slopes = np.where(weights != 0, slopes, 0)  # a row that a population cannot hold has infinite terms
                own_sums = np.vecdot(slopes, weights)
            value, units = value + _total(block.count, mixed), units + np.add.reduce(block.count, axis=-1)
            members, sums = members + np.add.reduce(weights, axis=-1), sums + own_sums
            if len(chances) == 2:
                apart = np.ones((size, 1 + 2 * populations, slopes.shape[-1]))
                apart[:, 1:] = slopes[:2].transpose(2, 1, 0, 3).reshape(size, 2 * populations, -1)
                hessian += (apart * (weights[0] * chances[1])[:, None]) @ apart.swapaxes(1, 2)
        return self._assembled(at[0], value, units, members[0], sums, hessian)

    def failures_by_population(self, at: Array) -> Array:
        """How many of the failed units each population is expected to hold, as (population, replication)."""
        own = self._standardising(at)
        failed = [block for block in self.blocks if block.has_failed]
        return np.asarray(sum(_total(b.count, self._mixed(b, b.values(own), at[0])[1]) for b in failed))

    @cached_property
    def counts(self) -> Array:
        """Of each row of `row_values`."""
        return stacked(Rows(block.time.T, block.count.T) for block in self._unit_blocks).count

    def row_values(self, at: Array) -> Array:
        """The log-likelihood of one unit of each row, with its entry's term, less a constant."""
        own, rows = self._standardising(at), []
        for block in self._unit_blocks:
            values = self._mixed(block, block.values(own), at[0])[0]
            if block.entry is not None:
                entries = Block("entries", block.entry, block.count, None, None)
                values = values - self._mixed(entries, entries.values(own), at[0])[0]
            rows.append(values)
        return _rows_first(rows)

    @cached_property
    def times(self) -> Rows:
        """Every time in the sample, standardised, in the order of `time_slopes`."""
        ends = ((end, block.count) for block in self._unit_blocks for end in (block.lower, block.time))
        return stacked(Rows(end.T, count.T) for end, count in ends if end is not None)

    def time_slopes(self, at: Array) -> Array:
        """How one unit's log-likelihood changes with each of `times`."""
        own = self._standardising(at)
        return _rows_first([slopes for block in self._unit_blocks for slopes in self._in_time(block, own, at[0])[1]])

    def log_reliabilities(self, at: Array) -> tuple[Array, Array]:
        """log R at each of `times`, and how it changes with that time."""
        survivors = Block("right", self.times.time.T, self.times.count.T, None, None)
        log_reliabilities, slopes = self._in_time(survivors, self._standardising(at), at[0])
        return _rows_first([log_reliabilities]), _rows_first(slopes)

    @property
    def _unit_blocks(self) -> list[Block]:
        return [block for block in self.blocks if block.kind != "entries"]

    def _in_time(self, block: Block, own: Standardising, log_odds: Array) -> tuple[Array, list[Array]]:
        mixed, chances = self._mixed(block, block.values(own), log_odds)
        chances = chances[: self.populations]
        return mixed, [np.add.reduce(np.where(chances > 0, chances * each, 0)) for each in block.time_slopes(own)]

    def _mixed(self, block: Block, values: Array, log_odds: Array) -> tuple[Array, Array]:
        """Each row's term, and the chance that its unit is of each population that it can be of."""
        log_odds = log_odds[..., None]
        log_commoner = -np.log1p(np.exp(-np.abs(log_odds)))
        first = values[0] + (log_commoner + np.minimum(log_odds, 0))
        if len(values) == 1 and block.has_failed:
            return first, np.ones(values.shape)
        log_second = log_commoner - np.maximum(log_odds, 0)
        second = log_second if len(values) == 1 else values[1] + log_second
        larger = np.maximum(first, second)
        parts = np.exp(np.array([first - larger, second - larger]))
        smaller = parts[0] * parts[1]  # the larger is 1
        return larger + np.log1p(smaller), parts / (1 + smaller)

    def _assembled(
        self, log_odds: Array, value: Array, units: Array, in_first: Array, sums: Array, hessian: Array
    ) -> Derivatives:
        """From the sums over the rows, which are in z and b. z falls as a rises."""
        fraction, (by_z, by_b, by_zz, by_zb, by_bb) = 1 / (1 + np.exp(-log_odds)), sums
        gradient = np.empty((hessian.shape[1], len(value)))
        gradient[0], gradient[1::2], gradient[2::2] = in_first - units * fraction, -by_z, by_b
        signs = np.array([1, -1, 1, 1, -1][: len(gradient)])  # and the second population's gradient is taken away
        hessian = (hessian * (signs * signs[:, None])).transpose(1, 2, 0)
        hessian[0, 0] -= units * fraction / (1 + np.exp(log_odds))
        for j in range(self.populations):
            own = slice(1 + 2 * j, 3 + 2 * j)
            hessian[own, own] += np.array([[by_zz[j], -by_zb[j]], [-by_zb[j], by_bb[j]]])
        if len(self.model.free) == 2:
            return Derivatives(value, gradient, hessian)
        kept = [0, *range(1 if "location" in self.model.free else 2, len(gradient), 2)]
        return Derivatives(value, gradient[kept], hessian[np.ix_(kept, kept)])

    def _centre_for(self, at: Array) -> Array:
        return self.centre[(slice(None), slice(None), *[None] * (at.ndim - 2))]

    def _standardising(self, at: Array) -> Standardising:
        (a, b, shape), (location, scale, _) = self._trial(at), self._centre_for(at)
        shift, stretch = (location - self.base.location) / self.base.scale, scale / self.base.scale
        form = self.model.family.form(shape[..., None])
        return Standardising(form, a[..., None], b[..., None], shift[..., None], stretch[..., None])

    def _trial(self, at: Array) -> tuple[Array, Array, Array]:
        """a, b and the shape, as (population, *grid)."""
        free = [role for role in _ROLES if role in self.model.free]
        own = {role: at[1 + index :: len(free)] for index, role in enumerate(free)}
        zero, shape = np.zeros((self.populations, *at.shape[1:])), self._centre_for(at)[2]
        a, b = own.get("location", zero), own["scale"] if "scale" in own else zero + 1
        if "shape" not in own:
            return a, b, shape
        form, new_shape = self.model.family.form, shape * np.exp(own["shape"])
        if "scale" not in own:
            return a, b, new_shape
        # The quartiles stay in place as the shape changes. Otherwise the likelihood would be a narrow, curved ridge.
        (low, high), (new_low, new_high) = ([form(k).quantile(q) for q in QUARTILES] for k in (shape, new_shape))
        if "location" not in own:
            return a, b * new_high / high if form.support[0] == 0 else b, new_shape
        stretch = (new_high - new_low) / (high - low)
        return stretch * (a + low) - new_low, stretch * b, new_shape


def centres_of(mixture: Mixture) -> Array:
    size = len(mixture.log_odds)
    return np.array([[np.broadcast_to(point.of(role), size) for point in mixture.points] for role in _ROLES])


def _total(count: Array, values: Array) -> Array:
    """A spare row, whose count is 0, may hold an infinite term."""
    total: Array = np.vecdot(count, values)
    return np.vecdot(count, np.where(count != 0, values, 0)) if np.isnan(total).any() else total


def _rows_first(blocks: list[Array]) -> Array:
    return np.moveaxis(np.concatenate(blocks, axis=-1), -1, 0)


@cache
def _positive(free: tuple[Role, ...], populations: int) -> Mask:
    return np.array([False, *[role == "scale" for role in _ROLES if role in free] * populations])[:, None]
