"""The form of a sheet of wear, and the roles of its columns."""

from itertools import zip_longest

import numpy as np

from estimators.errors import InvalidRequest
from estimators.lifedata.levels import combinations
from estimators.mentions import option
from service.files.cells.headings import heading_words, hint_of, is_timed, says
from service.files.evidence.other_tables import NUMBER, are_rising_times, heading_time
from service.files.evidence.repeats import unit_columns
from service.files.evidence.roles import UNUSED, Roles, ask, proposes
from service.files.options import FileOptions, Name
from service.files.report import listed, quoted
from service.files.table.column import Column, names
from service.files.table.header import Row
from service.files.vocabulary import HEADINGS

SAME_MEASURE = 3.0  # columns whose readings differ by more than this factor may hold different measures
_AROUND_A_SUMMARY = {"st", "standard", "of", "all", "lower", "upper", "failure"}
_SUMMARY = HEADINGS["summary"] - {"beta", "eta"} | {"dev", "limit", "spec", "threshold", "lsl", "usl"}
_NOT_MEASURES = ("identifier", "unit_name", "group", "count", "remark", "money")


class WearOptions(FileOptions):
    value_column: Name | None = None
    """The column of readings, such as a capacity or a strength."""


def are_numbered_headings(row: Row, below: Row) -> bool:
    """Times such as "100 h", and units' numbers, pass for data. They are headings where the corner before them is
    unlike the cell below it, or where they rise and either have a unit or follow a word such as "Specimen"."""
    first = next(at for at, pair in enumerate(zip_longest(row, below)) if any(pair))
    cells = row[first:]
    if len(cells) < 3:
        return False
    corner = cells[0]
    times = [found for cell in cells if (found := heading_time(cell))]
    names_the_corner = corner.isalpha() and (says(corner, "unit_name") or hint_of(corner) == "bystander")
    is_unlike_below = not any(map(str.isdigit, corner)) and any(map(str.isdigit, "".join(below[first : first + 1])))
    return is_unlike_below or (are_rising_times(times) and (any(unit for _, unit in times) or names_the_corner))


def decide_roles_of_wear(roles: Roles) -> tuple[str, list[Column]]:
    """Gives the sheet's form, and the columns that hold readings."""
    if "value" in roles or "time" in roles or _time_columns(roles) or len(_timed_headings(roles)) < 2:
        roles.decide(_time_by_heading)
        _check_time(roles)
        measured = [] if roles.has_any("value", "id") else _columns_of_units(roles)
        form = "a_column_for_each_unit" if measured else "a_row_for_each_reading"
    else:
        measured = _timed_headings(roles)
        form = "a_column_for_each_time"
    roles.give(UNUSED, measured, "it holds readings")
    if form == "a_row_for_each_reading":
        roles.decide(_id_by_heading, _value_by_elimination, _id_by_its_rows)
        if "value" not in roles:
            raise roles.asking_for("value")
        measured = [roles["value"]]
    elif form == "a_column_for_each_time":
        roles.decide(_id_by_heading, _id_by_place)
    return form, measured


def _time_columns(roles: Roles) -> list[Column]:
    """A heading such as "Week 4" or "Capacity at 100 cycles" gives a time, and does not head a column of them."""
    found = [
        column
        for column in roles.free
        if column.may_be_ages and (is_timed(column.heading) or heading_words(column.heading) in (("t",), ("x",)))
    ]
    found = [column for column in found if heading_time(column.heading) is None or len(found) == 1]
    found = [column for column in found if not names_a_summary(column.heading)] or found  # "Min" may be minutes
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


def _timed_headings(roles: Roles) -> list[Column]:
    return [column for column in roles.free if heading_time(column.heading) and not says(column.heading, "group")]


def _measures(roles: Roles) -> list[Column]:
    """The free columns that may hold readings."""
    return [column for column in roles.free if column.is_quantity and not column.is_dated]


def _columns_of_units(roles: Roles) -> list[Column]:
    """Each time then stands once, or once at each condition."""
    by_stress = [column.filled_down.which for column in roles.splits["stress"].values()]
    different, _ = combinations([roles["time"].levels.which, *by_stress])
    columns = [column for column in _measures(roles) if _has_readings(column) and not is_a_condition(column)]
    columns = [column for column in columns if not (column.is_index and column.hint)]
    summaries = [column for column in columns if names_a_summary(column.heading)]
    columns = [column for column in columns if column not in summaries]
    are_numbered_alike = len({NUMBER.sub("", column.heading) for column in columns}) == 1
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
    note_summaries(roles, [column.name for column in summaries])
    return columns


def _has_readings(column: Column) -> bool:
    return bool(np.isfinite(column.amounts.numbers.values).any())


def names_a_summary(label: str) -> bool:
    """Such as "Average", "St. dev." or "Lower limit". A unit may be called "SD 2"."""
    words = set(heading_words(label)) - _AROUND_A_SUMMARY
    return bool(words) and words <= _SUMMARY and not NUMBER.search(label)


def note_summaries(roles: Roles, labels: list[str]) -> None:
    if labels:
        message = (
            f"Taken for summaries or limits, and not read: {listed(map(quoted, labels))}. Rename any that is a unit."
        )
        roles.cautions.add("rows_skipped", message)


def is_a_condition(column: Column) -> bool:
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
        lambda column: not is_a_condition(column),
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
    return [column for column in roles.free if not is_a_condition(column) and _could_name_units(column, roles)]


def _could_name_units(column: Column, roles: Roles) -> bool:
    """Its labels come again, and seldom twice at one time and condition."""
    if (column.is_numeric and not column.is_whole) or column.is_dated or says(column.heading, "remark"):
        return False
    labels = column.filled_down
    conditions = [other.filled_down.which for other in dividers_of(roles) if other is not column]
    different, _ = combinations([labels.which, roles["time"].levels.which, *conditions])
    rows = len(labels.which)
    return 1 < len(labels.texts) <= rows / 2 and len(different) > 0.75 * rows


@proposes("id", "it stands before the readings")
def _id_by_place(roles: Roles) -> list[Column]:
    return [column for column in roles.free[:1] if column is roles.table.columns[0] and not is_a_condition(column)]


def dividers_of(roles: Roles) -> list[Column]:
    """The stresses that the terms name, and the other columns that look like stresses or groups."""
    return [*roles.splits["stress"].values(), *pooled_of(roles)]


def pooled_of(roles: Roles) -> list[Column]:
    named = [*roles.splits["group"].values(), *roles.splits["mode"].values()]
    return [column for column in (*named, *filter(is_a_condition, roles.free)) if len(column.filled_down.texts) > 1]
