"""Progressive Type-II censoring, cut off by the clock."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from estimators.errors import InvalidRequest
from estimators.families.lifetime import Lifetime
from estimators.lifedata.sample import Rows, Sample, occupied
from estimators.lifedata.schemes.progressive import Progressive
from estimators.lifedata.schemes.scheme import FAILURES, Record
from estimators.types import Array, Number, PositiveCount


class _CutOff(Progressive):
    has_positions = False

    time: Number

    @property
    def least_failures(self) -> int:
        """Those that the test waits for, however long they take."""
        return 0

    def sample(self, record: Record) -> Sample:
        times = record.paired_with("removals", self.stated_rows(), may_be_fewer=True)
        if len(times) < self.least_failures:
            raise InvalidRequest(
                f"This test waits for {self.least_failures} failures, but only {len(times)} were given.", FAILURES
            )
        stop = float(self._stop(times)[0])
        if (times[self.least_failures :] > self.time).any():
            raise InvalidRequest(
                f"A failure is given at {times.max():.10g}, but this test stops by {stop:.10g}.", FAILURES
            )
        return self._observed(times)

    def draw(self, life: Lifetime, rng: np.random.Generator, replications: int) -> Sample:
        return self._observed(self.draw_failures(life, rng, replications))

    def _stop(self, times: Array) -> Array:
        """When any units that are left come off."""
        if not self.least_failures:
            return np.full(times.shape[1], self.time)
        stop: Array = np.maximum(times[self.least_failures - 1], self.time)
        return stop

    def _observed(self, times: Array) -> Sample:
        planned = self.planned()
        is_awaited = np.arange(len(times))[:, None] < self.least_failures
        seen = ((times <= self.time) | is_awaited).astype(float)
        removed = planned[: len(times)] * seen
        left_over = (planned + 1).sum() - (seen + removed).sum(axis=0, keepdims=True)
        exits = np.vstack([times, self._stop(times)])
        return Sample(Rows(times, seen), occupied(exits, np.vstack([removed, left_over])))


class ProgressiveHybrid(_CutOff):
    """Removes survivors at each failure, and all that are left at `time` if the last failure has not come by then."""

    type: Literal["progressive_hybrid"]


class GeneralizedProgressiveHybrid(_CutOff):
    """As `progressive_hybrid`, but it waits for the k-th failure even past `time` (Cho, Sun and Lee, 2015)."""

    type: Literal["generalized_progressive_hybrid"]
    k: PositiveCount

    @model_validator(mode="after")
    def _k_is_planned(self) -> Self:
        if self.k > self.stated_rows():
            raise ValueError(f"k is {self.k}, but removals plans for only {self.stated_rows()} failures")
        return self

    @property
    def least_failures(self) -> int:
        return self.k
