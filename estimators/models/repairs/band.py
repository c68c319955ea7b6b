"""Pointwise bounds on a mean cumulative function, and on the difference between two."""

from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.fitting.nonparametric.mean_cumulative import MeanCumulative, Recurrences
from estimators.types import Array, Index
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.bounds.robust import Variances, for_leverage, leaning, widened


class Band(NamedTuple):
    value: Array
    lower: Array
    upper: Array

    def less(self, other: "Band") -> "Band":
        """For independent fleets, each side from the two margins that bear on it (Zou and Donner, 2008)."""
        difference = self.value - other.value
        below = np.hypot(self.value - self.lower, other.upper - other.value)
        above = np.hypot(self.upper - self.value, other.value - other.lower)
        return Band(difference, difference - below, difference + above)


@np.errstate(all="ignore")
def band_at(steps: Index, recurrences: Recurrences, function: MeanCumulative, bounding: Bounding) -> Band:
    """Jeffreys's bounds on a Poisson count of the same relative variance, widened where the systems differ."""
    value = function.value[steps]
    poisson = function.poisson_variance[steps] / value**2
    shape = 1 / poisson + 1 / 2
    quantiles = [special.gammaincinv(shape, bounding.tail), special.gammainccinv(shape, bounding.tail)]
    ends = np.log(np.array(quantiles) * poisson)[..., None]

    systems = np.round(recurrences.effective_systems[steps], 6)
    robust = np.where(systems > 1, for_leverage(function.robust_variance[steps], 1 / systems), 0) / value**2
    excess = Variances(poisson, robust, systems).excess(bounding.score)[:, None]
    ends = widened(np.zeros(1), ends, leaning(excess, excess, 1.0, bounding.score))
    lower, upper = value * np.exp(ends[..., 0])
    return Band(value, np.where(value > 0, lower, 0), upper)


def failures_band_by(ages: Array, recurrences: Recurrences, bounding: Bounding) -> Band:
    """At any ages, even before the first failure."""
    steps = recurrences.times.searchsorted(ages, "right") - 1
    band = np.zeros((3, len(ages)))
    band[2] = special.gammainccinv(1 / 2, bounding.tail) / recurrences.histories.systems
    if (steps >= 0).any():
        function = recurrences.mean_cumulative(recurrences.failures)
        band[:, steps >= 0] = band_at(steps[steps >= 0], recurrences, function, bounding)
    return Band(*band)
