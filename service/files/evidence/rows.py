"""Columns which show that the rows are not what they seem: one unit each, with their ages in one unit of time."""

import re

import numpy as np

from estimators.errors import InvalidRequest, Remedy
from estimators.mentions import option
from service.files.cells.headings import heading_words, says
from service.files.cells.words import meaning_of, unit_named
from service.files.evidence.roles import Roles
from service.files.report import listed, quoted
from service.files.table.column import ROW_POINTER, Column

_SEVERAL = re.compile(
    r"(?i)(?:[x×] ?|n ?= ?|qty:? ?)(\d{1,9})|(\d{1,9}) ?(?:[x×]|(?:units|pcs|pieces|samples|specimens)\b.*)"
)
_RUN = re.compile(r"(\d{1,9}) ?(?:-|–|to|\.\.+) ?(\d{1,9})")
_UNIT_NAMES = {"unit", "sample", "specimen", "device", "dut", "item", "system"}


def refuse_unlike_rows(roles: Roles) -> None:
    for column in roles.free if "time" in roles else ():
        _refuse_mixed_units(column, roles)
        if not {"count", "failures", "right_censored"} & roles.columns.keys():
            _refuse_several_units(column, roles)
        if "status" in roles and "entry" not in roles and _names_units(column):
            _refuse_log(column, roles)


def _refuse_mixed_units(column: Column, roles: Roles) -> None:
    cells = [] if column.has_figures else list(dict.fromkeys(filter(None, column.sample_of(column.rows))))
    if all(map(unit_named, cells)) and len(set(map(unit_named, cells))) > 1:
        raise InvalidRequest(
            f"By {column}, the times are in {listed(map(quoted, cells))}. Write each unit beside its number, as in 30 "
            f"days, and give {option('time_unit')}; or pick the rows of one unit with {option('where')}. If it is not "
            f"the unit of {roles['time']}, give {option('ignore_column')}.",
            "/where",
            [Remedy("where", [f"{roles.table.name_of(column)}={cell}" for cell in cells]), roles.ignoring(column)],
        )


def _refuse_several_units(column: Column, roles: Roles) -> None:
    """A note such as "17 units", or "4-20" below units 1, 2 and 3."""
    is_note = says(column.heading, "remark") or (not column.heading and column.has_gaps)
    for cell in column.stated:
        several, run = is_note and _SEVERAL.fullmatch(cell), _RUN.fullmatch(cell)
        is_run = run and column.is_numeric and int(run[1]) - 1 in column.values and int(run[2]) > int(run[1])
        if is_run or (several and int(several[1] or several[2]) > 1):
            column.refuse(
                column.cells == cell.encode(),
                "may stand for several units. Add a column headed Count, or leave this one out with "
                f"{option('ignore_column')}.",
                roles.ignoring(column),
            )


def _names_units(column: Column) -> bool:
    is_name = says(column.heading, "identifier") or not _UNIT_NAMES.isdisjoint(heading_words(column.heading))
    return is_name and column.hint == "bystander" and len(set(column.stated)) < len(column.stated)


def _refuse_log(column: Column, roles: Roles) -> None:
    """A log of inspections has a row each time that a unit passes, and would count it as often."""
    (texts, unit), (statuses, status) = column.levels, roles["status"].levels
    passed = np.array([meaning_of(text) == "right_censored" for text in statuses])[status]
    time = roles["time"].amounts.numbers.values
    order = np.lexsort((time, unit))
    again = (np.diff(unit[order]) == 0) & np.array(list(map(bool, texts)))[unit[order[1:]]]
    if again.sum() > 1 and passed[order[:-1]][again].all() and (np.diff(time[order])[again] > 0).all():
        at = order[1:][again][0]
        raise InvalidRequest(
            f"{column.place(at)} names a unit that has a row at an earlier age, so the file may be a log of "
            "inspections. Keep one row for each unit, with its last pass under Start and its failure under End. If "
            f"each row is a life of its own, give {option('ignore_column')}.",
            f"{ROW_POINTER}{column.row_number(at)}",
            [roles.ignoring(column)],
        )
