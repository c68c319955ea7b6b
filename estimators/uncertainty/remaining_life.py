"""The further life of a unit that has reached an age, in logs.

Whatever the distribution, the further cumulative hazard h at which that unit fails is a standard exponential. So a
quantile of its further life is the time that it takes to gather a given h, and the mean is the average of that time
over h. It is taken by the double-exponential rule of Takahasi and Mori (1974): the trapezoid rule in u, where
h = exp(u − e^−u). That copes with both a singularity at h = 0 and a heavy tail.
"""

from functools import cache

import numpy as np

from estimators.families.family import Family, Point
from estimators.families.form import log1mexp
from estimators.types import Array

SMALL_SHARE = 1e-4  # of the cumulative hazard so far. The hazard at the midpoint then errs by about its square
UNDERFLOW = 600  # a cumulative hazard beyond which R(age) is about to underflow
STEP = 1 / 4  # in u, which leaves an error below 1e-6 even for a Weibull of shape 0.1
STEP_AT_A_CORNER = 1 / 32  # where the density has a corner, the error falls only as the cube of the step
FIRST_NODE = -3  # h is 1e-10 there
CELLS_AT_ONCE = 1 << 18  # points × nodes, which bounds the memory


def log_remaining_life(family: Family, point: Point, age: float, further_hazard: Array) -> Array:
    """The time after `age` in which the cumulative hazard grows by so much."""
    at_age = np.array([age])
    so_far, since_threshold = family.cumulative_hazard(point, at_age), age - point.threshold
    end = point.location + point.scale * family.form(point.shape).quantile(so_far + further_hazard)
    if family.log_time:
        start = np.log(np.abs(since_threshold))
        log_life = np.where(since_threshold > 0, end + log1mexp(start - end), np.logaddexp(end, start))
    else:
        log_life = np.log(end - since_threshold)
    # A short step from a great age is lost in rounding. But over such a step the hazard hardly changes.
    if np.count_nonzero(short := (further_hazard < SMALL_SHARE * so_far) | (so_far > UNDERFLOW)):
        roughly = further_hazard * np.exp(-family.log_hazard(point, at_age))
        log_life = np.where(short, np.log(further_hazard) - family.log_hazard(point, age + roughly / 2), log_life)
    return log_life


def log_mean_remaining_life(family: Family, point: Point, age: float) -> Array:
    grid = np.broadcast(*point)
    hazards, log_weights = (values.reshape(-1, *[1] * grid.ndim) for values in _rule(family))
    log_mean, at_once = np.full(grid.shape, -np.inf), max(1, CELLS_AT_ONCE // max(grid.size, 1))
    for start in range(0, len(hazards), at_once):
        nodes = slice(start, start + at_once)
        terms = log_remaining_life(family, point, age, hazards[nodes]) + log_weights[nodes]
        log_mean = np.logaddexp(log_mean, np.logaddexp.reduce(terms))
    if family.has_power_tail:
        return np.where(point.scale < 1, log_mean, np.inf)
    return log_mean


@cache
def _rule(family: Family) -> tuple[Array, Array]:
    """The nodes h and the logs of their weights. They reach further the faster the life can grow with h: in
    proportion (to h = 55), as a power on log time (to 3,000), or exponentially where the tail is a power (to 10⁷)."""
    last = 4 if not family.log_time else 16 if family.form.has_exponential_tail else 8
    step = STEP_AT_A_CORNER if family.form.kinked else STEP
    u = np.arange(FIRST_NODE, last + step / 2, step)
    hazards = np.exp(u - np.exp(-u))
    return hazards, np.log(step * hazards * (1 + np.exp(-u))) - hazards
