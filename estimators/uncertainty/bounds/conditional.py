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
from estimators.fitting.likelihood import Likelihood
from estimators.lifedata.sample import Sample
from estimators.types import Array, Mask
from estimators.uncertainty.bounds.strips import Quantiles, link_quantiles, log_scale_quantiles
from estimators.uncertainty.bounds.table import Table, even_grid, probes, span
from estimators.uncertainty.quantities import QuantityGroup, QuantityStack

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


def conditional_links(fit: Fit, sample: Sample, quantities: QuantityStack[Point], tail: float) -> Array:
    """NaN where the density has no finite mass."""
    if len(fit.model.free) == 1:
        return _on_line(fit, sample, quantities, tail)
    links = np.empty((2, len(quantities), len(fit.fault)))
    converged = np.zeros(links.shape, dtype=bool)
    for strips in STRIPS:
        pending = np.flatnonzero(~converged.all(axis=(0, 1)))
        at_once = max(1, CELLS_AT_ONCE // (strips * STRIP_NODES * ARRAYS_OF_A_PLANE))
        for start in range(0, len(pending), at_once):
            which = pending[start : start + at_once]
            plane = _Plane.about(_Spread.about(fit.take(which), sample.take(which)), strips, tail)
            found = plane.quantiles(quantities, tail)
            links[..., which] = np.where(converged[..., which], links[..., which], found.links)
            converged[..., which] |= found.converged
    return links


@dataclass(frozen=True)
class _Spread:
    """Standard errors in (a, b), from the observed information. That of a held parameter is 0."""

    likelihood: Likelihood
    a: Array
    """Of a, at a given b."""
    b: Array
    a_per_b: Array
    """How far the best a moves with b."""

    @classmethod
    def about(cls, fit: Fit, sample: Sample) -> "_Spread":
        likelihood = Likelihood.about(fit.model.family, fit.point, sample)
        free = fit.model.free
        zero = np.zeros(len(fit.fault))
        _, gradient, hessian = likelihood.derivatives(zero, np.ones(1))
        # At an edge or a corner the slope is not 0, and it sets the width.
        information_in_a = gradient[0] ** 2 - hessian[0, 0]
        information_in_b = gradient[1] ** 2 - hessian[1, 1]
        a_per_b = hessian[0, 1] / information_in_a if "location" in free else zero
        a = information_in_a**-0.5 if "location" in free else zero
        b = (information_in_b - a_per_b * hessian[0, 1]) ** -0.5 if "scale" in free else zero
        return cls(likelihood, a, b, a_per_b)


def _depth(tail: float) -> float:
    """How far below its peak the log density is followed."""
    return float(BEYOND_TAIL - np.log(tail))


def _nodes(usual: int, spread: _Spread, tail: float) -> int:
    """More where a bound falls on a steep part of the density: far out, or next to a jump."""
    for smallest_tail, factor in ((1e-2, 2 if spread.likelihood.family.form.jumps else 1), (1e-3, 2), (1e-5, 4)):
        if tail >= smallest_tail:
            return usual * factor
    return usual * 8


def _highest_a(spread: _Spread, b: Array) -> Array | float:
    """No unit fails before a threshold."""
    likelihood = spread.likelihood
    if likelihood.family.form.support[0] != 0:
        return np.inf
    return b * likelihood.standardised.first_failed_by() - INSIDE * spread.a


def _on_line(fit: Fit, sample: Sample, quantities: QuantityStack[Point], tail: float) -> Array:
    """With one parameter free: a, or log b."""
    spread = _Spread.about(fit, sample)
    likelihood = spread.likelihood
    by_scale = "scale" in fit.model.free
    zero, one = np.zeros(len(fit.fault)), np.ones(1)

    def a_and_b(at: Array) -> tuple[Array, Array]:
        return (zero, np.exp(at)) if by_scale else (at, one)

    def log_density(at: Array) -> Array:
        return likelihood.value(*a_and_b(at))

    places = probes(zero, spread.b, np.inf) if by_scale else probes(zero, spread.a, _highest_a(spread, one))
    low, high, falls_off = span(log_density, places, _depth(tail))
    at_nodes = log_density(even_grid(low, high, _nodes(LINE_NODES, spread, tail)))
    table = Table.of(np.exp(at_nodes - at_nodes.max(axis=0))[:, None])
    lower, upper = low + (high - low) * table.quantiles(np.array([tail, 1 - tail]))
    between = likelihood.point(*a_and_b(even_grid(lower, upper, BETWEEN_BOUNDS)))
    links = quantities.links(between)
    return np.where(falls_off, [links.min(axis=1), links.max(axis=1)], np.nan)


@dataclass(frozen=True)
class _Plane:
    """Strips at even steps of log b, each with a grid in a of its own."""

    points: Point
    table: Table
    proper: Mask
    """Whether the density has a finite mass."""

    @classmethod
    def about(cls, spread: _Spread, strips: int, tail: float) -> "_Plane":
        likelihood = spread.likelihood
        depth = _depth(tail)

        def probes_in_a(b: Array) -> Array:
            return probes(spread.a_per_b * (b - 1), spread.a, _highest_a(spread, b))

        def profile_log_density(log_b: Array) -> Array:
            b = np.exp(np.clip(log_b, -WIDEST_LOG_B, WIDEST_LOG_B))
            highest: Array = likelihood.value(probes_in_a(b), b).max(axis=0)
            return highest - np.log(b)

        probes_in_log_b = probes(np.zeros_like(spread.b), np.minimum(spread.b, FIRST_STEP), np.inf)
        first_strip, last_strip, falls_off = span(profile_log_density, probes_in_log_b, depth)
        log_b = even_grid(first_strip, last_strip, strips)
        b = np.exp(log_b)

        low, high, strip_falls_off = span(lambda a: likelihood.value(a, b), probes_in_a(b), depth)
        a = even_grid(low, high, _nodes(STRIP_NODES, spread, tail))

        log_density = likelihood.value(a, b) - log_b
        table = Table.of(np.exp(log_density - log_density.max(axis=(0, 1))) * (high - low))
        leak = (table.masses * ~strip_falls_off).sum(axis=0)
        return cls(likelihood.point(a, b), table, falls_off & (leak < LEAK * tail))

    def quantiles(self, quantities: QuantityStack[Point], tail: float) -> Quantiles:
        shape = (2, len(quantities), len(self.proper))
        links = np.empty(shape)
        converged = np.empty(shape, dtype=bool)
        linear = np.array([group.linear and not _is_scale(group) for group in quantities.groups for _ in group.at])
        ends = self.points._replace(location=self.points.location[[0, -1]])
        links[:, linear], converged[:, linear] = link_quantiles(self.table, quantities.links(ends)[linear], tail)
        for group, rows in quantities:
            if _is_scale(group):
                links[:, rows], converged[:, rows] = log_scale_quantiles(self.table, np.log(self.points.scale), tail)
            elif not group.linear:
                links[:, rows], converged[:, rows] = self._curved_quantiles(group, tail)
        return Quantiles(np.where(self.proper, links, np.nan), converged | ~self.proper)

    def _curved_quantiles(self, group: QuantityGroup, tail: float) -> Quantiles:
        """A link that is not linear in a is needed at every node, so a few quantities are taken at a time."""
        at_once = max(1, CELLS_AT_ONCE // self.points.location.size)
        parts = [
            link_quantiles(
                self.table, group.link(self.points, group.at[start : start + at_once, None, None, None]), tail
            )
            for start in range(0, len(group.at), at_once)
        ]
        return Quantiles(np.hstack([part.links for part in parts]), np.hstack([part.converged for part in parts]))


def _is_scale(group: QuantityGroup) -> bool:
    return group.parameter is not None and group.parameter.role == "scale"
