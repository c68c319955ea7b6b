"""The best levels of one stress, and the best share of the units at each.

The high level is the highest allowed. A level's *place* runs evenly in the term's x, from 0 at use to 1 at the highest.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.analyses.design.plan import Allocation, LargeSample, covariates_from_use
from estimators.analyses.design.schema import PlanName
from estimators.analyses.regression.design import stress_at, transformed
from estimators.analyses.regression.schema import Term
from estimators.analyses.study.regression import RegressionSimulation
from estimators.types import Array

MIDDLE_SHARES: dict[PlanName, float] = {"optimum": 0.0, "compromise": 0.2}
GRID = np.linspace(0, 1, 25)
ZOOMS = 4  # each grid is 12 times as fine as the last


@dataclass(frozen=True)
class Search:
    """For plans with this share of the units midway between the low level and the high one."""

    theory: LargeSample
    study: RegressionSimulation
    """Of any plan whose first sample is at the highest level."""
    middle_share: float

    @property
    def term(self) -> Term:
        return self.study.design.terms[0]

    @cached_property
    def best_place(self) -> float:
        """Of the low level."""
        return float(_least(lambda places: self.best_shares(places[:, 0])[1][:, None], 1)[0][0])

    def levels(self, places: Array) -> Array:
        design = self.study.design
        use, highest = design.use[self.term.stress][:1], design.tested[self.term.stress][:1]
        x = (1 - places) * transformed(self.term, use) + places * transformed(self.term, highest)
        return np.where(places == 0, use, np.where(places == 1, highest, stress_at(self.term, x)))

    def best_shares(self, low_places: Array) -> tuple[Array, Array]:
        """For each low level: its best share of the units, and the variance of one unit then."""
        low, middle, high = (self._information(places)[:, :, None] for places in _three_places(low_places))
        rest = 1 - self.middle_share

        def variance(parts: Array) -> Array:
            return self.theory.variance(rest * (parts * low + (1 - parts) * high) + self.middle_share * middle)

        parts, variances = _least(variance, len(low_places))
        return rest * parts, variances

    def hazards(self, places: Array) -> Array:
        """The cumulative hazard at the end of the test."""
        return self.theory.hazards(self._conditions(places)[0])

    def allocation(self, units: int) -> Allocation:
        """The best in whole units, with at least one at each level."""
        places = np.concatenate(_three_places(np.array([self.best_place])))
        middle = max(round(self.middle_share * units), 1) if self.middle_share else 0
        ends = units - middle
        unrounded = self._best_share / (1 - self.middle_share) * ends
        low = np.clip([np.floor(unrounded), np.ceil(unrounded)], 1, ends - 1)
        choices = np.array([low, [middle, middle], ends - low])
        best = choices[:, self.theory.variance(self._information(places) @ (choices / units)).argmin()]
        shares = np.array([self._best_share, self.middle_share, 1 - self.middle_share - self._best_share])
        used = best > 0
        conditions = [{self.term.stress: level} for level in self.levels(places)[used].tolist()]
        return Allocation(conditions, [int(count) for count in best[used]], shares[used].tolist())

    @cached_property
    def _best_share(self) -> float:
        return float(self.best_shares(np.array([self.best_place]))[0][0])

    def _information(self, places: Array) -> Array:
        return self.theory.information(*self._conditions(places))

    def _conditions(self, places: Array) -> tuple[Array, Array]:
        """The true location at each place, and its covariates."""
        design = self.study.design
        matrix, offsets = design.conditions({self.term.stress: self.levels(places)})
        use = design.conditions(design.use)
        coefficients = np.array([self.study.case.truth[name] for name in design.names])
        effects = (matrix - use.design) @ coefficients + offsets - use.offsets
        return self.theory.use.point.location + effects, covariates_from_use(self.study, matrix)


def _three_places(low: Array) -> tuple[Array, Array, Array]:
    return low, (low + 1) / 2, np.ones(1)


def _least(function: Callable[[Array], Array], size: int) -> tuple[Array, Array]:
    """Where each of several functions is least between 0 and 1, and its value. They are taken as (point, function)."""
    low, high = np.zeros(size), np.ones(size)
    each = np.arange(size)
    for _ in range(ZOOMS):
        points = low + (high - low) * GRID[:, None]
        values = function(points)
        best = values.argmin(axis=0)
        low = points[np.maximum(best - 1, 0), each]
        high = points[np.minimum(best + 1, len(GRID) - 1), each]
    return points[best, each], values[best, each]
