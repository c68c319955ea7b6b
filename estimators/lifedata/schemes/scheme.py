"""What every censoring scheme does: turn recorded failures into a censored sample, and draw such samples."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

import numpy as np

from estimators.errors import InvalidRequest
from estimators.families.lifetime import Lifetime
from estimators.lifedata.observations import Observations
from estimators.lifedata.sample import Sample
from estimators.types import Array, Strict
from estimators.wording import counted

FAILURES = "/data/failures"


@dataclass(frozen=True)
class Record:
    """The failures that a test recorded, in the order given. Counts are all 1, unless too large to spell out."""

    times: Array
    counts: Array
    unrecorded: int | None = None

    @property
    def size(self) -> int:
        return int(self.counts.sum())

    @property
    def spelt_out(self) -> bool:
        return self.size == len(self.times)

    def in_order(self) -> "Record":
        if self.spelt_out:
            return Record(np.sort(self.times), self.counts, self.unrecorded)
        order = np.argsort(self.times)
        return Record(self.times[order], self.counts[order], self.unrecorded)

    def paired_with(self, field: str, entries: int, may_be_fewer: bool = False) -> Array:
        """The times as a column, once they are known to pair off with the entries of a scheme's field."""
        if self.size > entries or (self.size < entries and not may_be_fewer):
            stated, given = counted(entries, "entry", "entries"), counted(self.size, "failure was", "failures were")
            raise InvalidRequest(
                f"{field} has {stated} but {given} given. Each failure needs one entry.",
                f"/scheme/{field}",
            )
        if (descends := np.diff(self.times) < 0).any():
            at = int(descends.argmax())
            raise InvalidRequest(
                f"Failures must ascend beside {field}, so that each is paired with its own entry, "
                f"but {self.times[at + 1]:.10g} follows {self.times[at]:.10g}.",
                FAILURES,
            )
        return self.times[:, None]


class BaseScheme(Strict, ABC):
    clocked: ClassVar[bool] = True
    """Whether the clock can take units off the test. Conditional bounds are exact where it cannot."""
    has_positions: ClassVar[bool] = True
    """Whether its samples carry the positions that the AMLEs need."""
    has_spans: ClassVar[bool] = False
    """Whether its samples may hold failures whose times went unseen."""
    has_unrecorded: ClassVar[bool] = False

    @abstractmethod
    def sample(self, record: Record) -> Sample:
        """Raises `InvalidRequest` for a record that this scheme could not have produced."""

    @abstractmethod
    def draw(self, life: Lifetime, rng: np.random.Generator, replications: int) -> Sample: ...

    @abstractmethod
    def expected_rows(self, life: Lifetime) -> float:
        """About how many rows a draw takes. Raises `InvalidRequest` where the scheme says too little to draw."""

    def as_failures(self, observations: Observations) -> Observations:
        """The data, with each failure at the time at which this scheme records it."""
        return observations

    def stated_rows(self) -> int:
        """The length of its lists, found without spelling out a shorthand."""
        return 0

    def completed_by(self, record: Record) -> "BaseScheme":
        """The scheme, with what an estimate may leave out taken from its data."""
        return self


def draw_cumulative_hazards(at_risk: Array, rng: np.random.Generator, replications: int) -> Array:
    """The cumulative hazard at successive failures, with these numbers on test before each. It needs no sorting."""
    return running_total(rng.standard_exponential((len(at_risk), replications)) / at_risk)


def running_total(steps: Array) -> Array:
    """`cumsum` down the rows, in place. For a wide array, a row at a time is several times faster."""
    if len(steps) > steps.shape[1]:
        return np.cumsum(steps, axis=0, out=steps)
    for previous, row in pairwise(steps):
        row += previous
    return steps
