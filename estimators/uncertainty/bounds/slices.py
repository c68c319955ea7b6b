"""Likelihood-ratio bounds for one sample, also where the likelihood is not smooth: in a threshold, in the triangular's
mode, and toward the limits of a free shape.

There the region of high likelihood is cut into slices, each with that parameter held. A slice is an ordinary model,
whose bounds are found as usual. A quantity's bound is then the furthest that any slice reaches.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from estimators.arrays import take
from estimators.families.family import Point, Role
from estimators.fitting.bracketing import root_within
from estimators.fitting.fit import Fit
from estimators.fitting.likelihood import log_likelihood
from estimators.fitting.mle import maximise
from estimators.fitting.mle.profile import Profile
from estimators.fitting.model import Model
from estimators.fitting.model_surface import ModelSurface
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds.choice import may_be_open
from estimators.uncertainty.bounds.likelihood_ratio import RatioBounds, summit
from estimators.uncertainty.bounds.maximum import Maximum
from estimators.uncertainty.quantities import QuantityStack

PROFILE_SPACING = 5e-3  # of a difference. It is wide, since each value of a profile is itself the end of a search
SLICES = 25
SLICES_AT_CORNERS = 100  # the triangular's profile has a corner at every time in the data
JUST_OUTSIDE = 1e-3  # in log-likelihood. The first and last slices lie on the region's edge, to within rounding
STILL_GROWING = 0.02  # of a quantity's whole change. One that gains more in the last unit of an open end has no bound


class _End(NamedTuple):
    """Where the region ends on one side of the estimate, in the profile's coordinate."""

    place: Array
    open: Mask
    """The profile stays above the level to the end of the parameter's range."""
    valley: Mask
    """It stays above the level until it turns and climbs toward the first failure, where it means nothing."""


def maximum_of(fit: Fit, sample: Sample) -> Maximum[Point]:
    """With any threshold held."""
    surface = ModelSurface.about(fit, sample)
    return Maximum(surface, surface.centre(len(fit.fault)), ModelSurface.point)


def with_slices(
    fit: Fit,
    sample: Sample,
    quantities: QuantityStack[Point],
    score: Array,
    corrected: bool,
    smooth_bounds: Callable[[QuantityStack[Point], Array, bool], RatioBounds],
) -> RatioBounds:
    """For a model with a free threshold or shape. `smooth_bounds` are the usual ones, which serve where they can."""
    role = fit.model.outer_role
    assert role
    if role == "threshold" or fit.model.family.form.kinked:
        return RatioBounds.plain(_sliced_links(role, fit, sample, quantities, score))
    bounds = smooth_bounds(quantities, score, corrected)
    if len(which := np.flatnonzero(_nears_a_limit(fit.model, bounds.links[:, quantities.parameters[-1]]))):
        sliced = _sliced_links(role, fit.take(which), sample.take(which), quantities, take(score, which))
        is_plain = bounds.uncorrected[..., which] | (not corrected)
        bounds.links[..., which] = np.where(is_plain | np.isinf(sliced), sliced, bounds.links[..., which])
    return bounds


def threshold_sensitivities(fit: Fit, sample: Sample, function: Callable[[Point], Array]) -> Array:
    """The delta method with a free threshold, whose direction is that of its profile."""
    profile = Profile.over("threshold", fit.model, sample, maximise)
    everyone = np.arange(len(fit.fault))
    centre = profile.coordinate(fit.point.threshold)
    places = np.concatenate([centre + step for step in (PROFILE_SPACING, 0, -PROFILE_SPACING)])
    near = profile.fit(places, np.tile(everyone, 3))
    plus, middle, minus = map(near.take, np.arange(len(places)).reshape(3, -1))
    fall = 2 * middle.log_likelihood - plus.log_likelihood - minus.log_likelihood
    fall = np.where(plus.found & minus.found, fall, np.nan)
    along_profile: Array = (function(plus.point) - function(minus.point))[None] / (2 * np.sqrt(fall))
    if not middle.model.free:
        return along_profile
    return np.concatenate([along_profile, maximum_of(middle, sample).sensitivities(function)])


def _nears_a_limit(model: Model, log_shapes: Array) -> Mask:
    """Whether the bounds on the shape come within a tenfold of its range's ends."""
    lowest, highest = np.log(np.multiply(model.family.form.shapes, (10, 0.1)))
    nears: Mask = ~((log_shapes[0] > lowest) & (log_shapes[1] < highest))
    return nears


