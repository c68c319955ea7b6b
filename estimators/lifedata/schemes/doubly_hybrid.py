"""The generalized doubly Type-II hybrid scheme of Lee, Park and Cho (2011). Its two starts and three stops make
their six cases."""

from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from estimators.errors import InvalidRequest
from estimators.lifedata.sample import Rows, Sample, occupied
from estimators.lifedata.schemes.hybrid import Hybrid
from estimators.lifedata.schemes.scheme import FAILURES, Record
from estimators.lifedata.schemes.stopping import Failure, check_ascending
from estimators.types import Array, Number, PositiveCount

UNRECORDED = "/data/unrecorded"


class GeneralizedDoublyHybrid(Hybrid):
    """Records from the l-th failure or `t1`, whichever comes last. Stops at the r-th failure, but not before `t2`
    nor after `t3`. Needs `data.unrecorded`."""

    has_spans = True
    has_unrecorded = True
    type: Literal["generalized_doubly_hybrid"]
    l: PositiveCount  # noqa: E741 (the paper's name)
    t1: Number
    t2: Number
    t3: Number

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        check_ascending(l=self.l, r=self.r)
        check_ascending(t1=self.t1, t2=self.t2, t3=self.t3)
        return self

    def stop(self, failure: Failure) -> Array:
        return np.clip(failure(self.r), self.t2, self.t3)

    def sample(self, record: Record) -> Sample:
        if record.unrecorded is None:
            raise InvalidRequest(
                "This scheme needs data.unrecorded: how many units failed before the first recorded one.", UNRECORDED
            )
        if record.size and record.unrecorded < self.l - 1:
            raise InvalidRequest(
                f"Recording starts no sooner than failure number {self.l}, so at least {self.l - 1} went unrecorded, "
                f"not {record.unrecorded}.",
                UNRECORDED,
            )
        if record.size and record.times.min() < self.t1:
            raise InvalidRequest(
                f"A failure is given at {record.times.min():.10g}, but recording starts no sooner than "
                f"t1 = {self.t1:.10g}. Count it in data.unrecorded.",
                FAILURES,
            )
        return super().sample(record)

    def observed(self, failures: Rows, ranks: Array, stop: Array, skipped: int = 0) -> Sample:
        whole = super().observed(failures, ranks, stop, skipped)
        recorded = Rows(failures.time, failures.count * ((ranks >= self.l) & (failures.time >= self.t1)))
        unrecorded = (skipped + failures.total() - recorded.total())[None]
        from_clock = unrecorded >= self.l
        start = np.where(from_clock, self.t1, np.minimum(recorded.earliest(), stop))
        start_position = (unrecorded + np.where(from_clock, 0.5, 1)) / (self.n + 1)
        assert whole.positions is not None
        positions = replace(
            whole.positions,
            failures=Rows(whole.positions.failures.time, recorded.count),
            left=occupied(start_position, unrecorded),
        )
        return replace(whole, failures=recorded, left=occupied(start, unrecorded), positions=positions)
