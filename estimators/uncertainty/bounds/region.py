"""Profile likelihood bounds: the least and greatest value of each quantity over the region of high likelihood.

In (a, b) the region is convex, so rays from the maximum find its edge. A free shape or threshold stacks such slices.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special
from scipy.optimize import elementwise

from estimators.families.family import Point
from estimators.fitting.fit import Fit
from estimators.fitting.likelihood import log_likelihood
from estimators.fitting.mle import maximise
from estimators.fitting.mle.profile import Profile
from estimators.fitting.newton import find_crossing
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds.spread import Spread
from estimators.uncertainty.bounds.table import even_grid
from estimators.uncertainty.quantities import Quantities

RAYS = 32
ZOOM = np.arange(-4, 5) / 4
MAX_ZOOMS = 10
SETTLED = 1e-4  # a parabola's correction, as a share of the interval; its own error is far less
SLICES = 25
LOG_REACH = 17
MAX_LOG_B = 300
SIDES: Array = np.array([-1.0, 1.0])


def likelihood_links(fit: Fit, sample: Sample, quantities: Quantities, tail: float, factor: Array) -> Array:
    """`factor` multiplies the χ² limit."""
    level = log_likelihood(fit.model.family, fit.point, sample) - factor * special.ndtri(tail) ** 2 / 2
    return _extremes(fit, sample, quantities, level)


def _extremes(fit: Fit, sample: Sample, quantities: Quantities, level: Array) -> Array:
    """(side, quantity, replication)"""
    if fit.model.outer_role:
        return _over_slices(fit, sample, quantities, level)
    if not fit.model.free:
        return np.array([quantities.links(fit.point) + np.zeros(len(level))] * 2)
    spread = Spread.about(fit, sample)
    rays = _Rays(spread, np.maximum(spread.height - level, 1e-9), quantities)
    if len(fit.model.free) == 1:
        angles = np.array([[0], [np.pi]]) + (0 if "scale" in fit.model.free else np.pi / 2)
        links = rays.links(angles, shares=np.arange(9) / 8)
        return np.array([np.fmin.reduce(links, axis=(1, 2)), np.fmax.reduce(links, axis=(1, 2))])
    return rays.around()


@dataclass(frozen=True)
class _Rays:
    spread: Spread
    depth: Array
    """How far below the maximum the region ends."""
    quantities: Quantities

    def around(self) -> Array:
        step = 2 * np.pi / RAYS
        angles: Array = step * np.arange(-1.0, RAYS + 1)[:, None, None, None]
        heights = self.links(angles[1:-1, 0, 0])[:, :, None].swapaxes(0, 1) * SIDES[:, None]  # angle, quantity, side
        heights = np.concatenate([heights[-1:], heights, heights[:1]])
        for _ in range(MAX_ZOOMS):
            top, best, correction = _summit(heights)
            if not (correction > SETTLED * best.sum(axis=1, keepdims=True)).any():
                break
            middle = np.take_along_axis(np.broadcast_to(angles, heights.shape), top[None], axis=0)
            angles, step = middle + step * ZOOM[:, None, None, None], step / 4
            heights = self.links(angles.swapaxes(0, 1), own=True).swapaxes(0, 1) * SIDES[:, None]
        reach = best + correction
        return np.array([-reach[:, 0], reach[:, 1]])

    def links(self, angles: Array, own: bool = False, shares: Array | None = None) -> Array:
        """The quantities where these rays leave the region, or at shares of the way there. Infinite where one never
        does and the quantity keeps moving."""
        links_at = self.quantities.own_links if own else self.quantities.links
        spread = self.spread
        by_b = spread.b * np.cos(angles)
        by_a = spread.ridge * by_b + spread.a * np.sin(angles)
        length, left = self._lengths(by_a, by_b)
        if shares is not None:
            length = length * shares[:, None, None]
        links = links_at(self._point(by_a, by_b, length))
        if left.all():
            return links
        growth = links - links_at(self._point(by_a, by_b, length / 2))
        whole = links - links_at(self._point(by_a, by_b, 0 * length))
        return np.where(~left & (np.abs(growth) > np.abs(whole) / 4), growth * np.inf, links)

    def _point(self, by_a: Array, by_b: Array, length: Array) -> Point:
        return self.spread.likelihood.point(*_travel(by_a, by_b, length))

    def _lengths(self, by_a: Array, by_b: Array) -> tuple[Array, Mask]:
        def excess(which: Index, log_length: Array) -> tuple[Array, Array]:
            to_a, to_b, length = by_a[..., which], by_b[..., which], np.exp(log_length)
            a, b = _travel(to_a, to_b, length)
            slopes = self.spread.likelihood.take(which).slopes(a, b)
            fall = np.maximum(np.fmin(self.spread.height[which] - slopes.value, np.inf), 1e-300)
            rate = (slopes.a * to_a + slopes.b * to_b) * b * length
            return np.log(self.depth[which] / fall), np.where(fall > 1e-12, rate / fall, 0)

        start = np.log(2 * self.depth) / 2 + np.zeros_like(by_a)
        log_length = find_crossing(np.arange(len(self.depth)), excess, start, LOG_REACH)
        return np.minimum(np.exp(log_length), MAX_LOG_B / np.abs(by_b)), log_length < LOG_REACH


def _travel(by_a: Array, by_b: Array, length: Array) -> tuple[Array, Array]:
    """Along a straight line in (a, b), at a pace that never takes b to 0."""
    length = np.minimum(length, MAX_LOG_B / np.abs(by_b))
    return by_a * length * special.exprel(by_b * length), np.exp(by_b * length)


def _summit(heights: Array) -> tuple[Index, Array, Array]:
    """Along the first axis: the highest inner place, the highest value, and what a parabola adds to it."""
    best, heights = np.fmax.reduce(heights, axis=0), np.where(np.isnan(heights), -np.inf, heights)
    top = heights[1:-1].argmax(axis=0) + 1
    before, middle, after = (np.take_along_axis(heights, top[None] + shift, axis=0)[0] for shift in (-1, 0, 1))
    correction = (after - before) ** 2 / (8 * (2 * middle - before - after))
    is_peak = np.isfinite(correction) & (middle >= np.maximum(before, after))
    return top, best, np.where(is_peak, correction, 0)


def _over_slices(fit: Fit, sample: Sample, quantities: Quantities, level: Array) -> Array:
    role, everyone = fit.model.outer_role, np.arange(len(level))
    assert role is not None
    profile, kinked = Profile.over(role, fit.model, sample, maximise), fit.model.family.form.kinked
    centre = np.broadcast_to(profile.coordinate(fit.point.of(role)), len(level))
    heights = profile.heights(profile.grid[:, None], everyone)
    (low, low_end), (high, high_end) = (_profile_end(profile, heights, centre, level, side) for side in (-1, 1))
    # Closer together toward the ends, where a slice's width changes like a square root.
    shares = (1 - np.cos(even_grid(np.zeros(1), np.full(1, np.pi), 4 * SLICES if kinked else SLICES))) / 2
    places = np.vstack([low + (high - low) * shares, centre, np.minimum(low + 1, centre), np.maximum(high - 1, centre)])
    owners = np.broadcast_to(everyone, places.shape).ravel()
    slices = profile.fit(places.ravel(), owners)
    inside = np.flatnonzero(slices.found & (slices.log_likelihood > level[owners] - 1e-3))
    links = np.full((2, len(quantities), len(owners)), np.nan)
    if len(inside):
        links[..., inside] = _extremes(
            slices.take(inside), sample.take(owners[inside]), quantities, level[owners[inside]]
        )
    reach = np.moveaxis(links.reshape(2, len(quantities), *places.shape), 2, 0) * SIDES[:, None, None]
    _, best, correction = _summit(reach[:-3])
    best = np.fmax(best + (0 if kinked else correction), reach[-3])
    for end, outermost, next_in in ((low_end, reach[0], reach[-2]), (high_end, reach[-4], reach[-1])):
        still_growing = (outermost >= best) & (outermost - next_in > (outermost - reach[-3]) / 50)
        best = np.where(end.open & still_growing & (outermost > reach[-3]), np.inf, best)
    for group, rows in quantities:
        if role == "threshold" and group.parameter and group.parameter.role == role:
            best[1, rows] = np.where(low_end.valley | low_end.open, profile.anchor, best[1, rows])
    return np.array([-best[0], best[1]])


@dataclass(frozen=True)
class _End:
    open: Mask
    """The profile stays above the level to the end of the parameter's range."""
    valley: Mask
    """It stays above the level until it turns and climbs toward the first failure, where it means nothing."""


