"""Life data as a request states it."""

from abc import abstractmethod
from typing import Annotated, Any, NotRequired, Self

import numpy as np
from pydantic import ConfigDict, Field, ModelWrapValidatorHandler, model_validator, with_config
from typing_extensions import TypedDict

from estimators.lifedata.observations import Observations
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.types import Age, Array, Count, Number, Strict


@with_config(ConfigDict(extra="forbid"))
class TimeRow(TypedDict):
    """`count` units (1 unless given) at one time, observed since the age `entry` (from new unless given)."""

    time: Number
    count: NotRequired[Count]
    entry: NotRequired[Age]


@with_config(ConfigDict(extra="forbid"))
class IntervalRow(TypedDict):
    """`count` units that failed after `lower` and by `upper`."""

    lower: Number
    upper: Number
    count: NotRequired[Count]
    entry: NotRequired[Age]


# fail_fast, so that a million bad cells make one error.
Times = Annotated[list[Annotated[Number | TimeRow, Field(union_mode="left_to_right")]], Field(fail_fast=True)]
ROW_LISTS = ("failures", "right_censored", "left_censored", "intervals")
_BARE_SUSPENSION = "_bare_suspension"


def _no_rows() -> Any:
    """Pydantic would deep-copy a default of [] for each of thousands of samples."""
    return Field(default_factory=list, json_schema_extra={"default": []})


class WithSuspensions(Strict):
    # The part of a request that has the field `right_censored`. A docstring here would show in /docs.

    @model_validator(mode="wrap")
    @classmethod
    def _note_a_bare_suspension(cls, fields: object, validate: ModelWrapValidatorHandler[Self]) -> Self:
        part = validate(fields)
        if isinstance(fields, dict) and type(fields.get("right_censored")) is int:
            vars(part)[_BARE_SUSPENSION] = fields["right_censored"]  # a private attribute would slow every sample
        return part

    @abstractmethod
    def failed_rows(self) -> list[float | TimeRow]:
        """The times by which units are known to have failed."""

    def possible_count(self) -> int | None:
        """In `"right_censored": 8`, a time before every failure, the 8 was more likely meant as a number of units."""
        number: int | None = vars(self).get(_BARE_SUSPENSION)
        if number is None or not (failed := self.failed_rows()):
            return None
        return number if 0 <= number < _columns(failed)[0].min() else None


class Data(WithSuspensions):
    failures: Times = _no_rows()
    """Exact times of failure."""
    right_censored: Times = _no_rows()
    """Times at which units were last seen working (suspensions)."""
    left_censored: Times = _no_rows()
    """Times at which units were found to have failed already."""
    intervals: Annotated[list[IntervalRow], Field(fail_fast=True)] = _no_rows()
    """Units that failed between two inspections."""
    unrecorded: Count | None = None
    """For `generalized_doubly_hybrid` only: how many units failed before the first recorded failure."""

    def failed_rows(self) -> list[float | TimeRow]:
        return [*self.failures, *self.left_censored, *(row["upper"] for row in self.intervals)]

    def __len__(self) -> int:
        return len(self.failures) + len(self.right_censored) + len(self.left_censored) + len(self.intervals)

    def observations(self, limits: Limits = DEFAULT_LIMITS) -> Observations:
        limits.check_rows(len(self), "/data")
        lower, upper, count, entry = self.columns()
        return Observations(lower, upper, count, entry, self.unrecorded, self._pointer)

    def columns(self) -> Array:
        """Lower end, upper end, count and entry, for the rows of each of `ROW_LISTS` in turn."""
        right, left = _columns(self.right_censored), _columns(self.left_censored)
        right[1], left[0] = np.inf, -np.inf
        intervals = [(row["lower"], row["upper"], row.get("count", 1), row.get("entry", 0)) for row in self.intervals]
        return np.hstack([_columns(self.failures), right, left, _transposed(intervals)])

    def _pointer(self, row: int) -> str:
        for name in ("failures", "right_censored", "left_censored"):
            if row < len(getattr(self, name)):
                return f"/data/{name}/{row}"
            row -= len(getattr(self, name))
        return f"/data/intervals/{row}"


def _columns(rows: list[float | TimeRow]) -> Array:
    """Lower end, upper end, count and entry."""
    columns = np.zeros((4, len(rows)))
    try:
        columns[0], columns[2] = np.array(rows, dtype=float), 1
    except TypeError:  # not all are bare numbers
        columns[0] = [row["time"] if isinstance(row, dict) else row for row in rows]
        columns[2] = [row.get("count", 1) if isinstance(row, dict) else 1 for row in rows]
        columns[3] = [row.get("entry", 0) if isinstance(row, dict) else 0 for row in rows]
    columns[1] = columns[0]
    return columns


def _transposed(rows: list[tuple[float, float, int, float]]) -> Array:
    return np.array(rows, dtype=float).reshape(-1, 4).T
