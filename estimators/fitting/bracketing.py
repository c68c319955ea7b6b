"""Roots and maxima inside brackets, for many replications at once, where no derivative is at hand.

SciPy's optimisers are imported on first use. They take half as long to load as NumPy and `scipy.special` together,
and an ordinary fit needs none of them.
"""

from collections.abc import Callable

import numpy as np

from estimators.types import Array, Index, Mask

Function = Callable[[Array, Index], Array]
"""Its values at some points, given the replication of each."""

MOST_REFINEMENTS = 12  # each divides the spacing by 4, so a corner is found to 1e-7 of the first
ROUGH_AFTER = 3  # refinements. Several peaks on so fine a grid are rounding
MOST_ROUNDING = 0.25  # of a peak's height above its neighbours on the first grid
SMOOTH = 0.03  # the most that each derivative may be of the last, per spacing. The error is then 1e-6 of a spacing
_NEW = np.array([1, 2, 3, 5, 6, 7])  # of nine points, those between the three that are known
_DIFFERENCES = np.array([[1, -8, 0, 8, -1], [-1, 16, -30, 16, -1], [-6, 12, 0, -12, 6], [12, -48, 72, -48, 12]]) / 12
"""From five even points to the first four derivatives at the middle one."""


def root_within(
    function: Function,
    bracket: tuple[Array | float, Array | float],
    which: Index,
    tolerances: dict[str, float] | None = None,
) -> Array:
    """NaN where the bracket holds none."""
    from scipy.optimize import elementwise

    def values(at: Array, owner: Array) -> Array:
        return function(at, owner.astype(int))

    root = elementwise.find_root(values, bracket, args=(which,), tolerances=tolerances)  # type: ignore[arg-type]
    return np.where(root.success, root.x, np.nan)


def highest_within(
    function: Function, bracket: tuple[Array, Array, Array], which: Index, tolerance: float = 1e-7
) -> Array:
    from scipy.optimize import elementwise

    def negated(at: Array, owner: Array) -> Array:
        return np.fmin(-function(at, owner.astype(int)), 1e100)

    tolerances = {"xatol": tolerance, "xrtol": 0.0, "frtol": 1e-15}
    maximum = elementwise.find_minimum(negated, bracket, args=(which,), tolerances=tolerances).x  # type: ignore[call-overload]
    return np.where(np.isnan(maximum), bracket[1], maximum)


def refined_peaks(function: Function, at: Array, spacing: float, values: Array, which: Index) -> Array:
    """The maxima that an even grid has bracketed. `values` are those before, at and after each of `at`.
    NaN where a peak turns out to be rounding.

    It tries several points in each call, and so takes two or three calls where `highest_within` takes 15 to 40. That
    suits a function whose every call is a search.
    """
    peaks = at.copy()
    active = np.arange(len(at))
    prominence = values[1] - (values[0] + values[2]) / 2
    for refinement in range(1, MOST_REFINEMENTS + 1):
        spacing /= 4
        finer = np.empty((9, len(active)))
        finer[::4] = values
        finer[_NEW] = np.fmax(function(peaks[active] + spacing * (_NEW[:, None] - 4), which[active]), -np.inf)
        top = finer[1:-1].argmax(axis=0) + 1
        vertex, is_smooth = _vertex(finer, top)
        peaks[active] += spacing * (np.where(is_smooth, vertex, top) - 4)

        is_peak = (finer[1:-1] > finer[:-2]) & (finer[1:-1] > finer[2:])
        is_rough = (is_peak.sum(axis=0) != 1) & (refinement >= ROUGH_AFTER)
        peaks[active[is_rough & (np.ptp(finer, axis=0) > MOST_ROUNDING * prominence[active])]] = np.nan
        rest = np.flatnonzero(~(is_smooth | is_rough))
        if not len(rest):
            break
        values = finer[top[rest] + np.array([[-1], [0], [1]]), rest]
        active = active[rest]
    return peaks


def _vertex(values: Array, top: Index) -> tuple[Array, Mask]:
    """The row at which the quartic through five values around `top` peaks, and whether it is nearly a parabola."""
    middle = np.clip(top, 2, len(values) - 3)
    five = np.take_along_axis(values, middle + np.arange(-2, 3)[:, None], axis=0)
    first, second, third, fourth = _DIFFERENCES @ (five - five[2])
    shift = -first / second
    for _ in range(2):  # Newton's method
        slope = first + shift * (second + shift * (third / 2 + shift * fourth / 6))
        shift = shift - slope / (second + shift * (third + shift * fourth / 2))
    return middle + shift, (np.abs(third) < SMOOTH * -second) & (np.abs(fourth) < SMOOTH**2 * -second)
