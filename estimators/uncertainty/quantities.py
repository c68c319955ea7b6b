"""The quantities that are reported, as functions of a point: parameters, the mean, R(t), the hazard and quantiles.

Each has a link: a monotone transform of it, on which its estimate is nearest to normal and its bounds are found.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import or_
from typing import Generic, Literal

import numpy as np
from typing_extensions import TypeVar

from estimators.families.family import Parameter, Point, same
from estimators.fitting.model import Model
from estimators.types import Array, Index, Json, Mask
from estimators.uncertainty.remaining_life import log_mean_remaining_life, log_remaining_life
from estimators.wording import b_life

Kind = Literal["parameters", "mean", "reliability", "hazard", "quantiles", "remaining_mean", "remaining_quantiles"]
P = TypeVar("P", default=Point)
"""The parameters, of one distribution or of several."""


@dataclass(frozen=True)
class QuantityGroup(Generic[P]):
    """Quantities of one kind, one for each of `at`."""

    kind: Kind
    at: Array
    link: Callable[[P, Array], Array]
    unlink: Callable[[Array], Array]
    linear: bool = True
    """Whether the link is linear in the location, at a given scale."""
    pivotal: bool = True
    """Whether conditional bounds on it are exact."""
    parameter: Parameter | None = None

    def name(self, at: float) -> str:
        """As a message names it."""
        if self.parameter:
            return self.parameter.name
        names = {"mean": "the mean", "reliability": f"R({at:g})", "hazard": f"the hazard at {at:g}"}
        names |= {"remaining_mean": "the mean remaining life", "remaining_quantiles": f"the remaining {b_life(at)}"}
        return names.get(self.kind, b_life(at))

    @property
    def falls(self) -> bool:
        return self.kind == "reliability" or (self.parameter is not None and self.parameter.from_role is np.reciprocal)


class QuantityStack(ABC, Generic[P]):
    """All quantities of one request, stacked on a first axis."""

    groups: list[QuantityGroup[P]]

    @abstractmethod
    def _grid_shape(self, point: P) -> tuple[int, ...]: ...

    @abstractmethod
    def _columns(self, point: P, columns: slice) -> P: ...

    def __len__(self) -> int:
        return sum(len(group.at) for group in self.groups)

    def __iter__(self) -> Iterator[tuple[QuantityGroup[P], slice]]:
        """Each group, with its rows in the stack."""
        start = 0
        for group in self.groups:
            yield group, slice(start, start := start + len(group.at))

    def links(self, point: P) -> Array:
        """Every quantity at every point."""
        shape = self._grid_shape(point)
        links = np.empty((len(self), *shape))
        for group, rows in self:
            links[rows] = group.link(point, group.at.reshape(-1, *[1] * len(shape)))
        return links

    def own_links(self, point: P, quantity: Index) -> Array:
        """Each column's own quantity, at a grid of points. The quantities' numbers must ascend."""
        links = np.empty(self._grid_shape(point))
        at, starts = self._at[quantity], quantity.searchsorted(self._starts).tolist()
        for group, start, stop in zip(self.groups, starts, starts[1:], strict=False):
            if start < stop:
                links[..., start:stop] = group.link(self._columns(point, slice(start, stop)), at[start:stop])
        return links

    @cached_property
    def _at(self) -> Array:
        return np.concatenate([group.at for group in self.groups])

    @cached_property
    def _starts(self) -> Index:
        return np.array([*(rows.start for _, rows in self), len(self)])

    def unlinked(self, links: Array) -> Array:
        values = np.empty(links.shape)
        for group, rows in self:
            values[rows] = group.unlink(links[rows])
        return values

    def values(self, point: P) -> Array:
        return self.unlinked(self.links(point))

    def arranged(self, rows: list[Json]) -> Json:
        """One row for each quantity, filed as replies and results show them."""
        filed: Json = {"parameters": {}, "reliability": [], "quantiles": []}
        for kind, is_remaining, name, place, heads in self._filing:
            section = filed.setdefault("remaining", {"quantiles": []}) if is_remaining else filed
            if name:
                filed["parameters"][name] = rows[place.start]
            elif kind == "mean":
                section["mean"] = rows[place.start]
            else:
                section[kind] = list(map(or_, heads, rows[place]))
        return filed

    @cached_property
    def _filing(self) -> list[tuple[str, bool, str | None, slice, list[Json]]]:
        """What `arranged` needs of each group. It is found once, since there may be thousands of replications."""
        filing = []
        for group, place in self:
            kind = group.kind.removeprefix("remaining_")
            heads = [{"probability" if kind == "quantiles" else "time": at} for at in group.at.tolist()]
            filing.append((kind, kind != group.kind, group.parameter.name if group.parameter else None, place, heads))
        return filing

    @property
    def names(self) -> list[str]:
        return [group.name(at) for group in self.groups for at in group.at.tolist()]

    @property
    def falls(self) -> Mask:
        """Which quantities fall as their link rises."""
        return np.array([group.falls for group in self.groups for _ in group.at], dtype=bool)

    def of_kind(self, *kinds: Kind) -> Mask:
        return np.array([group.kind in kinds for group in self.groups for _ in group.at], dtype=bool)


class Quantities(QuantityStack[Point]):
    """Those of one distribution."""

    def __init__(
        self,
        model: Model,
        reliability_at: Sequence[float] = (),
        quantiles: Sequence[float] = (),
        hazard_at: Sequence[float] = (),
        age: float | None = None,
        mean: bool = False,
    ) -> None:
        self.model = model
        self.groups = [_parameter(parameter) for parameter in model.estimated]
        if mean:
            self.groups.append(_mean(model))
        if len(reliability_at):
            times = np.array(reliability_at, dtype=float)
            self.groups.append(_reliability(model, times) if age is None else _reliability_from(model, times, age))
        if len(hazard_at):
            self.groups.append(_hazard(model, np.array(hazard_at, dtype=float)))
        if len(quantiles):
            self.groups.append(_quantiles(model, np.array(quantiles, dtype=float)))
        if age is not None and mean:
            self.groups.append(_remaining_mean(model, age))
        if age is not None and len(quantiles):
            self.groups.append(_remaining_quantiles(model, np.array(quantiles, dtype=float), age))

    @property
    def may_be_infinite(self) -> Mask:
        """Which quantities are infinite for some parameters: the mean of a model whose tail falls like a power."""
        family = self.model.family
        return self.of_kind("mean", "remaining_mean") & (family.log_time and family.form.has_exponential_tail)

    def _grid_shape(self, point: Point) -> tuple[int, ...]:
        return np.broadcast(*point).shape

    def _columns(self, point: Point, columns: slice) -> Point:
        return point.columns(columns)


def _parameter(parameter: Parameter) -> QuantityGroup:
    role = parameter.role
    logged = parameter.domain == "positive" and role != "location"  # a location on log time is a log already
    link, unlink = (np.log, np.exp) if logged else (same, same)
    return QuantityGroup(
        "parameters",
        np.zeros(1),
        lambda point, _: link(point.of(role)),
        lambda linked: parameter.from_role(unlink(linked)),
        parameter=parameter,
    )


def _life(
    model: Model, kind: Kind, at: Array, on_axis: Callable[[Point, Array], Array], pivotal: bool
) -> QuantityGroup:
    """A time. Its link is the log of its distance from the origin, where there is a fixed one."""
    log_time, origin = model.family.log_time, model.fixed_origin

    def link(point: Point, at: Array) -> Array:
        offset = on_axis(point, at)
        if origin is not None:
            return point.location + offset if log_time else np.log(offset)
        return point.threshold + (np.exp(point.location + offset) if log_time else point.location + offset)

    return QuantityGroup(
        kind, at, link, same if origin is None else lambda linked: origin + np.exp(linked), pivotal=pivotal
    )


def _mean(model: Model) -> QuantityGroup:
    family = model.family

    def on_axis(point: Point, _: Array) -> Array:
        form = family.form(point.shape)
        return form.log_mgf(point.scale) if family.log_time else point.scale * form.mean()

    return _life(model, "mean", np.zeros(1), on_axis, pivotal=not family.log_time or "scale" not in model.free)


def _quantiles(model: Model, probabilities: Array) -> QuantityGroup:
    def on_axis(point: Point, probability: Array) -> Array:
        return point.scale * model.family.form(point.shape).quantile(-np.log1p(-probability))

    return _life(model, "quantiles", probabilities, on_axis, pivotal=True)


def _reliability(model: Model, times: Array) -> QuantityGroup:
    family, origin = model.family, model.fixed_origin
    if model.outer_role:
        return QuantityGroup("reliability", times, lambda p, t: np.log(family.cumulative_hazard(p, t)), from_log_hazard)
    form, logged = family.form(model.held.shape), origin is not None and not family.log_time

    def link(point: Point, time: Array) -> Array:
        z = np.log(family.standardised(point, time)) if logged else family.standardised(point, time)
        return z if origin is None else np.where(time > origin, z, -np.inf)

    return QuantityGroup("reliability", times, link, lambda z: np.exp(form.log_sf(np.exp(z) if logged else z)))


def _reliability_from(model: Model, times: Array, age: float) -> QuantityGroup:
    def link(point: Point, time: Array) -> Array:
        so_far = model.family.cumulative_hazard(point, np.full_like(time, age))
        further = np.where(so_far < np.inf, model.family.cumulative_hazard(point, time) - so_far, np.inf)
        return np.where(time > age, np.log(np.maximum(further, 0)), -np.inf)

    return QuantityGroup("reliability", times, link, from_log_hazard, linear=False, pivotal=False)


def _remaining_mean(model: Model, age: float) -> QuantityGroup:
    def link(point: Point, at: Array) -> Array:
        return log_mean_remaining_life(model.family, point, age) + np.zeros_like(at)

    return QuantityGroup("remaining_mean", np.zeros(1), link, np.exp, linear=False, pivotal=False)


def _remaining_quantiles(model: Model, probabilities: Array, age: float) -> QuantityGroup:
    def link(point: Point, probability: Array) -> Array:
        return log_remaining_life(model.family, point, age, -np.log1p(-probability))

    return QuantityGroup("remaining_quantiles", probabilities, link, np.exp, linear=False, pivotal=False)


def from_log_hazard(log_cumulative_hazard: Array) -> Array:
    return np.exp(-np.exp(log_cumulative_hazard))


def _hazard(model: Model, times: Array) -> QuantityGroup:
    return QuantityGroup("hazard", times, model.family.log_hazard, np.exp, linear=False, pivotal=False)
