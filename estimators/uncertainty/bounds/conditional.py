"""Conditional bounds (Lawless; Viveros and Balakrishnan, 1994), by quadrature.

Likelihood / scale, normalised over the location and the scale, is the distribution of the pivots given the sample's
configuration. A quantity's bounds are its quantiles under that distribution. In (a, log b) its density is L / b.

With one parameter free, the density is tabulated on a line. With two, it is tabulated in strips of equal b, and each
bound is taken from the coarsest strips that are close enough for it. The grids depend on the data and the confidence
alone, so a bound is the same whatever else is asked for.
"""

from dataclasses import dataclass

import numpy as np

from estimators.families.family import Point
from estimators.fitting.fit import Fit
from estimators.lifedata.sample import Sample
from estimators.types import Array, Mask
from estimators.uncertainty.bounds.spread import Spread
from estimators.uncertainty.bounds.strips import Quantiles, link_quantiles, log_scale_quantiles
from estimators.uncertainty.bounds.table import Table, even_grid, ladder, span
from estimators.uncertainty.quantities import Quantities, QuantityGroup

STRIPS = (49, 145, 433, 1537)  # each is odd, so that the even strips span the whole
STRIP_NODES = 41
LINE_NODES = 257
BETWEEN_BOUNDS = 17  # places at which a quantity that is not monotone in the one parameter is searched for its extremes
BEYOND_TAIL = 10  # the density is followed to e⁻¹⁰ of the tail's probability
LEAK = 0.01  # of the tail: more mass than this in strips that never fall off means that the total is infinite
WIDEST_LOG_B = 300  # b² is still a floating-point number
FIRST_STEP = 0.25  # in log b, at most, since on two or three failures its standard error overshoots the steep side
INSIDE = 1e-13  # keeps a grid's end within the support
CELLS_AT_ONCE = 1 << 21  # bounds the memory
ARRAYS_OF_A_PLANE = 16  # about how many arrays of the grid's size are held at a time


