"""The units of a file, divided into samples or into failure modes."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from estimators.errors import InvalidRequest, LimitExceeded
from estimators.lifedata.levels import Levels, StressColumns, combinations, first_seen
from estimators.lifedata.observations import Observations
from estimators.lifedata.sample_table import SampleTable
from estimators.lifedata.schemes.progressive import ProgressiveType2
from estimators.mentions import option, route
from estimators.types import MAX_COUNT, Array, Index
from service.files.cells.words import is_open_end, names_no_mode
from service.files.evidence.roles import Roles
from service.files.layouts.layout import Sheet, Units
from service.files.reading import Modes, Split
from service.files.report import Cautions
from service.files.table.column import Column, names
from service.files.table.where import labels_of, warn_if_filled_down
from service.files.values.amounts import Values

_UNKNOWN_MODE = "unknown"


def samples_of(whole: Observations, units: Units, sheet: Sheet) -> SampleTable | None:
    roles = sheet.roles
    groups, stresses = roles.splits["group"], roles.splits["stress"]
    if not groups and not stresses:
        return None
    columns = [_labels(column, roles.cautions) for column in groups.values()]
    columns += _stresses(roles, sheet.values)
    first_row, combination = combinations([column.which for column in columns])
    present = np.flatnonzero(whole.count)
    combination = combination[units.row[present]]
    sizes = np.bincount(combination, minlength=len(first_row))
    dividers = [*groups.values(), *stresses.values()]
    _check_count(int(np.count_nonzero(sizes)), sheet.purpose.most_groups, dividers, "group")
    first_row = first_row[sizes > 0]
    columns = [column.take(first_row) for column in columns]
    sizes = sizes[sizes > 0]
    rows = present[_stable_order(combination)]
    removals = [] if units.removals is None else np.split(units.removals[rows], np.cumsum(sizes)[:-1])
    labels = _joined(columns) if groups else []
    _check_lengths(labels, first_row, sheet.purpose.longest_label, dividers, "group")
    return replace(
        table_of(whole, rows, sizes),
        labels=labels,
        conditions=StressColumns(dict(zip(stresses, columns[len(groups) :], strict=True)), len(sizes)),
        schemes=dict(enumerate(map(scheme_of, removals))),
    )


def conditions_of(roles: Roles, values: Values) -> tuple[StressColumns, Index]:
    """The different conditions in the stress columns, and which of them each row of the table has."""
    columns = _stresses(roles, values)
    if not columns:
        return StressColumns({}, 1), np.zeros(len(roles.table.rows), dtype=int)
    first_row, combination = combinations([column.which for column in columns])
    levels = {name: column.take(first_row) for name, column in zip(roles.splits["stress"], columns, strict=True)}
    return StressColumns(levels, len(first_row)), combination


def _stresses(roles: Roles, values: Values) -> list[Levels]:
    return [stress_levels(column, values, roles.cautions) for column in roles.splits["stress"].values()]


def modes_of(whole: Observations, units: Units, sheet: Sheet) -> Modes | None:
    roles = sheet.roles
    columns = list(roles.splits["mode"].values())
    if not columns:
        return None
    if units.removals is not None:
        raise InvalidRequest(
            "Failure modes cannot be read beside a column of removals. Give the survivors rows of their own.",
            "/mode_column",
        )
    survived = np.isposinf(whole.upper)
    failed = np.flatnonzero(~survived & (whole.count > 0))
    failed = failed[np.argsort(units.row[failed], kind="stable")]
    for column in columns:
        replace(column, rows=column.rows[units.row[failed]]).refuse_errors()
    first_row, combination = combinations([column.levels.which for column in columns])
    modes = Levels.of([_mode_name(columns, row) for row in first_row.tolist()])
    of_survivors = modes.take(combination[units.row[survived & (whole.count > 0)]])
    modes = modes.take(combination[units.row[failed]])
    _warn_if_tested_apart(_present(of_survivors), _present(modes), roles.cautions)
    if "" in modes.values.tolist():
        unnamed = failed[(modes.values == "")[modes.which].argmax()]
        place = columns[0].place(int(units.row[unnamed]))
        roles.cautions.add("mode_assumed", f'{place} gives a failure no mode. Such failures form the mode "unknown".')
        renamed = Levels.of([name or _UNKNOWN_MODE for name in modes.values])  # the file may have that mode too
        modes = renamed.take(modes.which)
    _check_count(len(modes.values), sheet.purpose.most_modes, columns, "mode")
    by_mode = failed[_stable_order(modes.which)]
    failures = table_of(whole, by_mode, np.bincount(modes.which))
    first_row = units.row[by_mode[failures.starts]]
    _check_lengths(modes.values.tolist(), first_row, sheet.purpose.longest_label, columns, "mode")
    survivors = table_of(whole, np.flatnonzero(survived), np.array([np.count_nonzero(survived)]))
    return Modes(replace(failures, labels=modes.values.tolist()), survivors.observations(0))


def _check_count(count: int, most: float, columns: list[Column], split: Split) -> None:
    if count > most:
        raise LimitExceeded(
            f"The file has {count:,} {split}s by {names(columns)}, and the limit is {most:,}. If that tells single "
            f"units apart, name another column in {option(f'{split}_column')}. Otherwise merge some {split}s.",
            f"/{split}_column",
        )


def _check_lengths(labels: list[str], first_row: Index, longest: float, columns: list[Column], split: Split) -> None:
    if max(map(len, labels), default=0) > longest:
        label, row = next(pair for pair in zip(labels, first_row.tolist(), strict=True) if len(pair[0]) > longest)
        column = max(columns, key=lambda column: len(column.text(row)))
        complaint = f"gives a {split} a name of {len(label):,} characters, and the limit is {longest:,}. Shorten it."
        column.refuse(np.arange(len(column.rows)) == row, complaint)


def _present(names: Levels) -> set[str]:
    return set(names.values[np.unique(names.which)].tolist())


def _warn_if_tested_apart(of_survivors: set[str], of_failures: set[str], cautions: Cautions) -> None:
    """A whole unit that is still working has no mode. One part on a test of its own has its name either way."""
    are_named = all((name and not names_no_mode(name)) or name in of_failures - {""} for name in of_survivors)
    if are_named and of_survivors & of_failures and len(of_survivors | of_failures) > 1:
        cautions.add(
            "tested_apart",
            "Every suspension names a mode, so these look like parts that were tested apart, and not like whole units "
            "that could fail in any of these ways. If so, this result is too favourable, since each part is credited "
            f"with the others' time on test. Use {route('/v1/systems')}, which takes the same file.",
        )


def scheme_of(removals: Array) -> ProgressiveType2:
    if removals.sum() > MAX_COUNT:
        raise InvalidRequest(f"The removals add up to more than {MAX_COUNT:.0e} units.", "/file")
    return ProgressiveType2(type="progressive_type2", removals=removals.astype(int).tolist())


def stress_levels(column: Column, values: Values, cautions: Cautions) -> Levels:
    return _numbers(column, values, cautions) if column.is_quantity else _labels(column, cautions)


def _labels(column: Column, cautions: Cautions) -> Levels:
    labels = labels_of(column, cautions)
    column.refuse_errors()
    if "" in labels.texts:
        column.refuse_or_skip(column.cells == b"", "leaves its row in no sample.")
    return Levels(np.array(labels.texts, dtype=object), labels.which)


def _numbers(column: Column, values: Values, cautions: Cautions) -> Levels:
    warn_if_filled_down(column, cautions)
    numbers = values.stresses(column)
    first, which = first_seen(numbers)
    return Levels(numbers[first], which)


def _joined(columns: list[Levels]) -> list[str]:
    """A label for each entry, of its value in each column."""
    texts = []
    for values, which in columns:
        names = values if values.dtype == object else np.array([f"{value:.12g}" for value in values], dtype=object)
        texts.append(names[which].tolist())
    return list(map(", ".join, zip(*texts, strict=True)))


def _mode_name(columns: list[Column], row: int) -> str:
    texts = (column.levels.texts[column.levels.which[row]] for column in columns)
    return ", ".join(text for text in texts if not is_open_end(text))


def _stable_order(numbers: Index) -> Index:
    smallest_type = np.min_scalar_type(numbers.max(initial=0))  # small integers sort by radix
    return np.argsort(numbers.astype(smallest_type), kind="stable")


def table_of(whole: Observations, rows: Index, sizes: Index) -> SampleTable:
    """Of these rows, which stand in the order of their samples."""
    starts = np.cumsum(sizes) - sizes
    return SampleTable(
        columns=whole.columns().take(rows, axis=1),
        sizes=sizes,
        pointer=partial(_pointer, whole.pointer, rows, starts),
    )


def _pointer(in_whole: Callable[[int], str], rows: Index, starts: Index, number: int, row: int) -> str:
    return in_whole(int(rows[starts[number] + row]))
