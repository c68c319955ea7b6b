"""Likelihood-ratio bounds, plain or corrected by r*, on any quantities of any likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from estimators.arrays import take
from estimators.fitting.surface import Derivatives
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds.direct import solve_directly
from estimators.uncertainty.bounds.profile import Ends, Links, Searches, follow_profiles
from estimators.uncertainty.bounds.r_star import RowSurface, RStar

S = TypeVar("S", bound=RowSurface)

CELLS_AT_ONCE = 1 << 20  # searches × rows × points for differences, which bounds the memory
POINTS_ON_A_LINE = 17
FAR = 100.0  # in the coordinate. An open side is followed so far, to see which quantities keep moving
STILL = 1e-9
SIDES: Array = np.array([-1.0, 1.0])[:, None, None]
MOSTLY = 0.5  # a bound with less than this share of its correction counts as uncorrected
SAME_BOUND = 1e-7  # relative; a second search that ends so near the first has found nothing new


class RatioBounds(NamedTuple):
    """Each is (side, quantity, replication), with the lower link first."""

    links: Array
    """Infinite or NaN on a side that the data leave open."""
    uncorrected: Mask
    """Where r* was asked for, but is not defined, so that the bound is the plain ratio's."""

    @classmethod
    def plain(cls, links: Array) -> "RatioBounds":
        """By a method that has no correction to miss."""
        return cls(links, np.zeros(links.shape, dtype=bool))


