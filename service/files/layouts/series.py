"""The rows that follow the same units through time, where a table holds the readouts of several lots."""

from dataclasses import dataclass

import numpy as np

from estimators.errors import Remedy
from estimators.mentions import option
from estimators.types import Array, Index, Mask
from service.files.cells.headings import heading_words, is_summed, says
from service.files.cells.shapes import first_seen
from service.files.evidence.roles import Roles, ask
from service.files.table.column import Column


@dataclass(frozen=True)
class Series:
    """For each row, the rows of the same lot that come before it, after it and first. Where there is none, -1."""

    before: Index
    after: Index
    first: Index

    @classmethod
    def of(cls, lot: Index, time: Array) -> "Series":
        order = np.lexsort((time, lot))
        follows = lot[order[1:]] == lot[order[:-1]]
        before, after, first = np.full((3, len(lot)), -1)
        earlier = order[:-1][follows]
        later = order[1:][follows]
        before[later] = earlier
        after[earlier] = later
        starts = np.concatenate([[True], ~follows])
        first[order] = order[starts][np.cumsum(starts) - 1]
        return cls(before, after, first)

    @property
    def is_last(self) -> Mask:
        return self.after < 0

    def previous(self, values: Array, at_first: float) -> Array:
        return np.where(self.before < 0, at_first, values[self.before])

    def total(self, values: Array) -> Array:
        return np.bincount(self.first, values, len(values)).astype(float)[self.first]


def lots_of(roles: Roles) -> Index:
    """Which of the stated groups and stress levels each row is in."""
    lot: Index = np.zeros(len(roles.table.rows), dtype=np.intp)
    for column in (*roles.splits["group"].values(), *roles.splits["stress"].values()):
        lot = _divided(lot, column)
    return lot


def series_of(roles: Roles, time: Array, *other_remedies: Remedy) -> Series:
    """Where a time comes twice, the one column that tells those rows apart divides the lots."""
    lot = lots_of(roles)
    for column in roles.free:
        if says(column.heading, "lot") and column.hint in ("bystander", None) and "" not in column.filled_down.texts:
            lot = _divided(lot, column)
    if not _repeats(lot, time):
        return Series.of(lot, time)
    dividing = [column for column in roles.free if column.filled_down.which.max() < len(time) // 2]
    ways = {way.tobytes(): way for way in (_divided(lot, column) for column in dividing) if not _repeats(way, time)}
    if not ways and np.ptp(time) == 0 and _is_a_lot_a_row(roles):
        return Series.of(np.arange(len(time)), time)
    if len(ways) != 1:
        alternatives = "".join(f" Or give {option(remedy.option, remedy.values[0])}." for remedy in other_remedies)
        raise ask(
            "The table has several readouts at the same time. Name each column that tells their lots apart with "
            f"{option('group_column')}, or pick one lot with {option('where')}.{alternatives}",
            roles.naming("group", dividing or roles.free),
            *other_remedies,
        )
    return Series.of(ways.popitem()[1], time)


def _is_a_lot_a_row(roles: Roles) -> bool:
    """Rows with one time could also be the failure modes of one lot, but not if there are none."""
    has_failures = "failures" not in roles or any(roles["failures"].values)
    return "sample_size" in roles and not has_failures


def refuse_if_other_units(roles: Roles, series: Series) -> None:
    """Rows that differ in a test or a stress, and each give a sample size, need not be readouts of the same units."""
    if roles.options.readouts or "sample_size" not in roles or roles["sample_size"].has_gaps:
        return
    for column in roles.free:
        which = column.filled_down.which
        is_label = says(column.heading, "group", "stress") or heading_words(column.heading) == ("test",)
        if is_label and (which != which[series.first]).any():
            raise ask(
                f"The rows differ in {column}. If each of its values has its own units, give it as "
                f"{option('group_column')}. If the rows follow the same units, give "
                f"{option('readouts', 'same_units')}.",
                roles.naming("group", [column]),
                Remedy("readouts", ["same_units"]),
            )


def is_cumulative(column: Column, roles: Roles) -> bool | None:
    """None where neither the caller nor the heading says."""
    if roles.options.failure_counts and column is roles.columns.get("failures", column):
        roles.cautions.note_use("failure_counts")
        return roles.options.failure_counts == "cumulative"
    if is_summed(column.heading):
        return True
    return False if {"new", "incremental", "additional"} & set(heading_words(column.heading)) else None


def since_last(column: Column, sums: Array, series: Series) -> Array:
    column.refuse(column.missing, "leaves a cumulative count unknown.")
    counts = sums - series.previous(sums, 0)
    column.refuse(counts < 0, "is less than the cumulative count before it.", Remedy("failure_counts", ["new"]))
    return counts


def refuse_if_rising(column: Column, counts: Array, series: Series) -> None:
    """Counts that never fall may be running totals."""
    previous = series.previous(counts, 0)
    if (counts >= previous).all() and previous.any():
        raise ask(
            f"The counts in {column} never fall, so they may be cumulative. Give "
            f"{option('failure_counts', 'cumulative')} if each includes the earlier failures, and else "
            f"{option('failure_counts', 'new')}.",
            Remedy("failure_counts", ["new", "cumulative"]),
        )


def _divided(lot: Index, column: Column) -> Index:
    texts, which = column.filled_down
    return first_seen(lot * len(texts) + which)[1]


def _repeats(lot: Index, time: Array) -> bool:
    return bool((Series.of(lot, time).previous(time, np.nan) == time).any())
