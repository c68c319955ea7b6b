"""The short way to a bound, for a likelihood that is nearly quadratic out to it, as most are.

It is the Newton iteration of `profile.py`, begun at Wald's bound and with none of the safeguards, which take most of
the time there. A search that meets anything unusual, or has not converged in a few steps, is left for
`follow_profiles`.
"""

from typing import NamedTuple

import numpy as np

from estimators.fitting.linear_algebra import dot, solve_definite
from estimators.fitting.newton import is_worth_dropping
from estimators.fitting.surface import Derivatives
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds.profile import (
    LAST_ADVANCE,
    LAST_GAIN,
    LEAST_FIRST_TARGET,
    LEAST_INFORMATION,
    MOST_NARROWING,
    LocalProfile,
    S,
    Searches,
    has_readable_curvature,
    max_norm,
    secant_factor,
)

MAX_STEPS = 7  # four or five is usual
LAST_SHORTFALL = 4e-3  # in r. The last step is taken too, and on so smooth a profile leaves a few hundredths of this
PENALTY = 10.0  # of the augmented Lagrangian, as a multiple of the information's trace
LEAST_POSITIVE = 0.1  # of a positive coordinate, as a share of its estimate. Nearer 0, fixed differences are too coarse
FEW = 64  # searches; it costs less to carry so many along than to drop those that have ended
_UNITS = np.ones((1, 1))


class _Iterate(NamedTuple):
    """The point to try next, and what was found at the last."""

    at: Array
    tangent: Array
    root: Array
    correction: Array
    penalty: Array
    lowest: Array
    """With `penalty`, fixed for each search: the least value of each coordinate at which a bound is trusted."""

    def take(self, which: Index) -> "_Iterate":
        return _Iterate(*[column.take(which, axis=-1) for column in self])


def solve_directly(searches: Searches[S], estimate: Array, information: Array) -> Array:
    """The link at each bound; NaN where a search was left. `information` is the observed one, at `estimate`."""
    bounds = np.full(estimate.shape[1], np.nan)
    active = np.arange(estimate.shape[1])
    iterate, going = _at_walds_bound(searches, estimate, information)
    for step in range(MAX_STEPS):
        at = iterate.at
        likelihood = searches.surface.derivatives(at)
        link = searches.signed_link(at, _UNITS)
        profile = _local_profile(likelihood, link, iterate.tangent, iterate.penalty)

        # Newton's step for r + correction = target.
        root = np.sqrt(2 * (searches.peak - likelihood.value - profile.gain))
        rate = profile.slope / root
        correction = iterate.correction
        if searches.correction and step > 0:  # Wald's bound lies too far off the profile for it
            correction = searches.correction.to_root(searches.surface, at, _UNITS, profile, root)
            if step > 1:
                rate = rate * secant_factor(root - iterate.root, correction - iterate.correction)
        shortfall = searches.target - root - correction
        along_profile = shortfall / rate * profile.tangent
        going &= profile.is_maximum & (rate > 0)

        done = going & (np.abs(shortfall) < LAST_SHORTFALL) & (profile.gain < LAST_GAIN)
        if np.count_nonzero(done) and (step > 0 or not searches.correction):
            done &= max_norm(along_profile) < LAST_ADVANCE
            trusted = done & (correction < MOST_NARROWING * len(at)) & np.logical_and.reduce(at > iterate.lowest)
            bound = searches.side * (link.value + dot(link.gradient, along_profile))
            bounds[active[trusted]] = bound[trusted]
            going &= ~done
        if not np.count_nonzero(going):
            break

        following = at + profile.nuisance_step + along_profile
        iterate = _Iterate(following, profile.tangent, root, correction, iterate.penalty, iterate.lowest)
        if len(going) > FEW and is_worth_dropping(~going):
            rest = going.nonzero()[0]
            searches = searches.take(rest)
            iterate = iterate.take(rest)
            active = active[rest]
            going = going[rest]
    return bounds


def _at_walds_bound(searches: Searches[S], estimate: Array, information: Array) -> tuple[_Iterate, Mask]:
    """The first iterate, and which searches suit this method."""
    link = searches.signed_link(estimate, _UNITS)
    tangent = solve_definite(information, link.gradient[:, None])[0][:, 0]
    standard_error = np.sqrt(dot(tangent, link.gradient))
    zero = np.zeros(estimate.shape[1])
    iterate = _Iterate(
        at=estimate + tangent * (searches.target / standard_error),
        tangent=tangent,
        root=zero,
        correction=zero,
        penalty=PENALTY * information.trace(),
        lowest=np.where(searches.surface.positive, LEAST_POSITIVE * estimate, -np.inf),
    )
    return iterate, has_readable_curvature(link) & (searches.target > LEAST_FIRST_TARGET)


def _local_profile(likelihood: Derivatives, link: Derivatives, last_tangent: Array, penalty: Array) -> LocalProfile:
    """From the information of the augmented Lagrangian (Nocedal and Wright, 2006, chapter 17). Its penalty along the
    normal changes no result, and makes the matrix positive definite wherever the profile is a maximum."""
    gradient = likelihood.gradient
    normal = link.gradient / np.sqrt(dot(link.gradient, link.gradient))
    multiplier = -dot(gradient, last_tangent) / dot(link.gradient, last_tangent)
    information = penalty * normal * normal[:, None] - likelihood.hessian - multiplier * link.hessian

    solutions, pivots = solve_definite(information, np.array([gradient, normal]).swapaxes(0, 1))
    along_normal = dot(solutions, normal[:, None])
    tangent = solutions[:, 1] / along_normal[1]
    nuisance_step = solutions[:, 0] - along_normal[0] * tangent
    return LocalProfile(
        normal,
        multiplier,
        nuisance_step,
        gain=dot(gradient, nuisance_step) / 2,
        tangent=tangent,
        slope=-dot(gradient, tangent),
        nuisance_information=np.multiply.reduce(pivots) * along_normal[1],
        is_maximum=np.minimum.reduce(pivots) > LEAST_INFORMATION,
    )
