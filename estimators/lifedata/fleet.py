"""The units whose failures are to be forecast: those running now, and those still to be shipped."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.lifedata.condensing import condensed, distinct
from estimators.lifedata.observations import InService
from estimators.lifedata.sample import Rows, Sample
from estimators.types import Array, Mask


@dataclass(frozen=True)
class Fleet:
    """Its arrays have one entry for each group of like units."""

    age: Array
    start: Array
    """How long from now the group enters service; 0 if it is running."""
    count: Array
    unreported: Array
    """For how long, up to now, a failure in the group would not have been reported. As a rule it is 0."""
    warranty: float = np.inf
    """Failures past this age do not count."""

    @classmethod
    def of(cls, units: InService, warranty: float = np.inf) -> "Fleet":
        """Units that are out of warranty are left out."""
        new = np.zeros(len(units.shipments))
        age = np.append(units.age, new)
        start = np.append(np.zeros(len(units.age)), units.shipments.time)
        count = np.append(units.count, units.shipments.count)
        unreported = np.append(np.maximum(units.age - units.reported_until, 0), new)
        return cls(age, start, count, unreported, warranty).chosen((count > 0) & (age < warranty))

    def __len__(self) -> int:
        return len(self.age)

    def chosen(self, groups: slice | Mask) -> "Fleet":
        return Fleet(self.age[groups], self.start[groups], self.count[groups], self.unreported[groups], self.warranty)

    def parts(self, size: int) -> Iterator["Fleet"]:
        return (self.chosen(slice(first, first + size)) for first in range(0, len(self), size))

    def spans(self, horizon: Array) -> Array:
        """How long each group runs under warranty within the horizon, as (group, *horizon's shape)."""
        groups = (slice(None), *[None] * horizon.ndim)
        spans: Array = np.clip(horizon - self.start[groups], 0, self.warranty - self.age[groups])
        return spans

    def exposed(self, horizon: float) -> float:
        """How many units could fail within it."""
        return float(self.count[self.start < horizon].sum())

    def merged(self, most: int) -> "Fleet":
        """A rough stand-in, in which neighbouring groups are one at their mean age."""
        if len(self) <= most:
            return self
        ranks = np.argsort(np.argsort(self.age - self.start))
        merged = ranks * most // len(self)
        count = np.bincount(merged, self.count).astype(float)
        age, start, unreported = (
            np.bincount(merged, self.count * values) / count for values in (self.age, self.start, self.unreported)
        )
        return Fleet(age, start, count, unreported, self.warranty)

    @cached_property
    def condensed(self) -> "Fleet":
        """A stand-in with at most a thousand or two groups that are known to be running. See `condensing`."""
        is_running = (self.start == 0) & (self.unreported == 0)
        if not is_running.any():
            return self
        age, count = distinct(self.age[is_running], self.count[is_running])
        rows = condensed(Sample(right=Rows(age[:, None], count[:, None]))).right
        running = Fleet.of(InService(rows.time[:, 0], rows.count[:, 0]), self.warranty)
        others = self.chosen(~is_running)
        return Fleet(
            np.append(running.age, others.age),
            np.append(running.start, others.start),
            np.append(running.count, others.count),
            np.append(running.unreported, others.unreported),
            self.warranty,
        )
