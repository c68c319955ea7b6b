"""One coordinate's marginal density, known roughly at the nodes of an even grid: where to lay them, and how to draw."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
from scipy import special

from estimators.arrays import first_reaching
from estimators.types import Array, Index, Mask

NODES = 49
FEWEST_STEPS = 20  # across the part of a grid that has mass
MOST_GRIDS = 16
DEPTH = 20  # the log density is followed this far below its peak, which is beyond any bound's tail
LEAST_DEPTH = 12  # a density that has not fallen so far at the limit of its range is taken to have infinite mass
FLATTENING = 3  # points are drawn from this root of the density, so that far tails get enough of them

T = TypeVar("T")


class Range(NamedTuple):
    """Where a search for a density's mass begins, and the limits that it keeps within. Each is by column."""

    low: Array
    high: Array
    floor: Array
    ceiling: Array


class Drawn(NamedTuple):
    """Places on a grid."""

    value: Array
    node: Index
    """The one before each."""
    share: Array
    """Of the step from that node to the next."""
    log_density: Array
    """Of drawing it."""


@dataclass(frozen=True)
class Marginal:
    """Arrays are (node, column). Each column is a density of its own."""

    nodes: Array
    log_density: Array

    @classmethod
    def covering(cls, evaluate: Callable[[Array], tuple[Array, T]], within: Range) -> tuple["Marginal", T]:
        """Widens or narrows the grid until it fits the mass. `evaluate` gives the log density at some nodes, and
        whatever else its caller wants to keep of the last grid."""
        low, high, floor, ceiling = within
        for _ in range(MOST_GRIDS):
            nodes = np.linspace(low, high, NODES)
            log_density, kept = evaluate(nodes)
            log_density = np.where(log_density < np.inf, log_density, -np.inf)
            has_mass = log_density >= log_density.max(axis=0) - DEPTH
            first = has_mass.argmax(axis=0)
            last = NODES - 1 - has_mass[::-1].argmax(axis=0)
            runs_below = has_mass[0] & (low > floor)
            runs_above = has_mass[-1] & (high < ceiling)
            fits = ~(runs_below | runs_above) & (last - first >= FEWEST_STEPS)
            if fits.all():
                break
            width, step = high - low, nodes[1] - low
            new_low = np.where(runs_below, low - width, low + (first - 1) * step)
            new_high = np.where(runs_above, high + width, low + (last + 1) * step)
            low = np.where(fits, low, np.maximum(new_low, floor))
            high = np.where(fits, high, np.minimum(new_high, ceiling))
        return cls(nodes, log_density), kept

    @property
    def peak(self) -> Index:
        """The node of each column's highest density."""
        return np.asarray(self.log_density.argmax(axis=0))

    @property
    def falls_off(self) -> Mask:
        return np.asarray(self.log_density[[0, -1]].max(axis=0) < self.log_density.max(axis=0) - LEAST_DEPTH)

    @property
    def log_mass(self) -> Array:
        return np.asarray(np.logaddexp.reduce(self.log_density) + np.log(self.nodes[1] - self.nodes[0]))

    def draw(self, uniform: Array, column: Index) -> Drawn:
        """From the flattened density, whose log is taken as straight between the nodes."""
        flattened = np.fmax((self.log_density - self.log_density.max(axis=0)) / FLATTENING, -DEPTH)
        rises = np.diff(flattened, axis=0)
        masses = np.exp(flattened[:-1]) * special.exprel(rises)
        total = masses.sum(axis=0)
        cumulative = masses.cumsum(axis=0) / total
        node = first_reaching(cumulative.T, uniform, column)
        at = node * len(total) + column
        within = 1 - (cumulative.take(at) - uniform) / (masses / total).take(at)
        rise = rises.take(at)
        share = np.where(rise == 0, within, np.log1p(within * np.expm1(rise)) / rise)
        step = self.nodes[1] - self.nodes[0]
        log_density = flattened.take(at) + rise * share - np.log(total * step)[column]
        return Drawn(self.nodes.take(at) + share * step[column], node, share, log_density)
