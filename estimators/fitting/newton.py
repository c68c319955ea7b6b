"""Newton's method in k dimensions, on many problems at once.

Each step goes to the top of the quadratic that matches the surface, is shortened if it is long, and is cut back until
it leads uphill (Nocedal and Wright, 2006, chapter 3). On a concave surface that finds the one maximum from any start.
"""

from typing import NamedTuple

import numpy as np

from estimators.fitting.linear_algebra import dot, solve_definite
from estimators.fitting.surface import MOST_SHRINKING, Surface, shortened, units_at
from estimators.types import Array, Mask

MAX_STEPS = 200
LONGEST_STEP = 8.0  # in a standardised time, where exp(z) makes a longer one a leap in the dark
CUT_BACK = 4
LAST_STEP = 1e-5  # the error that it leaves is about its square
LAST_GAIN = 1e-6
ROUNDING = 1e-11  # of a log-likelihood, relative to its size; a lesser fall does not show that a step went downhill
FLAT = 1e-10  # less curvature than this is a plateau, not a peak


class Peak(NamedTuple):
    at: Array
    value: Array
    found: Mask
    """Where it is not set, `at` and `value` are as far as the search got."""


def is_worth_dropping(done: Mask) -> bool:
    """Whether so many problems have settled that a copy of the batch without them pays."""
    return 4 * int(np.count_nonzero(done)) >= len(done)


def maximise_by_newton(surface: Surface, start: Array, max_steps: int = MAX_STEPS) -> Peak:
    """From `start`, which is (coordinate, replication) and must make the data possible."""
    replications = start.shape[1]
    peak = Peak(np.empty(start.shape), np.empty(replications), np.zeros(replications, dtype=bool))
    active = np.arange(replications)
    best, height, step = start, np.full(replications, -np.inf), np.zeros(start.shape)
    for steps_left in reversed(range(max_steps)):
        at = best + step
        value, gradient, hessian = surface.derivatives(at)
        solution, pivots = solve_definite(-hessian, gradient[:, None])
        newton = solution[:, 0]
        gain, lengths = dot(gradient, newton), np.abs(newton) / np.where(surface.positive, at, 1.0)
        if np.count_nonzero(lengths > MOST_SHRINKING):
            units = units_at(surface, at)
            newton = shortened(surface, newton / units, LONGEST_STEP) * units

        uphill = _is_uphill(value, gain, height)
        done = converged = gain < LAST_GAIN
        if np.count_nonzero(converged):
            done = converged = converged & uphill & (np.maximum.reduce(lengths) < LAST_STEP)
        if np.count_nonzero(uphill) == len(uphill):
            best, height, step = at, value, newton
        else:
            best, height = np.where(uphill, at, best), np.where(uphill, value, height)
            step = np.where(uphill, newton, step / CUT_BACK)
            done = converged | (~uphill & ~(np.abs(step) > np.finfo(float).eps * units_at(surface, at)).any(axis=0))

        if is_worth_dropping(done) or not steps_left:
            for coordinate, ends in zip(peak.at, best + step, strict=True):  # twice as quick as all at once
                coordinate[active] = ends
            peak.value[active] = height + np.where(converged, gain / 2, 0)
            peak.found[active] = converged & (np.minimum.reduce(pivots * np.square(units_at(surface, at))) > FLAT)
            if not len(rest := (~done).nonzero()[0]):
                break
            surface, active = surface.take(rest), active[rest]
            best, height, step = best.take(rest, axis=1), height[rest], step.take(rest, axis=1)
    return peak


def _is_uphill(value: Array, gain: Array, height: Array) -> Mask:
    """A point whose value or derivatives are not finite never is."""
    usable = np.isfinite(value + gain)
    uphill: Mask = usable & (value >= height)
    if np.count_nonzero(uphill) < len(uphill):
        uphill = usable & (value >= height - ROUNDING * (np.abs(height) + 100))
    return uphill
