"""The mean cumulative function of a fleet's failures or costs (Nelson, 1995), with its robust variance.

At each age with a failure, the function rises by that age's total over the systems then watched. Its variance is the
sum of each system's squared running residual (Lawless and Nadeau, 1995). Here that sum is updated from one age to the
next, so that all ages together take one pass, and not one for each system.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from estimators.lifedata.histories import Histories, order_by_system
from estimators.types import Array, Index


class MeanCumulative(NamedTuple):
    """At each step."""

    value: Array
    robust_variance: Array
    poisson_variance: Array
    """What it would be if all systems were alike, and their failures independent."""


@dataclass(frozen=True)
class Recurrences:
    """A fleet's failures, in a cell for each system and each age at which it failed. Those of a period count at its
    end. The cells are in order of system, and then of age."""

    histories: Histories
    times: Array
    """The distinct ages, which are the steps."""
    step: Index
    system: Index
    failures: Array
    cost: Array | None

    @classmethod
    def of(cls, histories: Histories) -> "Recurrences":
        age, system, cost = histories.failures
        failures = np.ones(len(age))
        order = histories.by_system
        if histories.has_periods:
            periods = histories.periods.take(histories.periods.count > 0)
            age = np.append(age, periods.upper)
            by_age = np.argsort(age)
            age = age[by_age]
            system = np.append(system, periods.system)[by_age]
            failures = np.append(failures, periods.count)[by_age]
            order = order_by_system(system)
        is_new_age = np.diff(age, prepend=-np.inf) > 0
        step = (np.cumsum(is_new_age) - 1)[order]
        system = system[order]
        first = np.flatnonzero((np.diff(step, prepend=-1) != 0) | (np.diff(system, prepend=-1) != 0))

        def in_cells(values: Array) -> Array:
            return values[order] if len(first) == len(order) else np.add.reduceat(values[order], first)

        costs = None if cost is None else in_cells(cost)
        return cls(histories, age[is_new_age], step[first], system[first], in_cells(failures), costs)

    @cached_property
    def entered(self) -> Index:
        """The first step at which each system is watched."""
        return self.times.searchsorted(self.histories.start, "right")

    @cached_property
    def left(self) -> Index:
        """The first at which it is no longer."""
        return self.times.searchsorted(self.histories.end, "right")

    @cached_property
    def at_risk(self) -> Array:
        return self.watched(self.histories.count)

    def watched(self, weights: Array) -> Array:
        """At each step, the sum of a weight for each system that is watched."""
        return self._passed(self.entered, weights) - self._passed(self.left, weights)

    def totals(self, values: Array) -> Array:
        """At each step, of a value in each cell."""
        return np.bincount(self.step, values * self._count, len(self.times)).astype(float, copy=False)

    def over_watches(self, values: Array) -> Array:
        """For each system, the sum of a value at each step that it saw."""
        running: Array = np.append(0, np.cumsum(values))
        return running[self.left] - running[self.entered]

    @cached_property
    def effective_systems(self) -> Array:
        """At each step, how many systems the estimate so far rests on: the harmonic mean of those at risk, weighted by
        each step's part in the variance."""
        parts = self.totals(self.failures) / self.at_risk**2
        return np.cumsum(parts) / np.cumsum(parts / self.at_risk)

    def mean_cumulative(self, values: Array) -> MeanCumulative:
        """Of `failures`, or of `cost`."""
        at_risk = self.at_risk
        rise = self.totals(values) / at_risk
        expected_residual = np.append(0, np.cumsum(rise / at_risk))  # of a system that is watched throughout
        shares = values / at_risk[self.step]
        own_total = self.histories.sum_of_each(self.system, shares)
        earlier = np.cumsum(shares) - shares - (np.cumsum(own_total) - own_total)[self.system]
        before = earlier - expected_residual[self.step] + expected_residual[self.entered][self.system]

        # The residuals sum to 0, so those of the systems still watched are the opposite of those that have left.
        final = own_total - expected_residual[self.left] + expected_residual[self.entered]
        of_those_left = self._passed(self.left, self.histories.count * final)
        squares = self.totals(shares * shares)
        change = 2 * (self.totals(shares * before) + rise / at_risk * of_those_left) + squares - rise * rise / at_risk
        poisson = squares if values is self.cost else rise / at_risk
        return MeanCumulative(np.cumsum(rise), np.maximum(np.cumsum(change), 0), np.cumsum(poisson))

    @cached_property
    def _count(self) -> Array:
        return self.histories.count[self.system]

    def _passed(self, steps: Index, weights: Array) -> Array:
        return np.cumsum(np.bincount(steps, weights, len(self.times) + 1)[:-1], dtype=float)
