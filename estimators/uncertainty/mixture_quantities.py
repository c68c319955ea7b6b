"""The quantities that are reported of a mixture: each population's fraction and parameters, and the whole's R(t),
hazard and quantiles. As in `quantities.py`, each has a link on which its bounds are found."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.families.family import Point
from estimators.fitting.mixture import Mixture
from estimators.fitting.model import Model
from estimators.types import Array, Index, Mask
from estimators.uncertainty.quantities import Kind, Quantities, QuantityGroup
from estimators.wording import b_life

FRACTION = "fraction"

Link = Callable[[Mixture, Array], Array]


class MixtureQuantity(NamedTuple):
    kind: Kind
    name: str
    link: Link
    unlink: Callable[[Array], Array]
    falls: bool = False
    at: float = 0.0
    population: int | None = None
    """For a fraction or a parameter."""


class MixtureQuantities:
    """All quantities of one request, stacked on a first axis. The first is the first population's fraction."""

    def __init__(
        self,
        model: Model,
        populations: int,
        reliability_at: Sequence[float] = (),
        quantiles: Sequence[float] = (),
        hazard_at: Sequence[float] = (),
    ) -> None:
        self.populations = populations
        self.each: list[MixtureQuantity] = []
        for population in range(populations):
            self.each.append(_fraction(population))
            self.each += [_parameter(group, population) for group in Quantities(model).groups]
        origin = model.fixed_origin

        def life(mixture: Mixture, probability: Array) -> Array:
            time = mixture.time_at(-np.log1p(-probability))
            return time if origin is None else np.log(time - origin)

        def from_log_life(link: Array) -> Array:
            return link if origin is None else origin + np.exp(link)

        self.each += [MixtureQuantity("reliability", f"R({t:g})", _log_log, _exp_exp, True, t) for t in reliability_at]
        self.each += [MixtureQuantity("hazard", f"the hazard at {t:g}", _log_hazard, np.exp, at=t) for t in hazard_at]
        self.each += [MixtureQuantity("quantiles", b_life(p), life, from_log_life, at=p) for p in quantiles]

    def __len__(self) -> int:
        return len(self.each)

    def links(self, mixture: Mixture) -> Array:
        """Every quantity at every point."""
        shape = mixture.log_odds.shape
        links = np.empty((len(self), *shape))
        for link, rows in self._runs:
            links[rows] = link(mixture, self.at[rows].reshape(-1, *[1] * len(shape)))
        return links

    def own_links(self, mixture: Mixture, quantity: Index) -> Array:
        """Each column's own quantity, at a grid of points. The quantities' numbers must ascend."""
        links, at = np.empty(mixture.log_odds.shape), self.at[quantity]
        starts = quantity.searchsorted([*(rows.start for _, rows in self._runs), len(self)]).tolist()
        for (link, _), start, stop in zip(self._runs, starts, starts[1:], strict=False):
            if start < stop:
                links[..., start:stop] = link(_columns(mixture, slice(start, stop)), at[start:stop])
        return links

    def unlinked(self, links: Array) -> Array:
        return np.array([quantity.unlink(link) for quantity, link in zip(self.each, links, strict=True)])

    def values(self, mixture: Mixture) -> Array:
        return self.unlinked(self.links(mixture))

    @property
    def names(self) -> list[str]:
        """As they stand in a sentence."""
        whose = ["the first population's", "the second population's"] if self.populations == 2 else ["the"]
        return [q.name if q.population is None else f"{whose[q.population]} {q.name}" for q in self.each]

    @property
    def falls(self) -> Mask:
        """Which quantities fall as their link rises."""
        return np.array([quantity.falls for quantity in self.each])

    def of_kind(self, *kinds: Kind) -> Mask:
        return np.array([quantity.kind in kinds for quantity in self.each])

    @cached_property
    def at(self) -> Array:
        """Each one's time or probability."""
        return np.array([quantity.at for quantity in self.each], dtype=float)

    @cached_property
    def _runs(self) -> list[tuple[Link, slice]]:
        """The rows that share a link, and so are computed together."""
        runs = [(link, list(rows)) for link, rows in groupby(range(len(self)), lambda row: self.each[row].link)]
        return [(link, slice(rows[0], rows[-1] + 1)) for link, rows in runs]


def _fraction(population: int) -> MixtureQuantity:
    def link(mixture: Mixture, _: Array) -> Array:
        return -mixture.log_odds if population else mixture.log_odds

    return MixtureQuantity("parameters", FRACTION, link, special.expit, population=population)


def _parameter(group: QuantityGroup, population: int) -> MixtureQuantity:
    def link(mixture: Mixture, at: Array) -> Array:
        return group.link(mixture.points[population], at)

    return MixtureQuantity("parameters", group.name(0), link, group.unlink, group.falls, population=population)


def _log_log(mixture: Mixture, time: Array) -> Array:
    return np.log(mixture.cumulative_hazard(time))


def _exp_exp(link: Array) -> Array:
    return np.exp(-np.exp(link))


def _log_hazard(mixture: Mixture, time: Array) -> Array:
    return mixture.hazards(time)[1]


def _columns(mixture: Mixture, columns: slice) -> Mixture:
    points = [Point(*[v if v.shape[-1] == 1 else v[..., columns] for v in point]) for point in mixture.points]
    return Mixture(mixture.family, mixture.log_odds[..., columns], tuple(points))
