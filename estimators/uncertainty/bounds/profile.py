"""The search along a profile likelihood, for many quantities, sides and replications at once.

A quantity's profile is the ridge of points at which the likelihood is highest for each value of the quantity. There the
two gradients are parallel. The search follows that ridge from the estimate until the signed root r of the likelihood
ratio, with any correction, reaches its target. As in Venzon and Moolgavkar (1988), one Newton step does two things: it
climbs onto the ridge at the quantity's present value, and it advances along the ridge toward the target.

Steps are in the units of `units_at`. Each quantity is multiplied by its side, ±1, so that every search makes it rise.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from estimators.fitting.linear_algebra import dot, solve_definite
from estimators.fitting.newton import CUT_BACK, ROUNDING
from estimators.fitting.surface import Derivatives, Surface, differentiate, shortened, units_at
from estimators.types import Array, Index, Mask

S = TypeVar("S", bound=Surface)
Links = Callable[[S, Array, Index], Array]
"""At a grid of points, the link of each column's own quantity. The quantities' numbers ascend."""

MAX_STEPS = 150
SPACING = 1e-3  # of the differences in a link, which is smooth but may be large beside its changes
FIRST_REACH, LONGEST_REACH, SHORTEST_REACH = 2.0, 4.0, 1e-9
NEAR_RIDGE = 0.25  # in log-likelihood. From further below the ridge, its direction is not known well enough to advance
LAST_CLIMB = 1e-5  # in log-likelihood; the point is then within 0.005 standard errors of the ridge
LAST_SHORTFALL = 4e-3  # in r. The last step is taken too, and leaves a few hundredths of this
NEAR_ESTIMATE = 0.05  # in r. Any nearer, and what is divided by r is lost in rounding
LEAST_FIRST_TARGET = 0.5  # in r, so that a correction is known before the search comes near the estimate again
PLATEAU = 1e3  # a profile that would need so many unit steps at its present slope has levelled off
RUNNING_OFF = 0.1  # so long a step for less than LAST_CLIMB means that the ridge lies at a limit of the parameters


class Ridge(NamedTuple):
    """The ridge, as a quadratic model of the likelihood and the quantity sees it from a point nearby."""

    normal: Array
    """The unit vector in which the quantity rises fastest."""
    multiplier: Array
    """Lagrange's: the fall in log-likelihood for a unit rise in the quantity."""
    climb: Array
    """The step onto the ridge, which leaves the quantity as it is."""
    gain: Array
    direction: Array
    """Along the ridge, by 1 toward `normal`."""
    slope: Array
    curvature: Array
    """With `slope`, how the log-likelihood falls in that direction."""
    nuisance_information: Array
    """The determinant of the information in the directions that leave the quantity as it is."""


class Correction(Protocol[S]):  # type: ignore[misc]
    def take(self, which: Index) -> Self: ...

    def to_root(self, surface: S, at: Array, units: Array, ridge: Ridge, root: Array) -> Array:
        """What to add to the signed root there."""


@dataclass(frozen=True)
class Searches(Generic[S]):
    """One column for each bound that is sought."""

    surface: S
    links: Links[S]
    quantity: Index
    side: Array
    peak: Array
    """The log-likelihood at the estimate."""
    estimate: Array
    """The link there."""
    target: Array
    correction: Correction[S] | None = None

    def take(self, which: Index) -> "Searches[S]":
        columns = (self.side[which], self.peak[which], self.estimate[which], self.target[which])
        correction = self.correction and self.correction.take(which)
        return Searches(self.surface.take(which), self.links, self.quantity[which], *columns, correction)


class Ends(NamedTuple):
    link: Array
    """Infinite where the profile never reaches the target, and NaN where the search failed."""
    at: Array
    """The last point of the search."""


