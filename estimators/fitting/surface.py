"""A log-likelihood as a function of k coordinates: all that Newton's method and the profile bounds need to know of it.

A point is an array of (coordinate, ..., replication). Coordinates are scaled so that a change of 1 is a large one.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import NamedTuple, Protocol, Self

import numpy as np

from estimators.types import Array, Index, Mask

MOST_SHRINKING = 0.8  # of a positive coordinate in one step, so that it nears 0 but never gets there
FAR_FROM_0 = 3.0  # beyond it, a coordinate's unit grows with its size, so that a search can run far in few steps


class Derivatives(NamedTuple):
    value: Array
    gradient: Array
    """(coordinate, replication)"""
    hessian: Array
    """(coordinate, coordinate, replication)"""

    def in_units(self, units: Array) -> "Derivatives":
        return Derivatives(self.value, self.gradient * units, self.hessian * (units * units[:, None]))


class Surface(Protocol):
    @property
    def positive(self) -> Mask:
        """A column that marks the coordinates that must stay above 0."""

    def derivatives(self, at: Array) -> Derivatives:
        """At one point for each replication. The value is −inf or NaN where the data are impossible."""

    def take(self, which: Index) -> Self: ...


def units_at(surface: Surface, at: Array) -> Array:
    """What counts as a large change in each coordinate there."""
    return np.where(surface.positive, at, np.sqrt(1 + at * at * FAR_FROM_0**-2))


def shortened(surface: Surface, step: Array, longest: Array | float) -> Array:
    """The step, which is in the units of `units_at`, cut to at most `longest` in any coordinate."""
    excess = np.maximum(np.abs(step) / longest, step * (surface.positive / -MOST_SHRINKING))
    shorter: Array = step / np.maximum.reduce(excess, initial=1)
    return shorter


def differentiate(function: Callable[[Array], Array], at: Array, units: Array, spacing: float) -> Derivatives:
    """By central differences, per unit of each coordinate. `function` is called once, on the whole stencil."""
    size = len(at)
    offsets, weights = _stencil(size, spacing)
    values = function(at[:, None] + offsets * units[:, None])
    differences = weights @ (values - values[0])
    return Derivatives(values[0], differences[:size], differences[size:].reshape(size, size, -1))


@cache
def _stencil(size: int, spacing: float) -> tuple[Array, Array]:
    """The offsets of the centre, of a point on either side along each axis, and along each diagonal of two axes; and
    the weights that turn the values there into the gradient and the Hessian."""
    axes, pairs = np.eye(size), list(combinations(range(size), 2))
    lines = np.array([*axes, *(axes[i] + axes[j] for i, j in pairs)])
    ahead, behind = np.split(np.eye(2 * len(lines) + 1)[1:], 2)
    along_lines = (ahead + behind) / spacing**2
    hessian = np.zeros((size, size, ahead.shape[1]))
    hessian[range(size), range(size)] = along_lines[:size]
    for along_diagonal, (i, j) in zip(along_lines[size:], pairs, strict=True):
        hessian[i, j] = hessian[j, i] = (along_diagonal - along_lines[i] - along_lines[j]) / 2
    weights = np.vstack([(ahead - behind)[:size] / (2 * spacing), *hessian])
    return spacing * np.vstack([np.zeros(size), lines, -lines]).T[..., None], weights