def conditional_links(fit: Fit, sample: Sample, quantities: Quantities, tail: float) -> Array:
    """NaN where the density has no finite mass."""
    if len(fit.model.free) == 1:
        return _on_line(fit, sample, quantities, tail)
    links = np.empty((2, len(quantities), len(fit.fault)))
    settled = np.zeros(links.shape, dtype=bool)
    for strips in STRIPS:
        pending = np.flatnonzero(~settled.all(axis=(0, 1)))
        at_once = max(1, CELLS_AT_ONCE // (strips * STRIP_NODES * ARRAYS_OF_A_PLANE))
        for start in range(0, len(pending), at_once):
            which = pending[start : start + at_once]
            plane = _Plane.about(Spread.about(fit.take(which), sample.take(which)), strips, tail)
            found = plane.quantiles(quantities, tail)
            links[..., which] = np.where(settled[..., which], links[..., which], found.links)
            settled[..., which] |= found.settled
    return links


def _depth(tail: float) -> float:
    """How far below its peak the log density is followed."""
    return float(BEYOND_TAIL - np.log(tail))


def _nodes(usual: int, spread: Spread, tail: float) -> int:
    """More where a bound falls on a steep part of the density: far out, or next to a jump."""
    for smallest_tail, factor in ((1e-2, 2 if spread.likelihood.family.form.jumps else 1), (1e-3, 2), (1e-5, 4)):
        if tail >= smallest_tail:
            return usual * factor
    return usual * 8


def _highest_a(spread: Spread, b: Array) -> Array | float:
    """No unit fails before a threshold."""
    likelihood = spread.likelihood
    if likelihood.family.form.support[0] != 0:
        return np.inf
    return b * likelihood.standardised.first_failed_by() - INSIDE * spread.a


def _on_line(fit: Fit, sample: Sample, quantities: Quantities, tail: float) -> Array:
    spread, zero, one = Spread.about(fit, sample), np.zeros(len(fit.fault)), np.ones(1)
    likelihood, by_scale = spread.likelihood, "scale" in fit.model.free

    def place(at: Array) -> tuple[Array, Array]:
        return (zero, np.exp(at)) if by_scale else (at, one)

    def log_density(at: Array) -> Array:
        return likelihood.value(*place(at))

    places = ladder(zero, spread.b, np.inf) if by_scale else ladder(zero, spread.a, _highest_a(spread, one))
    low, high, closed = span(log_density, places, _depth(tail))
    heights = log_density(even_grid(low, high, _nodes(LINE_NODES, spread, tail)))
    shares = Table.of(np.exp(heights - heights.max(axis=0))[:, None]).quantiles(np.array([tail, 1 - tail]))
    lower, upper = low + (high - low) * shares
    links = quantities.links(likelihood.point(*place(even_grid(lower, upper, BETWEEN_BOUNDS))))
    return np.where(closed, [links.min(axis=1), links.max(axis=1)], np.nan)


@dataclass(frozen=True)
class _Plane:
    """Strips at even steps of log b, each with a grid in a of its own."""

    points: Point
    table: Table
    proper: Mask
    """Whether the density has a finite mass."""

    @classmethod
    def about(cls, spread: Spread, strips: int, tail: float) -> "_Plane":
        likelihood, depth = spread.likelihood, _depth(tail)

        def across(b: Array) -> Array:
            return ladder(spread.ridge * (b - 1), spread.a, _highest_a(spread, b))

        def crest(log_b: Array) -> Array:
            b = np.exp(np.clip(log_b, -WIDEST_LOG_B, WIDEST_LOG_B))
            height: Array = likelihood.value(across(b), b).max(axis=0)
            return height - np.log(b)

        along = ladder(np.zeros_like(spread.b), np.minimum(spread.b, FIRST_STEP), np.inf)
        first_strip, last_strip, closed = span(crest, along, depth)
        log_b = even_grid(first_strip, last_strip, strips)
        b = np.exp(log_b)
        low, high, strip_closed = span(lambda a: likelihood.value(a, b), across(b), depth)
        a = even_grid(low, high, _nodes(STRIP_NODES, spread, tail))
        heights = likelihood.value(a, b) - log_b
        table = Table.of(np.exp(heights - heights.max(axis=(0, 1))) * (high - low))
        leak = (table.masses * ~strip_closed).sum(axis=0)
        return cls(likelihood.point(a, b), table, closed & (leak < LEAK * tail))

    def quantiles(self, quantities: Quantities, tail: float) -> Quantiles:
        shape = (2, len(quantities), len(self.proper))
        links, settled = np.empty(shape), np.empty(shape, dtype=bool)
        linear = np.array([group.linear and not _is_scale(group) for group in quantities.groups for _ in group.at])
        ends = self.points._replace(location=self.points.location[[0, -1]])
        links[:, linear], settled[:, linear] = link_quantiles(self.table, quantities.links(ends)[linear], tail)
        for group, rows in quantities:
            if _is_scale(group):
                links[:, rows], settled[:, rows] = log_scale_quantiles(self.table, np.log(self.points.scale), tail)
            elif not group.linear:
                links[:, rows], settled[:, rows] = self._curved_quantiles(group, tail)
        return Quantiles(np.where(self.proper, links, np.nan), settled | ~self.proper)

    def _curved_quantiles(self, group: QuantityGroup, tail: float) -> Quantiles:
        """A link that is not linear in a is needed at every node, so a few quantities are taken at a time."""
        at_once = max(1, CELLS_AT_ONCE // self.points.location.size)
        parts = [
            link_quantiles(
                self.table, group.link(self.points, group.at[start : start + at_once, None, None, None]), tail
            )
            for start in range(0, len(group.at), at_once)
        ]
        return Quantiles(np.hstack([part.links for part in parts]), np.hstack([part.settled for part in parts]))


def _is_scale(group: QuantityGroup) -> bool:
    return group.parameter is not None and group.parameter.role == "scale"