class _State(NamedTuple):
    """The last point that a search accepted, what it found there, and the step that it tries next."""

    at: Array
    units: Array
    step: Array
    link: Array
    direction: Array
    advance: Array
    reach: Array
    root: Array
    correction: Array
    multiplier: Array
    least_merit: Array
    """The next point is accepted if its log-likelihood, plus `multiplier` times its link, is at least this."""

    @classmethod
    def starting(cls, at: Array) -> "_State":
        still, zero = np.zeros(at.shape), np.zeros(at.shape[1])
        return cls(
            at, still, still, zero - np.inf, still, zero, zero + FIRST_REACH / 2, zero, zero, zero, zero - np.inf
        )

    def cut_back(self) -> "_State":
        step = self.step / CUT_BACK
        return self._replace(step=step, reach=_length(step))


def follow_profiles(searches: Searches[S], start: Array) -> Ends:
    """Each search ends on its own, so a bound does not depend on what else is sought beside it."""
    ends = Ends(np.full(start.shape[1], np.nan), start.copy())
    state, active = _State.starting(start), np.arange(start.shape[1])
    for _ in range(MAX_STEPS):
        state, link, done = _step(searches, state)
        if np.count_nonzero(done):
            ends.link[active[done]], ends.at[:, active[done]] = (searches.side * link)[done], state.at[:, done]
            if not len(rest := (~done).nonzero()[0]):
                break
            searches, active = searches.take(rest), active[rest]
            state = _State(*[column.take(rest, axis=-1) for column in state])
    return ends


def _step(searches: Searches[S], last: _State) -> tuple[_State, Array, Mask]:
    """The next state; and, for the searches that end here, the link at their bound."""
    surface, side, at = searches.surface, searches.side, last.at + last.step * last.units
    units = units_at(surface, at)
    likelihood = surface.derivatives(at).in_units(units)
    quantity = differentiate(lambda near: side * searches.links(surface, near, searches.quantity), at, units, SPACING)
    ridge = _ridge(likelihood, quantity, last.direction, surface.positive)

    fall = searches.peak - likelihood.value
    root = np.copysign(np.sqrt(2 * np.maximum(fall - ridge.gain, 0)), quantity.value - side * searches.estimate)
    near_ridge, away = ridge.gain < NEAR_RIDGE, np.abs(root) > NEAR_ESTIMATE
    rate = np.where(away, np.abs(ridge.slope / root), np.sqrt(np.abs(ridge.curvature) + ridge.slope**2))
    correction, target = last.correction, searches.target
    if searches.correction:
        fresh = away & near_ridge
        correction = np.where(fresh, searches.correction.to_root(surface, at, units, ridge, root), correction)
        rate = rate * _secant_factor(root, correction, last)
        target = np.where(correction == 0, np.maximum(target, LEAST_FIRST_TARGET), target)
    shortfall = target - root - correction
    advance = np.where(near_ridge, shortfall / rate, 0)

    reach = np.where(advance * last.advance < 0, _length(last.step) / 2, np.minimum(2 * last.reach, LONGEST_REACH))
    onward = advance * ridge.direction
    step = shortened(surface, shortened(surface, ridge.climb, reach) + shortened(surface, onward, reach), reach)
    # A climb must raise the Lagrangian. An advance is meant to fall, and need only not fall far past the target.
    multiplier = np.where(near_ridge, 0, ridge.multiplier)
    allowed = np.where(near_ridge, 2 * np.maximum(fall, (root + shortfall) ** 2 / 2) + 1, 0)
    least_merit = likelihood.value + multiplier * quantity.value - allowed
    found = quantity.value, ridge.direction, advance, reach, root, correction, multiplier, least_merit
    state = _State(at, units, step, *found)

    link = quantity.value + dot(quantity.gradient, onward)
    done = (np.abs(shortfall) < LAST_SHORTFALL) & (ridge.gain < LAST_CLIMB)
    if searches.correction:  # r* needs a true peak in the other parameters
        link = np.where((ridge.nuisance_information > 0) & (_length(ridge.climb) < RUNNING_OFF), link, np.nan)
    if np.count_nonzero(level := _length(onward) > PLATEAU):
        level &= (shortfall > LAST_SHORTFALL) & (ridge.gain < LAST_SHORTFALL)
        link, done = np.where(level, np.inf, link), done | level

    merit = likelihood.value + last.multiplier * quantity.value
    accepted = (merit >= last.least_merit - ROUNDING * np.abs(merit)) & np.isfinite(merit + np.add.reduce(step))
    if np.count_nonzero(accepted) == len(accepted):
        return state, link, done
    state = _State(*[np.where(accepted, new, old) for new, old in zip(state, last.cut_back(), strict=True)])
    limit = _limit_within(quantity, last, inside=fall < (searches.target - last.correction) ** 2 / 2)
    gave_up = ~np.isnan(limit) | ~(state.reach > SHORTEST_REACH)
    return state, np.where(accepted, link, limit), np.where(accepted, done, gave_up)


