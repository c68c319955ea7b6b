"""The modified signed root r* of Barndorff-Nielsen (1986), which mends each side of the likelihood ratio.

With θ̂ the estimate, θ̃ a point of a quantity's profile, λ the other parameters and j the observed information,

    r* = r + ln(u / r) / r,    u = det[φ(θ̂) − φ(θ̃), ∂φ/∂λ(θ̃)] / det[∂φ/∂θ(θ̂)] · √(det j(θ̂) / det j_λλ(θ̃))

φ is a weighted sum over the rows, and depends on how the test ended. Each choice fails badly on the other's tests.

- By time, or with inspections or late entry: each row's log-likelihood, weighted by its score at θ̂ (Severini, 1999).
- By a failure: the slope of the log-likelihood in each time, weighted by how that time would move with θ if its
  reliability stayed the same (Fraser, Reid and Wu, 1999).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Generic, Protocol, TypeVar

import numpy as np

from estimators.arrays import take
from estimators.fitting.linear_algebra import dot, log_determinant, solve_definite
from estimators.fitting.surface import Surface, units_at
from estimators.lifedata.sample import Rows
from estimators.types import Array, Index
from estimators.uncertainty.bounds.profile import LocalProfile

SPACING = 1e-6  # of a one-sided difference, which then errs by about this share
LEAST_SPAN = 1e-8  # of the information. Scores that do not span the parameters leave about SPACING² of it


class RowSurface(Surface, Protocol):
    @property
    def counts(self) -> Array:
        """(row, replication)"""

    def row_values(self, at: Array) -> Array:
        """The log-likelihood of one unit of each row, at a grid of points."""


class TimeSurface(RowSurface, Protocol):
    @property
    def times(self) -> Rows: ...

    def time_slopes(self, at: Array) -> Array:
        """How one unit's log-likelihood changes with each of `times`, at a grid of points."""

    def log_reliabilities(self, at: Array) -> tuple[Array, Array]:
        """log R at each of `times`, and how it changes with that time."""


S = TypeVar("S", bound=RowSurface)
T = TypeVar("T", bound=TimeSurface)


@dataclass(frozen=True)
class RStar(Generic[S]):
    terms: Callable[[S, Array], Array]
    weights: Array
    """(component of φ, row, replication)"""
    at_estimate: Array
    log_factor: Array
    """The log of the part of u that depends on θ̂ alone. NaN where r* is not defined."""

    def take(self, which: Index) -> "RStar[S]":
        return RStar(self.terms, take(self.weights, which), take(self.at_estimate, which), take(self.log_factor, which))

    def to_root(self, surface: S, at: Array, units: Array, profile: LocalProfile, root: Array) -> Array:
        phi, jacobian = _with_slopes(_weighted(self.weights, self.terms(surface, _nearby(at, units))))
        # Across the normal, the Jacobian is ∂φ/∂λ. Along it, the change in φ takes its place.
        change = phi - self.at_estimate + dot(jacobian, profile.nuisance_step[:, None])
        matrix = jacobian + profile.normal[:, None] * (change - dot(jacobian, profile.normal[:, None]))
        log_u = log_determinant(matrix) + self.log_factor - np.log(np.abs(profile.nuisance_information)) / 2
        correction: Array = (log_u - np.log(np.abs(root))) / root
        return correction


def time_terminated(surface: S, estimate: Array, information: Array) -> RStar[S]:
    """`information` is the observed information at `estimate`."""
    values = surface.row_values(_nearby(estimate, units := units_at(surface, estimate)))
    _, scores = _with_slopes(values)
    weights = np.where(surface.counts > 0, surface.counts * scores, 0)
    return _r_star(type(surface).row_values, weights, values, information * units * units[:, None])


def failure_terminated(surface: T, estimate: Array, information: Array) -> RStar[T]:
    nearby = _nearby(estimate, units := units_at(surface, estimate))
    log_reliabilities, slopes = surface.log_reliabilities(nearby)
    moves = -_with_slopes(log_reliabilities)[1] / slopes[:, 0]
    weights = np.where(np.isfinite(moves), surface.times.count * moves, 0)  # a time before any can fail does not move
    return _r_star(
        type(surface).time_slopes, weights, surface.time_slopes(nearby), information * units * units[:, None]
    )


def with_moving_data(
    terms: Callable[[S, Array], Array],
    moves: Callable[[S, Array], Array],
    surface: S,
    estimate: Array,
    information: Array,
) -> RStar[S]:
    """`failure_terminated`, where a unit's data are more than its time. `terms` are the log-likelihood's slopes in each
    datum, and `moves` how far each datum moves, times its count, from the first of some nearby points to the others."""
    nearby = _nearby(estimate, units := units_at(surface, estimate))
    _, weights = _with_slopes(moves(surface, nearby))
    weights = np.where(np.isfinite(weights), weights, 0)
    return _r_star(terms, weights, terms(surface, nearby), information * units * units[:, None])


def _r_star(terms: Callable[[S, Array], Array], weights: Array, nearby: Array, information: Array) -> RStar[S]:
    phi, jacobian = _with_slopes(_weighted(weights, nearby))
    # ∂φ/∂θ at the estimate is another measure of the information, so their pivots can be compared.
    both = np.concatenate([jacobian, information], axis=-1)
    spans, pivots = np.split(solve_definite(both, both[:, :0])[1], 2, axis=-1)
    defined = np.minimum.reduce(np.minimum(spans - LEAST_SPAN * pivots, pivots)) > 0
    return RStar(terms, weights, phi, np.where(defined, np.add.reduce(np.log(pivots) / 2 - np.log(spans)), np.nan))


def _nearby(at: Array, units: Array) -> Array:
    """The point, and one a little way along each coordinate."""
    return at[:, None] + _offsets(len(at)) * units[:, None]


@cache
def _offsets(size: int) -> Array:
    return SPACING * np.eye(size, size + 1, 1)[..., None]


def _with_slopes(nearby: Array) -> tuple[Array, Array]:
    """From (entry, nearby point, replication), the entries and their slopes as (coordinate, entry, replication)."""
    return nearby[:, 0], ((nearby[:, 1:] - nearby[:, :1]) / SPACING).swapaxes(0, 1)


def _weighted(weights: Array, terms: Array) -> Array:
    if not np.isfinite(np.add.reduce(terms, axis=None)):  # a row of no weight may hold an infinite term
        terms = np.where(np.count_nonzero(weights, axis=0)[:, None], terms, 0)
    if weights.shape[-1] > 1:
        return np.asarray(np.einsum("jir,isr->jsr", weights, terms))
    return (weights[..., 0] @ terms.reshape(len(terms), -1)).reshape(len(weights), *terms.shape[1:])
