"""Schemes with their criterion and duration, and which of them are worth keeping."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from estimators.types import Array, Index, Json

TIE_BITS = 30
"""Criteria that agree in so many bits (nine digits) are equal, and the shorter test wins."""


def removals_of(at_risk: Index) -> Index:
    return -np.diff(at_risk, axis=0, append=0) - 1


def at_risk_of(removals: Index) -> Index:
    return np.cumsum(removals[::-1] + 1, axis=0)[::-1]


@dataclass(frozen=True)
class Candidates:
    at_risk: Index
    criterion: Array
    duration: Array

    def __len__(self) -> int:
        return len(self.criterion)

    def take(self, which: Index) -> "Candidates":
        return Candidates(self.at_risk[:, which], self.criterion[which], self.duration[which])

    @classmethod
    def union(cls, parts: Iterable["Candidates"]) -> "Candidates":
        columns = zip(*((part.at_risk, part.criterion, part.duration) for part in parts), strict=True)
        joined = cls(*(np.concatenate(column, axis=-1) for column in columns))
        return joined.take(np.array(list({scheme.tobytes(): i for i, scheme in enumerate(joined.at_risk.T)}.values())))

    def best(self, count: int, max_duration: float | None) -> "Candidates":
        """Within the limit, the best first."""
        order = np.lexsort((self.duration, self.rounded()))
        return self.take((order if max_duration is None else order[self.duration[order] <= max_duration])[:count])

    def frontier(self, count: int) -> "Candidates":
        """Those that no other beats in both precision and time, the shortest first; evenly thinned to `count`."""
        rounded = self.rounded()
        order = np.lexsort((rounded, self.duration))
        order = order[np.isfinite(self.duration[order])]
        order = order[np.diff(np.minimum.accumulate(rounded[order]), prepend=np.inf) < 0]
        if len(order) > count:
            # Evenly along the curve as it is drawn, so that a sparse stretch keeps its points.
            length = sum(np.abs(axis - axis[0]) / np.ptp(axis) for axis in (self.duration[order], rounded[order]))
            order = order[np.unique(np.searchsorted(length, np.linspace(0, np.max(length), count)))]
        return self.take(order)

    def rounded(self) -> Array:
        fraction, exponent = np.frexp(self.criterion)
        return np.asarray(np.ldexp(np.round(np.ldexp(fraction, TIE_BITS)), exponent - TIE_BITS))

    def to_json(self) -> Json:
        durations = [duration if duration < np.inf else None for duration in self.duration.tolist()]
        return {"at_risk": self.at_risk.tolist(), "criterion": self.criterion.tolist(), "duration": durations}

    @classmethod
    def from_json(cls, stored: Json) -> "Candidates":
        durations = [np.inf if duration is None else duration for duration in stored["duration"]]
        return cls(np.array(stored["at_risk"], dtype=int), np.array(stored["criterion"]), np.array(durations))
