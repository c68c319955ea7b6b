"""Approximate maximum likelihood. One rule gives every estimator of the five papers.

The likelihood equations are linearised at ξ, the expected place of each row. With g and H the gradient and Hessian
in z there, m failures and y = x − location, the scale s solves

    first:   (m − ξ′Hξ) s + (g + Hξ)′y = 0           (z·∇ℓ is linearised)
    second:  m s² + (g − Hξ)′y s + y′Hy = 0          (∇ℓ is linearised)

and the location solves 1′(g − Hξ) s + 1′Hy = 0.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from estimators.arrays import weighted_sum
from estimators.families.family import Point
from estimators.families.form import Form
from estimators.families.rayleigh import RAYLEIGH
from estimators.fitting.model import Model
from estimators.fitting.terms import INTERVAL
from estimators.lifedata.sample import Sample
from estimators.types import Array, Mask

Order = Literal["first", "second", "exact"]
Kind = Literal["failures", "right", "left", "gaps"]
Rule = dict[Kind, Order]


def _rule(failures: Order, right: Order, left: Order, gaps: Order) -> Rule:
    return {"failures": failures, "right": right, "left": left, "gaps": gaps}


RULES = {"amle1": _rule("first", "first", "first", "first"), "amle2": _rule("second", "second", "second", "second")}
RAYLEIGH_RULES = {
    # Han and Kang (2006). The terms of failures and survivors are polynomials already; "second" is exact for survivors.
    "amle1": _rule("exact", "second", "first", "first"),
    "amle2": _rule("exact", "second", "second", "first"),
    "amle3": _rule("exact", "second", "first", "second"),
    "amle4": _rule("exact", "second", "second", "second"),
}
PUBLISHED = "_published"
"""Lee, Park and Cho (2011) print m − 2 for the number of failures m."""


def rules_for(model: Model) -> dict[str, Rule]:
    if model.outer_role or not model.free:
        return {}
    if "scale" not in model.free:
        return {"amle1": RULES["amle1"]}
    return RAYLEIGH_RULES if model.family is RAYLEIGH and "location" not in model.free else RULES


@dataclass(frozen=True)
class _Block:
    """Rows of one kind. `g` and `times_h` include the counts."""

    kind: Kind
    x: Array
    xi: Array
    count: Array
    g: Array
    times_h: Callable[[Array], Array]


class Expansion:
    """A sample's linearised likelihood equations, which all of its AMLEs share."""

    @np.errstate(all="ignore")
    def __init__(self, model: Model, sample: Sample) -> None:
        assert sample.positions is not None
        self.model, self.sample = model, sample
        form, on_axis = model.family.form(model.held.shape), sample.on_axis(model.family, model.held.threshold)
        # Measured from the first failure, nothing cancels when the times are large and close together.
        self.zero = on_axis.first_failed_by() if "location" in model.free else model.held.location
        expected = sample.positions.mapped(lambda fraction: form.quantile(-np.log1p(-fraction)))
        self.blocks = list(_blocks(form, on_axis.mapped(lambda x: x - self.zero), expected))

    @np.errstate(all="ignore")
    def estimate(self, method: str) -> tuple[Point, Mask]:
        """The estimates, and which replications have one."""
        model, rule = self.model, rules_for(self.model)[method.removesuffix(PUBLISHED)]
        m = self.sample.failures.total() - (2 if method.endswith(PUBLISHED) else 0)
        location = self._location(m) if "location" in model.free else np.zeros(1)
        scale = self._scale(rule, m, location) if "scale" in model.free else model.held.scale
        found = np.isfinite(location + scale + self.zero) & (scale > 0) & (self.sample.failed() > 0)
        point = model.held._replace(location=self.zero + location, scale=scale)
        return point, np.broadcast_to(found, self.sample.replications)

    def _location(self, m: Array) -> Array:
        first_was_recorded = self.model.family.form.jumps & (self.sample.left.total() == 0)
        if first_was_recorded.all():
            return np.zeros(1)
        xi_h_xi, first_x, first_1, second_1, h_x, h_1 = _summed(map(_location_sums, self.blocks))
        if "scale" in self.model.free:  # the location's equation, with the first scale put in
            ratio = second_1 / (m - xi_h_xi)
            location = (h_x - ratio * first_x) / (h_1 - ratio * first_1)
        else:
            location = (h_x + second_1 * self.model.held.scale) / h_1
        return np.where(first_was_recorded, 0, location)

    def _scale(self, rule: Rule, m: Array, location: Array) -> Array:
        square, linear, constant = _summed(_polynomial(block, rule[block.kind], location) for block in self.blocks)
        square = square + m
        root = np.sqrt(linear * linear - 4 * square * constant)
        return np.where(linear < 0, (root - linear) / (2 * square), -2 * constant / (root + linear))


def _blocks(form: Form, x: Sample, xi: Sample) -> Iterator[_Block]:
    kinds: list[tuple[Kind, Callable[[Array], tuple[Array, Array, Array]]]]
    kinds = [("failures", form.failure), ("right", form.survivor), ("left", form.found_failed)]
    for kind, terms in kinds:
        if len(rows := getattr(x, kind)):
            _, slope, curvature = terms(at := getattr(xi, kind).time)
            yield _Block(
                kind, rows.time, at, rows.count, rows.count * slope, partial(np.multiply, rows.count * curvature)
            )
    if gaps := len(x.interval_upper):
        count, ends = x.interval_upper.count, (xi.interval_lower.time, xi.interval_upper.time)
        _, slopes, curvatures = INTERVAL.in_ends(form, ends)
        low_low, low_up, up_up = (count * curvature for curvature in curvatures)

        def times_h(v: Array) -> Array:
            return np.vstack([low_low * v[:gaps] + low_up * v[gaps:], low_up * v[:gaps] + up_up * v[gaps:]])

        times, g = np.vstack([x.interval_lower.time, x.interval_upper.time]), np.vstack([count * s for s in slopes])
        yield _Block("gaps", times, np.vstack(ends), count, g, times_h)


def _polynomial(block: _Block, order: Order, location: Array) -> list[Array | float]:
    """This block's part of the scale's equation: the coefficients of s², s and 1."""
    y, h_xi = block.x - location if location.any() else block.x, block.times_h(block.xi)
    if order == "first":
        return [-weighted_sum(h_xi, block.xi), weighted_sum(block.g + h_xi, y), 0.0]
    if order == "second":
        return [0.0, weighted_sum(block.g - h_xi, y), weighted_sum(block.times_h(y), y)]
    return [block.count.sum(axis=0), 0.0, -weighted_sum(block.count, y * y)]


def _location_sums(block: _Block) -> list[Array | float]:
    h_xi, h_1 = block.times_h(block.xi), block.times_h(np.ones((len(block.xi), 1)))
    first, second = block.g + h_xi, block.g - h_xi
    return [
        weighted_sum(h_xi, block.xi),
        weighted_sum(first, block.x),
        first.sum(axis=0),
        second.sum(axis=0),
        weighted_sum(h_1, block.x),
        h_1.sum(axis=0),
    ]


def _summed(parts: Iterator[list[Array | float]]) -> list[Array]:
    return [sum(column, np.zeros(1)) for column in zip(*parts, strict=True)]
