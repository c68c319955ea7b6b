"""Roots and maxima inside brackets, for many replications at once, where no derivative is at hand.

SciPy's optimisers are imported on first use. They take half as long to load as NumPy and `scipy.special` together,
and an ordinary fit needs none of them.
"""

from collections.abc import Callable

import numpy as np

from estimators.types import Array, Index

Function = Callable[[Array, Index], Array]
"""Its values at some points, given the replication of each."""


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

    root = elementwise.find_root(values, bracket, args=(which,), tolerances=tolerances)  # type: ignore[call-overload]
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
