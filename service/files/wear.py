"""A sheet of readings of wear: a row for each reading, a column for each unit, or a column for each time."""

import re
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from estimators.analyses.options import MAX_SAMPLES
from estimators.analyses.regression.schema import MAX_NAME
from estimators.errors import InvalidRequest, LimitExceeded, Remedy
from estimators.lifedata.levels import StressColumns, combinations
from estimators.limits import Limits
from estimators.mentions import option, route
from estimators.types import Array, Index, Json
from service.files.cells.amounts import SECONDS_IN
from service.files.cells.headings import heading_words, hint_of, is_timed, says, unit_of
from service.files.cells.numbers import readings
from service.files.cells.words import unit_named
from service.files.data.account import Form, read_as_of
from service.files.data.splitting import stress_levels
from service.files.evidence.repeats import unit_columns
from service.files.evidence.roles import UNUSED, Proposal, Roles, ask, proposes
from service.files.layouts.layout import Sheet
from service.files.options import TIME_UNITS, FileOptions, Name
from service.files.report import ReadAs, listed, quoted
from service.files.table.column import Column, names
from service.files.table.header import Row
from service.files.values.amounts import Values, values_of
from service.files.vocabulary import HEADINGS

SAME_MEASURE = 3.0  # columns whose readings differ by more than this factor may hold different measures
_NUMBER = re.compile(r"\d+(?:[.,]\d+)*")
_AROUND_A_TIME = {"t", "time", "age", "at", "after"}
_AT_THE_START = {"initial", "baseline", "new", "unaged"}
_AROUND_A_SUMMARY = {"st", "standard", "of", "all", "lower", "upper", "failure"}
_SUMMARY = HEADINGS["summary"] - {"beta", "eta"} | {"dev", "limit", "spec", "threshold", "lsl", "usl"}
_JUMP = 5.0  # times all the later wear: a first step so large is more likely a change of unit
_NOT_MEASURES = ("identifier", "unit_name", "group", "count", "remark", "money")


class WearOptions(FileOptions):
    value_column: Name | None = None
    """The column of readings, such as a capacity or a strength."""


class _Cells(NamedTuple):
    """Every reading in the file, empty or not."""

    row: Index
    time: Array
    value: Array
    labels: list[str]
    label: Index
    """Which of them names its unit."""


def read_wear(roles: Roles, _: Json, limits: Limits) -> tuple[Json, ReadAs]:
    if "value" in roles or "time" in roles or _time_columns(roles) or len(_timed_headings(roles)) < 2:
        roles.decide(_time_by_heading)
        _check_time(roles)
        measured = [] if roles.has_any("value", "id") else _columns_of_units(roles)
        form = "a_column_for_each_unit" if measured else "a_row_for_each_reading"
    else:
        measured = _timed_headings(roles)
        form = "a_column_for_each_time"
    roles.decide(lambda _: [Proposal(UNUSED, measured, "it holds readings")])
    if form == "a_row_for_each_reading":
        roles.decide(_id_by_heading, _value_by_elimination, _id_by_its_rows)
        if "value" not in roles:
            raise roles.asking_for("value")
        measured = [roles["value"]]
    elif form == "a_column_for_each_time":
        roles.decide(_id_by_heading, _id_by_place)
    limits.check_rows(len(roles.table.rows) * len(measured), "/file")

    values = values_of(roles, label_roles=["id"], also=measured)
    cells = _without_summaries(roles, _cells(form, roles, values, measured))
    _warn_of_outcomes(roles)
    if form == "a_column_for_each_time":
        _warn_of_other_initial_unit(roles, measured, cells)
    units = _units(roles, values, cells)
    notes = {
        "a_row_for_each_reading": [] if "id" in roles else ["each row as a unit of its own"],
        "a_column_for_each_unit": [f"a unit in each of {names(measured)}"],
        "a_column_for_each_time": [f"a unit in each row, read at {names(measured)}"],
    }
    read_as = read_as_of(Form(form), Sheet(roles, values, None), [], notes[form])
    read = {column.name for column in measured}
    read_as.ignored_columns = [name for name in read_as.ignored_columns if name not in read]
    return {"units": units}, read_as


