"""The failures of repairable systems, as one table. Each system is watched over (start, end], in its own age."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from estimators.lifedata.levels import Levels
from estimators.types import Array, Index, Mask


class Failures(NamedTuple):
    """Those whose ages are known, by rising age."""

    age: Array
    system: Index
    cost: Array | None = None

    @classmethod
    def of(cls, age: Array, system: Index, cost: Array | None = None) -> "Failures":
        """From any order."""
        return cls(age, system, cost).take(np.argsort(age))

    def take(self, which: Index | Mask) -> "Failures":
        return Failures(self.age[which], self.system[which], None if self.cost is None else self.cost[which])


class Periods(NamedTuple):
    """Failures that were only counted: so many within (lower, upper]."""

    lower: Array
    upper: Array
    count: Array  # type: ignore[assignment]
    system: Index

    def take(self, which: Index | Mask) -> "Periods":
        return Periods(self.lower[which], self.upper[which], self.count[which], self.system[which])


NO_PERIODS = Periods(np.empty(0), np.empty(0), np.empty(0), np.empty(0, dtype=int))


@dataclass(frozen=True, eq=False, kw_only=True)
class Histories:
    """It also stands in a request for the `systems` of a file."""

    start: Array
    end: Array
    count: Array
    """How many systems have each record."""
    ended_at_failure: Mask
    """Where the last failure is what stopped the watch."""
    failures: Failures
    periods: Periods = NO_PERIODS
    """Those of one system cover its watch, and then it has no `failures`."""
    label: Callable[[int], str | None]
    """Of the record with this number."""
    groups: Levels | None = None

    def __len__(self) -> int:
        return len(self.start)

    @property
    def rows(self) -> int:
        return len(self) + len(self.failures.age) + len(self.periods.count)

    @cached_property
    def systems(self) -> int:
        return int(self.count.sum())

    @cached_property
    def failures_each(self) -> Array:
        """Of one system of each record."""
        return self.timed_failures_each + self.sum_of_each(self.periods.system, self.periods.count)

    @cached_property
    def timed_failures_each(self) -> Array:
        """Without those that were only counted."""
        return np.bincount(self.failures.system, minlength=len(self)).astype(float)

    @cached_property
    def total_failures(self) -> float:
        return float(self.count @ self.failures_each)

    @property
    def total_time(self) -> float:
        return float(self.count @ (self.end - self.start))

    @property
    def has_periods(self) -> bool:
        return bool(len(self.periods.count))

    def sum_of_each(self, system: Index, values: Array) -> Array:
        """From entries that each belong to a record."""
        return np.bincount(system, values, minlength=len(self)).astype(float, copy=False)

    @cached_property
    def by_system(self) -> Index:
        """The order of the failures by system, and within each by age."""
        return order_by_system(self.failures.system)

    @cached_property
    def repeats(self) -> Mask:
        """In the order of `by_system`: the failures at the same age as the one before, on the same system."""
        age = self.failures.age[self.by_system]
        system = self.failures.system[self.by_system]
        repeats = np.zeros(len(age), dtype=bool)
        repeats[1:] = (age[1:] == age[:-1]) & (system[1:] == system[:-1])
        return repeats

    def merged(self) -> "Histories":
        """With each system's failures at one age as one, which has their total cost."""
        if not self.repeats.any():
            return self
        ordered = self.failures.take(self.by_system)
        first = np.flatnonzero(~self.repeats)
        cost = None if ordered.cost is None else np.add.reduceat(ordered.cost, first)
        return replace(self, failures=Failures.of(ordered.age[first], ordered.system[first], cost))

    def only(self, chosen: Mask) -> "Histories":
        kept = np.flatnonzero(chosen)
        number = np.cumsum(chosen) - 1
        failures = self.failures.take(chosen[self.failures.system])
        periods = self.periods.take(chosen[self.periods.system])
        return Histories(
            start=self.start[kept],
            end=self.end[kept],
            count=self.count[kept],
            ended_at_failure=self.ended_at_failure[kept],
            failures=failures._replace(system=number[failures.system]),
            periods=periods._replace(system=number[periods.system]),
            label=lambda record: self.label(int(kept[record])),
        )

    def by_group(self) -> dict[str, "Histories"]:
        """In the order in which the groups first appear."""
        if self.groups is None:
            return {}
        return {name: self.only(self.groups.which == number) for number, name in enumerate(self.groups.values)}

    def names(self, records: Sequence[int]) -> list[str]:
        """As a sentence calls them. One with no label goes by its place, counted from 1."""
        return [self.label(record) or f"system {record + 1}" for record in records]


def order_by_system(system: Index) -> Index:
    """A stable order. Sorting one key that holds each entry's place takes a fraction of the time of `argsort`."""
    size = max(len(system), 1)
    return np.sort(system * size + np.arange(len(system))) % size


def last_failures(failures: Failures, records: int) -> Array:
    """The age at each record's last failure, or −inf where it has none."""
    last = np.full(records, -np.inf)
    np.maximum.at(last, failures.system, failures.age)
    return last
