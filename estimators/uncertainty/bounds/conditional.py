"""Conditional bounds (Lawless; Viveros and Balakrishnan, 1994), by quadrature.

Likelihood / scale, normalised over the location and the scale, is the distribution of the pivots given the sample's
configuration. A quantity's bounds are its quantiles under that distribution. In (a, log b) its density is L / b.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from estimators.families.family import Point
from estimators.fitting.fit import Fit
from estimators.fitting.newton import find_crossing
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds.spread import Spread
from estimators.uncertainty.bounds.table import Table, even_grid, ladder, span
from estimators.uncertainty.quantities import Quantities, QuantityGroup

NODES = 41
STRIPS = (49, 145, 433, 1537)  # a finer grid is taken while its even and odd strips disagree
DISAGREEMENT = 0.03  # as a share of the tail; all strips together err by about its square
LINE_NODES = 257
REACH = 60  # in arcsinh of standard errors
INSIDE = 1e-13  # keeps a grid's end within the support
QUANTITIES_AT_ONCE = 1 << 21


def conditional_links(fit: Fit, sample: Sample, quantities: Quantities, tail: float) -> Array:
    """NaN where the density has no finite mass."""
    if len(fit.model.free) == 1:
        return _on_line(fit, sample, quantities, tail)
    links, pending = np.empty((2, len(quantities), len(fit.fault))), np.arange(len(fit.fault))
    for strips in STRIPS:
        rough, at_once = [], max(1, QUANTITIES_AT_ONCE // (strips * NODES * 16))
        for start in range(0, len(pending), at_once):
            which = pending[start : start + at_once]
            plane = _Plane.about(Spread.about(fit.take(which), sample.take(which)), strips, tail)
            links[..., which], settled = plane.links(quantities, tail)
            rough.append(which[~settled])
        if not len(pending := np.concatenate(rough)):
            break
    return links


def _drop(tail: float) -> float:
    """How far below its peak the log density is followed."""
    return float(10 - np.log(tail))


def _nodes(usual: int, spread: Spread, tail: float) -> int:
    """More where a bound falls on a steep part of the density: far out, or next to a jump."""
    return usual * (4 if tail < 1e-3 else 2 if spread.likelihood.family.form.jumps else 1)


def _highest_a(spread: Spread, b: Array) -> Array | float:
    """No unit fails before a threshold."""
    likelihood = spread.likelihood
    return (
        b * likelihood.standardised.first_failed_by() - INSIDE * spread.a
        if likelihood.family.form.support[0] == 0
        else np.inf
    )


def _on_line(fit: Fit, sample: Sample, quantities: Quantities, tail: float) -> Array:
    spread, zero, one = Spread.about(fit, sample), np.zeros(len(fit.fault)), np.ones(1)
    likelihood, by_scale = spread.likelihood, "scale" in fit.model.free

    def place(at: Array) -> tuple[Array, Array]:
        return (zero, np.exp(at)) if by_scale else (at, one)

    def log_density(at: Array) -> Array:
        return likelihood.value(*place(at))

    places = ladder(zero, spread.b, np.inf) if by_scale else ladder(zero, spread.a, _highest_a(spread, one))
    low, high, closed = span(log_density, places, _drop(tail))
    heights = log_density(even_grid(low, high, _nodes(LINE_NODES, spread, tail)))
    shares = Table.of(np.exp(heights - heights.max(axis=0))[:, None]).quantiles(np.array([tail, 1 - tail]))
    # Nearly every quantity is monotone in the one parameter; the points between serve those that are not.
    lower, upper = low + (high - low) * shares
    links = quantities.links(likelihood.point(*place(even_grid(lower, upper, 17))))
    return np.where(closed, [links.min(axis=1), links.max(axis=1)], np.nan)


@dataclass(frozen=True)
class _Plane:
    """Strips at even steps of log b, each with a grid in a of its own."""

    points: Point
    table: Table
    proper: Mask

    @classmethod
    def about(cls, spread: Spread, strips: int, tail: float) -> "_Plane":
        likelihood, drop = spread.likelihood, _drop(tail)

        def across(b: Array) -> Array:
            return ladder(spread.ridge * (b - 1), spread.a, _highest_a(spread, b))

        def crest(log_b: Array) -> Array:
            b = np.exp(np.clip(log_b, -300, 300))
            height: Array = likelihood.value(across(b), b).max(axis=0)
            return height - np.log(b)

        low, high, closed = span(crest, ladder(np.zeros_like(spread.b), np.minimum(spread.b, 0.25), np.inf), drop)
        b = np.exp(log_b := even_grid(low, high, strips))
        low, high, strip_closed = span(lambda a: likelihood.value(a, b), across(b), drop)
        heights = likelihood.value(a := even_grid(low, high, _nodes(NODES, spread, tail)), b) - log_b
        table = Table.of(np.exp(heights - heights.max(axis=(0, 1))) * (high - low))
        leak = (table.cumulative[-1] * ~strip_closed).sum(axis=0)
        return cls(likelihood.point(a, b), table, closed & (leak < tail / 100))

    def links(self, quantities: Quantities, tail: float) -> tuple[Array, Mask]:
        """The bounds, and the replications for which the strips were close enough."""
        probabilities, replications = np.array([tail, 1 - tail]), len(self.proper)
        links, settled = np.empty((2, len(quantities), replications)), np.ones(replications, dtype=bool)
        ends = self.points._replace(location=self.points.location[[0, -1]])
        straight = np.array([group.linear and not _is_scale(group) for group in quantities.groups for _ in group.at])
        links[:, straight], settled = self._solved(quantities.links(ends)[straight], probabilities)
        for group, rows in quantities:
            if _is_scale(group):
                shares = Table.of(self.table.cumulative[-1][:, None]).quantiles(probabilities)
                first, last = np.log(self.points.scale[[0, -1]])
                links[::-1, rows.start] = first + (last - first) * shares
            elif not group.linear:
                at_once = max(1, QUANTITIES_AT_ONCE // self.points.location.size)
                for start in range(0, len(group.at), at_once):
                    at = group.at[start : start + at_once, None, None, None]
                    found, close = self._solved(group.link(self.points, at), probabilities)
                    links[:, rows][:, start : start + at_once], settled = found, settled & close
        return np.where(self.proper, links, np.nan), settled | ~self.proper

    def _solved(self, nodes: Array, probabilities: Array) -> tuple[Array, Mask]:
        """Quantiles of links that are monotone in a, and given as (quantities, nodes, strips, replications)."""
        sign = np.where((nodes[:, -1] < nodes[:, 0]).any(axis=1), -1.0, 1.0)
        nodes = np.clip(nodes * sign[:, None, None], -1e150, 1e150)
        centre, unit = _centre_and_unit(nodes, self.table.cumulative[-1])
        position = _position_among(nodes, self.table.last_node)
        target = special.ndtri(probabilities)[:, None, None]

        def masses(at: Array, which: Index) -> tuple[Array, Array]:
            place, nodes_per_link = position((centre[:, which] + unit[:, which] * np.sinh(at))[:, :, None], which)
            mass, density = self.table.at(place, which)
            return mass, np.fmax(density * nodes_per_link, 0).sum(axis=2) * unit[:, which] * np.cosh(at)

        def shortfall(which: Index, at: Array) -> tuple[Array, Array]:
            mass, density = masses(at, which)
            score = special.ndtri(np.clip(mass.sum(axis=2), 1e-15, 1 - 1e-15))
            rate = density * np.sqrt(2 * np.pi) * np.exp(score * score / 2)
            far = np.abs(target - score) > 2  # there the mass may be mere rounding
            return target - score, -np.where(far, np.clip(rate, 2, 8), rate)

        everyone = np.arange(nodes.shape[-1])
        at = find_crossing(everyone, shortfall, np.arcsinh(target) + np.zeros_like(centre), REACH)
        mass = masses(at, everyone)[0]
        mass[1] -= self.table.cumulative[-1]
        disagreement = np.abs(mass[:, :, ::2].sum(axis=2) - mass[:, :, 1::2].sum(axis=2))
        excess = np.abs(np.abs(mass.sum(axis=2)) - probabilities[0])
        unbounded = np.abs(at) > REACH
        links = sign * np.where(unbounded, at * np.inf, centre + unit * np.sinh(at))
        settled = unbounded | (disagreement + excess < DISAGREEMENT * probabilities[0])
        return np.where(sign > 0, links, links[::-1]), settled.all(axis=(0, 1))


def _is_scale(group: QuantityGroup) -> bool:
    return group.parameter is not None and group.parameter.role == "scale"


def _centre_and_unit(nodes: Array, strip_masses: Array) -> tuple[Array, Array]:
    """Roughly where each quantity lies and how it spreads, as a start for the search."""
    low, high = nodes[:, nodes.shape[1] // 3], nodes[:, -1 - nodes.shape[1] // 3]
    finite = np.abs(low) + np.abs(high) < 1e150
    weight, middle = np.where(finite, strip_masses**3, 0), np.where(finite, (low + high) / 2, 0)
    weight /= weight.sum(axis=1, keepdims=True) + 1e-300
    centre = (weight * middle).sum(axis=1)
    spread = np.abs(middle - centre[:, None]) * 2 + np.where(finite, high - low, 0) / (12 if nodes.shape[1] == 2 else 4)
    unit = (weight * spread).sum(axis=1)
    return centre, np.where(unit > 0, unit, 1)


def _position_among(nodes: Array, last: int) -> Callable[[Array, Index], tuple[Array, Array]]:
    """A function from a link's value to its position in each strip, and that position's derivative."""
    cell = last / (nodes.shape[1] - 1)

    def position(link: Array, which: Index) -> tuple[Array, Array]:
        own = nodes.take(which, axis=-1)
        if own.shape[1] == 2:
            below, start, end = np.zeros(1, dtype=int), own[:, 0], own[:, 1]
        else:
            below = np.clip((own < link[:, :, None]).sum(axis=2) - 1, 0, own.shape[1] - 2)
            start, end = (np.take_along_axis(own[None], i[:, :, None], axis=2)[:, :, 0] for i in (below, below + 1))
        rate = cell / np.maximum(end - start, 0)
        return below * cell + (link - start) * rate, rate

    return position