def are_numbered_headings(row: Row, below: Row) -> bool:
    """Times such as "100 h", and units' numbers, pass for data. They are headings where the corner before them is
    unlike the cell below it, or where they rise and either have a unit or follow a word such as "Specimen"."""
    first = next(at for at, pair in enumerate(zip_longest(row, below)) if any(pair))
    cells = row[first:]
    if len(cells) < 3:
        return False
    corner = cells[0]
    times = [found for cell in cells if (found := _heading_time(cell))]
    numbers = [min(readings(number).values(), default=np.nan) for number, _ in times]
    are_times = len(times) > 1 and (np.diff(numbers) > 0).all()
    names_the_corner = corner.isalpha() and (says(corner, "unit_name") or hint_of(corner) == "bystander")
    is_unlike_below = not any(map(str.isdigit, corner)) and any(map(str.isdigit, "".join(below[first : first + 1])))
    return is_unlike_below or bool(are_times and (any(unit for _, unit in times) or names_the_corner))


# The roles.


def _time_columns(roles: Roles) -> list[Column]:
    """A heading such as "Week 4" or "Capacity at 100 cycles" gives a time, and does not head a column of them."""
    found = [
        column
        for column in roles.free
        if column.may_be_ages and (is_timed(column.heading) or heading_words(column.heading) in (("t",), ("x",)))
    ]
    found = [column for column in found if _heading_time(column.heading) is None or len(found) == 1]
    found = [column for column in found if not _names_a_summary(column.heading)] or found  # "Min" may be minutes
    return [column for column in found if column.hint == "time"] or found


_time_by_heading = proposes("time", "its heading says that it holds times")(_time_columns)


def _check_time(roles: Roles) -> None:
    column = roles.columns.get("time") or next((column for column in roles.free if column.is_dated), None)
    if column and column.is_dated:
        raise InvalidRequest(
            f"{column.title} holds dates, which do not say how old each unit was. Add a column of ages, such as hours "
            f"or days on test, and name it with {option('time_column')}.",
            "/time_column",
        )
    if column is None:
        raise roles.asking_for("time")


def _heading_time(heading: str) -> tuple[str, str | None] | None:
    """The number and the unit in a heading such as "100 h", "Week 4" or "t=100"."""
    numbers = _NUMBER.findall(heading)
    rest = _NUMBER.sub(" ", heading)
    if not numbers:
        return ("0", None) if _AT_THE_START.intersection(heading_words(heading)) else None
    unit = unit_named(rest.strip(" _()")) or unit_of(rest)
    is_time = unit or _AROUND_A_TIME.issuperset(heading_words(rest))
    return (numbers[0], unit) if len(numbers) == 1 and is_time else None


def _timed_headings(roles: Roles) -> list[Column]:
    return [column for column in roles.free if _heading_time(column.heading) and not says(column.heading, "group")]


def _measures(roles: Roles) -> list[Column]:
    """The free columns that may hold readings."""
    return [column for column in roles.free if column.is_quantity and not column.is_dated]


def _columns_of_units(roles: Roles) -> list[Column]:
    """Each time then stands once, or once at each condition."""
    by_stress = [column.filled_down.which for column in roles.splits["stress"].values()]
    different, _ = combinations([roles["time"].levels.which, *by_stress])
    columns = [column for column in _measures(roles) if _has_readings(column) and not _is_a_condition(column)]
    columns = [column for column in columns if not (column.is_index and column.hint)]
    summaries = [column for column in columns if _names_a_summary(column.heading)]
    columns = [column for column in columns if column not in summaries]
    are_numbered_alike = len({_NUMBER.sub("", column.heading) for column in columns}) == 1
    if len(columns) < 2 or (len(different) < len(roles.table.rows) and not are_numbered_alike):
        return []
    sizes = [np.nanmax(np.abs(column.amounts.numbers.values)) for column in columns]
    if not are_numbered_alike and max(sizes) > SAME_MEASURE * min(sizes):
        raise ask(
            f"{names(columns)} differ so much that they may be different measures, and not units. Name the one that "
            f"wears with {option('value_column')}, or leave out those that are no units with "
            f"{option('ignore_column')}.",
            roles.naming("value", columns),
            roles.ignoring(*columns),
        )
    _note_summaries(roles, [column.name for column in summaries])
    return columns


