"""The search along a profile likelihood, for many quantities, sides and replications at once.

A bound on a quantity ψ is the value at which the signed root r of the likelihood ratio, with any correction, reaches
its target. The profile is the curve of points that maximise the log-likelihood ℓ for each value of ψ. On it ∇ℓ + μ∇ψ
is 0, for a Lagrange multiplier μ. As in Venzon and Moolgavkar (1988), Newton's method solves both conditions at once,
so each step has two parts:

- a nuisance step, which maximises ℓ with ψ held, and so leads onto the profile;
- an advance along the profile's tangent, toward the target.

The safeguards are those of sequential quadratic programming (Nocedal and Wright, 2006, chapter 18). A step stays
within a trust region, and is cut back unless a merit function accepts it.

Steps are in the units of `units_at`. Each quantity is multiplied by its side, ±1, so that every search makes it rise.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from estimators.fitting.linear_algebra import dot, solve_definite
from estimators.fitting.newton import CUT_BACK, ROUNDING
from estimators.fitting.surface import Derivatives, Surface, differentiate, shortened, units_at
from estimators.types import Array, Index, Mask

S = TypeVar("S", bound=Surface)
Links = Callable[[S, Array, Index], Array]
"""At a grid of points, the link of each column's quantity. The quantities' numbers ascend. Links that know a shorter
way than differences also have `derivatives(surface, at, units, quantity)`."""

MAX_STEPS = 150
SPACING = 1e-3  # of the differences in a link, which is smooth but may be large beside its changes
DAMPING = 3e-5  # is added to the information, so that the search does not drift in a direction where nothing changes
LEAST_INFORMATION = 30 * DAMPING  # with less in some direction, the profile lies at a limit of the parameters

# The trust region
FIRST_RADIUS = 2.0
LARGEST_RADIUS = 3.0
SMALLEST_RADIUS = 1e-11
NEAR_PROFILE = 0.25  # in log-likelihood. From further below the profile, its tangent is too uncertain to advance along
NEAR_FLAT_PROFILE = 0.05  # the same as a share of the profile's slope, which is nearer where the profile levels off
MOST_SLIP = 0.05  # of a step. Where the quantity's contours curve, longer nuisance steps slide back to the estimate

# The end of a search
LAST_GAIN = 1e-5  # in log-likelihood; the point is then within 0.005 standard errors of the profile
LAST_SHORTFALL = 1e-3  # in r. The last step is taken too, and as a rule leaves a few hundredths of this
LAST_ADVANCE = 0.02  # on a flat profile even that shortfall is a long step
PLATEAU = 1e3  # a profile that would need so many unit steps at its present slope has levelled off

# The correction to r
NEAR_ESTIMATE = 0.05  # in r. Any nearer, and what is divided by r is lost in rounding
LEAST_FIRST_TARGET = 0.5  # in r, so that a correction is known before the search comes near the estimate again
MOST_NARROWING = 0.75
"""In r, for each parameter. The bias that r* corrects is at most about 1/√2 standard errors for each, on two failures.
A larger correction shows that its expansion has broken down."""


class LocalProfile(NamedTuple):
    """The profile, as a quadratic model of the log-likelihood and the quantity sees it from a point nearby."""

    normal: Array
    """The direction in which the quantity rises fastest, at any length."""
    multiplier: Array
    """Lagrange's: the fall in log-likelihood for a unit rise in the quantity."""
    nuisance_step: Array
    """The step onto the profile, which leaves the quantity as it is."""
    gain: Array
    """In log-likelihood, by that step."""
    tangent: Array
    """Along the profile. Its product with `normal` is 1."""
    slope: Array
    """How fast the log-likelihood falls along the tangent."""
    nuisance_information: Array
    """The determinant of the information in the directions that leave the quantity as it is, times the squared
    length of `normal`."""
    is_maximum: Mask
    """Whether the log-likelihood falls away in all of those directions."""


class Correction(Protocol[S]):  # type: ignore[misc]
    def take(self, which: Index) -> Self: ...

    def to_root(self, surface: S, at: Array, units: Array, profile: LocalProfile, root: Array) -> Array:
        """What to add to the signed root there."""


@dataclass(frozen=True)
class Searches(Generic[S]):
    """One column for each bound that is sought."""

    surface: S
    links: Links[S]
    quantity: Index
    side: Array
    estimate: Array
    """The maximum, as (coordinate, search)."""
    peak: Array
    """The log-likelihood there."""
    target: Array
    correction: Correction[S] | None = None

    def take(self, which: Index) -> "Searches[S]":
        return Searches(
            self.surface.take(which),
            self.links,
            self.quantity[which],
            self.side[which],
            self.estimate.take(which, axis=1),
            self.peak[which],
            self.target[which],
            self.correction and self.correction.take(which),
        )

    def link_at_estimate(self) -> Array:
        """Times the side."""
        return self.side * self.links(self.surface, self.estimate, self.quantity)

    def signed_link(self, at: Array, units: Array) -> Derivatives:
        """The link times the side, with its derivatives per unit of each coordinate."""
        if derivatives := getattr(self.links, "derivatives", None):
            return Derivatives(*(self.side * part for part in derivatives(self.surface, at, units, self.quantity)))
        return differentiate(lambda near: self.side * self.links(self.surface, near, self.quantity), at, units, SPACING)


