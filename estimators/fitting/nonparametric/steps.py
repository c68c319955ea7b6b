"""A reliability curve that assumes no distribution: a staircase with pointwise bounds, and Kaplan and Meier's."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from estimators.lifedata.sample import Rows, Sample
from estimators.types import Array, Sides, sides_on

Method = Literal["kaplan_meier", "turnbull"]


@dataclass(frozen=True)
class Steps:
    """R(t) falls somewhere after `start` and by `time`, which are equal where the step is at an exact failure."""

    method: Method
    start: Array
    time: Array
    at_risk: Array
    failed: Array
    """With `at_risk`, counts of units. Turnbull's are expected counts."""
    cumulative_hazard: Array
    """−log R(t) at the foot of each step."""
    variance: Array
    """Of the cumulative hazard. It is infinite once R(t) is 0."""

    @property
    def reliability(self) -> Array:
        return np.exp(-self.cumulative_hazard)

    def standard_error(self) -> Array:
        """Of R(t), by Greenwood's formula; NaN where R(t) is 0."""
        with np.errstate(invalid="ignore"):
            return self.reliability * np.sqrt(self.variance)

    def bounds(self, confidence: float = 0.95, sides: Sides = "two") -> tuple[Array, Array]:
        """On R(t), from the normal limit of log(−log R); NaN for an open side, and where R(t) is 0."""
        z = special.ndtri((1 + confidence) / 2 if sides == "two" else confidence)
        with np.errstate(all="ignore"):
            factor = np.exp(z * np.sqrt(self.variance) / self.cumulative_hazard)
            lower, upper = np.exp(-self.cumulative_hazard * factor), np.exp(-self.cumulative_hazard / factor)
        return np.where(sides == "upper", np.nan, lower), np.where(sides_on(sides, "lower") == "lower", np.nan, upper)


def flat(*kinds: Rows) -> tuple[Array, Array]:
    """The times and counts of these rows of a single sample, end to end, less the rows that hold no unit."""
    times = np.concatenate([rows.time[:, 0] for rows in kinds])
    counts = np.concatenate([rows.count[:, 0] for rows in kinds])
    return times[counts > 0], counts[counts > 0]


def count_from(times: Array, counts: Array, since: Array) -> Array:
    """How many units have a time at or after each of `since`."""
    order = np.argsort(times)
    later = np.append(np.cumsum(counts[order][::-1])[::-1], 0)
    return later[np.searchsorted(times[order], since)]


def kaplan_meier(sample: Sample) -> Steps:
    """The product-limit estimate of Kaplan and Meier (1958), for exact failures, suspensions and late entry.

    A unit is at risk after its entry, and up to and including the time at which it fails or leaves.
    """
    failure_times, counts = flat(sample.failures)
    times, step = np.unique(failure_times, return_inverse=True)
    failed = np.bincount(step, counts, len(times)).astype(float)
    at_risk = count_from(*flat(sample.failures, sample.right), times) - count_from(*flat(sample.entries), times)
    survivors = at_risk - failed
    with np.errstate(divide="ignore"):
        cumulative_hazard = np.cumsum(np.log1p(failed / survivors))
        variance = np.cumsum(failed / at_risk / survivors)
    return Steps("kaplan_meier", times, times, at_risk, failed, cumulative_hazard, variance)