def _has_readings(column: Column) -> bool:
    return bool(np.isfinite(column.amounts.numbers.values).any())


def _names_a_summary(label: str) -> bool:
    """Such as "Average", "St. dev." or "Lower limit". A unit may be called "SD 2"."""
    words = set(heading_words(label)) - _AROUND_A_SUMMARY
    return bool(words) and words <= _SUMMARY and not _NUMBER.search(label)


def _note_summaries(roles: Roles, labels: list[str]) -> None:
    if labels:
        message = (
            f"Taken for summaries or limits, and not read: {listed(map(quoted, labels))}. Rename any that is a unit."
        )
        roles.cautions.add("rows_skipped", message)


def _is_a_condition(column: Column) -> bool:
    return says(column.heading, "stress", "group") and column.repeats


@proposes("id", "its heading says that it names the units")
def _id_by_heading(roles: Roles) -> list[Column]:
    """Not "Cell voltage". Of a pack and its cells, the finer names the units."""
    columns = [column for column in unit_columns(roles) if column.is_whole or not column.is_numeric]
    return sorted(columns, key=lambda column: -len(column.levels.texts))[:1]


@proposes("value", "it is the only other column of measurements")
def _value_by_elimination(roles: Roles) -> list[Column]:
    columns = _measures(roles)
    preferences = (
        lambda column: not _is_a_condition(column),
        lambda column: not (column.is_whole and (column.is_index or says(column.heading, *_NOT_MEASURES))),
        lambda column: (
            not (column.is_whole and _could_name_units(column, roles) and column.index < roles["time"].index)
        ),
    )
    for is_preferred in preferences:
        columns = list(filter(is_preferred, columns)) or columns
    return columns


@proposes("id", "each of its labels stands at several times")
def _id_by_its_rows(roles: Roles) -> list[Column]:
    return [column for column in roles.free if not _is_a_condition(column) and _could_name_units(column, roles)]


def _could_name_units(column: Column, roles: Roles) -> bool:
    """Its labels come again, and seldom twice at one time and condition."""
    if (column.is_numeric and not column.is_whole) or column.is_dated or says(column.heading, "remark"):
        return False
    labels = column.filled_down
    conditions = [other.filled_down.which for other in _dividers(roles) if other is not column]
    different, _ = combinations([labels.which, roles["time"].levels.which, *conditions])
    rows = len(labels.which)
    return 1 < len(labels.texts) <= rows / 2 and len(different) > 0.75 * rows


@proposes("id", "it stands before the readings")
def _id_by_place(roles: Roles) -> list[Column]:
    return [column for column in roles.free[:1] if column is roles.table.columns[0] and not _is_a_condition(column)]


def _dividers(roles: Roles) -> list[Column]:
    """The stresses that the terms name, and the other columns that look like stresses or groups."""
    return [*roles.splits["stress"].values(), *_pooled(roles)]


def _pooled(roles: Roles) -> list[Column]:
    named = [*roles.splits["group"].values(), *roles.splits["mode"].values()]
    return [column for column in (*named, *filter(_is_a_condition, roles.free)) if len(column.filled_down.texts) > 1]


# The readings.


