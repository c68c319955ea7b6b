"""From the cells of a sheet of wear to each unit's readings."""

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
from service.files.cells.headings import says
from service.files.cells.numbers import readings
from service.files.data.account import Form, read_as_of
from service.files.data.splitting import stress_levels
from service.files.evidence.other_tables import NUMBER, heading_time
from service.files.evidence.roles import Roles
from service.files.layouts.layout import Sheet
from service.files.options import TIME_UNITS
from service.files.report import ReadAs, quoted
from service.files.table.column import Column, names
from service.files.values.amounts import Values, values_of
from service.files.wear.roles import (
    decide_roles_of_wear,
    dividers_of,
    is_a_condition,
    names_a_summary,
    note_summaries,
    pooled_of,
)

_JUMP = 5.0  # times all the later wear: a first step so large is more likely a change of unit


class _Cells(NamedTuple):
    """Every reading in the file, empty or not."""

    row: Index
    time: Array
    value: Array
    labels: list[str]
    label: Index
    """Which of them names its unit."""


def read_wear(roles: Roles, _: Json, limits: Limits) -> tuple[Json, ReadAs]:
    form, measured = decide_roles_of_wear(roles)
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


def _cells(form: str, roles: Roles, values: Values, measured: list[Column]) -> _Cells:
    rows = len(roles.table.rows)
    row = np.tile(np.arange(rows), len(measured))
    value = np.concatenate([_readings(column, values) for column in measured])
    has_reading = np.isfinite(value).reshape(-1, rows).any(axis=0)
    if form == "a_column_for_each_time":
        time = _times_of_headings(roles, values, measured).repeat(rows)
    else:
        times = roles["time"]
        time = values.times(times, gaps=True)
        times.refuse_or_skip(np.isnan(time) & has_reading, "leaves a reading without its time.")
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
        ids.refuse_or_skip((ids.cells == b"") & has_reading, "names no unit.")
    return _Cells(row, time, value, labels.texts, labels.which[row])


def _without_summaries(roles: Roles, cells: _Cells) -> _Cells:
    if "id" not in roles:
        return cells
    numbers = [number for number, label in enumerate(cells.labels) if names_a_summary(label)]
    note_summaries(roles, [cells.labels[number] for number in numbers])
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
    if len(by_time) < 3 or not all(map(len, by_time)) or NUMBER.search(measured[0].heading):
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
    stated = [found for column in columns if (found := heading_time(column.heading))]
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
    pooled = pooled_of(roles)
    conditions = [levels.which for levels in stresses.values()] + [column.filled_down.which for column in pooled]
    first, unit = combinations([label, *(which[row] for which in conditions)])
    if len(first) > MAX_SAMPLES:
        raise LimitExceeded(f"The file has {len(first):,} units, and the limit is {MAX_SAMPLES:,}.", "/file")
    _check_conditions_are_steady(cells.labels, label[first], unit, time, dividers_of(roles))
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

    others = [column for column in roles.free if not (is_a_condition(column) or says(column.heading, "remark"))]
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
