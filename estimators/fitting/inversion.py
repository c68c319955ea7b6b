"""The quantiles of a distribution that is made of others, and so has no formula for them.

Newton's method on the log of the cumulative hazard, which is nearly straight, within a bracket that is halved whenever
a step would leave it or the last one did not help (`rtsafe` in Press et al., 2007, section 9.4).
"""

from collections.abc import Callable

import numpy as np

from estimators.types import Array

MAX_STEPS = 100  # more than halving alone needs
LAST_STEP = 1e-8  # of the bracket. Newton's last step leaves about its square


def time_at_hazard(
    hazards: Callable[[Array], tuple[Array, Array]], target: Array, early: Array, late: Array, on_logs: bool
) -> Array:
    """The time, from `early` to `late`, at which the cumulative hazard is `target`. `hazards` gives the cumulative
    hazard and the log of the hazard rate. `on_logs` suits times that must be positive."""
    low, high = (np.log(early), np.log(late)) if on_logs else (early, late)
    at = (low + high) / 2
    tolerance = LAST_STEP * (high - low) + 4 * np.spacing(np.abs(high))
    last_excess = np.full(at.shape, np.inf)
    converged = ~(high > low) | ~np.isfinite(at)
    for _ in range(MAX_STEPS):
        if converged.all():
            break
        cumulative, log_rate = hazards(np.exp(at) if on_logs else at)
        excess = np.log(cumulative / target)
        step = -excess * cumulative / np.exp(log_rate + at if on_logs else log_rate)
        is_early = excess < 0
        low = np.where(is_early, at, low)
        high = np.where(is_early, high, at)
        is_last_step = np.abs(step) <= tolerance
        following = at + step
        is_helping = (following > low) & (following < high) & (np.abs(excess) < last_excess / 2)
        trusted = is_last_step | is_helping
        at = np.where(converged, at, np.where(trusted, following, (low + high) / 2))
        last_excess = np.where(trusted, np.abs(excess), np.inf)
        converged = converged | is_last_step | (high - low < LAST_STEP * tolerance)
    return np.exp(at) if on_logs else at
