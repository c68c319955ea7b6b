"""The modified signed root r* of Barndorff-Nielsen (1986), which mends each side of the likelihood ratio.

With θ̂ the estimate, θ̃ a point of a quantity's profile, λ the other parameters and j the observed information,

    r* = r + ln(u / r) / r,    u = det[φ(θ̂) − φ(θ̃), ∂φ/∂λ(θ̃)] / det[∂φ/∂θ(θ̂)] · √(det j(θ̂) / det j_λλ(θ̃))

φ is a weighted sum over the rows, and has two forms. Each fails badly on the other's tests.

- Ended by time: each row's log-likelihood, weighted by its score at θ̂ (Severini, 1999).
- Ended by a failure: the slope of the log-likelihood in each datum, weighted by how that datum would move with θ if its
  reliability stayed the same (Fraser, Reid and Wu, 1999).

The slope of either in θ is a measure of the information. So they can be added, and each row gives a share of each.
"""

from dataclasses import dataclass, replace
from functools import cache
from math import log
from typing import Any, Protocol

import numpy as np

from estimators.arrays import take
from estimators.fitting.surface import Surface, units_at
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index
from estimators.uncertainty.bounds.profile import MOST_NARROWING, LocalProfile

SPACING = 1e-6  # of a one-sided difference, which then errs by about this share
LEAST_SPAN, FULL_SPAN = 1e-5, 1e-3
"""The share of the information that φ must hold in every direction, for any correction and for all of it. With no more
distinct rows than parameters, the share is 0. An idle unit raises it little, and so adds little correction."""


class RowSurface(Surface, Protocol):
    """All that r* needs for a test that ended by time."""

    @property
    def counts(self) -> Array:
        """(row, replication)"""

    def row_values(self, at: Array) -> Array:
        """The log-likelihood of one unit of each row, at a grid of points: (row, point, replication)."""


class MovingSurface(RowSurface, Protocol):
    """What it needs besides, for rows of a test that ended by a failure. A row's data are, as a rule, its times."""

    @property
    def data_rows(self) -> Index:
        """The row of each datum."""

    def data_slopes(self, at: Array) -> Array:
        """How one unit's log-likelihood changes with each datum, at a grid of points."""

    def data_moves(self, nearby: Array) -> Array:
        """How far each datum moves from the first of these points to each, if it keeps its probability."""

    def hazards(self) -> Sample:
        """The rows, with each time replaced by its cumulative hazard at the estimate. They show how the test ended."""


