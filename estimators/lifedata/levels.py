"""Columns that say which sample a row belongs to, or at which stresses a sample ran."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimators.types import Array, Index

Level = float | str
At = Mapping[str, Level]
"""A condition: the level of each stress."""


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
        first, which = first_seen(held)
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
    _, first, which = np.unique(values, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[which]


def combinations(columns: Sequence[NDArray[Any]]) -> tuple[Index, Index]:
    """The same as `first_seen`, for the rows of several columns."""
    first, which = first_seen(columns[0])
    for column in columns[1:]:
        if len(first) == len(which):  # no two rows are alike, whatever the other columns hold
            break
        values, level = np.unique(column, return_inverse=True)
        first, which = first_seen(which * len(values) + level)
    return first, which
