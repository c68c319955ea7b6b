"""The units of a file, divided into samples or into failure modes."""

from collections.abc import Sequence

import numpy as np

from estimators.errors import InvalidRequest
from estimators.lifedata.observations import Observations
from estimators.lifedata.schemes.progressive import ProgressiveType2
from estimators.types import MAX_COUNT, Array, Index
from service.files.cells.shapes import first_seen, members
from service.files.cells.words import is_open_end
from service.files.evidence.roles import Roles
from service.files.layouts.layout import Units
from service.files.reading import Group, Mode, Modes
from service.files.report import Cautions
from service.files.table.column import Column
from service.files.table.where import labels_of
from service.files.values.amounts import Values

_UNKNOWN_MODE = "unknown"
_Levels = tuple[Sequence[float | str], Index]
"""The different values of a column, and which of them each row holds."""


def samples_of(whole: Observations, units: Units, roles: Roles, values: Values) -> list[Group]:
    groups, stresses = roles.splits["group"], roles.splits["stress"]
    if not groups and not stresses:
        return []
    levels = [_labels(column, roles.cautions) for column in groups.values()]
    levels += [
        _numbers(column, values, roles.cautions) if column.is_quantity else _labels(column, roles.cautions)
        for column in stresses.values()
    ]
    combinations, which = _combinations(levels)
    present = np.flatnonzero(whole.count)
    return [
        Group(
            label=", ".join(value if isinstance(value, str) else f"{value:.12g}" for value in combinations[at]),
            at=dict(zip(stresses, combinations[at][len(groups) :], strict=True)),
            observations=_part(whole, present[rows]),
            scheme=None if units.removals is None else scheme_of(units.removals[present[rows]]),
        )
        for at, rows in members(which[units.row[present]])
    ]


def modes_of(whole: Observations, units: Units, roles: Roles) -> Modes | None:
    if not (columns := list(roles.splits["mode"].values())):
        return None
    if units.removals is not None:
        raise InvalidRequest(
            "Failure modes cannot be read beside a column of removals. Give the survivors rows of their own.",
            "/mode_column",
        )
    survived = np.isposinf(whole.upper)
    failed = np.flatnonzero(~survived & (whole.count > 0))
    failed = failed[np.argsort(units.row[failed], kind="stable")]
    combinations, which = _combinations([column.levels for column in columns])
    names = np.array([", ".join(str(text) for text in row if not is_open_end(str(text))) for row in combinations])
    named = names[which[units.row[failed]]]
    if (unnamed := named == "").any():
        place = columns[0].place(int(units.row[failed[unnamed.argmax()]]))
        roles.cautions.add("mode_assumed", f'{place} gives a failure no mode. Such failures form the mode "unknown".')
        named = np.where(unnamed, _UNKNOWN_MODE, named)
    first, mode = first_seen(named)
    modes = [Mode(str(named[first[at]]), _part(whole, failed[rows])) for at, rows in members(mode)]
    return Modes(modes, _part(whole, np.flatnonzero(survived)))


def scheme_of(removals: Array) -> ProgressiveType2:
    if removals.sum() > MAX_COUNT:
        raise InvalidRequest(f"The removals add up to more than {MAX_COUNT:.0e} units.", "/file")
    return ProgressiveType2(type="progressive_type2", removals=removals.astype(int).tolist())


def _labels(column: Column, cautions: Cautions) -> _Levels:
    if "" in (levels := labels_of(column, cautions)).texts:
        column.refuse(
            column.cells == b"", "leaves its row in no sample. Fill it in, or pick the other rows with where."
        )
    return levels


def _numbers(column: Column, values: Values, cautions: Cautions) -> _Levels:
    labels_of(column, cautions)
    numbers = values.stresses(column)
    first, which = first_seen(numbers)
    return numbers[first].tolist(), which


def _combinations(levels: list[_Levels]) -> tuple[list[tuple[float | str, ...]], Index]:
    """Those that occur, in the order of their first rows, and which of them each row holds."""
    first, which = first_seen(levels[0][1])
    for names, level in levels[1:]:
        first, which = first_seen(which * len(names) + level)
    held = [[names[at] for at in level[first].tolist()] for names, level in levels]
    return list(zip(*held, strict=True)), which


def _part(whole: Observations, rows: Index) -> Observations:
    return Observations(
        whole.lower[rows],
        whole.upper[rows],
        whole.count[rows],
        whole.entry[rows],
        pointer=lambda at: whole.pointer(int(rows[at])),
    )
