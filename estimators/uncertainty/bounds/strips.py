"""Quantiles of functions of (a, b), from a density that is tabulated in strips at even steps of log b.

A link is monotone in a, so the mass below one of its values is a sum over the strips: in each, the mass up to the place
where the link takes that value. Newton's method finds the value at which the sum is a given probability.

That sum is the trapezoid rule in log b, whose error on a smooth density is squared when the step is halved. So the even
and the odd strips, each a rule of twice the step, show whether the strips are close enough.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.fitting.newton_1d import find_crossing
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds.table import Table, interpolated

DISAGREEMENT = 0.03  # of even and odd strips, as a share of the tail; all strips together err by about its square
SCALE_DISAGREEMENT = 2e-3  # of bounds on log b from all strips and from the even ones; the first errs by a 15th of it
REFINEMENT = 8  # steps between two strips, in the distribution of log b
REACH = 60  # in arcsinh of a link's spread. A bound further out than 10²⁵ spreads is an open side
HUGE = 1e150  # stands for an infinite link, since differences of it stay finite
RESOLVED = 1e-15  # the least probability that a sum near 1 can tell from 0
LOG_OF_NO_MASS = -700.0  # about the log of the least floating-point number


class Quantiles(NamedTuple):
    """Arrays are (side, quantity, replication)."""

    links: Array
    converged: Mask
    """Where the strips were close enough."""


def log_scale_quantiles(table: Table, log_scales: Array, tail: float) -> Quantiles:
    """The scale is constant within a strip, so its density is the strips' masses.

    In a far tail those fall by orders of magnitude from strip to strip. Their logs stay smooth, and are interpolated.
    """
    log_masses = np.fmax(np.log(table.masses), LOG_OF_NO_MASS)
    from_all = interpolated(log_masses, REFINEMENT)
    from_even = interpolated(log_masses[::2], 2 * REFINEMENT)
    side_by_side = Table.of(np.exp(np.hstack([from_all, from_even]))[:, None])
    shares = side_by_side.quantiles(np.array([1 - tail, tail]))
    first, last = log_scales[[0, -1]]  # the scale falls from strip to strip
    links, links_from_even = first + (last - first) * shares.reshape(2, 2, -1).swapaxes(0, 1)
    return Quantiles(links[:, None], np.abs(links - links_from_even)[:, None] < SCALE_DISAGREEMENT)


def link_quantiles(table: Table, links: Array, tail: float) -> Quantiles:
    """`links` is (quantity, node, strip, replication). For a link that is linear in a, the two end nodes suffice."""
    sign = np.where((links[:, -1] < links[:, 0]).any(axis=1), -1.0, 1.0)
    rising = _RisingLinks.of(table, np.clip(links * sign[:, None, None], -HUGE, HUGE))
    at = rising.search(tail)
    is_open = np.abs(at) > REACH
    found = sign * np.where(is_open, np.copysign(np.inf, at), rising.centre + rising.spread * np.sinh(at))
    converged = is_open | (rising.tail_error(at, tail) < DISAGREEMENT * tail)
    return Quantiles(np.where(sign > 0, found, found[::-1]), np.where(sign > 0, converged, converged[::-1]))


@dataclass(frozen=True)
class _RisingLinks:
    """Links that rise with a. They are searched as centre + spread · sinh(at), which tames the pivots' heavy tails."""

    table: Table
    links: Array
    centre: Array
    spread: Array

    @classmethod
    def of(cls, table: Table, links: Array) -> "_RisingLinks":
        """The centre and the spread need only be rough. They come from the middle third of the heaviest strips."""
        third = links.shape[1] // 3
        low, high = links[:, third], links[:, -1 - third]
        finite = np.abs(low) + np.abs(high) < HUGE
        weight = np.where(finite, table.masses**3, 0)  # cubed, so that light strips with vast links do not count
        weight /= weight.sum(axis=1, keepdims=True) + np.finfo(float).tiny
        middle = np.where(finite, (low + high) / 2, 0)
        width = np.where(finite, high - low, 0)
        centre = (weight * middle).sum(axis=1)
        within_strips = width / (4 if third else 12)  # a whole strip is about 12 standard deviations long
        spread = (weight * (2 * np.abs(middle - centre[:, None]) + within_strips)).sum(axis=1)
        return cls(table, links, centre, np.where(spread > 0, spread, 1))

    def search(self, tail: float) -> Array:
        """Both quantiles, by Newton's method on the normal score of the mass, which is nearly straight in `at`."""
        target = special.ndtri(np.array([tail, 1 - tail]))[:, None, None]

        def shortfall(which: Index, at: Array) -> tuple[Array, Array]:
            masses, density = self._masses_below(at, which)
            score = special.ndtri(np.clip(masses.sum(axis=2), RESOLVED, 1 - RESOLVED))
            slope = density * np.sqrt(2 * np.pi) * np.exp(score * score / 2)
            # Far from the target the mass may be mere rounding. A slope within its usual range keeps the step sane.
            far = np.abs(target - score) > 2
            return target - score, -np.where(far, np.clip(slope, 2, 8), slope)

        return find_crossing(self._everyone, shortfall, np.arcsinh(target) + np.zeros_like(self.centre), REACH)

    def tail_error(self, at: Array, tail: float) -> Array:
        """How far the even and the odd strips differ on the mass beyond each bound, and their sum from the tail."""
        below_lower, below_upper = self._masses_below(at, self._everyone)[0]
        beyond = np.array([below_lower, self.table.masses - below_upper])
        even, odd = beyond[:, :, ::2].sum(axis=2), beyond[:, :, 1::2].sum(axis=2)
        error: Array = np.abs(even - odd) + np.abs(even + odd - tail)
        return error

    @property
    def _everyone(self) -> Index:
        return np.arange(self.links.shape[-1])

    def _masses_below(self, at: Array, which: Index) -> tuple[Array, Array]:
        """Each strip's mass below `at`, and the derivative of their sum."""
        spread = self.spread[:, which]
        value = self.centre[:, which] + spread * np.sinh(at)
        position, nodes_per_link = self._position_of(value[:, :, None], which)
        masses, density = self.table.at(position, which)
        return masses, np.fmax(density * nodes_per_link, 0).sum(axis=2) * spread * np.cosh(at)

    def _position_of(self, value: Array, which: Index) -> tuple[Array, Array]:
        """Where in each strip a link takes a value, counted in the table's nodes, and the derivative of that."""
        links = self.links.take(which, axis=-1)
        cells = links.shape[1] - 1
        if cells == 1:
            cell = np.zeros(1, dtype=int)
            start, end = links[:, 0], links[:, 1]
        else:
            cell = np.clip((links < value[:, :, None]).sum(axis=2) - 1, 0, cells - 1)
            start, end = (np.take_along_axis(links[None], i[:, :, None], axis=2)[:, :, 0] for i in (cell, cell + 1))
        nodes_per_cell = self.table.last_node / cells
        nodes_per_link = nodes_per_cell / np.maximum(end - start, 0)
        return cell * nodes_per_cell + (value - start) * nodes_per_link, nodes_per_link