class Ends(NamedTuple):
    link: Array
    """Infinite where the profile never reaches the target, and NaN where the search failed."""
    at: Array
    """The last point of the search."""


class _Iterate(NamedTuple):
    """The last point that a search accepted, what it found there, and the step that it tries next."""

    at: Array
    units: Array
    link: Array
    tangent: Array
    root: Array
    correction: Array
    step: Array
    advance: Array
    radius: Array
    multiplier: Array
    """The merit of the next point is its log-likelihood, plus this times its link."""
    least_merit: Array
    most_slip: Array
    """How far the link may fall back at the next point."""

    @classmethod
    def starting(cls, at: Array) -> "_Iterate":
        """Its step is 0, and is accepted wherever the data are possible."""
        no_step = np.zeros(at.shape)
        zero = np.zeros(at.shape[1])
        lowest = np.full(at.shape[1], -np.inf)
        return cls(
            at,
            units=no_step,
            link=lowest,
            tangent=no_step,
            root=zero,
            correction=zero,
            step=no_step,
            advance=zero,
            radius=zero + FIRST_RADIUS / 2,
            multiplier=zero,
            least_merit=lowest,
            most_slip=zero,
        )

    def take(self, which: Index) -> "_Iterate":
        return _Iterate(*[column.take(which, axis=-1) for column in self])

    def cut_back(self) -> "_Iterate":
        step = self.step / CUT_BACK
        return self._replace(step=step, radius=max_norm(step), most_slip=self.most_slip / CUT_BACK)


class _TrialPoint(NamedTuple):
    """Where a step has led, and the quadratic model there."""

    at: Array
    units: Array
    log_likelihood: Array
    fall: Array
    """Of the log-likelihood, from the estimate."""
    link: Derivatives
    profile: LocalProfile
    curvature: Array
    """Of the log-likelihood along the profile, with its sign changed."""
    is_near_profile: Mask


class _RootStep(NamedTuple):
    """Newton's step for the equation r + correction = target."""

    root: Array
    correction: Array
    shortfall: Array
    advance: Array
    """In tangents. It is 0 until the point is near the profile."""
    along_profile: Array
    """The same as a vector."""


class _Verdict(NamedTuple):
    done: Mask
    link: Array
    """At the bound, for the searches that are done."""


def follow_profiles(searches: Searches[S], start: Array) -> Ends:
    """Each search ends by itself, so a bound does not depend on what else is sought beside it."""
    ends = Ends(np.full(start.shape[1], np.nan), start.copy())
    active = np.arange(start.shape[1])
    iterate = _Iterate.starting(start)
    at_estimate = searches.link_at_estimate()
    for _ in range(MAX_STEPS):
        iterate, (done, link) = _step(searches, iterate, at_estimate[active])
        if not np.count_nonzero(done):
            continue
        ends.link[active[done]] = (searches.side * link)[done]
        ends.at[:, active[done]] = iterate.at[:, done]
        rest = (~done).nonzero()[0]
        if not len(rest):
            break
        searches = searches.take(rest)
        iterate = iterate.take(rest)
        active = active[rest]
    return ends


def _step(searches: Searches[S], last: _Iterate, link_at_estimate: Array) -> tuple[_Iterate, _Verdict]:
    """Tries the last iterate's step. If that is accepted, the next is planned from there; if not, it is cut back."""
    trial = _try_step(searches, last)
    toward_target = _root_step(searches, trial, last, link_at_estimate)
    iterate = _plan_step(searches.surface, trial, toward_target, last)
    verdict = _test_convergence(searches, trial, toward_target, iterate.radius, np.isneginf(last.link))

    accepted = _is_accepted(trial, iterate.step, last)
    if np.count_nonzero(accepted) == len(accepted):
        return iterate, verdict
    iterate = _Iterate(*_where(accepted, iterate, last.cut_back()))
    on_rejection = _test_breakdown(searches, trial, last, iterate.radius)
    return iterate, _Verdict(*_where(accepted, verdict, on_rejection))


