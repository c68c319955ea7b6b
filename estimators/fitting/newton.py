"""Newton's method with safeguards, on many problems at once. Those that have settled drop out of the batch."""

from collections.abc import Callable
from typing import NamedTuple, Protocol, Self, TypeVar

import numpy as np

from estimators.fitting.likelihood import Likelihood, Slopes
from estimators.types import Array, Index, Mask

MAX_STEPS = 200
LAST_STEP = 1e-5  # the error that it leaves is about its square
LAST_GAIN = 1e-6
LAST_CROSSING = 2e-3
ROUNDING = 1e-11
CLOSED_BRACKET = 1e-11
FLAT = 1e-10  # less curvature than this is a plateau, not a peak


class Batch(Protocol):
    def take(self, which: Index) -> Self: ...


Problems = TypeVar("Problems", bound=Batch)


class Peak(NamedTuple):
    at: Array
    value: Array
    found: Mask


def climb_line(
    problems: Problems,
    evaluate: Callable[[Problems, Array], tuple[Array, Array, Array]],
    start: Array,
    reach: float = 1e15,
    last_step: float = LAST_STEP / 10,
    last_slope: float = np.inf,
) -> Peak:
    """The maximum of a function with one peak, which may be a corner. `evaluate` gives its value, slope and curvature.

    A slope of NaN marks a point out of range; `start` must be in range. Replications lie on the last axis.
    """
    peak = Peak(np.empty(start.shape), np.empty(start.shape), np.zeros(start.shape, dtype=bool))
    active = np.arange(start.shape[-1])
    at, in_range, stride = start, start, np.full(start.shape, 4.0)
    below, above = np.full((3, *start.shape), -np.inf), np.full((3, *start.shape), np.inf)  # place, value, slope
    for steps_left in reversed(range(MAX_STEPS)):
        value, slope, curvature = evaluate(problems, at)
        step = -slope / curvature
        size, curved, usable = np.abs(step), curvature < -FLAT, ~np.isnan(slope)
        smooth = curved & (size < last_step) & (np.abs(slope) < np.minimum(last_slope, last_step / size))
        rising = (slope > 0) | (~usable & (at < in_range))
        here = np.array([at, value, slope])
        below, above = np.where(rising, here, below), np.where(rising, above, here)
        width = above[0] - below[0]
        closed = width < CLOSED_BRACKET * (1 + np.abs(at))
        stuck = (slope == 0) | (np.abs(at) > reach) | (~usable & (at == in_range))
        done = smooth | closed | stuck | (steps_left == 0)
        trusted = (curvature < 0) & (size < stride / 2) & (size < width)
        following = at + step
        if not (trusted | done).all():
            outward = at + np.where(rising, 2, -2) * np.fmin(stride, np.where(curvature < 0, 4 * size, np.inf))
            following = np.where(trusted, following, np.where(width < np.inf, _between(below, above), outward))
        settled = done.reshape(-1, len(active)).all(axis=0)
        if 4 * np.count_nonzero(settled) >= len(active):
            peak.at[..., active] = np.where(smooth, at + step, at)
            peak.value[..., active] = np.where(smooth, value + slope * step / 2, value)
            peak.found[..., active] = smooth | (closed & (below[2] > FLAT) & (above[2] < -FLAT))
            if not len(rest := np.flatnonzero(~settled)):
                break
            problems, active = problems.take(rest), active[rest]
            at, following, in_range, done, usable, below, above = (
                array.take(rest, axis=-1) for array in (at, following, in_range, done, usable, below, above)
            )
        in_range, stride, at = np.where(usable, at, in_range), np.abs(following - at), np.where(done, at, following)
    return peak


def find_crossing(
    problems: Problems, evaluate: Callable[[Problems, Array], tuple[Array, Array]], start: Array, reach: float
) -> Array:
    """Where a falling function, given with its slope, crosses 0; beyond `reach` if it never does. The function should
    be about straight, on scales where 1 is a large change."""

    def integral(own: Problems, at: Array) -> tuple[Array, Array, Array]:
        return np.full(at.shape, np.nan), *evaluate(own, at)

    return climb_line(problems, integral, start, reach, last_step=LAST_CROSSING, last_slope=LAST_CROSSING).at


