"""Life data as one flat table, whether it came as JSON or from a file."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from estimators.errors import InvalidRequest
from estimators.lifedata.sample import NO_ROWS, Rows, Sample
from estimators.types import Array, Mask


@dataclass(frozen=True)
class InService:
    """The units that may yet fail: `count` of them at each `age`, and any that are still to be shipped."""

    age: Array
    count: Array
    reported_until: float = np.inf
    """Failures past this age are not reported, so some of the older units may have failed already."""
    shipments: Rows = NO_ROWS
    """Their times are how long from now they enter service."""


def _whole_data(row: int) -> str:
    return "/data"


@dataclass(frozen=True)
class Observations:
    """In each row, `count` units failed between `lower` and `upper`.

    Equal ends are an exact failure, an upper end of inf a survivor, and a lower end of −inf a left-censored unit.
    An `entry` of 0 means observed from new.
    """

    lower: Array
    upper: Array
    count: Array
    entry: Array
    unrecorded: int | None = None
    pointer: Callable[[int], str] = _whole_data
    """Where a row stands in the request, for an error to point at. No lambda, since a request must pickle."""
    in_service: InService | None = None
    """For a forecast, where a file shows that the units in service are not simply the survivors at their times."""

    def __post_init__(self) -> None:
        self.refuse(self.lower > self.upper, "An interval runs from {lower} back to {upper}: swap its ends.")
        if np.count_nonzero(self.entry):
            exit_age = np.where(np.isneginf(self.lower), self.upper, self.lower)
            never_at_risk = (self.entry > exit_age) | (self.entry >= self.upper)
            self.refuse(
                (self.entry > 0) & never_at_risk,
                "A unit came under observation at age {entry}, which is not before the time recorded for it. "
                "Give both as total ages, counted from new.",
            )

    def __len__(self) -> int:
        return len(self.lower)

    def columns(self) -> Array:
        return np.array([self.lower, self.upper, self.count, self.entry], dtype=float)

    def refuse(self, faulty: Mask, detail: str) -> None:
        """Raises for the first faulty row; `detail` may name its {lower}, {upper} and {entry}."""
        if np.count_nonzero(faulty):
            row = int(faulty.argmax())
            values = {name: f"{getattr(self, name)[row]:.10g}" for name in ("lower", "upper", "entry")}
            raise InvalidRequest(detail.format(**values), self.pointer(row))

    def rows_by_kind(self) -> tuple[Mask, Mask, Mask, Mask, Mask, Mask]:
        """Which rows make each field of the `sample`, in its order."""
        present = self.count > 0
        late = present & (self.entry > 0)
        failures = present & (self.lower == self.upper)
        right = present & (self.upper == np.inf)
        left = intervals = present ^ (failures | right)
        if np.count_nonzero(intervals):
            # A unit that entered late and was found failed must have failed after it entered, and so in an interval.
            left = intervals & (self.lower == -np.inf) & ~late
            intervals = intervals ^ left
        return failures, right, left, intervals, intervals, late

    def sample(self) -> Sample:
        """The data as they stand, with no scheme."""
        failures, right, left, intervals, _, late = self.rows_by_kind()
        lower, entry = self.lower, None
        if np.count_nonzero(late):
            lower = np.where(late & (lower == -np.inf), self.entry, lower)
            entry = np.where(late, self.entry, -np.inf)
        return Sample(
            failures=self._rows(lower, failures, entry),
            right=self._rows(lower, right, entry),
            left=self._rows(self.upper, left),
            interval_lower=self._rows(lower, intervals),
            interval_upper=self._rows(self.upper, intervals, entry),
            entries=self._rows(self.entry, late),
        )

    def _rows(self, time: Array, chosen: Mask, entry: Array | None = None) -> Rows:
        rows = chosen.nonzero()[0]
        if not len(rows):
            return NO_ROWS
        return Rows(time[rows][:, None], self.count[rows][:, None], None if entry is None else entry[rows][:, None])
