"""The law of the number of failures in a test, from each unit's cumulative hazard at its end.

A pass shows the target with confidence C if a product that only just meets the target passes with probability 1 − C.
The sums of binomial and Poisson terms are incomplete beta and gamma functions.
"""

from abc import ABC, abstractmethod
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from scipy import special

from estimators.types import MAX_COUNT, Array

ROUNDING = 1e-9  # of the risk; so that two units at a reliability of 0.1 do give 99% confidence


@dataclass(frozen=True)
class FailureCount(ABC):
    allowed: int

    @abstractmethod
    def pass_probability(self, units: int, cumulative_hazard: Array) -> Array: ...

    @abstractmethod
    def hazard_needed(self, units: int, confidence: float) -> float:
        """The cumulative hazard at which a test of this many units has this confidence."""

    def reaches(self, confidence: float, units: int, cumulative_hazard: Array) -> bool:
        return bool(self.pass_probability(units, cumulative_hazard)[0] <= (1 - confidence) * (1 + ROUNDING))

    def units_needed(self, cumulative_hazard: Array, confidence: float) -> int | None:
        """None if no count of units that can be stated is enough."""
        units = bisect_left(range(MAX_COUNT + 1), True, 1, key=lambda n: self.reaches(confidence, n, cumulative_hazard))
        return units if units <= MAX_COUNT else None


class Binomial(FailureCount):
    """Each unit runs until it fails, or the test ends."""

    def pass_probability(self, units: int, cumulative_hazard: Array) -> Array:
        if units <= self.allowed:
            return np.ones_like(cumulative_hazard)
        return np.asarray(special.betaincc(self.allowed + 1, units - self.allowed, -np.expm1(-cumulative_hazard)))

    def hazard_needed(self, units: int, confidence: float) -> float:
        return float(-np.log1p(-special.betaincinv(self.allowed + 1, units - self.allowed, confidence)))


class Poisson(FailureCount):
    """Failed units are replaced, and the failure rate is constant."""

    def pass_probability(self, units: int, cumulative_hazard: Array) -> Array:
        return np.asarray(special.gammaincc(self.allowed + 1, units * cumulative_hazard))

    def hazard_needed(self, units: int, confidence: float) -> float:
        return float(special.gammaincinv(self.allowed + 1, confidence) / units)
