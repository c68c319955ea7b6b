"""Crow's (1982) factors, which turn a power law's shape, or its MTBF at the end of one test, into its two bounds."""

from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from estimators.types import Array, Mask

MOST_FAILURES = 100_000  # the sums grow with the root of the count
REACH = 12  # standard deviations, beyond which a sum's terms are nothing
_SCORES = np.linspace(-7, 7, 113)


def factors_at_a_time(failures: float, tail: float) -> Array:
    """Given the failures' log distances from the end, the count j has chances in proportion to y^j / (j! (j − 1)!),
    where y is the square of the count seen, times the estimated MTBF over the true one."""
    reach = REACH * np.sqrt(failures) + 50
    counts = np.arange(max(1, np.floor(failures - reach)), failures + reach)
    log_divisors = special.gammaln(counts + 1) + special.gammaln(counts)

    def chance(log_factor: float, chosen: Mask) -> float:
        logs = counts * (2 * np.log(failures) - log_factor) - log_divisors
        terms = np.exp(logs - logs.max())
        return float(terms[chosen].sum() / terms.sum())

    at_most, at_least = counts <= failures, counts >= failures
    return _solved(lambda at: chance(at, at_most) - tail, lambda at: chance(at, at_least) - tail)


def factors_at_a_failure(failures: float, tail: float) -> Array:
    """The estimated MTBF over the true one is a product of gamma variables, of n and n − 1, over n²."""
    weights = np.exp(-(_SCORES**2) / 2)
    weights /= weights.sum()
    others = special.gammaincinv(failures, special.ndtr(_SCORES)) / failures**2

    def at_most(log_factor: float) -> float:
        return float(weights @ special.gammainc(failures - 1, np.exp(-log_factor) / others))

    return _solved(lambda at: 1 - at_most(at) - tail, lambda at: at_most(at) - tail)


def shape_factors_at_a_failure(failures: float, tail: float) -> Array:
    """The true shape over the estimated one is a gamma variable of n − 1, over n."""
    ends = special.gammaincinv(failures - 1, tail), special.gammainccinv(failures - 1, tail)
    return np.array([end / failures for end in ends], dtype=float)


def _solved(*equations: Callable[[float], float]) -> Array:
    """Each is in the log of a factor."""
    return np.exp([optimize.brentq(equation, -20, 40, xtol=1e-7) for equation in equations])
