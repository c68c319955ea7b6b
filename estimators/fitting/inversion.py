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
    at, tolerance = (low + high) / 2, LAST_STEP * (high - low) + 4 * np.spacing(np.abs(high))
    last_excess, settled = np.full(at.shape, np.inf), ~(high > low) | ~np.isfinite(at)
    for _ in range(MAX_STEPS):
        if settled.all():
            break
        cumulative, log_rate = hazards(np.exp(at) if on_logs else at)
        excess = np.log(cumulative / target)
        step = -excess * cumulative / np.exp(log_rate + at if on_logs else log_rate)
        low, high = np.where(excess < 0, at, low), np.where(excess < 0, high, at)
        last = np.abs(step) <= tolerance
        trusted = last | ((at + step > low) & (at + step < high) & (np.abs(excess) < last_excess / 2))
        at = np.where(settled, at, np.where(trusted, at + step, (low + high) / 2))
        last_excess = np.where(trusted, np.abs(excess), np.inf)
        settled = settled | last | (high - low < LAST_STEP * tolerance)
    return np.exp(at) if on_logs else at
