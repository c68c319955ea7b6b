"""From the two ends of a link to the lower and upper bound that a request asked for."""

from typing import Protocol

import numpy as np

from estimators.types import Array, Mask, Sides
from estimators.uncertainty.quantities import Kind


class Linked(Protocol):
    """Quantities, stacked on a first axis."""

    @property
    def falls(self) -> Mask: ...

    def of_kind(self, *kinds: Kind) -> Mask: ...

    def unlinked(self, links: Array) -> Array: ...


def unlinked_bounds(links: Array, quantities: Linked, sides: Sides) -> tuple[Array, Array]:
    """From (side, quantity, replication). NaN is a side that is open, or was not asked for."""
    # R(t) can really be 0 or 1, and the hazard or a remaining life 0. For any other, an infinite link is an open side.
    may_reach_limit = quantities.of_kind("reliability", "hazard", "remaining_mean", "remaining_quantiles")
    links = np.where(np.isinf(links) & ~may_reach_limit[:, None], np.nan, links)
    ends = quantities.unlinked(links.swapaxes(0, 1)).swapaxes(0, 1)
    ends = np.where(quantities.falls[:, None], ends[::-1], ends)
    ends[np.isinf(ends)] = np.nan
    if sides != "two":
        ends[int(sides == "lower")] = np.nan
    return ends[0], ends[1]


def on_sides(marked: Mask, quantities: Linked, sides: Sides) -> Mask:
    """From (side, quantity, replication), whether a side that was asked for is marked."""
    if sides == "two":
        either: Mask = marked[0] | marked[1]
        return either
    return np.asarray(np.where(quantities.falls[:, None] == (sides == "lower"), marked[1], marked[0]))
