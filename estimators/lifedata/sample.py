"""The censored sample that every method takes.

Arrays are (rows, replications): a request is one replication, and a study thousands. An array that all replications
share has one column. Where replications differ in size, they are padded with rows of finite time and count 0.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from estimators.arrays import take
from estimators.families.family import Family
from estimators.types import Array, Index


@dataclass(slots=True, eq=False)
class Rows:
    """Neither it nor its arrays are ever changed, so what is asked of it more than once is found only once."""

    time: Array
    count: Array
    entry: Array | None = None
    """For each row, the age at which its units came under observation; −inf if from new. r* alone needs to know which
    of a sample's `entries` goes with which row."""
    covariates: Array | None = None
    """In a regression, as (row, covariate). All replications share them."""
    _total: Array | None = field(default=None, init=False, repr=False)
    _has_padding: bool | None = field(default=None, init=False, repr=False)
    _earliest: Array | None = field(default=None, init=False, repr=False)
    _latest: Array | None = field(default=None, init=False, repr=False)

    def __len__(self) -> int:
        return len(self.time)

    def take(self, which: Index) -> "Rows":
        entry = None if self.entry is None else take(self.entry, which)
        return Rows(take(self.time, which), take(self.count, which), entry, self.covariates)

    def chosen(self, rows: slice | Index) -> "Rows":
        entry, covariates = (None if column is None else column[rows] for column in (self.entry, self.covariates))
        return Rows(self.time[rows], self.count[rows], entry, covariates)

    def mapped(self, function: Callable[[Array], Array]) -> "Rows":
        if not self.time.size:
            return NO_ROWS
        entry = None if self.entry is None else function(self.entry)
        rows = Rows(function(self.time), self.count, entry, self.covariates)
        rows._total = self.total()
        rows._has_padding = self._has_padding
        return rows

    def less_effects(self, coefficients: Array) -> "Rows":
        if self.covariates is None:
            return self
        effects = self.covariates @ coefficients
        return self.mapped(lambda time: time - effects)

    def total(self) -> Array:
        if self._total is None:
            self._total = _read_only(np.add.reduce(self.count))
        return self._total

    @property
    def has_padding(self) -> bool:
        if self._has_padding is None:
            count = self.count  # each way of looking is the quicker one at its size
            self._has_padding = int(np.count_nonzero(count)) < count.size if count.size < 1000 else not count.all()
        return self._has_padding

    def earliest(self) -> Array:
        if self._earliest is None:
            time = np.where(self.count > 0, self.time, np.inf) if self.has_padding else self.time
            self._earliest = _read_only(np.minimum.reduce(time, initial=np.inf))
        return self._earliest

    def latest(self) -> Array:
        if self._latest is None:
            time = np.where(self.count > 0, self.time, -np.inf) if self.has_padding else self.time
            self._latest = _read_only(np.maximum.reduce(time, initial=-np.inf))
        return self._latest


def _read_only(values: Array) -> Array:
    values.setflags(write=False)
    return values


NO_ROWS = Rows(np.empty((0, 1)), np.empty((0, 1)))


def occupied(time: Array, count: Array) -> Rows:
    """These rows, less those that hold no unit in any replication."""
    used = count.any(axis=1)
    if used.all():
        return Rows(time, count)
    return Rows(time[used], count[used]) if used.any() else NO_ROWS


def stacked(parts: Iterable[Rows]) -> Rows:
    """These rows, one after another."""
    used = [rows for rows in parts if len(rows.time)]
    if len(used) < 2:
        return used[0] if used else NO_ROWS
    entry = covariates = None
    if any(rows.entry is not None for rows in used):
        entry = _joined([np.full((len(rows), 1), -np.inf) if rows.entry is None else rows.entry for rows in used])
    if with_covariates := [rows.covariates for rows in used if rows.covariates is not None]:
        covariates = np.concatenate(with_covariates)
    return Rows(_joined([rows.time for rows in used]), _joined([rows.count for rows in used]), entry, covariates)


def _joined(arrays: list[Array]) -> Array:
    width = max([array.shape[1] for array in arrays])
    return np.concatenate([array if array.shape[1] == width else array.repeat(width, axis=1) for array in arrays])


@dataclass(frozen=True, slots=True)
class Sample:
    failures: Rows = NO_ROWS
    right: Rows = NO_ROWS
    """Units still working at their time."""
    left: Rows = NO_ROWS
    """Units found failed at their time."""
    interval_lower: Rows = NO_ROWS
    interval_upper: Rows = NO_ROWS
    """With `interval_lower`, row for row: units that failed between two times."""
    entries: Rows = NO_ROWS
    """Ages at which units came under observation, where that was not from new."""
    positions: "Sample | None" = None
    """Under a scheme: the same rows, each time replaced by its expected failed fraction. The AMLEs expand there."""

    def __iter__(self) -> Iterator[Rows]:
        return iter((self.failures, self.right, self.left, self.interval_lower, self.interval_upper, self.entries))

    @property
    def replications(self) -> int:
        widest = 1
        for rows in self:
            if rows is not NO_ROWS:
                widest = max(widest, rows.time.shape[1], rows.count.shape[1])
        return widest

    @property
    def rows(self) -> int:
        return len(self.failures.time) + len(self.right.time) + len(self.left.time) + len(self.interval_upper.time)

    @property
    def has_spans(self) -> bool:
        """Whether some failures are known only to lie within a span of time."""
        return bool(len(self.left.time) or len(self.interval_upper.time))

    def take(self, which: Index) -> "Sample":
        failures, right, left, lower, upper, entries = (
            rows.take(which) if rows.time.size else NO_ROWS for rows in self
        )
        return Sample(failures, right, left, lower, upper, entries)

    def mapped(self, function: Callable[[Array], Array]) -> "Sample":
        """The same units, on another scale of time."""
        failures, right, left, lower, upper, entries = [
            rows if rows is NO_ROWS else rows.mapped(function) for rows in self
        ]
        return Sample(failures, right, left, lower, upper, entries)

    def less_effects(self, coefficients: Array) -> "Sample":
        """For a sample on its family's axis: the same units, moved to where all covariates are 0."""
        failures, right, left, lower, upper, entries = [rows.less_effects(coefficients) for rows in self]
        return Sample(failures, right, left, lower, upper, entries)

    def on_axis(self, family: Family, threshold: Array) -> "Sample":
        """The same units, on the axis where the family is location-scale."""
        return self.mapped(lambda time: family.axis(time, threshold))

    def failed(self) -> Array:
        """How many units are known to have failed, exactly or not."""
        failed = self.failures.total()
        return failed + self.left.total() + self.interval_upper.total() if self.has_spans else failed

    def units(self) -> Array:
        return self.failed() + self.right.total()

    def first_failed_by(self) -> Array:
        """The earliest time by which some unit had failed."""
        first = self.failures.earliest()
        for rows in (self.left, self.interval_upper):
            if len(rows.time):
                first = np.minimum(first, rows.earliest())
        return first

    def last_working_at(self) -> Array:
        """The latest time up to which some unit is known to have worked."""
        last = self.failures.latest()
        for rows in (self.right, self.interval_lower):
            if len(rows.time):
                last = np.maximum(last, rows.latest())
        return last
