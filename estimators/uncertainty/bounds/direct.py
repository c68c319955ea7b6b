"""The short way to a bound, for a likelihood that is nearly quadratic out to it, as most are.

It is the Newton iteration of `profile.py`, begun at Wald's bound and with none of the safeguards, which take most of
the time there. A search that meets anything unusual, or has not settled in a few steps, is left for `follow_profiles`.
"""

from typing import NamedTuple

import numpy as np

from estimators.fitting.linear_algebra import dot, solve_definite
from estimators.fitting.newton import is_worth_dropping
from estimators.fitting.surface import Derivatives, differentiate
from estimators.types import Array
from estimators.uncertainty.bounds.profile import (
    LAST_ADVANCE,
    LAST_CLIMB,
    LEAST_FIRST_TARGET,
    LEAST_INFORMATION,
    MOST_NARROWING,
    SPACING,
    Ridge,
    S,
    Searches,
    has_readable_curvature,
    secant_factor,
)

MAX_STEPS = 7  # four or five is usual
LAST_SHORTFALL = 4e-3  # in r. The last step is taken too, and on so smooth a profile leaves a few hundredths of this
STIFFNESS = 10.0  # times the information's trace; see `_ridge`
LEAST_POSITIVE = 0.1  # of a positive coordinate, as a share of its estimate. Nearer 0, fixed differences are too coarse
FEW = 64  # searches; it costs less to carry so many along than to drop those that have settled
_UNITS = np.ones((1, 1))


class _State(NamedTuple):
    at: Array
    direction: Array
    root: Array
    correction: Array
    stiffness: Array
    floor: Array


def solve_directly(searches: Searches[S], estimate: Array, information: Array) -> Array:
    """The link at each bound; NaN where a search was left. `information` is the observed one, at `estimate`."""
    links, active = np.full(estimate.shape[1], np.nan), np.arange(estimate.shape[1])
    quantity, zero = _quantity(searches, estimate), np.zeros(len(active))
    direction = solve_definite(information, quantity.gradient[:, None])[0][:, 0]
    walds = estimate + direction * (searches.target / np.sqrt(dot(direction, quantity.gradient)))
    floor = np.where(searches.surface.positive, LEAST_POSITIVE * estimate, -np.inf)
    state = _State(walds, direction, zero, zero, STIFFNESS * information.trace(), floor)
    going = has_readable_curvature(quantity) & (searches.target > LEAST_FIRST_TARGET)
    for step in range(MAX_STEPS):
        at, surface = state.at, searches.surface
        likelihood, quantity = surface.derivatives(at), _quantity(searches, at)
        ridge = _ridge(likelihood, quantity, state.direction, state.stiffness)
        root = np.sqrt(2 * (searches.peak - likelihood.value - ridge.gain))
        rate, correction = ridge.slope / root, state.correction
        if searches.correction and step > 0:  # Wald's bound lies too far off the ridge for it
            correction = searches.correction.to_root(surface, at, _UNITS, ridge, root)
            if step > 1:
                rate = rate * secant_factor(root - state.root, correction - state.correction)
        shortfall = searches.target - root - correction
        onward = shortfall / rate * ridge.direction
        going &= ridge.is_peak & (rate > 0)

        done = going & (np.abs(shortfall) < LAST_SHORTFALL) & (ridge.gain < LAST_CLIMB)
        if np.count_nonzero(done) and (step > 0 or not searches.correction):
            done &= np.maximum.reduce(np.abs(onward)) < LAST_ADVANCE
            sound = done & (correction < MOST_NARROWING * len(at)) & np.logical_and.reduce(at > state.floor)
            link = searches.side * (quantity.value + dot(quantity.gradient, onward))
            links[active[sound]] = link[sound]
            going &= ~done
        if not np.count_nonzero(going):
            break
        state = _State(at + ridge.climb + onward, ridge.direction, root, correction, state.stiffness, state.floor)
        if len(going) > FEW and is_worth_dropping(~going):
            rest = going.nonzero()[0]
            searches, active, going = searches.take(rest), active[rest], going[rest]
            state = _State(*[column.take(rest, axis=-1) for column in state])
    return links


def _quantity(searches: Searches[S], at: Array) -> Derivatives:
    surface, side = searches.surface, searches.side
    return differentiate(lambda near: side * searches.links(surface, near, searches.quantity), at, _UNITS, SPACING)


def _ridge(likelihood: Derivatives, quantity: Derivatives, last_direction: Array, stiffness: Array) -> Ridge:
    """From the information of the augmented Lagrangian (Nocedal and Wright, 2006, chapter 17). The stiffness that it
    adds along the normal changes no result, and makes the matrix positive definite wherever the ridge is a peak."""
    gradient, normal = likelihood.gradient, quantity.gradient / np.sqrt(dot(quantity.gradient, quantity.gradient))
    multiplier = -dot(gradient, last_direction) / dot(quantity.gradient, last_direction)
    information = stiffness * normal * normal[:, None] - likelihood.hessian - multiplier * quantity.hessian
    solutions, pivots = solve_definite(information, np.array([gradient, normal]).swapaxes(0, 1))
    along_normal = dot(solutions, normal[:, None])
    direction = solutions[:, 1] / along_normal[1]
    climb = solutions[:, 0] - along_normal[0] * direction
    nuisance_information = np.multiply.reduce(pivots) * along_normal[1]
    gain, slope = dot(gradient, climb) / 2, -dot(gradient, direction)
    is_peak = np.minimum.reduce(pivots) > LEAST_INFORMATION
    return Ridge(normal, multiplier, climb, gain, direction, slope, nuisance_information, is_peak)
