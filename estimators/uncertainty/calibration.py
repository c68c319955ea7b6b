"""The p-value of a likelihood-ratio statistic, from those of tests that were simulated under the simpler model.

On few failures the statistic runs larger than its χ² limit, so that limit finds differences that are not there. With
enough simulated tests, the p-value is the statistic's rank among them (Barnard, 1963). With fewer, they give only the
factor by which it runs larger (Bartlett, 1937; Rocke, 1989). If each statistic is that factor times a χ² with ν
degrees of freedom, then the statistic over the mean of B simulated ones is F(ν, Bν). That allows for the simulation's
own error, so the p-value holds even where a single simulated test is all that can be afforded.

Unless the statistic is a pivot, simulating at estimates finds that factor only to first order, and leaves an error of
about (1 − 1 / factor)². Among thousands of samples that outgrows the statistic's own spread, so its square is added to
the mean's variance, which lessens the second degrees of freedom (Satterthwaite, 1946).
"""

from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from estimators.types import Array

ENOUGH_TO_RANK = 500  # a p-value of 0.05 is then known to within about 0.01
TIED = 1e-6  # relative. Counted inspections often repeat the data exactly, and rounding must not decide such a tie


class PValue(NamedTuple):
    value: float
    calibration: Literal["simulation", "simulated_mean", "chi_square"]
    resamples: int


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
    as_large = int(np.count_nonzero(simulated >= statistic * (1 - TIED) - TIED))
    by_rank = (1 + as_large) / (1 + resamples)
    if not as_large and by_mean < by_rank:  # beyond them all, a rank cannot say how far
        return PValue(by_mean, "simulated_mean", resamples)
    return PValue(by_rank, "simulation", resamples)
