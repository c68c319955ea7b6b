"""Columns that say which sample a row belongs to, or at which stresses a sample ran."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimators.types import Array, Index

Level = float | str
At = Mapping[str, Level]
"""A condition: the level of each stress."""
_ODD = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio


class Levels(NamedTuple):
    """A column, as its different values and which of them each entry holds."""

    values: NDArray[Any]
    """Floats; or objects, where some are text, or None for a level that was not given."""
    which: Index

    @classmethod
    def of(cls, entries: Sequence[Level | None]) -> "Levels":
        numbers = {value: number for number, value in enumerate(dict.fromkeys(entries))}
        are_floats = set(map(type, numbers)) <= {float}
        values = np.array(list(numbers), dtype=float if are_floats else object)
        return cls(values, np.fromiter(map(numbers.__getitem__, entries), int, len(entries)))

    def take(self, entries: Index) -> "Levels":
        """Its values are those that these entries hold, in the order in which they first appear."""
        held = self.which[entries]
        first, which = _renumbered(held, len(self.values))
        return Levels(self.values[held[first]], which)

    def numbers(self) -> Array:
        """For each entry. NaN where it is not a number."""
        values = self.values
        if values.dtype == object:
            values = np.array([None if isinstance(value, str) else value for value in values], dtype=float)
        return values[self.which]

    def entries(self) -> list[Any]:
        return list(self.values[self.which].tolist())


@dataclass(frozen=True, eq=False)
class StressColumns(Sequence[At]):
    """Conditions that all name the same stresses, as those of a file do."""

    columns: Mapping[str, Levels]
    size: int

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, number: int) -> At:  # type: ignore[override]
        return {stress: levels.values.item(levels.which[number]) for stress, levels in self.columns.items()}

    def __iter__(self) -> Iterator[At]:
        if not self.columns:
            return ({} for _ in range(self.size))
        rows = zip(*(levels.entries() for levels in self.columns.values()), strict=True)
        return (dict(zip(self.columns, row, strict=True)) for row in rows)

    def texts(self) -> list[str]:
        """The name of each stress, and each level that is text."""
        levels = (each.values for each in self.columns.values() if each.values.dtype == object)
        return [*self.columns, *chain.from_iterable(levels)]


def levels_of(conditions: Sequence[At], stress: str) -> Levels:
    if isinstance(conditions, StressColumns) and stress in conditions.columns:
        return conditions.columns[stress]
    return Levels.of([at.get(stress) for at in conditions])


def other_levels(conditions: Sequence[At], used: Sequence[str]) -> dict[str, set[Level]]:
    """The levels of each stress that is not among those `used`."""
    if isinstance(conditions, StressColumns):
        return {stress: set(each.values.tolist()) for stress, each in conditions.columns.items() if stress not in used}
    levels: dict[str, set[Level]] = {}
    for at in conditions:
        for stress, level in at.items():
            if stress not in used:
                levels.setdefault(stress, set()).add(level)
    return levels


def first_seen(values: NDArray[Any]) -> tuple[Index, Index]:
    """Where each different value first stands, in that order, and which of them each entry is."""
    order = values.argsort()
    in_order = values[order]
    is_new = np.ones(len(values), dtype=bool)
    is_new[1:] = in_order[1:] != in_order[:-1]
    ranks = np.empty(len(values), dtype=int)
    ranks[order] = is_new.cumsum() - 1
    return _renumbered(ranks, len(values))


def _renumbered(numbers: Index, size: int) -> tuple[Index, Index]:
    """The same as `first_seen`, for numbers below `size`, which need no sorting."""
    places = np.arange(len(numbers))
    first_of_number = np.full(size, len(numbers))
    np.minimum.at(first_of_number, numbers, places)
    first_of_entry = first_of_number[numbers]
    is_first = first_of_entry == places
    return is_first.nonzero()[0], (is_first.cumsum() - 1)[first_of_entry]


def combinations(columns: Sequence[NDArray[Any]]) -> tuple[Index, Index]:
    """The same as `first_seen`, for the rows of several columns. They are sorted once, by a hash of each row."""
    if len(columns) == 1:
        return first_seen(columns[0])
    for salt in count():
        hashes = np.full(len(columns[0]), salt, dtype=np.uint64)
        for column in columns:
            hashes += _as_words(column)
            for _ in range(2):
                hashes ^= hashes >> 29
                hashes *= _ODD
        first, which = first_seen(hashes)
        # Rows that differ may, very rarely, share a hash.
        if len(first) == len(which) or all((each[first][which] == each).all() for each in map(_as_words, columns)):
            break
    return first, which


def _as_words(column: NDArray[Any]) -> NDArray[np.uint64]:
    """A number for each entry, which is the same only for the same value."""
    if column.dtype.kind == "f":
        floats: Array = np.add(column, 0.0, dtype=float)  # which makes 0 of −0
        return floats.view(np.uint64)
    return (column if column.dtype.kind in "biu" else first_seen(column)[1]).astype(np.uint64)