def _cells(form: str, roles: Roles, values: Values, measured: list[Column]) -> _Cells:
    rows = len(roles.table.rows)
    row = np.tile(np.arange(rows), len(measured))
    value = np.concatenate([_readings(column, values) for column in measured])
    if form == "a_column_for_each_time":
        time = _times_of_headings(roles, values, measured).repeat(rows)
    else:
        times = roles["time"]
        time = values.times(times, gaps=True)
        times.refuse_or_skip(
            np.isnan(time) & np.isfinite(value).reshape(-1, rows).any(axis=0), "leaves a reading without its time."
        )
        times.refuse(time < 0, "is before time 0.")
        time = time[row]
    if form == "a_column_for_each_unit":
        return _Cells(row, time, value, [column.name for column in measured], np.arange(len(measured)).repeat(rows))
    if "id" not in roles:
        return _Cells(row, time, value, [f"Row {number}" for number in roles.table.row_numbers.tolist()], row)
    ids = roles["id"]
    ids.refuse_errors()
    labels = ids.filled_down
    if "" in labels.texts:
        ids.refuse_or_skip((ids.cells == b"") & np.isfinite(value).reshape(-1, rows).any(axis=0), "names no unit.")
    return _Cells(row, time, value, labels.texts, labels.which[row])


def _without_summaries(roles: Roles, cells: _Cells) -> _Cells:
    if "id" not in roles:
        return cells
    numbers = [number for number, label in enumerate(cells.labels) if _names_a_summary(label)]
    _note_summaries(roles, [cells.labels[number] for number in numbers])
    return cells._replace(value=np.where(np.isin(cells.label, numbers), np.nan, cells.value))


def _warn_of_outcomes(roles: Roles) -> None:
    if outcomes := [column for column in roles.free if column.is_outcomes]:
        roles.cautions.add(
            "failures_unused",
            f"By {names(outcomes)}, some units have failed, but this life comes from the readings alone, and counts "
            f"no other way to fail. If the rows are lives, {route('/v1/estimates')} analyses those.",
        )


def _warn_of_other_initial_unit(roles: Roles, measured: list[Column], cells: _Cells) -> None:
    """An LED's sheet often has its initial flux in lumens, and then percentages of that."""
    by_time = [column[np.isfinite(column)] for column in cells.value.reshape(len(measured), -1)]
    if len(by_time) < 3 or not all(map(len, by_time)) or _NUMBER.search(measured[0].heading):
        return
    initial, *later = map(np.median, by_time)
    if abs(initial - later[0]) > _JUMP * np.ptp(np.concatenate(by_time[1:])):
        roles.cautions.add(
            "initial_unlike_others",
            f"{measured[0].title} holds about {initial:.4g}, and the next readings about {later[0]:.4g}. If they are "
            f"in different units, this life is wrong: leave the first out with {option('ignore_column')}.",
        )


def _readings(column: Column, values: Values) -> Array:
    for rows in list(column.amounts.suffixes.values())[1:]:
        column.refuse(np.isin(np.arange(len(column.rows)), rows), "is not in the same unit as the others.")
    return values.numbers(column, gaps=True)


def _times_of_headings(roles: Roles, values: Values, columns: list[Column]) -> Array:
    """In the unit that was asked for, or else in the one that the headings give."""
    stated = [found for column in columns if (found := _heading_time(column.heading))]
    units = list(dict.fromkeys(unit for _, unit in stated if unit))
    wanted = roles.options.time_unit
    if (len(units) > 1 or (wanted and units)) and not (wanted and SECONDS_IN.keys() >= set(units)):
        raise InvalidRequest(
            f"The headings give times in {' and '.join(units)}. Write them in one unit, or give a "
            f"{option('time_unit')} to which they can be converted.",
            "/time_unit",
            [Remedy("time_unit", TIME_UNITS)],
        )
    values.unit = wanted or next(iter(units), None)
    times = []
    for column, (number, unit) in zip(columns, stated, strict=True):
        meanings = readings(number)
        if not meanings:
            raise InvalidRequest(f"The heading {quoted(column.heading)} gives no time that can be read.", "/file")
        time = meanings.get(values.decimal, next(iter(meanings.values())))
        times.append(time * SECONDS_IN[unit or units[0]] / SECONDS_IN[wanted] if wanted and units else time)
    return np.array(times)


