"""The units whose failures are to be forecast: those running now, and those still to be shipped."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from estimators.lifedata.condensing import condensed, distinct
from estimators.lifedata.sample import Rows, Sample
from estimators.types import Array


@dataclass(frozen=True)
class Fleet:
    """Its arrays have one entry for each group of like units."""

    age: Array
    start: Array
    """How long from now the group enters service; 0 if it is running."""
    count: Array
    warranty: float = np.inf
    """Failures past this age do not count."""

    @classmethod
    def of(cls, running: Rows, shipments: Rows, warranty: float) -> "Fleet":
        """A shipment's time is its start. Units that are out of warranty are left out."""
        age = np.append(running.time, np.zeros(len(shipments)))
        start, count = np.append(np.zeros(len(running)), shipments.time), np.append(running.count, shipments.count)
        kept = (count > 0) & (age < warranty)
        return cls(age[kept], start[kept], count[kept], warranty)

    def __len__(self) -> int:
        return len(self.age)

    def parts(self, size: int) -> Iterator["Fleet"]:
        for first in range(0, len(self), size):
            own = slice(first, first + size)
            yield Fleet(self.age[own], self.start[own], self.count[own], self.warranty)

    def spans(self, horizon: Array) -> Array:
        """How long each group runs under warranty within the horizon, as (group, *horizon's shape)."""
        groups = (slice(None), *[None] * horizon.ndim)
        spans: Array = np.clip(horizon - self.start[groups], 0, self.warranty - self.age[groups])
        return spans

    def exposed(self, horizon: float) -> float:
        """How many units could fail within it."""
        return float(self.count[self.start < horizon].sum())

    def condensed(self) -> "Fleet":
        """A stand-in with at most a thousand or two running groups. See `condensing`."""
        if not (now := self.start == 0).any():
            return self
        age, count = distinct(self.age[now], self.count[now])
        running = condensed(Sample(right=Rows(age[:, None], count[:, None]))).right
        return Fleet.of(running, Rows(self.start[~now, None], self.count[~now, None]), self.warranty)
