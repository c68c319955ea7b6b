"""The quantities of a regression: its coefficients, the acceleration factors, and all that is asked at each use.

Each is a quantity of one distribution, whose location is a weighted sum of the intercept and the coefficients. For a
coefficient, or the log of an acceleration factor, that quantity is the location itself.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from estimators.families.family import Point
from estimators.fitting.model_surface import ModelSurface
from estimators.fitting.regression.basis import Basis
from estimators.fitting.regression.climb import parameters_at
from estimators.fitting.regression.model import RegressionModel
from estimators.types import Array, Index, Mask
from estimators.uncertainty.quantities import Kind, Quantities


class Conditions(NamedTuple):
    design: Array
    """(condition, estimated term)"""
    offsets: Array
    """The part of each life that is known."""

    def take(self, which: Index) -> "Conditions":
        return Conditions(self.design[which], self.offsets[which])


class RegressionQuantities:
    """Stacked on a first axis: the coefficients, the acceleration factors, and then the rest in the order of `each`."""

    def __init__(
        self, model: RegressionModel, each: Quantities, basis: Basis, use: Conditions, accelerated: Conditions
    ) -> None:
        """`each` is what is asked at one use. The factors are those of the first use over each `accelerated`."""
        self.model, self.each, self.uses = model, each, len(use.offsets)
        terms, factors, common = len(basis.mean), len(accelerated.offsets), len(model.common)
        self.coefficients, self.factors = slice(0, 1 + terms), slice(1 + terms, 1 + terms + factors)
        self.common = slice(self.factors.stop + self.uses, self.factors.stop + self.uses + common)
        # A location is a row of these times (1, the location where the covariates are 0, their coefficients).
        at_use, self._at_samples = _lives(basis, use), _lives(basis, accelerated)
        intercept = _lives(basis, Conditions(np.zeros((1, terms)), np.zeros(1)))
        slopes = np.hstack([np.zeros((terms, 2)), basis.transform])
        compared = np.repeat(at_use[:1], factors, axis=0) - (self._at_samples if model.log_time else 0)
        asked = np.arange(1 + common, len(each))
        self._weights = np.vstack(
            [intercept, slopes, compared, at_use, np.zeros((common, 2 + terms)), np.tile(at_use, (len(asked), 1))]
        )
        lives = np.zeros(self.common.start, dtype=int)
        self._own = np.concatenate([lives, 1 + np.arange(common), asked.repeat(self.uses)])
        """The number of each among `each`. It ascends."""

    def __len__(self) -> int:
        return len(self._own)

    @property
    def parameters(self) -> list[int]:
        """The numbers of the coefficients and the common parameters."""
        return [*range(self.coefficients.stop), *range(self.common.start, self.common.stop)]

    def at_use(self, use: int) -> list[int]:
        """The numbers of the quantities at one use, in the order of `each`."""
        common, asked = range(self.common.start, self.common.stop), range(self.common.stop + use, len(self), self.uses)
        return [self.factors.stop + use, *common, *asked]

    def links(self, point: Point, coefficients: Array) -> Array:
        """Every quantity, at a grid of points."""
        grid = np.broadcast(*point).shape
        columns = Point(*(np.broadcast_to(values, grid)[..., None] for values in point))
        links = self._links(columns, coefficients[..., None], np.arange(len(self)))
        return np.moveaxis(links, -1, 0)

    def own_links(self, surface: ModelSurface, at: Array, quantity: Index) -> Array:
        """Each column's own quantity, at a grid of coordinates."""
        return self._links(*parameters_at(surface, at), quantity)

    def _links(self, point: Point, coefficients: Array, quantity: Index) -> Array:
        location = _weighted(self._weights[quantity], point, coefficients)
        if not self.model.log_time and (ratios := self._is_factor[quantity]).any():
            sample = np.clip(quantity - self.factors.start, 0, len(self._at_samples) - 1)
            log_ratio = np.log(location) - np.log(_weighted(self._at_samples[sample], point, coefficients))
            location = np.where(ratios, log_ratio, location)
        return self.each.own_links(self.model.in_time(point._replace(location=location)), self._own[quantity])

    def unlinked(self, links: Array) -> Array:
        values, first = links.copy(), self.factors.stop
        values[self.factors] = np.exp(links[self.factors])
        starts = first + self._own[first:].searchsorted([*(rows.start for _, rows in self.each), len(self.each)])
        for group, start, stop in zip(self.each.groups, starts, starts[1:], strict=False):
            values[start:stop] = group.unlink(links[start:stop])
        return values

    @cached_property
    def _is_factor(self) -> Mask:
        is_factor = np.zeros(len(self), dtype=bool)
        is_factor[self.factors] = True
        return is_factor

    @property
    def is_fixed(self) -> Mask:
        """Which do not depend on the data: the acceleration factor of a sample that differs from the use only in
        terms whose coefficients are held."""
        fixed, compared = np.zeros(len(self), dtype=bool), self._weights[self.factors]
        differences = compared[:, 1:] if self.model.log_time else compared - self._at_samples
        fixed[self.factors] = (np.abs(differences) < 1e-12).all(axis=1)
        return fixed

    @property
    def falls(self) -> Mask:
        return self.each.falls.take(self._own)

    @property
    def may_be_infinite(self) -> Mask:
        """On a linear axis a life may reach 0, and a ratio of lives with it."""
        return self.each.may_be_infinite.take(self._own) | (self._is_factor & (not self.model.log_time))

    def of_kind(self, *kinds: Kind) -> Mask:
        return self.each.of_kind(*kinds).take(self._own)


def _lives(basis: Basis, conditions: Conditions) -> Array:
    design, offsets = conditions
    return np.column_stack([offsets, np.ones(len(offsets)), basis.covariates(design)])


def _weighted(weights: Array, point: Point, coefficients: Array) -> Array:
    """`weights` has a row for each column of the grid."""
    offset, intercept, *slopes = weights.T
    location: Array = offset + intercept * point.location
    for slope, coefficient in zip(slopes, coefficients, strict=True):
        location = location + slope * coefficient
    return location
