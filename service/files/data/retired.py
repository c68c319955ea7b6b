"""The survivors that a file marks as taken out of service. They inform a fit, but can no longer fail."""

from dataclasses import replace

import numpy as np

from estimators.types import Mask
from service.files.cells.headings import event_of, says
from service.files.cells.words import TRUTHS
from service.files.layouts.layout import Sheet, Units
from service.files.table.column import Column
from service.files.values.status import Status
from service.files.vocabulary import normal


def with_retired(sheet: Sheet, units: Units) -> Units:
    """A mark that every survivor bears, such as a date of "End", yields to one that tells them apart."""
    if units.retired is not None:  # the layout counts them
        return units
    survived = np.isposinf(units.upper)
    marks = [rows[units.row] & survived for rows in _marked_rows(sheet)]
    telling = [mark for mark in marks if mark.any() and (survived & ~mark).any()] or marks
    return replace(units, retired=np.logical_or.reduce(telling)) if telling else units


def retired_beside_running(units: Units) -> Mask:
    """Where no unit is running, "Removed" is just the file's word for a suspension."""
    if units.retired is None or not units.count[np.isposinf(units.upper) & ~units.retired].any():
        return np.zeros(len(units.row), dtype=bool)
    return units.retired


def _marked_rows(sheet: Sheet) -> list[Mask]:
    roles = sheet.roles
    ends = [column for role, column in roles.used.items() if role.startswith("end")]
    marks = [~column.open_dates for column in ends if event_of(column.heading) == "ended"]
    marks += [~column.open_dates for column in roles.free if _says_retired(column.heading) and column.is_dated]
    if isinstance(sheet.status, Status):
        marks.append(sheet.status.rows_where(_says_retired))
    if flag := roles.extra.get("retired"):
        marks.append(_is_yes(flag))
    return marks


def _says_retired(text: str) -> bool:
    return says(text, "removed", "retired")


def _is_yes(flag: Column) -> Mask:
    texts, which = flag.levels
    says_yes = np.array([TRUTHS.get(normal(text)) == "1" for text in texts])[which]
    is_yes: Mask = says_yes | (flag.amounts.numbers.values == 1)
    return is_yes
