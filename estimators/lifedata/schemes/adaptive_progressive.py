"""Adaptive progressive Type-II censoring: a test that runs late keeps its units, so as to end sooner."""

from typing import Literal

import numpy as np

from estimators.families.lifetime import Lifetime
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes.progressive import Progressive, at_risk, removed_at_failures
from estimators.lifedata.schemes.scheme import Record, running_total
from estimators.types import Array, Number


class AdaptiveProgressive(Progressive):
    """Removes survivors at each failure up to `time`, and after that no one until the last failure."""

    has_positions = False
    type: Literal["adaptive_progressive"]
    time: Number

    def sample(self, record: Record) -> Sample:
        times = record.paired_with("removals", self.stated_rows())
        return removed_at_failures(times, self._carried_out(times))

    def draw(self, life: Lifetime, rng: np.random.Generator, replications: int) -> Sample:
        waits = rng.standard_exponential((self.stated_rows(), replications))
        # The test follows its plan up to the first late failure, so the planned run shows which removals happen.
        removals = self._carried_out(life.time_at(running_total(waits / at_risk(self.planned()))))
        return removed_at_failures(life.time_at(running_total(waits / at_risk(removals))), removals)

    def _carried_out(self, times: Array) -> Array:
        planned = self.planned()
        removals = planned * (times <= self.time)
        removals[-1] += planned.sum() - removals.sum(axis=0)
        return removals
