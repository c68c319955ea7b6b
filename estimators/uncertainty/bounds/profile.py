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
FIRST_REACH, LONGEST_REACH, SHORTEST_REACH = 2.0, 3.0, 1e-11
NEAR_RIDGE = 0.25  # in log-likelihood. From further below the ridge, its direction is not known well enough to advance
NEAR_FLAT_RIDGE = 0.05  # the same as a share of the ridge's slope, which is nearer where the ridge levels off
MOST_SLIP = 0.05  # of a step. Where the quantity's contours curve, longer climbs would slide back to the estimate
LAST_CLIMB = 1e-5  # in log-likelihood; the point is then within 0.005 standard errors of the ridge
LAST_SHORTFALL = 1e-3  # in r. The last step is taken too, and as a rule leaves a few hundredths of this
LAST_ADVANCE = 0.02  # on a flat profile even that shortfall is a long step
NEAR_ESTIMATE = 0.05  # in r. Any nearer, and what is divided by r is lost in rounding
LEAST_FIRST_TARGET = 0.5  # in r, so that a correction is known before the search comes near the estimate again
PLATEAU = 1e3  # a profile that would need so many unit steps at its present slope has levelled off
MOST_NARROWING = 0.75
"""In r, for each parameter. The bias that r* corrects is at most about 1/√2 standard errors for each, on two failures.
A larger correction shows that its expansion has broken down."""
DAMPING = 3e-5  # is added to the information, so that the search does not drift in a direction where nothing changes
LEAST_INFORMATION = 30 * DAMPING  # with less in some direction, the ridge lies at a limit of the parameters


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
    """How fast the log-likelihood falls in that direction."""
    nuisance_information: Array
    """The determinant of the information in the directions that leave the quantity as it is."""
    is_peak: Mask
    """Whether the likelihood falls away in all of those directions."""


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
    slack: Array
    """The next point is accepted if its log-likelihood, plus `multiplier` times its link, is at least `least_merit`,
    and its link has not slipped back by more than this."""

    @classmethod
    def starting(cls, at: Array) -> "_State":
        still, zero, lowest = np.zeros(at.shape), np.zeros(at.shape[1]), np.full(at.shape[1], -np.inf)
        return cls(at, still, still, lowest, still, zero, zero + FIRST_REACH / 2, zero, zero, zero, lowest, zero)

    def cut_back(self) -> "_State":
        step = self.step / CUT_BACK
        return self._replace(step=step, reach=_length(step), slack=self.slack / CUT_BACK)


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
    ridge, curvature = _ridge(likelihood, quantity, last.direction, surface.positive)

    fall = searches.peak - likelihood.value
    root = np.copysign(np.sqrt(2 * np.maximum(fall - ridge.gain, 0)), quantity.value - side * searches.estimate)
    near_ridge = ridge.gain < np.minimum(NEAR_FLAT_RIDGE * np.abs(ridge.slope), NEAR_RIDGE) + LAST_CLIMB
    away = np.abs(root) > NEAR_ESTIMATE
    rate = np.where(away, np.abs(ridge.slope / root), np.sqrt(np.abs(curvature) + ridge.slope**2))
    correction, target = last.correction, searches.target
    if searches.correction:
        fresh = away & near_ridge
        correction = np.where(fresh, searches.correction.to_root(surface, at, units, ridge, root), correction)
        rate = rate * np.where(last.correction != 0, secant_factor(root - last.root, correction - last.correction), 1)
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
    slack = np.where(
        advance < 0, np.inf, MOST_SLIP * _length(quantity.gradient) * _length(step) + ROUNDING * np.abs(quantity.value)
    )
    found = quantity.value, ridge.direction, advance, reach, root, correction, multiplier, least_merit, slack
    state = _State(at, units, step, *found)

    link = quantity.value + dot(quantity.gradient, onward)
    done = (np.abs(shortfall) < LAST_SHORTFALL) & (ridge.gain < LAST_CLIMB) & (_length(onward) < LAST_ADVANCE)
    if np.count_nonzero(cliff := reach < SHORTEST_REACH):
        link, done = np.where(cliff, quantity.value, link), done | cliff
    if searches.correction:  # r* needs a true peak in the other parameters
        link = np.where(ridge.is_peak & (correction < MOST_NARROWING * len(at)), link, np.nan)
    if np.count_nonzero(level := advance > PLATEAU):
        level &= shortfall > LAST_SHORTFALL
        link, done = np.where(level, np.inf, link), done | level

    merit = likelihood.value + last.multiplier * quantity.value
    accepted = (merit >= last.least_merit - ROUNDING * np.abs(merit)) & np.isfinite(merit + np.add.reduce(step))
    accepted &= quantity.value >= last.link - last.slack
    if np.count_nonzero(accepted) == len(accepted):
        return state, link, done
    state = _State(*[np.where(accepted, new, old) for new, old in zip(state, last.cut_back(), strict=True)])
    inside = fall < (searches.target - last.correction) ** 2 / 2 + LAST_CLIMB
    limit, stuck = _limit_within(quantity, last, inside), ~(state.reach > SHORTEST_REACH)
    gave_up, limit = ~np.isnan(limit) | stuck, np.where(stuck & ~inside & (last.advance > 0), last.link, limit)
    return state, np.where(accepted, link, limit), np.where(accepted, done, gave_up)