def _try_step(searches: Searches[S], last: _Iterate) -> _TrialPoint:
    surface = searches.surface
    at = last.at + last.step * last.units
    units = units_at(surface, at)
    likelihood = surface.derivatives(at).in_units(units)
    link = searches.signed_link(at, units)
    profile, curvature = _local_profile(likelihood, link, last.tangent, surface.positive)
    is_near = profile.gain < np.minimum(NEAR_FLAT_PROFILE * np.abs(profile.slope), NEAR_PROFILE) + LAST_GAIN
    fall = searches.peak - likelihood.value
    return _TrialPoint(at, units, likelihood.value, fall, link, profile, curvature, is_near)


def _root_step(searches: Searches[S], trial: _TrialPoint, last: _Iterate, link_at_estimate: Array) -> _RootStep:
    profile = trial.profile
    deviance = 2 * np.maximum(trial.fall - profile.gain, 0)
    root = np.copysign(np.sqrt(deviance), trial.link.value - link_at_estimate)

    # r rises along the tangent by slope / r. At the estimate that is 0 / 0, and its limit comes from the curvature.
    is_away = np.abs(root) > NEAR_ESTIMATE
    rate = np.where(is_away, np.abs(profile.slope / root), np.sqrt(np.abs(trial.curvature) + profile.slope**2))

    correction = last.correction
    target = searches.target
    if searches.correction:
        here = searches.correction.to_root(searches.surface, trial.at, trial.units, profile, root)
        correction = np.where(is_away & trial.is_near_profile, here, last.correction)
        factor = _secant_factor(root - last.root, correction - last.correction)
        rate = rate * np.where(last.correction != 0, factor, 1)
        target = np.where(correction == 0, np.maximum(target, LEAST_FIRST_TARGET), target)

    shortfall = target - root - correction
    advance = np.where(trial.is_near_profile, shortfall / rate, 0)
    return _RootStep(root, correction, shortfall, advance, advance * profile.tangent)


def _plan_step(surface: Surface, trial: _TrialPoint, toward_target: _RootStep, last: _Iterate) -> _Iterate:
    """The next step, within the trust region, and what the point that it leads to must achieve."""
    link, profile = trial.link, trial.profile
    root, correction, shortfall, advance, along_profile = toward_target

    has_overshot = advance * last.advance < 0
    radius = np.where(has_overshot, max_norm(last.step) / 2, np.minimum(2 * last.radius, LARGEST_RADIUS))
    step = shortened(surface, profile.nuisance_step, radius) + shortened(surface, along_profile, radius)
    step = shortened(surface, step, radius)

    # A nuisance step must raise the Lagrangian. An advance is meant to fall, though not far past the target.
    multiplier = np.where(trial.is_near_profile, 0, profile.multiplier)
    fall_at_target = (root + shortfall) ** 2 / 2
    allowed_fall = np.where(trial.is_near_profile, 2 * np.maximum(trial.fall, fall_at_target) + 1, 0)
    slip = MOST_SLIP * max_norm(link.gradient) * max_norm(step) + ROUNDING * np.abs(link.value)
    return _Iterate(
        trial.at,
        trial.units,
        link.value,
        profile.tangent,
        root,
        correction,
        step,
        advance,
        radius,
        multiplier,
        least_merit=trial.log_likelihood + multiplier * link.value - allowed_fall,
        most_slip=np.where(advance < 0, np.inf, slip),
    )


def _is_accepted(trial: _TrialPoint, next_step: Array, last: _Iterate) -> Mask:
    merit = trial.log_likelihood + last.multiplier * trial.link.value
    has_merit = merit >= last.least_merit - ROUNDING * np.abs(merit)
    is_finite = np.isfinite(merit + np.add.reduce(next_step))
    has_not_slipped = trial.link.value >= last.link - last.most_slip
    accepted: Mask = has_merit & is_finite & has_not_slipped
    return accepted


def _test_convergence(
    searches: Searches[S], trial: _TrialPoint, toward_target: _RootStep, radius: Array, is_first: Mask
) -> _Verdict:
    """For an accepted point."""
    _, correction, shortfall, advance, along_profile = toward_target
    link = trial.link.value + dot(trial.link.gradient, along_profile)
    is_on_target = np.abs(shortfall) < LAST_SHORTFALL
    done = is_on_target & (trial.profile.gain < LAST_GAIN) & (max_norm(along_profile) < LAST_ADVANCE)

    at_discontinuity = radius < SMALLEST_RADIUS  # r jumps across its target here
    if np.count_nonzero(at_discontinuity):
        link = np.where(at_discontinuity, trial.link.value, link)
        done = done | at_discontinuity

    if searches.correction:
        # r* needs a true maximum in the other parameters. Without one it is rounding, and so is any jump in it.
        is_valid = trial.profile.is_maximum & ~at_discontinuity & (correction < MOST_NARROWING * len(trial.at))
        link = np.where(is_valid, link, np.nan)
        done = done | (is_first & ~trial.profile.is_maximum & (trial.fall > LAST_GAIN))

    is_unbounded = advance > PLATEAU
    if np.count_nonzero(is_unbounded):
        is_unbounded &= shortfall > LAST_SHORTFALL
        link = np.where(is_unbounded, np.inf, link)
        done = done | is_unbounded
    return _Verdict(done, link)