def _ridge(likelihood: Derivatives, quantity: Derivatives, last_direction: Array, positive: Mask) -> Ridge:
    size, gradient = np.sqrt(dot(quantity.gradient, quantity.gradient)), likelihood.gradient
    normal = quantity.gradient / size
    # Along the ridge the slope hardly depends on how far from it the point is, so the multiplier is measured there.
    along = np.where(dot(normal, last_direction) > 0.1, last_direction, normal)
    pull = -dot(gradient, along) / dot(normal, along)
    # Where rounding would swamp the quantity's curvature, the quantity is as good as straight.
    bend = pull / size * (np.abs(quantity.value) * np.finfo(float).eps < 1e-3 * SPACING**2 * size)
    information = -likelihood.hessian - bend * quantity.hessian
    # A positive coordinate that is drawn toward 0 is held back, as in Coleman and Li (1996). The term is 0 at a peak.
    diagonal = information.reshape(-1, len(size))[:: len(normal) + 1]
    diagonal -= np.minimum(gradient + pull * normal, 0) * positive

    # The information across the normal, with a stand-in of like size along it to make the matrix invertible.
    coupling, stand_in = dot(information, normal[:, None]), np.add.reduce(np.abs(diagonal))
    own = dot(coupling, normal)
    outer = normal[:, None] * (coupling - (own + stand_in) / 2 * normal)
    across = information - outer - outer.swapaxes(0, 1)
    sides = np.array([gradient - dot(gradient, normal) * normal, coupling - own * normal]).swapaxes(0, 1)
    solutions, pivots = solve_definite(across, sides)
    climb, drift = (solutions - dot(solutions, normal[:, None]) * normal[:, None]).swapaxes(0, 1)
    direction, determinant = normal - drift, np.multiply.reduce(pivots) / stand_in
    slope, curvature = -dot(gradient, direction), dot(coupling, direction)
    return Ridge(normal, pull / size, climb, dot(gradient, climb) / 2, direction, slope, curvature, determinant)


def _secant_factor(root: Array, correction: Array, last: _State) -> Array:
    """How much faster than r the corrected root rises, as seen over the last step. It is kept from 0.3 to 3, since
    two points that lie off the ridge can mislead."""
    moved = root - last.root
    known = (last.correction != 0) & (np.abs(moved) > LAST_SHORTFALL)
    return np.where(known, np.minimum(np.maximum(1 + (correction - last.correction) / moved, 0.3), 3), 1)


def _limit_within(quantity: Derivatives, last: _State, inside: Mask) -> Array:
    """The bound, where the quantity turns infinite or stops changing before the target is reached; else NaN."""
    size, rose = _length(quantity.gradient), inside & (quantity.value >= last.link)
    limit = np.where(np.isfinite(size) | np.isneginf(quantity.value), quantity.value, np.inf)
    return np.where(rose & ~((size > 0) & np.isfinite(size)), limit, np.nan)


def _length(step: Array) -> Array:
    length: Array = np.maximum.reduce(np.abs(step))
    return length