def _ridge(
    likelihood: Derivatives, quantity: Derivatives, last_direction: Array, positive: Mask
) -> tuple[Ridge, Array]:
    """With the log-likelihood's curvature along it."""
    size, gradient = np.sqrt(dot(quantity.gradient, quantity.gradient)), likelihood.gradient
    normal = quantity.gradient / size
    # Along the ridge the slope hardly depends on how far from it the point is, so the multiplier is measured there.
    along = np.where(dot(normal, last_direction) > 0.1, last_direction, normal)
    pull = -dot(gradient, along) / dot(normal, along)
    bend = pull / size * has_readable_curvature(quantity)  # any other quantity is as good as straight
    information = -likelihood.hessian - bend * quantity.hessian
    # A positive coordinate that is drawn toward 0 is held back, as in Coleman and Li (1996). The term is 0 at a peak.
    diagonal = information.reshape(-1, len(size))[:: len(normal) + 1]
    diagonal -= np.minimum(gradient + pull * normal, 0) * positive - DAMPING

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
    gain, is_peak = dot(gradient, climb) / 2, np.minimum.reduce(pivots) > LEAST_INFORMATION
    return Ridge(normal, pull / size, climb, gain, direction, slope, determinant, is_peak), curvature


def has_readable_curvature(quantity: Derivatives) -> Mask:
    """Whether rounding leaves three digits of its second differences."""
    readable: Mask = np.abs(quantity.value) * np.finfo(float).eps < 1e-3 * SPACING**2 * _length(quantity.gradient)
    return readable


def secant_factor(root_change: Array, correction_change: Array) -> Array:
    """How much faster than r the corrected root rises, as seen over the last step. It is kept from 0.3 to 3, since
    two points that lie off the ridge can mislead."""
    factor = np.minimum(np.maximum(1 + correction_change / root_change, 0.3), 3)
    return np.where(np.abs(root_change) > LAST_SHORTFALL, factor, 1)


def _limit_within(quantity: Derivatives, last: _State, inside: Mask) -> Array:
    """The bound on a quantity that has no usable slope at a point inside the region; elsewhere NaN.

    One that is constant from the start is its own bound. Any other has turned infinite, or met the end of its range.
    """
    size = _length(quantity.gradient)
    constant = np.isneginf(last.link) & ((size == 0) | np.isneginf(quantity.value))
    stopped = inside & (quantity.value >= last.link) & ~((size > 0) & np.isfinite(size))
    return np.where(stopped, np.where(constant, quantity.value, np.inf), np.nan)


def _length(step: Array) -> Array:
    length: Array = np.maximum.reduce(np.abs(step))
    return length