@dataclass(frozen=True)
class RStar:
    by_time: bool
    by_failure: bool
    """Which forms have a share in φ."""
    weights: Array
    """(component of φ, term, replication)"""
    at_estimate: Array
    log_factor: Array
    """The log of the part of u that depends on θ̂ alone."""
    strength: Array
    """From 0, where r* is not defined, to 1."""
    most_widening: Array
    """In r. On one or two failures, u of the first form can fall to 0 and change sign, so that r* would turn back. The
    limit keeps it rising, and so keeps the bounds nested. The second form needs none."""

    @classmethod
    def of(cls, surface: Any, estimate: Array, information: Array, failure_shares: Array) -> "RStar":
        """`information` is the observed one, at `estimate`. `failure_shares` gives each row's share of the second form,
        as (row, replication), where one row may stand for all. If any is above 0, it takes a `MovingSurface`."""
        units = units_at(surface, estimate)
        nearby = _nearby(estimate, units)
        by_time = bool(np.count_nonzero(failure_shares < 1))
        by_failure = bool(np.count_nonzero(failure_shares))
        terms = _terms(surface, nearby, by_time, by_failure)
        slopes = _slopes(terms)

        weights = []
        trace_by_time = np.zeros(1)
        if by_time:
            counts = surface.counts * (1 - failure_shares)
            scores = np.where(counts > 0, slopes[: len(counts)].swapaxes(0, 1), 0)
            weights.append(counts * scores)
            trace_by_time = np.add.reduce(weights[0] * scores, axis=(0, 1))
        if by_failure:
            counts = (surface.counts * failure_shares)[surface.data_rows]
            moves = counts * _slopes(surface.data_moves(nearby)).swapaxes(0, 1)
            weights.append(np.where(np.isfinite(moves), moves, 0))  # a time before any can fail does not move
        all_weights = np.concatenate(weights, axis=1)

        # The terms are differenced before they are summed, so that rounding adds no direction that the rows lack.
        sums = _weighted(all_weights, np.concatenate([terms[:, :1], slopes], axis=1))
        log_factor, span = _against_information(sums[:, 1:], information * units * units[:, None])
        strength = np.log(span / LEAST_SPAN) / log(FULL_SPAN / LEAST_SPAN)
        strength = np.fmin(np.fmax(strength, 0), 1)
        time_share = np.abs(trace_by_time / sums[:, 1:].trace())
        most_widening = MOST_NARROWING * len(estimate) / np.fmin(time_share, 1)
        return cls(by_time, by_failure, all_weights, sums[:, 0], log_factor, strength, most_widening)

    def take(self, which: Index) -> "RStar":
        if len(self.strength) == 1:
            return self
        return replace(
            self,
            weights=take(self.weights, which),
            at_estimate=take(self.at_estimate, which),
            log_factor=take(self.log_factor, which),
            strength=take(self.strength, which),
            most_widening=take(self.most_widening, which),
        )

    def to_root(self, surface: Any, at: Array, units: Array, profile: LocalProfile, root: Array) -> Array:
        phi = _weighted(self.weights, _terms(surface, _nearby(at, units), self.by_time, self.by_failure))
        # Bordered by the normal, the Jacobian ∂φ/∂θ counts only across it, where it is ∂φ/∂λ.
        bordered = np.zeros((len(at) + 1, *phi.shape[1:]))
        bordered[0, 1:] = profile.normal
        bordered[1:, 0] = self.at_estimate - phi[:, 0]
        bordered[1:, 1:] = _slopes(phi)
        sign, log_volume = np.linalg.slogdet(bordered.T)
        log_u = log_volume + self.log_factor - np.log(np.abs(profile.nuisance_information)) / 2
        correction = np.where(sign * root > 0, log_u - np.log(np.abs(root)), -np.inf) / root
        limited: Array = self.strength * np.maximum(correction, -self.most_widening)
        return limited


def _terms(surface: MovingSurface, at: Array, by_time: bool, by_failure: bool) -> Array:
    if by_time and by_failure:
        return np.concatenate([surface.row_values(at), surface.data_slopes(at)])
    return surface.row_values(at) if by_time else surface.data_slopes(at)


def _against_information(jacobian: Array, information: Array) -> tuple[Array, Array]:
    """The log of √det j / det ∂φ/∂θ, and about the least share of j that ∂φ/∂θ holds in any direction."""
    signs, logs = np.linalg.slogdet(np.array([jacobian.T, information.T]))
    log_factor = logs[1] / 2 - logs[0]
    is_regular = (np.minimum(*signs) > 0) & np.isfinite(log_factor)
    invertible = np.where(is_regular[:, None, None], jacobian.T, np.eye(len(jacobian)))
    span = 1 / np.linalg.solve(invertible, information.T).trace(axis1=1, axis2=2)
    return log_factor, np.where(is_regular, span, 0)


def _nearby(at: Array, units: Array) -> Array:
    """The point, and one a little way along each coordinate."""
    return at[:, None] + _offsets(len(at)) * units[:, None]


@cache
def _offsets(size: int) -> Array:
    return SPACING * np.eye(size, size + 1, 1)[..., None]


def _slopes(nearby: Array) -> Array:
    """From (entry, nearby point, replication) to (entry, coordinate, replication)."""
    return (nearby[:, 1:] - nearby[:, :1]) / SPACING


def _weighted(weights: Array, terms: Array) -> Array:
    sums = _products(weights, terms)
    if np.count_nonzero(np.isnan(sums)):  # a row of no weight may hold an infinite term
        return _products(weights, np.where(np.count_nonzero(weights, axis=0)[:, None], terms, 0))
    return sums


def _products(weights: Array, terms: Array) -> Array:
    if weights.shape[-1] > 1:
        return np.asarray(np.einsum("jir,isr->jsr", weights, terms))
    products: Array = weights[..., 0].dot(terms.reshape(len(terms), -1))
    return products.reshape(len(weights), *terms.shape[1:])