def _test_breakdown(searches: Searches[S], trial: _TrialPoint, last: _Iterate, radius: Array) -> _Verdict:
    """For a rejected point. The search ends if the quantity has no usable slope, or the step cannot be cut further."""
    link = trial.link
    is_inside = trial.fall < (searches.target - last.correction) ** 2 / 2 + LAST_GAIN  # the confidence region

    # A quantity that is constant from the start is its own bound. Any other without a slope has turned infinite, or
    # met the end of its range.
    steepness = max_norm(link.gradient)
    has_slope = (steepness > 0) & np.isfinite(steepness)
    has_run_out = is_inside & (link.value >= last.link) & ~has_slope
    is_constant = np.isneginf(last.link) & ((steepness == 0) | np.isneginf(link.value))
    bound = np.where(has_run_out, np.where(is_constant, link.value, np.inf), np.nan)

    # Where the least advance leaves the region, the last point was on its edge.
    is_stuck = ~(radius > SMALLEST_RADIUS)
    is_at_edge = is_stuck & ~is_inside & (last.advance > 0)
    return _Verdict(has_run_out | is_stuck, np.where(is_at_edge, last.link, bound))


def _local_profile(
    likelihood: Derivatives, link: Derivatives, last_tangent: Array, positive: Mask
) -> tuple[LocalProfile, Array]:
    """By the null-space method (Nocedal and Wright, 2006, section 16.2); with the curvature along the profile."""
    gradient = likelihood.gradient
    steepness = np.sqrt(dot(link.gradient, link.gradient))
    normal = link.gradient / steepness

    # The slope along the tangent hardly depends on the distance from the profile, so the multiplier is measured there.
    along = np.where(dot(normal, last_tangent) > 0.1, last_tangent, normal)
    fall_per_normal = -dot(gradient, along) / dot(normal, along)
    multiplier = fall_per_normal / steepness

    # The information of the Lagrangian. A link whose curvature is lost in rounding is as good as straight.
    information = -likelihood.hessian - multiplier * has_readable_curvature(link) * link.hessian
    # A positive coordinate that is drawn toward 0 is held back, as in Coleman and Li (1996). On the profile this is 0.
    diagonal = information.reshape(-1, len(steepness))[:: len(normal) + 1]
    diagonal -= np.minimum(gradient + fall_per_normal * normal, 0) * positive - DAMPING

    # Its projection across the normal, with a stand-in of like size along the normal to make the matrix invertible.
    coupling = dot(information, normal[:, None])
    along_normal = dot(coupling, normal)
    stand_in = np.add.reduce(np.abs(diagonal))
    update = normal[:, None] * (coupling - (along_normal + stand_in) / 2 * normal)
    projected = information - update - update.swapaxes(0, 1)

    right_sides = np.array([gradient - dot(gradient, normal) * normal, coupling - along_normal * normal])
    solutions, pivots = solve_definite(projected, right_sides.swapaxes(0, 1))
    solutions = solutions - dot(solutions, normal[:, None]) * normal[:, None]
    nuisance_step = solutions[:, 0]
    tangent = normal - solutions[:, 1]
    profile = LocalProfile(
        normal,
        multiplier,
        nuisance_step,
        gain=dot(gradient, nuisance_step) / 2,
        tangent=tangent,
        slope=-dot(gradient, tangent),
        nuisance_information=np.multiply.reduce(pivots) / stand_in,
        is_maximum=np.minimum.reduce(pivots) > LEAST_INFORMATION,
    )
    return profile, dot(coupling, tangent)


def has_readable_curvature(link: Derivatives) -> Mask:
    """Whether rounding leaves three digits of its second differences."""
    readable: Mask = np.abs(link.value) * np.finfo(float).eps < 1e-3 * SPACING**2 * max_norm(link.gradient)
    return readable


def _secant_factor(root_change: Array, correction_change: Array) -> Array:
    """How much faster than r the corrected root rises, as seen over the last step."""
    return np.where(np.abs(root_change) > LAST_SHORTFALL, limited_speedup(correction_change / root_change), 1)


def limited_speedup(correction_per_root: Array) -> Array:
    """How much faster than r the corrected root rises. It is kept from 0.3 to 3, since points that lie off the profile
    can mislead."""
    return np.minimum(np.maximum(1 + correction_per_root, 0.3), 3)


def max_norm(vector: Array) -> Array:
    norm: Array = np.maximum.reduce(np.abs(vector))
    return norm


def _where(is_first: Mask, first: tuple[Array | Mask, ...], second: tuple[Array | Mask, ...]) -> list[Any]:
    return [np.where(is_first, one, other) for one, other in zip(first, second, strict=True)]
