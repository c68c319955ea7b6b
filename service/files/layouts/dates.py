"""A row for each unit, whose age lies between two dates or two readings of a meter."""

import re
from dataclasses import replace

import numpy as np

from estimators.errors import Remedy
from estimators.mentions import option
from estimators.types import Array, Mask
from service.files.cells.amounts import SECONDS_IN
from service.files.cells.dates import DAY, is_date
from service.files.cells.headings import event_of
from service.files.cells.numbers import readings
from service.files.evidence.roles import ask
from service.files.layouts.layout import Sheet, Units, ends
from service.files.table.column import Column
from service.files.values.dates import Calendar, written


def read_dates(sheet: Sheet) -> Units:
    roles = sheet.roles
    start = sheet.roles["start"]
    columns = [roles["end"], *roles.extra.values()]
    if "lower" in roles:  # a unit is not known to have run past its last inspection
        columns.append(roles["lower"])
    if not (start.is_dated or roles["end"].is_dated):
        return _read_meters(sheet)
    calendar = Calendar([start, *columns], roles.options.date_order, roles.cautions)
    begun = calendar.seconds(start)
    ended = calendar.seconds(columns[0], gaps=True)
    as_of = calendar.moment(roles.options.as_of, "as_of") if roles.options.as_of else None
    if as_of is not None and not re.match(r"\s*\d{4}", roles.options.as_of or ""):
        roles.cautions.note_use("date_order")
    is_open = np.isnan(ended)
    for column in columns:
        if column is columns[0]:
            running = np.ones(len(ended), dtype=bool)
        else:
            running = np.isnan(ended)
            ended = np.where(running, calendar.seconds(column, gaps=True), ended)
        column.refuse(running & (ended < begun), f"is before its date in {start}.")
        if as_of is not None:
            column.refuse(running & (ended >= as_of + DAY), f"is later than {option('as_of')}.", Remedy("as_of"))
    if (running := np.isnan(ended)).any():
        ended[running] = _end_of_running(sheet, columns[0], running, as_of)
        start.refuse(ended < begun, f"is later than {option('as_of')}.", Remedy("as_of"))
    if calendar.order:
        sheet.choices["date_order"] = calendar.order
    unit = roles.options.time_unit or "days"
    sheet.values.unit = unit
    units = _units(sheet, (ended - begun) / SECONDS_IN[unit], is_open)
    if "lower" not in roles:
        return units
    failed = np.isfinite(units.upper)
    last_seen = calendar.seconds(roles["lower"], gaps=True)
    columns[0].refuse(failed & is_open, "leaves a failed unit without a date.")
    roles["lower"].refuse(failed & (last_seen > ended), f"is later than {columns[0]}.")
    since = np.where(last_seen > begun, (last_seen - begun) / SECONDS_IN[unit], -np.inf)
    return replace(units, lower=np.where(failed, np.minimum(since, units.lower), units.lower))


def _read_meters(sheet: Sheet) -> Units:
    """Here `as_of` is the reading now, or the present year."""
    start = sheet.roles["start"]
    end = sheet.roles["end"]
    begun = sheet.values.times(start)
    ended = sheet.values.times(end, gaps=True)
    end.refuse(ended < begun, f"is less than {start}.")
    if (running := np.isnan(ended)).any():
        if (now := readings(sheet.roles.options.as_of or "").get("point")) is None:
            end.refuse(
                running,
                f"marks a unit that is still running. Give the present reading as {option('as_of')}.",
                Remedy("as_of"),
            )
        ended[running] = _end_of_running(sheet, end, running, now)
        start.refuse(ended < begun, f"is later than {option('as_of')}.", Remedy("as_of"))
    return _units(sheet, ended - begun, running)


def _end_of_running(sheet: Sheet, column: Column, running: Mask, as_of: float | None) -> float:
    if sheet.status:
        column.refuse(running & ~sheet.status.means("right_censored"), "leaves a failed unit without a date.")
    if as_of is None:
        stated = [word for title in sheet.roles.table.titles for word in re.split(r"[\s(),:]", title) if is_date(word)]
        raise ask(
            f"{column.place(int(running.argmax()))} marks a unit that is still running ({running.sum():,} in all). "
            f"Give the date up to which they have run, as in {option('as_of', '2025-06-30')}.",
            Remedy("as_of", stated),
        )
    sheet.choices["as_of"] = written(as_of) if sheet.roles["start"].is_dated or column.is_dated else f"{as_of:.12g}"
    return as_of


def _units(sheet: Sheet, ages: Array, is_open: Mask) -> Units:
    if sheet.status:
        return sheet.a_unit_a_row(*sheet.ends_by_status(ages))
    end = sheet.roles["end"]
    if event_of(end.heading) != "failed" or {"or", "removal", "removed"} & set(end.heading.casefold().split()):
        sheet.roles.cautions.add(
            "status_assumed" if is_open.any() else "all_failures",
            f"No status was found, so every unit with an entry in {end} was read as a failure. "
            "If some had not failed, add a column that says which.",
        )
    return sheet.a_unit_a_row(*ends(ages, is_open))
