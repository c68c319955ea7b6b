"""The short way to a bound, for a likelihood that is nearly quadratic out to it, as most are.

It is the Newton iteration of `profile.py`, begun near Wald's bound and with none of the safeguards, which take most of
the time there. A search that meets anything unusual, or has not converged in a few steps, is left for
`follow_profiles`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimators.fitting.linear_algebra import dot, solve_definite
from estimators.fitting.newton import is_worth_dropping
from estimators.fitting.surface import Derivatives
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds.profile import (
    LAST_ADVANCE,
    LEAST_FIRST_TARGET,
    LEAST_INFORMATION,
    MOST_NARROWING,
    LocalProfile,
    S,
    Searches,
    has_readable_curvature,
    limited_speedup,
    max_norm,
)

MAX_STEPS = 8  # three to five is usual
PENALTY = 10.0  # of the augmented Lagrangian, as a multiple of the information's trace
LEAST_POSITIVE = 0.1  # of a positive coordinate, as a share of its estimate. Nearer 0, fixed differences are too coarse
LEAST_SECANT = 1e-8  # a squared step, in standard errors. Over a shorter one, a change in the correction is rounding
FEW = 64  # searches; it costs less to carry so many along than to drop those that have ended
_UNITS = np.ones((1, 1))

# A search ends with a step that is short, in standard errors. That step is taken too, and leaves a part of itself.
LAST_STEP = 0.01
LAST_STEP_PER_INFORMATION = 6e-4
"""The part that is left goes with the gradient of the correction, which is of order 1/n. The least information in any
coordinate stands for n. So a bound on few failures is as exact as one on many: within 0.001 in r."""
WIDE = 0.4
"""A bound is wide where a unit of r moves its link further than this change in the coordinates does at the estimate.
An error in r then counts for more, and the last step must be shorter in proportion."""


class _Scales(NamedTuple):
    """What each search takes from the estimate."""

    information: Array
    penalty: Array
    last_step: Array
    wide_rate: Array
    """Where r rises more slowly than this with the link, the bound is `WIDE`."""


class _Correction(NamedTuple):
    """The correction to r at a point, and what the steps so far have shown of its gradient."""

    at: Array
    value: Array
    gradient: Array

    def moved(self, at: Array, value: Array, information: Array) -> "_Correction":
        """By Broyden's update: the least change to the gradient, in standard errors, that explains this step."""
        step = at - self.at
        direction = dot(information, step[:, None])
        unexplained = value - self.value - dot(self.gradient, step)
        return _Correction(at, value, self.gradient + unexplained / (dot(direction, step) + LEAST_SECANT) * direction)


def solve_directly(searches: Searches[S], information: Array) -> Array:
    """The link at each bound; NaN where a search was left. `information` is the observed one, at the estimate."""
    bounds = np.full(len(searches.target), np.nan)
    active = np.arange(len(bounds))
    at, tangent, scales, going = _start(searches, information)
    correction = None
    for _ in range(MAX_STEPS):
        likelihood = searches.surface.derivatives(at)
        link = searches.signed_link(at, _UNITS)
        profile = _local_profile(likelihood, link, tangent, scales.penalty)
        tangent = profile.tangent

        # Newton's step for r + correction = target.
        root = np.sqrt(2 * (searches.peak - likelihood.value - profile.gain))
        rate = profile.slope / root
        shortfall = searches.target - root
        going &= profile.is_maximum & (rate > 0)
        if searches.correction:
            here = searches.correction.to_root(searches.surface, at, _UNITS, profile, root)
            shortfall -= here
            if correction is None:
                correction = _Correction(at, here, np.zeros(at.shape))
            else:
                correction = correction.moved(at, here, scales.information)
                shortfall -= dot(correction.gradient, profile.nuisance_step)
                rate = rate * limited_speedup(dot(correction.gradient, tangent) / rate)
        advance = shortfall / rate

        squared_distance = 2 * profile.gain  # from the profile, in standard errors
        last_step = np.minimum(scales.last_step * np.minimum(rate / scales.wide_rate, 1), LAST_STEP)
        done = going & (shortfall * shortfall + squared_distance < last_step * last_step)
        if np.count_nonzero(done):
            done &= max_norm(advance * tangent) < LAST_ADVANCE
            trusted = done & _is_trusted(searches, at, correction)
            bounds[active[trusted]] = (searches.side * (link.value + advance))[trusted]
            going &= ~done
        if not np.count_nonzero(going):
            break

        # From over a standard error off the profile, its slope is too uncertain to advance far by.
        at = at + profile.nuisance_step + advance / (1 + squared_distance * squared_distance) * tangent
        if len(going) > FEW and is_worth_dropping(~going):
            rest = going.nonzero()[0]
            searches = searches.take(rest)
            at, tangent, active, going = _columns((at, tangent, active, going), rest)
            scales = _Scales(*_columns(scales, rest))
            correction = correction and _Correction(*_columns(correction, rest))
    return bounds


