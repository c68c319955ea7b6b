"""Newton's method in k dimensions, on many problems at once.

Each step goes to the maximum of the quadratic that matches the surface, is shortened if it is long, and is cut back
until the value rises: a backtracking line search (Nocedal and Wright, 2006, chapter 3). On a concave surface that finds
the one maximum from any start.
"""

from typing import Any, NamedTuple

import numpy as np

from estimators.arrays import how_many, lone
from estimators.fitting.linear_algebra import dot, solve_definite
from estimators.fitting.surface import MOST_SHRINKING, Surface, shortened, units_at
from estimators.types import Array, Index, Mask

MAX_STEPS = 200
LONGEST_STEP = 8.0  # in a standardised time, where exp(z) makes the quadratic useless further out
CUT_BACK = 4
ROUNDING = 1e-11  # of a log-likelihood, relative to its size; a lesser fall does not show that a step went downhill
FLAT = 1e-10  # less curvature than this is a plateau, not a peak


class Tolerance(NamedTuple):
    """A search has converged when Newton's step is within both. The step is still taken."""

    step: float = 1e-5
    """In any coordinate. The error that it leaves is about its square."""
    decrement: float = 1e-6
    """Newton's decrement, squared: twice the rise in value that the step promises."""


FULL_PRECISION = Tolerance()


class Peak(NamedTuple):
    at: Array
    value: Array
    found: Mask
    """Where it is not set, `at` and `value` are as far as the search got."""

    def write(self, which: Index, part: "Peak") -> None:
        """Overwrites these replications."""
        for coordinate, values in zip(self.at, part.at, strict=True):  # twice as quick as all at once
            coordinate[which] = values
        self.value[which] = part.value
        self.found[which] = part.found


def is_worth_dropping(done: Mask) -> bool:
    """Whether so many problems have ended that a copy of the batch without them pays."""
    return 4 * how_many(done) >= done.size


def maximise_by_newton(
    surface: Surface, start: Array, max_steps: int = MAX_STEPS, tolerance: Tolerance = FULL_PRECISION
) -> Peak:
    """From `start`, which is (coordinate, replication) and must make the data possible."""
    peak: Peak | None = None
    active = np.arange(start.shape[1])
    at = best = start
    best_value: Any = -np.inf
    step: Any = 0.0
    for steps_left in reversed(range(max_steps)):
        value, gradient, hessian = surface.derivatives(at)
        value = lone(value)
        newton_step, decrement, length, pivots = _newton_step(surface, at, gradient, hessian)
        accepted = _is_accepted(value, decrement, best_value)
        converged = accepted & (decrement < tolerance.decrement) & (length < tolerance.step)

        if how_many(accepted) == accepted.size:  # the usual case, which needs no choosing
            best, best_value, step = at, value, newton_step
            done = converged
        else:
            best = np.where(accepted, at, best)
            best_value = np.where(accepted, value, best_value)
            step = np.where(accepted, newton_step, step / CUT_BACK)
            can_move = (np.abs(step) > np.finfo(float).eps * units_at(surface, at)).any(axis=0)
            done = converged | ~(accepted | can_move)
        tried = at
        at = best + step
        if steps_left and not is_worth_dropping(done):
            continue

        peak_value = np.where(converged, best_value + decrement / 2, best_value).reshape(-1)
        least_curvature = np.minimum.reduce(pivots * np.square(units_at(surface, tried)))
        ends = Peak(at, peak_value, converged & (least_curvature > FLAT))
        if peak is None:
            peak = ends
        else:
            peak.write(active, ends)

        if not steps_left or how_many(done) == done.size:
            break
        rest = (~done).nonzero()[0]
        surface = surface.take(rest)
        active = active[rest]
        best = best.take(rest, axis=1)
        best_value = best_value[rest]
        step = step.take(rest, axis=1)
        at = best + step
    assert peak is not None
    return peak


def _newton_step(surface: Surface, at: Array, gradient: Array, hessian: Array) -> tuple[Array, Array, Array, Array]:
    """The step, shortened if need be; the full step's squared decrement, and its length in the coordinate that it
    changes most; and the pivots of the information."""
    solution, pivots = solve_definite(-hessian, gradient[:, None])
    step = solution[:, 0]
    decrement = lone(dot(gradient, step))
    length = lone(np.maximum.reduce(np.abs(step) / np.where(surface.positive, at, 1.0)))
    if how_many(length > MOST_SHRINKING):
        units = units_at(surface, at)
        step = shortened(surface, step / units, LONGEST_STEP) * units
    return step, decrement, length, pivots


def _is_accepted(value: Array, decrement: Array, best_value: Array) -> Mask:
    """Whether the value has not fallen, but for rounding, and it and its derivatives are finite."""
    is_finite = abs(value + decrement) < np.inf
    accepted: Mask = is_finite & (value >= best_value)
    if how_many(accepted) < accepted.size:
        accepted = is_finite & (value >= best_value - ROUNDING * (np.abs(best_value) + 100))
    return accepted
