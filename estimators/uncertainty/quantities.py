"""Quantities: functions of a model's parameters that can be estimated and bounded.

Each has a link, which is a monotone transform of it on which its estimate is nearest to normal and its bounds are
found. Each also carries its own name, direction and range, so the code that bounds it need not know what it is.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import accumulate, pairwise
from operator import or_
from typing import Any, Generic, Protocol, Self

import numpy as np
from typing_extensions import TypeVar

from estimators.families.family import Parameter, Point, same
from estimators.types import Array, Index, Json, Mask, Side, Sides, sides_on


class Parameters(Protocol):
    """A model's parameters at a grid of points, such as a `Point` or a `Lifetime`."""

    @property
    def grid(self) -> tuple[int, ...]: ...

    def columns(self, columns: slice) -> Self: ...


P = TypeVar("P", bound=Parameters, default=Point)
Q = TypeVar("Q", bound=Parameters)


@dataclass(frozen=True)
class QuantityGroup(Generic[P]):
    """Quantities with one formula, one for each of `at`: R(t) at several times, say."""

    name: Callable[[float], str]
    """As a message names the one at this place."""
    link: Callable[[P, Array], Array]
    unlink: Callable[[Array], Array] = same
    at: Array = field(default_factory=lambda: np.zeros(1))
    kind: str = ""
    """The field of a reply that holds it, such as `quantiles`."""
    keys: tuple[str, ...] = ()
    """For the model's own parameters: the name of each in a reply."""
    falls: bool = False
    """Whether it falls as its link rises."""
    safe_side: Side | None = None
    """Where a cautious user wants its bound: below a life or R(t), and above a hazard, a count or a cost."""
    reaches_limit: bool = False
    """Whether an infinite link is a real value, as an R(t) of 1 is. Otherwise it is an open bound."""
    may_be_infinite: bool = False
    """Whether some finite parameters make its link infinite. Its bounds then take a longer search."""
    fixed: Callable[[Array], Mask] | None = None
    """Which of `at` do not depend on the estimated parameters at all."""
    linear: bool = False
    """For conditional bounds: whether the link is linear in the location, at a given scale."""
    pivotal: bool = False
    """Whether conditional bounds on it are exact."""
    parameter: Parameter | None = None
    """Where it is a parameter of a family."""

    def through(self, part: Callable[[Q], P]) -> "QuantityGroup[Q]":
        """The same quantities, of a model whose parameters give these."""
        link = self.link
        group: QuantityGroup[Any] = replace(self, link=lambda whole, at: link(part(whole), at))  # type: ignore[arg-type]
        return group


class QuantityStack(Generic[P]):
    """Quantities that are computed together, stacked on a first axis."""

    def __init__(self, groups: Iterable[QuantityGroup[P]]) -> None:
        self.groups = [group for group in groups if len(group.at)]
        self._sizes = [len(group.at) for group in self.groups]
        self._starts = list(accumulate(self._sizes, initial=0))
        self._rows = [slice(*ends) for ends in pairwise(self._starts)]

    def __len__(self) -> int:
        return self._starts[-1]

    def __iter__(self) -> Iterator[tuple[QuantityGroup[P], slice]]:
        """Each group, with its rows in the stack."""
        return zip(self.groups, self._rows, strict=True)

    def only(self, chosen: Mask) -> "QuantityStack[P]":
        """The model's parameters must all be chosen."""
        return QuantityStack(replace(group, at=group.at[chosen[rows]]) for group, rows in self)

    def links(self, point: P) -> Array:
        """Every quantity at every point."""
        grid = point.grid
        links = np.empty((len(self), *grid))
        column = (-1, *[1] * len(grid))
        for group, rows in self:
            links[rows] = group.link(point, group.at.reshape(column))
        return links

    def own_links(self, point: P, quantity: Index) -> Array:
        """One quantity for each column of a grid of points. The quantities' numbers must ascend. A column whose number
        lies beyond the stack is left unset."""
        links = np.empty(point.grid)
        at = self.at.take(quantity, mode="clip")
        starts = quantity.searchsorted(self._starts).tolist()
        for group, start, stop in zip(self.groups, starts, starts[1:], strict=False):
            if start < stop:
                links[..., start:stop] = group.link(point.columns(slice(start, stop)), at[start:stop])
        return links

    def unlinked(self, links: Array) -> Array:
        values = np.empty(links.shape)
        for group, rows in self:
            values[rows] = group.unlink(links[rows])
        return values

    def values(self, point: P) -> Array:
        return self.unlinked(self.links(point))

    @cached_property
    def at(self) -> Array:
        return np.concatenate([group.at for group in self.groups])

    @property
    def names(self) -> list[str]:
        return [group.name(at) for group in self.groups for at in group.at.tolist()]

    @cached_property
    def parameters(self) -> list[int]:
        """The rows of the model's own parameters."""
        return [row for group, rows in self if group.keys for row in range(rows.start, rows.stop)]

    @cached_property
    def falls(self) -> Mask:
        return self.where(lambda group: group.falls)

    @cached_property
    def reaches_limit(self) -> Mask:
        return self.where(lambda group: group.reaches_limit)

    @cached_property
    def may_be_infinite(self) -> Mask:
        return self.where(lambda group: group.may_be_infinite)

    @property
    def fixed(self) -> Mask:
        return np.concatenate([g.fixed(g.at) if g.fixed else np.zeros(len(g.at), dtype=bool) for g in self.groups])

    def asked(self, sides: Sides) -> Mask:
        """As (lower or upper, quantity): which bounds are wanted."""
        return np.array([self.where(partial(_is_asked, sides, side)) for side in ("lower", "upper")])

    def of_kind(self, *kinds: str) -> Mask:
        return self.where(lambda group: group.kind in kinds)

    def where(self, holds: Callable[[QuantityGroup[P]], bool]) -> Mask:
        """The rows of the groups for which it holds."""
        return np.array([holds(group) for group in self.groups], dtype=bool).repeat(self._sizes)

    def arranged(self, rows: list[Json]) -> Json:
        """One row for each quantity of a life, filed as replies and results show them."""
        filed: Json = {"parameters": {}, "reliability": [], "quantiles": []}
        for kind, is_remaining, keys, place, heads in self._filing:
            section = filed.setdefault("remaining", {"quantiles": []}) if is_remaining else filed
            if keys:
                for row, key in enumerate(keys, place.start):
                    filed["parameters"][key] = rows[row]
            elif kind == "mean":
                section["mean"] = rows[place.start]
            else:
                section[kind] = list(map(or_, heads, rows[place]))
        return filed

    @cached_property
    def _filing(self) -> list[tuple[str, bool, tuple[str, ...], slice, list[Json]]]:
        """What `arranged` needs of each group. It is found once, since there may be thousands of replications."""
        filing = []
        for group, place in self:
            kind = group.kind.removeprefix("remaining_")
            heads = [{"probability" if kind == "quantiles" else "time": at} for at in group.at.tolist()]
            filing.append((kind, kind != group.kind, group.keys, place, heads))
        return filing


def _is_asked(sides: Sides, side: str, group: QuantityGroup[Any]) -> bool:
    return sides_on(sides, group.safe_side) in ("two", side)