def _sliced_links(role: Role, fit: Fit, sample: Sample, quantities: QuantityStack[Point], score: Array) -> Array:
    """As (side, quantity, replication), where the signed root is ±`score`."""
    level = log_likelihood(fit.model.family, fit.point, sample) - score**2 / 2
    profile, kinked = Profile.over(role, fit.model, sample, maximise), fit.model.family.form.kinked
    centre = np.broadcast_to(profile.coordinate(fit.point.of(role)), len(level))
    heights = profile.values(profile.grid[:, None], np.arange(len(level)))
    low, high = _ends(profile, heights, centre, level)

    # Closer together toward the ends, where a slice's width changes like a square root.
    shares = (1 - np.cos(np.linspace(0, np.pi, SLICES_AT_CORNERS if kinked else SLICES)))[:, None] / 2
    one_unit_in = np.minimum(low.place + 1, centre), np.maximum(high.place - 1, centre)
    places = np.vstack([low.place + (high.place - low.place) * shares, centre, *one_unit_in])
    *across, at_centre, inside_low, inside_high = _reaches(profile, places, level, quantities)
    furthest = np.fmax(np.fmax.reduce(across) if kinked else summit(np.array(across)), at_centre)

    for end, outermost, inside in ((low, across[0], inside_low), (high, across[-1], inside_high)):
        change = outermost - at_centre
        growing = (outermost >= furthest) & (change > 0) & (outermost - inside > STILL_GROWING * change)
        furthest = np.where(end.open & growing, np.inf, furthest)
    if role == "threshold":  # it is the first quantity, and cannot lie past the first failure
        furthest[1, 0] = np.where(low.valley | low.open, profile.anchor, furthest[1, 0])
    return np.array([-furthest[0], furthest[1]])


def _reaches(profile: Profile, places: Array, level: Array, quantities: QuantityStack[Point]) -> Array:
    """How far each slice reaches outward, as (slice, side, quantity, replication). NaN outside the region."""
    owners = np.broadcast_to(np.arange(len(level)), places.shape).ravel()
    slices = profile.fit(places.ravel(), owners)
    depth = slices.log_likelihood - level[owners]
    links = np.full((2, len(quantities), len(owners)), np.nan)
    if len(inside := np.flatnonzero(slices.found & (depth > -JUST_OUTSIDE))):
        fit, sample = slices.take(inside), profile.sample.take(owners[inside])
        if fit.model.free:
            score = np.sqrt(2 * np.maximum(depth[inside], 0))
            free = [rows.start for group, rows in quantities if group.parameter in fit.model.estimated]
            ratio = maximum_of(fit, sample).ratio(quantities, may_be_open(fit.model, sample), free)
            links[..., inside] = ratio.bounds(score).links
        else:
            links[..., inside] = quantities.links(fit.point)
    links[0] *= -1
    return np.moveaxis(links.reshape(2, len(quantities), *places.shape), 2, 0)


def _ends(profile: Profile, heights: Array, centre: Array, level: Array) -> tuple[_End, _End]:
    """Below and above the estimate. The crossings of the level on both sides are sought together."""
    (low, below), (high, above) = (_end_on_grid(profile, heights, centre, level, side) for side in (-1, 1))
    places = np.array([low.place, high.place])
    outside = np.array([below, above])
    crosses = ~np.isnan(outside)
    if crosses.any():
        places[crosses] = _crossing(profile, places[crosses], outside[crosses], level, crosses.nonzero()[1])
    return low._replace(place=places[0]), high._replace(place=places[1])


def _end_on_grid(profile: Profile, heights: Array, centre: Array, level: Array, side: int) -> tuple[_End, Array]:
    """Walks the profile's grid outward from the estimate, until it falls below the level or turns. The first place
    below the level comes back too, or NaN."""
    grid, heights, everyone = profile.grid[::side], heights[::side], np.arange(len(level))
    kinked = profile.model.family.form.kinked
    beyond = side * (grid[:, None] - centre) > 0
    stops = beyond & ~(heights >= level)
    turns = np.zeros_like(stops)
    if kinked:  # many peaks: the outermost crossing
        stops = np.logical_and.accumulate(stops[::-1])[::-1]
    elif profile.role == "threshold" and side < 0:
        turns[1:] = beyond[:-1] & (heights[1:] > heights[:-1])
    stop = np.where((stops | turns).any(axis=0), (stops | turns).argmax(axis=0), len(grid))
    last = np.maximum(stop - 1, 0)
    place, stop = np.where(beyond[last, everyone] & (stop > 0), grid[last], centre), np.minimum(stop, len(grid) - 1)
    crosses = stops[stop, everyone] & (heights[stop, everyone] < level)
    valley = turns[stop, everyone] & ~crosses
    is_open = ~crosses & ~valley & (not kinked)  # a mode's range has two real ends
    return _End(place, is_open, valley), np.where(crosses, grid[stop], np.nan)


def _crossing(profile: Profile, inside: Array, outside: Array, level: Array, which: Index) -> Array:
    def excess(at: Array, owner: Index) -> Array:
        above: Array = profile.values(at, owner) - level[owner]
        return np.arcsinh(np.fmax(above, -1e9))  # finite, even where the data are impossible

    bracket = np.minimum(inside, outside), np.maximum(inside, outside)
    root = root_within(excess, bracket, which, {"fatol": 1e-6, "xatol": 1e-9})
    return np.where(np.isnan(root), inside, root)
