"""The lives of a whole that is made of two populations: R(t) = p R₁(t) + (1 − p) R₂(t)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from estimators.arrays import take
from estimators.families.family import Family, Point
from estimators.families.form import log1mexp, softplus
from estimators.families.lifetime import Lifetime
from estimators.fitting.inversion import time_at_hazard
from estimators.types import Array, Index

MixtureName = Literal["defective", "two_populations"]


@dataclass(frozen=True)
class Mixture(Lifetime):
    family: Family
    log_odds: Array
    """Of a unit's being in the first population. Infinite where all are."""
    points: tuple[Point, ...]
    """Each population's parameters. With one alone, the other units never fail."""

    @property
    def is_defective(self) -> bool:
        return len(self.points) == 1

    @property
    def fractions(self) -> tuple[Array, Array]:
        return special.expit(self.log_odds), special.expit(-self.log_odds)

    @property
    def grid(self) -> tuple[int, ...]:
        return self.log_odds.shape

    def columns(self, columns: slice) -> "Mixture":
        return Mixture(self.family, self.log_odds[..., columns], tuple(point.columns(columns) for point in self.points))

    def take(self, which: Index) -> "Mixture":
        return Mixture(self.family, take(self.log_odds, which), tuple(point.take(which) for point in self.points))

    def cumulative_hazard(self, time: Array) -> Array:
        return self._combined([self.family.cumulative_hazard(point, time) for point in self.points])[0]

    def log_hazard(self, time: Array) -> Array:
        return self.hazards(time)[1]

    def mean(self) -> Array:
        first, second = self.fractions
        means = [self.family.mean(point) for point in self.points]
        return np.where(second > 0, np.inf, means[0]) if self.is_defective else first * means[0] + second * means[1]

    def hazards(self, time: Array) -> tuple[Array, Array]:
        """The cumulative hazard, and the log of the hazard rate: the populations' own, in their shares of survivors."""
        cumulative, surviving = self._combined([self.family.cumulative_hazard(point, time) for point in self.points])
        rates = [
            np.where(log_share > -np.inf, log_share + cumulative + self.family.log_hazard(point, time), -np.inf)
            for log_share, point in zip(surviving, self.points, strict=False)
        ]
        return cumulative, rates[0] if self.is_defective else np.logaddexp(*rates)

    def time_at(self, cumulative_hazard: Array) -> Array:
        """Infinite where that many never fail. At standard exponential numbers, it draws lives."""
        if self.is_defective:
            log_own_failed = log1mexp(-cumulative_hazard) + softplus(-self.log_odds)
            time = self.family.time_at(self.points[0], -log1mexp(np.minimum(log_own_failed, 0)))
            return np.where(log_own_failed < 0, time, np.inf)
        first, second = (self.family.time_at(point, cumulative_hazard) for point in self.points)
        if not self.family.has_origin:
            return time_at_hazard(
                self.hazards, cumulative_hazard, np.fmin(first, second), np.fmax(first, second), False
            )
        origin, limits = self.family.origin(self.points[0]), np.finfo(float)
        early, late = (np.clip(end(first, second) - origin, limits.tiny, limits.max) for end in (np.fmin, np.fmax))
        return origin + time_at_hazard(lambda age: self.hazards(origin + age), cumulative_hazard, early, late, True)

    def draw(self, rng: np.random.Generator, units: int) -> Array:
        """The lives of new units, as (unit, replication). It is quicker than `time_at`."""
        shape = (units, len(self.log_odds))
        hazards, is_first = rng.standard_exponential(shape), rng.random(shape) < self.fractions[0]
        first, *second = (self.family.time_at(point, hazards) for point in self.points)
        return np.where(is_first, first, second[0] if second else np.inf)

    def _combined(self, own: list[Array]) -> tuple[Array, tuple[Array, Array]]:
        """From the populations' cumulative hazards: the whole's, and the log of the fraction that survives in each."""
        first, second = own[0], np.zeros(1) if self.is_defective else own[1]
        surviving = -softplus(-self.log_odds) - first, -softplus(self.log_odds) - second
        fractions = self.fractions
        failed = -fractions[0] * np.expm1(-first) - fractions[1] * np.expm1(-second)
        return np.where(failed < 0.5, -np.log1p(-failed), -np.logaddexp(*surviving)), surviving
