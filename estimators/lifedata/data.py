"""Life data as a request states it: in lists, as JSON has them, or in arrays that stand in for those lists."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, NotRequired, Self

import numpy as np
from pydantic import ConfigDict, Field, ModelWrapValidatorHandler, WrapValidator, model_validator, with_config
from typing_extensions import TypedDict

from estimators.lifedata.observations import InService, Observations
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.types import MAX_MAGNITUDE, Age, Array, Count, Json, Number, Strict, empty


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


@dataclass(frozen=True, eq=False)
class RowArrays:
    """Stands in a request for a list of rows that has been checked already."""

    fields: Mapping[str, Array]
    """Those of a `TimeRow` or of an `IntervalRow`, each as a column."""
    in_service: InService | None = None
    """As in `Observations`, where these are survivors."""

    def __len__(self) -> int:
        return len(next(iter(self.fields.values())))

    def __iter__(self) -> Iterator[Json]:
        return (dict(zip(self.fields, row, strict=True)) for row in zip(*self.fields.values(), strict=True))

    def columns(self) -> Array:
        """Lower end, upper end, count and entry."""
        columns = np.empty((4, len(self)))
        columns[:2] = self.fields["time"] if "time" in self.fields else (self.fields["lower"], self.fields["upper"])
        columns[2] = self.fields.get("count", 1)
        columns[3] = self.fields.get("entry", 0)
        return columns


_OR_ARRAYS = WrapValidator(lambda rows, validate: rows if isinstance(rows, RowArrays) else validate(rows))
# fail_fast, so that a million bad cells make one error.
Times = Annotated[
    list[Annotated[Number | TimeRow, Field(union_mode="left_to_right")]], Field(fail_fast=True), _OR_ARRAYS
]
ROW_LISTS = ("failures", "right_censored", "left_censored", "intervals")
_BARE_SUSPENSION = "_bare_suspension"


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
    failures: Times = empty(list)
    """Exact times of failure."""
    right_censored: Times = empty(list)
    """Times at which units were last seen working (suspensions)."""
    left_censored: Times = empty(list)
    """Times at which units were found to have failed already."""
    intervals: Annotated[list[IntervalRow], Field(fail_fast=True), _OR_ARRAYS] = empty(list)
    """Units that failed between two inspections."""
    unrecorded: Count | None = None
    """For `generalized_doubly_hybrid` only: how many units failed before the first recorded failure."""

    def failed_rows(self) -> list[float | TimeRow]:
        return [*self.failures, *self.left_censored, *(row["upper"] for row in self.intervals)]

    def __len__(self) -> int:
        return len(self.failures) + len(self.right_censored) + len(self.left_censored) + len(self.intervals)

    def observations(self, limits: Limits = DEFAULT_LIMITS) -> Observations:
        limits.check_rows(len(self), "/data")
        columns = self.columns()
        return Observations(columns[0], columns[1], columns[2], columns[3], self.unrecorded, self.pointer)

    def columns(self) -> Array:
        """Lower end, upper end, count and entry, for the rows of each of `ROW_LISTS` in turn."""
        right = _columns(self.right_censored)
        right[1] = np.inf
        if not (self.left_censored or self.intervals):
            return np.concatenate([_columns(self.failures), right], axis=1)
        left = _columns(self.left_censored)
        left[0] = -np.inf
        return np.concatenate([_columns(self.failures), right, left, _interval_columns(self.intervals)], axis=1)

    def pointer(self, row: int) -> str:
        """Where a row of the `columns` stands in the request."""
        for name in ("failures", "right_censored", "left_censored"):
            if row < len(getattr(self, name)):
                return f"/data/{name}/{row}"
            row -= len(getattr(self, name))
        return f"/data/intervals/{row}"


class ArrayData(Data):
    """Stands in a request for the rows of a file or a frame, which so keep their order and their row numbers."""

    _observations: Observations

    @classmethod
    def of(cls, observations: Observations) -> "ArrayData":
        data = cls.model_construct()
        for name in ROW_LISTS:
            del vars(data)[name]  # to read its lists must fail, and not find them empty
        data._observations = observations
        return data

    def __len__(self) -> int:
        return len(self._observations)

    def observations(self, limits: Limits = DEFAULT_LIMITS) -> Observations:
        return self._observations

    def columns(self) -> Array:
        return self._observations.columns()

    def pointer(self, row: int) -> str:
        return self._observations.pointer(row)


def with_arrays(fields: Mapping[str, Any]) -> Json:
    """The fields of `data`, of a mode or of a request for modes, made ready to be validated.

    Each of `ROW_LISTS` may be a NumPy array or a series: of times, or for `intervals` with a column for each end. One
    that holds anything but sound numbers becomes a list, so that it is refused in the words that JSON would be.
    """
    return {
        name: _rows_of(value, name == "intervals") if name in ROW_LISTS and hasattr(value, "__array__") else value
        for name, value in fields.items()
    }


def _rows_of(values: Any, are_intervals: bool) -> object:
    array = np.asanyarray(values)
    if array.dtype.kind in "mM":  # as a list, dates and durations could pass for numbers of nanoseconds
        array = array.astype(str)
    has_shape = array.shape[1:] == (2,) if are_intervals else array.ndim == 1
    if not has_shape:
        return array.tolist()
    if type(array) is np.ndarray and array.dtype.kind in "fiu":  # not a masked array, whose gaps would be lost
        numbers = array.astype(float)
        if np.vdot(numbers, numbers) < MAX_MAGNITUDE**2:  # one call shows that all are finite and in range
            return RowArrays({"lower": numbers[:, 0], "upper": numbers[:, 1]} if are_intervals else {"time": numbers})
    rows = array.tolist()
    return [{"lower": lower, "upper": upper} for lower, upper in rows] if are_intervals else rows


def _columns(rows: list[float | TimeRow] | RowArrays) -> Array:
    """Lower end, upper end, count and entry."""
    if isinstance(rows, RowArrays):
        return rows.columns()
    columns = np.zeros((4, len(rows)))
    try:
        columns[0] = np.array(rows, dtype=float)
        columns[2] = 1
    except TypeError:  # not all are bare numbers
        columns[0] = [row["time"] if isinstance(row, dict) else row for row in rows]
        columns[2] = [row.get("count", 1) if isinstance(row, dict) else 1 for row in rows]
        columns[3] = [row.get("entry", 0) if isinstance(row, dict) else 0 for row in rows]
    columns[1] = columns[0]
    return columns


def _interval_columns(rows: list[IntervalRow] | RowArrays) -> Array:
    if isinstance(rows, RowArrays):
        return rows.columns()
    intervals = [(row["lower"], row["upper"], row.get("count", 1), row.get("entry", 0)) for row in rows]
    return np.array(intervals, dtype=float).reshape(-1, 4).T
