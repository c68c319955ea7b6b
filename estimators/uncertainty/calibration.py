"""Simulated p-values: tests like the one that was run are drawn under the null model, and analysed as its data were.

`simulate` gathers their statistics, and `ranked` gives the data's rank among them as the p-value (Barnard, 1963). The
simulation may stop as soon as that is plainly large, which leaves it exact (Besag and Clifford, 1991).

`calibrated` is for a likelihood ratio that has a χ² limit. On few failures the statistic runs larger than that limit,
which then finds differences that are not there. Simulated tests that are too few for a rank still give the factor by
which it runs larger (Bartlett, 1937; Rocke, 1989). If each statistic is that factor times a χ² with ν degrees of
freedom, then the statistic over the mean of B simulated ones is F(ν, Bν). That allows for the simulation's own error,
so the p-value holds even where a single simulated test is all that can be afforded.

Unless the statistic is a pivot, simulating at estimates finds that factor only to first order, and leaves an error of
about (1 − 1 / factor)². Among thousands of samples that outgrows the statistic's own spread, so its square is added to
the mean's variance, which lessens the second degrees of freedom (Satterthwaite, 1946).
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from estimators.types import Array, Mask

SIGNIFICANCE = 0.05
"""The level at which a finding or a warning takes a test to have shown something."""
FEWEST_RESAMPLES = 99  # of a default, for a p-value that has no other source than its rank
ENOUGH_TO_RANK = 500  # a p-value of 0.05 is then known to within about 0.01
ENOUGH_AS_LARGE = 20  # simulated statistics, for an early stop. The p-value is then known to about a fifth of itself
TIED = 1e-6

Repeat = Callable[[np.random.Generator, int], Array]
"""Draws so many resamples, and gives their statistics. Those that have none are NaN, or left out. Where several tests
share the resamples, it gives (test, resample)."""


class PValue(NamedTuple):
    value: float
    calibration: Literal["simulation", "simulated_mean", "chi_square"]
    resamples: int


def round_resamples(affordable: float, most: int) -> int:
    """One short of a whole hundred, so that a rank can fall exactly on each usual level."""
    return int(np.clip(100 * int(affordable / 100) - 1, FEWEST_RESAMPLES, most))


def simulate(
    repeat: Repeat,
    rng: np.random.Generator,
    resamples: int,
    *,
    at_once: int | None = None,
    most_draws: int | None = None,
    stop_early_for: float | None = None,
) -> Array:
    """The statistics of up to so many resamples. One that has no statistic is passed over, as such data would be.

    `at_once` bounds the memory. With `most_draws`, further resamples stand in for those that were passed over.
    `stop_early_for` is the data's statistic, for a p-value from `ranked` with `may_stop_early`.
    """
    draws = most_draws or resamples
    at_once = at_once or max(draws, 1)
    parts = []
    kept = as_large = 0
    for start in range(0, draws, at_once):
        statistics = repeat(rng, min(at_once, draws - start))
        usable = np.atleast_2d(np.isfinite(statistics)).any(axis=0)
        parts.append(statistics[..., usable])
        kept += int(usable.sum())
        if stop_early_for is not None:
            as_large += int(is_as_large(parts[-1], stop_early_for).sum())
        if kept >= resamples or as_large >= ENOUGH_AS_LARGE:
            break
    return np.concatenate(parts, axis=-1)[..., :resamples] if parts else np.empty(0)


def is_as_large(simulated: Array, statistic: float, scale: float = 1) -> Mask:
    """Counted inspections often repeat the data exactly, and rounding must not decide such a tie, even at 0.
    `scale` is the statistic's usual size, which is about 1 for a likelihood ratio."""
    return simulated >= statistic - TIED * (statistic + scale)


def ranked(statistic: float, simulated: Array, *, scale: float = 1, may_stop_early: bool = False) -> PValue:
    """`simulated` is in the order drawn, and has no NaN."""
    as_large = np.flatnonzero(is_as_large(simulated, statistic, scale))
    if may_stop_early and len(as_large) >= ENOUGH_AS_LARGE:
        needed = int(as_large[ENOUGH_AS_LARGE - 1]) + 1
        return PValue(ENOUGH_AS_LARGE / needed, "simulation", needed)
    return PValue((1 + len(as_large)) / (1 + len(simulated)), "simulation", len(simulated))


def calibrated(statistic: float, degrees_of_freedom: int, simulated: Array, not_pivotal: float = 0) -> PValue:
    """`simulated` is NaN for a test that had no estimate. Without any others, the p-value is that of the χ² limit.
    `not_pivotal` is the share of the samples whose part in the statistic depends on the parameters."""
    simulated = simulated[np.isfinite(simulated)]
    resamples = len(simulated)
    if not simulated.sum() > 0:
        return PValue(float(special.chdtrc(degrees_of_freedom, statistic)), "chi_square", 0)
    error = not_pivotal * (1 - degrees_of_freedom / max(simulated.mean(), degrees_of_freedom)) ** 2
    degrees_of_mean = 2 / (2 / (resamples * degrees_of_freedom) + error**2)
    by_mean = float(special.fdtrc(degrees_of_freedom, degrees_of_mean, statistic / simulated.mean()))
    if resamples < ENOUGH_TO_RANK:
        return PValue(by_mean, "simulated_mean", resamples)
    by_rank = ranked(statistic, simulated)
    if by_mean < by_rank.value and not is_as_large(simulated, statistic).any():  # a rank cannot say how far beyond all
        return PValue(by_mean, "simulated_mean", resamples)
    return by_rank
