"""Newton's method in one dimension, kept within a bracket, on many problems at once.

Where Newton's step cannot be trusted, the search strides outward until it has passed the peak, and then closes in where
the tangents at the bracket's ends meet. So it also finds a peak that is a corner, or lies at the edge of the range.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol, Self, TypeVar

import numpy as np

from estimators.fitting.newton import FLAT, MAX_STEPS, Peak, is_worth_dropping
from estimators.types import Array, Index, Mask

LAST_STEP = 1e-6  # the error that it leaves is about its square
LAST_CROSSING = 2e-3
CLOSED_BRACKET = 1e-11
FIRST_STRIDE = 4.0
NEAREST_TO_END = 0.03  # of the bracket, so that every step shrinks it


class Batch(Protocol):
    def take(self, which: Index) -> Self: ...


Problems = TypeVar("Problems", bound=Batch)


class _Bracket(NamedTuple):
    """The nearest points seen on either side of the peak, each as (place, value, slope). Infinite until one is seen."""

    below: Array
    above: Array

    @property
    def width(self) -> Array:
        width: Array = self.above[0] - self.below[0]
        return width

    def narrowed(self, here: Array, rising: Mask) -> "_Bracket":
        return _Bracket(np.where(rising, here, self.below), np.where(rising, self.above, here))

    def take(self, which: Index) -> "_Bracket":
        return _Bracket(self.below.take(which, axis=-1), self.above.take(which, axis=-1))

    def where_tangents_meet(self) -> Array:
        """The middle, if they do not meet inside it."""
        start, value, slope = self.below
        _, end_value, end_slope = self.above
        share = ((end_value - value) / self.width - end_slope) / (slope - end_slope)
        share = np.where((share >= 0) & (share <= 1), np.clip(share, NEAREST_TO_END, 1 - NEAREST_TO_END), 0.5)
        place: Array = start + self.width * share
        return place

    def holds_corner(self) -> Mask:
        is_corner: Mask = (self.below[2] > FLAT) & (self.above[2] < -FLAT)
        return is_corner


def maximise_1d(
    problems: Problems,
    evaluate: Callable[[Problems, Array], tuple[Array, Array, Array]],
    start: Array,
    reach: float = 1e15,
    last_step: float = LAST_STEP,
    last_slope: float = np.inf,
) -> Peak:
    """The maximum of a function with one peak, within `reach` of 0. `evaluate` gives its value, slope and curvature.

    A slope of NaN marks a point out of range; `start` must be in range. Replications lie on the last axis.
    """
    peak = Peak(np.empty(start.shape), np.empty(start.shape), np.zeros(start.shape, dtype=bool))
    active = np.arange(start.shape[-1])
    at = last_in_range = start
    stride = np.full(start.shape, FIRST_STRIDE)
    bracket = _Bracket(np.full((3, *start.shape), -np.inf), np.full((3, *start.shape), np.inf))
    for steps_left in reversed(range(MAX_STEPS)):
        value, slope, curvature = evaluate(problems, at)
        step = -slope / curvature
        size = np.abs(step)
        in_range = ~np.isnan(slope)
        rising = (slope > 0) | (~in_range & (at < last_in_range))
        bracket = bracket.narrowed(np.array([at, value, slope]), rising)

        converged = (curvature < -FLAT) & (size < last_step) & (np.abs(slope) < np.fmin(last_slope, last_step / size))
        closed = bracket.width < CLOSED_BRACKET * (1 + np.abs(at))
        stuck = (slope == 0) | (np.abs(at) > reach) | (~in_range & (at == last_in_range))
        done = converged | closed | stuck | (steps_left == 0)

        following = at + step
        trusted = (curvature < 0) & (size < stride / 2) & (size < bracket.width)
        if not (trusted | done).all():
            outward = at + np.where(rising, 2, -2) * np.fmin(stride, np.where(curvature < 0, 4 * size, np.inf))
            safeguarded = np.where(bracket.width < np.inf, bracket.where_tangents_meet(), outward)
            following = np.where(trusted, following, safeguarded)
        last_in_range = np.where(in_range, at, last_in_range)
        stride = np.abs(following - at)
        evaluated_at = at
        at = np.where(done, at, following)

        finished = done.reshape(-1, len(active)).all(axis=0)
        if not is_worth_dropping(finished):
            continue
        peak.at[..., active] = np.where(converged, evaluated_at + step, evaluated_at)
        peak.value[..., active] = np.where(converged, value + slope * step / 2, value)
        peak.found[..., active] = converged | (closed & bracket.holds_corner())

        rest = np.flatnonzero(~finished)
        if not len(rest):
            break
        problems = problems.take(rest)
        bracket = bracket.take(rest)
        active = active[rest]
        at, last_in_range, stride = (values.take(rest, axis=-1) for values in (at, last_in_range, stride))
    return peak


def find_crossing(
    problems: Problems, evaluate: Callable[[Problems, Array], tuple[Array, Array]], start: Array, reach: float
) -> Array:
    """Where a falling function, given with its slope, crosses 0; beyond `reach` if it never does. The function should
    be about straight, on scales where 1 is a large change."""

    def integral(some: Problems, at: Array) -> tuple[Array, Array, Array]:
        """It peaks at the crossing. Its value is not known, so a bracket is halved."""
        return np.full(at.shape, np.nan), *evaluate(some, at)

    return maximise_1d(problems, integral, start, reach, last_step=LAST_CROSSING, last_slope=LAST_CROSSING).at
