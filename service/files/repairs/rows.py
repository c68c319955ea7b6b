"""The rows of a log, each with its system and its kind of event."""

from functools import cached_property
from typing import NamedTuple, cast

import numpy as np

from estimators.lifedata.histories import order_by_system
from estimators.types import Array, Index, Json, Mask
from service.files.cells.headings import is_summed
from service.files.evidence.roles import Roles
from service.files.layouts.layout import Sheet
from service.files.repairs.events import events_of
from service.files.repairs.roles import LogOptions, systems_of
from service.files.table.column import Column
from service.files.table.where import labels_of
from service.files.values.amounts import values_of


class Clock(NamedTuple):
    """Ages. Each is NaN where the file does not give it."""

    form: str
    age: Array
    """By row."""
    start: Array
    """By system, as is `end`."""
    end: Array
    lower: Array | None = None
    """By row, where failures are counted by period."""
    day: Array | None = None
    """By row, where the dates have times of day."""


class LogRows:
    def __init__(self, roles: Roles, picked: Mask, fields: Json) -> None:
        self.roles = roles
        self.options = cast(LogOptions, roles.options)
        self.fields = fields
        self.values = values_of(roles, label_roles=["id", "status"])
        self.sheet = Sheet(roles, self.values, None)
        self.notes: list[str] = []
        self.system = systems_of(roles)
        self.systems = int(self.system.max()) + 1
        self.column = next(roles[role] for role in ("date", "upper", "time") if role in roles)
        """The one that places each row."""
        if "id" in roles and "" in self.labels:
            roles["id"].refuse_or_skip(self.system == self.labels.index(""), "names no system.")
        events = events_of(roles, picked)
        self.codes = events.codes
        self.is_start = events.start
        self.is_end = events.end
        self.is_failure = events.failure & picked

    @cached_property
    def labels(self) -> list[str]:
        return labels_of(self.roles["id"], self.roles.cautions).texts if "id" in self.roles else []

    @cached_property
    def in_file_order(self) -> Index:
        """By system."""
        return order_by_system(self.system)

    @property
    def count_column(self) -> Column | None:
        return self.roles.columns.get("count") or self.roles.columns.get("failures")

    @cached_property
    def counts(self) -> Array | None:
        column = self.count_column
        if column is None:
            return None
        counts = self.values.counts(column, gaps=True)
        column.refuse_or_skip(np.isnan(counts) & self.is_failure, "does not say how many failures there were.")
        self.roles.cautions.note_use("failure_counts")
        if self.options.failure_counts == "cumulative" or (
            is_summed(column.heading) and not self.options.failure_counts
        ):
            place = np.arange(len(counts)) if self.column.is_dated else self.values.times(self.column, gaps=True)
            counts = counts - self.earlier(counts, np.zeros(self.systems), by=place.astype(float))
            column.refuse(self.is_failure & ~(counts >= 0), "is less than the running total before it.")
        return counts

    def ages_in(self, column: Column) -> Array:
        ages = self.values.times(column, gaps=True)
        column.refuse(ages < 0, "is not an age, which runs from 0.")
        return ages

    def ages_of_systems(self, role: str) -> Array:
        if role not in self.roles or self.roles[role].is_dated:
            return np.full(self.systems, np.nan)
        return self.of_each_system(self.roles[role], self.ages_in(self.roles[role]))

    def of_each_system(self, column: Column, values: Array) -> Array:
        """From a value that is repeated on its rows, or stands on only some of them."""
        each = np.full(self.systems, np.nan)
        stated = ~np.isnan(values)
        each[self.system[stated]] = values[stated]
        column.refuse(stated & (values != each[self.system]), "differs from another row of the same system.")
        return each

    def earlier(self, values: Array, first: Array, by: Array | None = None) -> Array:
        """For each row, the value in its system's row before, or the system's `first`."""
        order = np.lexsort((values if by is None else by, self.system))
        is_first = np.diff(self.system[order], prepend=-1) > 0
        earlier = np.empty(len(values))
        earlier[order] = np.where(is_first, np.nan_to_num(first)[self.system[order]], np.roll(values[order], 1))
        return earlier

    def latest(self, values: Array) -> Array:
        """For each system, the greatest among its failures' rows, or −inf."""
        latest = np.full(self.systems, -np.inf)
        stated = self.is_failure & ~np.isnan(values)
        np.maximum.at(latest, self.system[stated], values[stated])
        return latest
