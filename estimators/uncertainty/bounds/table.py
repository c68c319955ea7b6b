"""A density on even grids: where to lay them, and its distribution function to fourth order."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from estimators.types import Array, Index, Mask

# In standard errors: close together over a normal peak, then ever wider apart to find the end of a heavy tail.
_DISTANCES = np.array([0.75, 1.5, 2.5, 4, 6, 9, 14, 24, 48, 128, 1024])
PROBES = np.concatenate([-_DISTANCES[::-1], [0], _DISTANCES])
NEWTON_STEPS = 4  # from the middle of a cell, on a cubic that is nearly straight
IN_CELL = 1e-12  # keeps a position from rounding into the next cell


def probes(centre: Array, width: Array, limit: Array | float) -> Array:
    """Places ever further from the centre, along a new first axis."""
    places: Array = np.minimum(centre, limit) + np.multiply.outer(PROBES, width + np.zeros_like(centre))
    return np.minimum(places, limit)


def span(log_density: Callable[[Array], Array], places: Array, drop: float) -> tuple[Array, Array, Mask]:
    """The two ends between which a one-peaked log density is within `drop` of its peak, and whether both exist."""
    values = log_density(places)
    peak = values.max(axis=0)
    log_depth = np.log1p(peak - values)
    log_drop = np.log1p(drop)

    # On each side, the last place that is inside and the first that is outside.
    is_inside = log_depth < log_drop
    last = len(places) - 1
    inner = np.array([is_inside.argmax(axis=0), last - is_inside[::-1].argmax(axis=0)])
    outer = np.array([np.maximum(inner[0] - 1, 0), np.minimum(inner[1] + 1, last)])
    brackets = np.array([inner, outer])
    near, far = np.take_along_axis(places[None], brackets, axis=1)
    near_depth, far_depth = np.take_along_axis(log_depth[None], brackets, axis=1)

    # Linear in the log of the depth is generous for most tails, but would cut into a density that ends abruptly.
    share = np.fmin(np.fmax((log_drop - near_depth) / (far_depth - near_depth), 0), 1)
    ends = near + (far - near) * share
    low, high = np.where(peak - log_density(ends) > 0.9 * drop, ends, far)
    ends_at_limit = places[-1] == places[-2]
    return low, high, (inner[0] > 0) & ((inner[1] < last) | ends_at_limit)


def even_grid(low: Array, high: Array, size: int) -> Array:
    return low + (high - low) * (np.arange(size) / (size - 1)).reshape(-1, *[1] * low.ndim)


def interpolated(values: Array, steps: int) -> Array:
    """The rows on a grid with so many steps between each two, by the cubic through the four nearest."""
    rows, weights = _cubic_weights(len(values), steps)
    finer: Array = np.einsum("kn,knr->nr", weights, values.take(rows, axis=0))
    return finer


@cache
def _cubic_weights(size: int, steps: int) -> tuple[Index, Array]:
    """For each place on the finer grid, its four rows and their Lagrange weights."""
    places = np.arange((size - 1) * steps + 1) / steps
    rows = np.clip(places.astype(int) - 1, 0, size - 4) + np.arange(4)[:, None]
    p, q, r, s = places - rows
    return rows, np.array([-q * r * s / 6, p * r * s / 2, -p * q * s / 2, p * q * r / 6])


@dataclass(frozen=True)
class Table:
    """Arrays are (nodes, strips, replications). Each replication's strips hold a mass of 1 together."""

    density: Array
    cumulative: Array

    @classmethod
    def of(cls, density: Array) -> "Table":
        slope = np.empty_like(density)
        slope[1:-1] = (density[2:] - density[:-2]) / 2
        slope[0] = 2 * density[1] - 1.5 * density[0] - density[2] / 2
        slope[-1] = 1.5 * density[-1] - 2 * density[-2] + density[-3] / 2
        # The trapezoid rule with Euler and Maclaurin's end correction.
        cumulative = np.cumsum(density, axis=0) - (density + density[0]) / 2 - (slope - slope[0]) / 12
        mass = cumulative[-1].sum(axis=0)
        return cls(density / mass, cumulative / mass)

    @property
    def masses(self) -> Array:
        """Of each strip."""
        masses: Array = self.cumulative[-1]
        return masses

    @property
    def last_node(self) -> int:
        return len(self.density) - 1

    def at(self, position: Array, which: Index) -> tuple[Array, Array]:
        """Each strip's mass below a position, counted in nodes, and its density there. A cubic joins the nodes."""
        _, strips, replications = self.density.shape
        within = np.fmin(np.fmax(position, 0), self.last_node)
        node = np.minimum(within.astype(int), self.last_node - 1)
        index = (node * strips + np.arange(strips)[:, None]) * replications + which
        following = index + strips * replications

        # Hermite's cubic in t, the share of the cell.
        t = within - node
        start = self.cumulative.take(index)
        slope = self.density.take(index)
        end_slope = self.density.take(following)
        rise = self.cumulative.take(following) - start
        cubic = slope + end_slope - 2 * rise
        square = rise - slope - cubic
        mass = start + t * (slope + t * (square + t * cubic))
        return mass, (slope + t * (2 * square + 3 * t * cubic)) * (within == position)

    def quantiles(self, probabilities: Array) -> Array:
        """For a table of one strip: the share of its length below each probability."""
        everyone = np.arange(self.density.shape[2])
        target = probabilities[:, None, None]
        node = np.clip((self.cumulative < target[:, None]).sum(axis=1) - 1, 0, self.last_node - 1)
        position: Array = node + 0.5
        for _ in range(NEWTON_STEPS):
            mass, density = self.at(position, everyone)
            position = np.clip(position + (target - mass) / density, node + IN_CELL, node + 1 - IN_CELL)
        return position[:, 0] / self.last_node