def _profile_end(profile: Profile, heights: Array, centre: Array, level: Array, side: int) -> tuple[Array, _End]:
    """Where the region ends on one side of the estimate."""
    grid, heights, everyone = profile.grid[::side], heights[::side], np.arange(len(level))
    beyond = side * (grid[:, None] - centre) > 0
    stops = beyond & ~(heights >= level)
    turns = np.zeros_like(stops)
    if profile.model.family.form.kinked:  # many peaks: the outermost crossing
        stops = np.logical_and.accumulate(stops[::-1])[::-1]
    elif profile.role == "threshold" and side < 0:
        turns[1:] = beyond[:-1] & (heights[1:] > heights[:-1])
    stop = np.where((stops | turns).any(axis=0), (stops | turns).argmax(axis=0), len(grid))
    last = np.maximum(stop - 1, 0)
    end, stop = np.where(beyond[last, everyone] & (stop > 0), grid[last], centre), np.minimum(stop, len(grid) - 1)
    crosses = stops[stop, everyone] & (heights[stop, everyone] < level)
    if len(which := np.flatnonzero(crosses)):
        end[which] = _crossing(profile, end[which], grid[stop[which]], level, which)
    valley = turns[stop, everyone] & ~crosses
    found = _End(open=~crosses & ~valley, valley=valley)
    return end, replace(found, open=np.zeros_like(valley)) if profile.model.family.form.kinked else found


def _crossing(profile: Profile, inside: Array, outside: Array, level: Array, which: Index) -> Array:
    def excess(at: Array, owner: Array) -> Array:
        above: Array = profile.heights(at, owner.astype(int)) - level[owner.astype(int)]
        return np.arcsinh(np.fmax(above, -1e9))

    bracket, tolerances = (np.minimum(inside, outside), np.maximum(inside, outside)), {"fatol": 1e-6, "xatol": 1e-9}
    root = elementwise.find_root(excess, bracket, args=(which,), tolerances=tolerances).x  # type: ignore[call-overload]
    return np.where(np.isnan(root), inside, root)
