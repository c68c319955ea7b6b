"""Progressive Type-II censoring, cut off by the clock."""

from typing import Literal

import numpy as np

from estimators.errors import InvalidRequest
from estimators.families.lifetime import Lifetime
from estimators.lifedata.sample import Rows, Sample, occupied
from estimators.lifedata.schemes.progressive import Progressive
from estimators.lifedata.schemes.scheme import FAILURES, Record
from estimators.types import Array, Number


class ProgressiveHybrid(Progressive):
    """Removes survivors at each failure, and all that are left at `time` if the last failure has not come by then."""

    has_positions = False
    type: Literal["progressive_hybrid"]
    time: Number

    def sample(self, record: Record) -> Sample:
        times = record.paired_with("removals", self.stated_rows(), may_be_fewer=True)
        if (times > self.time).any():
            raise InvalidRequest(
                f"A failure is given at {times.max():.10g}, but this test stops by {self.time:.10g}.", FAILURES
            )
        return self._observed(times)

    def draw(self, life: Lifetime, rng: np.random.Generator, replications: int) -> Sample:
        return self._observed(self.draw_failures(life, rng, replications))

    def _observed(self, times: Array) -> Sample:
        planned, seen = self.planned(), (times <= self.time).astype(float)
        removed = planned[: len(times)] * seen
        left_over = (planned + 1).sum() - (seen + removed).sum(axis=0, keepdims=True)
        exits = np.vstack([times, np.full_like(left_over, self.time)])
        return Sample(Rows(times, seen), occupied(exits, np.vstack([removed, left_over])))