def _start(searches: Searches[S], information: Array) -> tuple[Array, Array, _Scales, Mask]:
    """The first point and the profile's tangent; the scales; and which searches suit this method."""
    link = searches.signed_link(searches.estimate, _UNITS)
    solution, pivots = solve_definite(information, link.gradient[:, None])
    tangent = solution[:, 0]
    to_walds_bound = tangent * (searches.target / np.sqrt(dot(tangent, link.gradient)))
    # The likelihood is far from quadratic over a change of 1, so the first step is kept within that.
    at = searches.estimate + to_walds_bound / np.hypot(1, max_norm(to_walds_bound))
    scales = _Scales(
        information,
        penalty=PENALTY * information.trace(),
        last_step=LAST_STEP_PER_INFORMATION * np.maximum(np.minimum.reduce(pivots), 1),
        wide_rate=1 / WIDE / np.sqrt(dot(link.gradient, link.gradient)),
    )
    return at, tangent, scales, has_readable_curvature(link) & (searches.target > LEAST_FIRST_TARGET)


def _is_trusted(searches: Searches[S], at: Array, correction: _Correction | None) -> Mask:
    nears_zero = searches.surface.positive & (at <= LEAST_POSITIVE * searches.estimate)
    trusted: Mask = ~np.logical_or.reduce(nears_zero)
    return trusted if correction is None else trusted & (correction.value < MOST_NARROWING * len(at))


def _local_profile(likelihood: Derivatives, link: Derivatives, last_tangent: Array, penalty: Array) -> LocalProfile:
    """From the information of the augmented Lagrangian (Nocedal and Wright, 2006, chapter 17). Its penalty along the
    normal changes no result, and makes the matrix positive definite wherever the profile is a maximum."""
    gradient = likelihood.gradient
    normal = link.gradient
    multiplier = -dot(gradient, last_tangent) / dot(normal, last_tangent)
    across = penalty / dot(normal, normal) * normal * normal[:, None]
    information = across - likelihood.hessian - multiplier * link.hessian

    solutions, pivots = solve_definite(information, np.array([gradient, normal]).swapaxes(0, 1))
    newton_advance, variance = dot(solutions, normal[:, None])
    tangent = solutions[:, 1] / variance
    nuisance_step = solutions[:, 0] - newton_advance * tangent
    return LocalProfile(
        normal,
        multiplier,
        nuisance_step,
        gain=dot(gradient, nuisance_step) / 2,
        tangent=tangent,
        slope=-newton_advance / variance,
        nuisance_information=np.multiply.reduce(pivots) * variance,
        is_maximum=np.minimum.reduce(pivots) > LEAST_INFORMATION,
    )


def _columns(arrays: tuple[NDArray[Any], ...], which: Index) -> list[NDArray[Any]]:
    return [each.take(which, axis=-1) for each in arrays]