def _between(below: Array, above: Array) -> Array:
    """Where the tangents at the two ends meet, which closes in on a corner; the middle if they do not."""
    width = above[0] - below[0]
    share = ((above[1] - below[1]) / width - above[2]) / (below[2] - above[2])
    place: Array = below[0] + width * np.where((share >= 0) & (share <= 1), np.clip(share, 0.03, 0.97), 0.5)
    return place


def climb_plane(likelihood: Likelihood, replications: int) -> Peak:
    """The maximum over (a, b), from (0, 1)."""
    peak = Peak(np.empty((2, replications)), np.empty(replications), np.zeros(replications, dtype=bool))
    active = np.arange(replications)
    base, step, height = np.zeros((2, replications)), np.zeros((2, replications)), np.full(replications, -np.inf)
    base[1] = 1
    for steps_left in reversed(range(MAX_STEPS)):
        at = base + step
        slopes = likelihood.slopes(at[0], at[1])
        newton, pure = _newton_step(slopes, at)
        gain = slopes.a * newton[0] + slopes.b * newton[1]
        better = slopes.value + 0 * gain >= height  # NaN is never better
        if not (all_better := np.count_nonzero(better) == len(better)):
            better = slopes.value + 0 * gain >= height - ROUNDING * (np.abs(height) + 100)
        done = found = gain < LAST_GAIN
        if np.count_nonzero(found):
            done = found = found & better & pure & (np.maximum(*np.abs(newton)) < LAST_STEP * at[1])
        if all_better:
            base, step, height = at, newton, slopes.value
        else:
            base, step = np.where(better, at, base), np.where(better, newton, step / 4)
            height = np.where(better, slopes.value, height)
            done = found | (~better & (np.maximum(*np.abs(step)) < 1e-15 * base[1]))
        if 4 * np.count_nonzero(done) >= len(active) or not steps_left:
            peak.at[:, active] = base + step
            peak.value[active] = height + np.where(found, gain / 2, 0)
            peak.found[active] = found & _is_peaked(slopes, at[1])
            if not len(rest := (~done).nonzero()[0]):
                break
            likelihood, active = likelihood.take(rest), active[rest]
            base, step, height = base.take(rest, axis=1), step.take(rest, axis=1), height[rest]
    return peak


def _newton_step(slopes: Slopes, at: Array) -> tuple[Array, Mask]:
    """A step uphill, and whether it is Newton's own, with no safeguard."""
    _, a, b, aa, ab, bb = slopes
    determinant = aa * bb - ab * ab
    pure = np.minimum(determinant, -aa) > 0
    if np.count_nonzero(pure) < len(pure):  # shift the eigenvalues until the surface curves down
        largest = (aa + bb) / 2 + np.hypot((aa - bb) / 2, ab)
        shift = np.where(pure, 0, 2 * np.abs(largest) + 1e-6 * (np.abs(a) + np.abs(b) + np.abs(aa + bb)))
        aa, bb = aa - shift, bb - shift
        determinant = aa * bb - ab * ab
    step = np.array(((ab * b - bb * a) / determinant, (ab * a - aa * b) / determinant))
    if not np.count_nonzero(np.abs(step) > 0.8 * at[1]):
        return step, pure
    excess = np.maximum(np.abs(step[0]) / (8 + 2 * np.abs(at[0])), np.maximum(step[1] / -0.8, step[1] / 8) / at[1])
    return step / np.maximum(excess, 1), pure


def _is_peaked(slopes: Slopes, b: Array) -> Mask:
    """Whether the curvature is real in every direction of (a, log b), and not just rounding on a plateau."""
    aa, ab, bb = slopes.aa, slopes.ab * b, slopes.bb * b * b
    return aa * bb - ab * ab > FLAT * -(aa + bb)