@dataclass(frozen=True)
class LikelihoodRatio(Generic[S]):
    surface: S
    estimate: Array
    """The maximum, as (coordinate, replication)."""
    at_estimate: Derivatives
    links: Links[S]
    irregular: Mask
    """By quantity and replication: where the region of high likelihood may be open or not convex, or the quantity may
    be infinite within it. Those take a longer search."""
    parameters: Sequence[int]
    """The numbers of the quantities that are parameters."""
    start: Array | None = None
    """Where the longer searches begin, if not at the estimate."""
    corners: Ends | None = None
    """The plain bounds to start again from, as (..., corner, replication), if not those on `parameters`."""
    cells_at_once: int = CELLS_AT_ONCE

    @property
    def quantities(self) -> int:
        return len(self.irregular)

    def take(self, which: Index) -> "LikelihoodRatio[S]":
        return replace(
            self,
            surface=self.surface.take(which),
            estimate=self.estimate[:, which],
            at_estimate=Derivatives(*(part.take(which, axis=-1) for part in self.at_estimate)),
            irregular=self.irregular if self.irregular.shape[1] == 1 else self.irregular[:, which],
            start=None if self.start is None else self.start[:, which],
            corners=self.corners and Ends(self.corners.link[..., which], self.corners.at[..., which]),
        )

    def with_coordinates(self) -> "LikelihoodRatio[S]":
        """Where no quantity is a parameter: the coordinates follow them, for a search to start again from."""
        asked, size = self.quantities, len(self.estimate)

        def links(surface: S, at: Array, quantity: Index) -> Array:
            first = int(quantity.searchsorted(asked))
            links = np.empty(at.shape[1:])
            if first:
                links[..., :first] = self.links(surface, at, quantity)[..., :first]
            coordinate = quantity[first:] - asked
            places = np.moveaxis(at[coordinate, ..., np.arange(first, len(quantity))], 0, -1)
            links[..., first:] = np.where(surface.positive[coordinate, 0], np.log(places), places)
            return links

        irregular = np.vstack([self.irregular, np.zeros((size, self.irregular.shape[1]), dtype=bool)])
        return replace(self, links=links, irregular=irregular, parameters=range(asked, asked + size))

    def bounds(self, score: Array, failure_shares: Array | None = None) -> RatioBounds:
        """Where the signed root is ±`score`, which broadcasts to (side, quantity, replication). With
        `failure_shares`, as `RStar` takes them, the root is r*."""
        if len(self.estimate) == 1 and self.links is not _coordinate:
            return self._on_a_line(score, failure_shares)
        r_star = None
        if failure_shares is not None:
            r_star = RStar.of(self.surface, self.estimate, -self.at_estimate.hessian, failure_shares)
        corrected, owner = self._searches(score, r_star)
        irregular = self.irregular[corrected.quantity, owner % self.irregular.shape[1]]
        strength = r_star.strength[owner] if r_star else np.ones(len(owner))
        defined = strength > 0
        faded = strength < MOSTLY
        links = self._find_directly(corrected, owner, defined & ~irregular)
        if not np.count_nonzero(unsettled := np.isnan(links)):
            return RatioBounds(self._arranged(links), self._arranged(faded))

        searches = replace(corrected, correction=None)
        irregular |= ~np.isfinite(searches.link_at_estimate())
        plain = Ends(links.copy(), self.estimate[:, owner])
        if not r_star:
            self._find_plain(searches, owner, unsettled, irregular, plain)
            return RatioBounds(self._arranged(plain.link), self._arranged(np.zeros_like(unsettled)))
        # A side that the plain ratio leaves open stays open, so where that may happen, the plain ratio goes first.
        self._find_plain(searches, owner, irregular, irregular, plain)
        closed = ~irregular | np.isfinite(plain.link)
        if len(which := np.flatnonzero(unsettled & closed & defined)):
            links[which] = self._follow(corrected.take(which), plain.at[:, which]).link
        uncorrected = closed & np.isnan(links)
        self._find_plain(searches, owner, uncorrected & ~irregular, np.zeros_like(irregular), plain)
        links = np.where(np.isnan(links), plain.link, links)
        return RatioBounds(self._arranged(links), self._arranged(uncorrected | (closed & faded)))

    def search_from(self, start: Array, score: Array, quantities: int) -> Ends:
        """Plain bounds on the first so many quantities, by searches that begin at `start` and not at the estimate.
        The columns of the result are (side, quantity, replication)."""
        searches, owner = self._searches(score)
        which = np.flatnonzero(searches.quantity < quantities)
        link, at = self._follow(searches.take(which), start[:, owner[which]])
        return Ends(
            link.reshape(quantities, 2, -1).swapaxes(0, 1), at.reshape(len(at), quantities, 2, -1).swapaxes(1, 2)
        )

    def _searches(self, score: Array, r_star: RStar | None = None) -> tuple[Searches[S], Index]:
        """In order of quantity, side and replication; and the replication of each."""
        replications = self.estimate.shape[1]
        quantity, rest = np.divmod(np.arange(2 * self.quantities * replications), 2 * replications)
        side, owner = np.divmod(rest, replications)
        targets = score + np.zeros((2, self.quantities, replications))
        searches = Searches(
            self.surface.take(owner),
            self.links,
            quantity,
            side=SIDES.take(side),
            estimate=self.estimate.take(owner, axis=1),
            peak=self.at_estimate.value[owner],
            target=targets.swapaxes(0, 1).ravel(),
            correction=r_star and r_star.take(owner),
        )
        return searches, owner

    def _arranged(self, columns: NDArray[Any]) -> NDArray[Any]:
        return columns.reshape(self.quantities, 2, -1).swapaxes(0, 1)

    def _find_directly(self, searches: Searches[S], owner: Index, wanted: Mask) -> Array:
        links = np.full(len(owner), np.nan)
        for part in self._parts(wanted.nonzero()[0]):
            some = searches if len(part) == len(owner) else searches.take(part)
            links[part] = solve_directly(some, -self.at_estimate.hessian.take(owner[part], axis=-1))
        return links

    def _find_plain(self, searches: Searches[S], owner: Index, wanted: Mask, irregular: Mask, ends: Ends) -> None:
        """Fills in `ends`. A region that is not convex can reach further than the ridge from the estimate does. So an
        irregular quantity is tried again from the bounds on the parameters: from one at which it is further out, and
        from any that is open."""
        if not np.count_nonzero(wanted):
            return
        doubted = np.zeros(self.estimate.shape[1], dtype=bool)
        doubted[owner[irregular]] = True
        which = np.flatnonzero(wanted | (doubted[owner] & np.isin(searches.quantity, self.parameters)))
        found = Ends(ends.link.copy(), ends.at.copy())
        start = self.estimate if self.start is None else self.start
        found.link[which], found.at[:, which] = self._follow(searches.take(which), start[:, owner[which]])
        if (self.parameters or self.corners) and len(which := np.flatnonzero(irregular)):
            self._restart(searches.take(which), which, owner[which], found)
        ends.link[wanted], ends.at[:, wanted] = found.link[wanted], found.at[:, wanted]

    def _restart(self, searches: Searches[S], columns: Index, owner: Index, ends: Ends) -> None:
        def at_parameters(values: Array) -> Array:
            """As (..., bound on a parameter, replication)."""
            by_quantity = values.reshape(*values.shape[:-1], self.quantities, 2, -1)[..., self.parameters, :, :]
            return by_quantity.reshape(*values.shape[:-1], 2 * len(self.parameters), -1)

        corner_links, corners = (values[..., owner] for values in self.corners or map(at_parameters, ends))
        reached = np.fmax(searches.side * ends.link[columns], -np.inf)
        outward = np.fmax(searches.side * self.links(searches.surface, corners, searches.quantity), -np.inf)
        further_out = (outward == outward.max(axis=0)) & (outward > reached)
        which, corner = np.nonzero(((further_out | np.isinf(corner_links)) & (reached < np.inf)).T)
        if not len(which):
            return
        again = self._follow(searches.take(which), corners[:, corner, which])
        found, furthest = searches.side[which] * again.link, reached.copy()
        found[np.isinf(found) & ~further_out[corner, which]] = np.nan  # it began on a plateau, and never left it
        np.fmax.at(furthest, which, found)
        best = (found == furthest[which]) & (found > reached[which]) & ~np.isclose(found, reached[which], SAME_BOUND, 0)
        ends.link[columns[which[best]]], ends.at[:, columns[which[best]]] = again.link[best], again.at[:, best]

    def _follow(self, searches: Searches[S], start: Array) -> Ends:
        if len(parts := self._parts(np.arange(start.shape[1]))) == 1:
            return follow_profiles(searches, start)
        links, points = zip(*(follow_profiles(searches.take(part), start[:, part]) for part in parts), strict=True)
        return Ends(np.concatenate(links), np.concatenate(points, axis=1))

    def _parts(self, columns: Index) -> list[Index]:
        size = len(self.estimate)
        rows = len(getattr(self.surface, "counts", ()))  # a surface that has no r* need not say
        at_once = max(1, self.cells_at_once // ((size + 1) * (rows + size * size)))
        return [columns[start : start + at_once] for start in range(0, len(columns), at_once)]

    def _on_a_line(self, score: Array, failure_shares: Array | None) -> RatioBounds:
        """With one parameter, its bounds give all others. Nearly every quantity is monotone in it; the points between
        the bounds serve those that are not."""
        line = replace(self, links=_coordinate, irregular=self.irregular[:1], parameters=[])
        (low, high), uncorrected = line.bounds(np.atleast_2d(score).max(axis=0), failure_shares)
        centre, positive = _coordinate(self.surface, self.estimate, np.zeros(1, dtype=int)), self.surface.positive[0, 0]
        open_low, open_high = ~np.isfinite(low), ~np.isfinite(high)
        low, high = np.where(open_low, centre - FAR, low), np.where(open_high, centre + FAR, high)
        places = low + (high - low) * np.linspace(0, 1, POINTS_ON_A_LINE)[:, None]
        quantity, owner = np.divmod(np.arange(self.quantities * len(centre)), len(centre))
        links = self.links(self.surface.take(owner), (np.exp(places) if positive else places)[None, :, owner], quantity)
        links = links.reshape(POINTS_ON_A_LINE, self.quantities, -1)
        for end, inner, is_open in ((0, 1, open_low), (-1, -2, open_high)):
            moving = is_open & (np.abs(links[end] - links[inner]) > STILL * (1 + np.abs(links[inner])))
            links[end] = np.where(moving, (links[end] - links[inner]) * np.inf, links[end])
        extremes = summit(links[:, None] * SIDES) * SIDES
        return RatioBounds(extremes, np.broadcast_to(uncorrected.any(axis=0), extremes.shape))


def corrected_bounds(ratio: LikelihoodRatio[S], score: Array, failure_shares: Array) -> RatioBounds:
    """By r*. The replications that need only one of its forms are spared the other."""
    if failure_shares.shape[1] == 1:
        return ratio.bounds(score, failure_shares)
    forms = failure_shares.any(axis=0).astype(int) + (failure_shares == 1).all(axis=0)
    shape = (2, ratio.quantities, len(forms))
    links = np.empty(shape)
    uncorrected = np.empty(shape, dtype=bool)
    for form in np.unique(forms):
        which = np.flatnonzero(forms == form)
        found = ratio.take(which).bounds(take(score, which), failure_shares[:, which])
        links[..., which], uncorrected[..., which] = found
    return RatioBounds(links, uncorrected)


def summit(heights: Array) -> Array:
    """Along the first axis: the top of the parabola through the highest place and its neighbours."""
    best, heights = np.fmax.reduce(heights, axis=0), np.where(np.isnan(heights), -np.inf, heights)
    top = heights[1:-1].argmax(axis=0) + 1
    before, middle, after = (np.take_along_axis(heights, top[None] + shift, axis=0)[0] for shift in (-1, 0, 1))
    rise = (after - before) ** 2 / (8 * (2 * middle - before - after))
    return np.asarray(best + np.where(np.isfinite(rise) & (middle >= np.maximum(before, after)), rise, 0))


def _coordinate(surface: RowSurface, at: Array, _: Index) -> Array:
    coordinate: Array = np.log(at[0]) if surface.positive[0, 0] else at[0]
    return coordinate
