"""The censored sample that every method takes.

Arrays are (rows, replications): a request is one replication, and a study thousands. An array that all replications
share has one column. Where replications differ in size, the spare rows have a finite time and a count of 0.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from estimators.arrays import take
from estimators.families.family import Family
from estimators.types import Array, Index


@dataclass(frozen=True, slots=True)
class Rows:
    time: Array
    count: Array

    def __len__(self) -> int:
        return len(self.time)

    def take(self, which: Index) -> "Rows":
        return Rows(take(self.time, which), take(self.count, which))

    def total(self) -> Array:
        total: Array = np.add.reduce(self.count)
        return total

    @property
    def has_spare(self) -> bool:
        count = self.count  # each way of looking is the quicker one at its size
        return int(np.count_nonzero(count)) < count.size if count.size < 1000 else not count.all()

    def earliest(self) -> Array:
        time = np.where(self.count > 0, self.time, np.inf) if self.has_spare else self.time
        earliest: Array = np.minimum.reduce(time, initial=np.inf)
        return earliest

    def latest(self) -> Array:
        time = np.where(self.count > 0, self.time, -np.inf) if self.has_spare else self.time
        latest: Array = np.maximum.reduce(time, initial=-np.inf)
        return latest


NO_ROWS = Rows(np.empty((0, 1)), np.empty((0, 1)))


def occupied(time: Array, count: Array) -> Rows:
    """These rows, less those that hold no unit in any replication."""
    used = count.any(axis=1)
    return Rows(time, count) if used.all() else Rows(time[used], count[used]) if used.any() else NO_ROWS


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
        return int(max([array.shape[1] for rows in self for array in (rows.time, rows.count)]))

    @property
    def rows(self) -> int:
        return len(self.failures) + len(self.right) + len(self.left) + len(self.interval_upper)

    @property
    def has_spans(self) -> bool:
        """Whether some failures are known only to lie within a span of time."""
        return bool(len(self.left) or len(self.interval_upper))

    def take(self, which: Index) -> "Sample":
        failures, right, left, lower, upper, entries = (
            rows.take(which) if rows.time.size else NO_ROWS for rows in self
        )
        return Sample(failures, right, left, lower, upper, entries)

    def mapped(self, function: Callable[[Array], Array]) -> "Sample":
        """The same units, on another scale of time."""
        failures, right, left, lower, upper, entries = (
            Rows(function(rows.time), rows.count) if rows.time.size else NO_ROWS for rows in self
        )
        return Sample(failures, right, left, lower, upper, entries)

    def on_axis(self, family: Family, threshold: Array) -> "Sample":
        """The same units, on the axis where the family is location-scale."""
        return self.mapped(lambda time: family.axis(time, threshold))

    def failed(self) -> Array:
        """How many units are known to have failed, exactly or not."""
        return sum((rows.total() for rows in (self.left, self.interval_upper) if len(rows)), self.failures.total())

    def units(self) -> Array:
        return self.failed() + self.right.total()

    def first_failed_by(self) -> Array:
        """The earliest time by which some unit had failed."""
        first = self.failures.earliest()
        for rows in filter(len, (self.left, self.interval_upper)):
            first = np.minimum(first, rows.earliest())
        return first

    def last_working_at(self) -> Array:
        """The latest time up to which some unit is known to have worked."""
        last = self.failures.latest()
        for rows in filter(len, (self.right, self.interval_lower)):
            last = np.maximum(last, rows.latest())
        return last