def _units(roles: Roles, values: Values, cells: _Cells) -> list[Json]:
    """Units may be numbered afresh at each condition, so those tell them apart too."""
    stresses = {name: stress_levels(column, values, roles.cautions) for name, column in roles.splits["stress"].items()}
    is_read = np.isfinite(cells.value)
    if not is_read.any():
        raise InvalidRequest("The file has no readings.", "/file")
    row = cells.row[is_read]
    time = cells.time[is_read]
    value = cells.value[is_read]
    label = cells.label[is_read]
    pooled = _pooled(roles)
    conditions = [levels.which for levels in stresses.values()] + [column.filled_down.which for column in pooled]
    first, unit = combinations([label, *(which[row] for which in conditions)])
    if len(first) > MAX_SAMPLES:
        raise LimitExceeded(f"The file has {len(first):,} units, and the limit is {MAX_SAMPLES:,}.", "/file")
    _check_conditions_are_steady(cells.labels, label[first], unit, time, _dividers(roles))
    _warn_of_doubts(roles, [*pooled, *_shared_by_units(roles, row, unit, time)], unit, time)

    order = np.lexsort((time, unit))
    ends = np.cumsum(np.bincount(unit))[:-1]
    at = StressColumns({name: levels.take(row[first]) for name, levels in stresses.items()}, len(first))
    described = zip(label[first].tolist(), at, np.split(time[order], ends), np.split(value[order], ends), strict=True)
    return [
        {"label": cells.labels[number][:MAX_NAME], "at": levels, "times": times.tolist(), "values": read.tolist()}
        for number, levels, times, read in described
    ]


def _check_conditions_are_steady(
    texts: list[str], labels: Index, unit: Index, time: Array, dividers: list[Column]
) -> None:
    """One label at two conditions is two units, unless the readings of one follow those of the other."""
    start, end = np.full(len(labels), np.inf), np.zeros(len(labels))
    np.minimum.at(start, unit, time)
    np.maximum.at(end, unit, time)
    order = np.lexsort((start, labels))
    follows = (labels[order][1:] == labels[order][:-1]) & (start[order][1:] > end[order][:-1])
    if follows.any():
        raise InvalidRequest(
            f"Unit {quoted(texts[labels[order][follows.argmax()]])} changes in {names(dividers)} between its "
            "readings, but each unit must stay at one condition. Give its set level in every row, give different "
            f"units different names, or leave out a column that does not matter with {option('ignore_column')}.",
            "/file",
            [Remedy("ignore_column", [column.name for column in dividers])],
        )


def _shared_by_units(roles: Roles, row: Index, unit: Index, time: Array) -> list[Column]:
    """The other free columns that sort the units into a few kinds, whatever their headings say."""

    def sorts_units(column: Column) -> bool:
        kinds = len(column.filled_down.texts)
        if not 1 < kinds <= (unit.max() + 1) / 2:
            return False
        kind = column.filled_down.which[row]
        follows_the_time = len(combinations([time, kind])[0]) == len(np.unique(time))
        return len(combinations([unit, kind])[0]) == unit.max() + 1 and not follows_the_time

    others = [column for column in roles.free if not (_is_a_condition(column) or says(column.heading, "remark"))]
    return list(filter(sorts_units, others))


def _warn_of_doubts(roles: Roles, pooled: list[Column], unit: Index, time: Array) -> None:
    if pooled:
        roles.cautions.add(
            "groups_pooled",
            f"The units differ in {names(pooled)}, but were fitted as one population. If that affects the wear, add it "
            f"to {option('terms')}, or pick one value with {option('where')}.",
        )
    if "id" in roles and len(combinations([unit, time])[0]) < 0.75 * len(time):
        roles.cautions.add(
            "repeated_readings",
            f"By {roles['id']}, many units were read more than once at the same time. If it names groups and not "
            f"units, give another {option('id_column')}, or {option('model', 'destructive')} if no unit was read "
            "twice.",
        )
