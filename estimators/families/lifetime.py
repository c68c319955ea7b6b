"""A distribution of lives, whatever it is made of: one family, a mixture, or a system of failure modes."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np

from estimators.families.family import Family, Point
from estimators.types import Array


class Lifetime(ABC):
    """Its parameters are arrays, with the replications last, and they broadcast against an array of times."""

    @property
    @abstractmethod
    def grid(self) -> tuple[int, ...]:
        """The shape of the arrays of parameters."""

    @abstractmethod
    def columns(self, columns: slice) -> Self:
        """Some of the replications."""

    @abstractmethod
    def cumulative_hazard(self, time: Array) -> Array: ...

    @abstractmethod
    def log_hazard(self, time: Array) -> Array: ...

    @abstractmethod
    def time_at(self, cumulative_hazard: Array) -> Array:
        """The inverse of `cumulative_hazard`. Unlike a probability, that resolves both tails."""

    @abstractmethod
    def mean(self) -> Array: ...

    def reliability(self, time: Array) -> Array:
        return np.exp(-self.cumulative_hazard(time))

    def failed_by(self, time: Array) -> Array:
        return -np.expm1(-self.cumulative_hazard(time))

    def hazard(self, time: Array) -> Array:
        return np.exp(self.log_hazard(time))

    def quantile(self, probability: Array) -> Array:
        return self.time_at(-np.log1p(-probability))

    def draw(self, rng: np.random.Generator, units: int) -> Array:
        """The lives of new units, as (unit, replication)."""
        return self.time_at(rng.standard_exponential((units, *self.grid)))


@dataclass(frozen=True)
class Life(Lifetime):
    """One family, with its parameters."""

    family: Family
    point: Point

    @property
    def grid(self) -> tuple[int, ...]:
        return self.point.grid

    def columns(self, columns: slice) -> "Life":
        return Life(self.family, self.point.columns(columns))

    def cumulative_hazard(self, time: Array) -> Array:
        return self.family.cumulative_hazard(self.point, time)

    def log_hazard(self, time: Array) -> Array:
        return self.family.log_hazard(self.point, time)

    def time_at(self, cumulative_hazard: Array) -> Array:
        return self.family.time_at(self.point, cumulative_hazard)

    def mean(self) -> Array:
        return self.family.mean(self.point)
