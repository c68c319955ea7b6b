"""A table in which no ages of units were found may plainly hold something else. The refusal then names its analysis."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from estimators.errors import LifetestError
from estimators.mentions import route
from service.files.cells.headings import event_of, heading_words, says, unit_of
from service.files.cells.numbers import is_number, readings
from service.files.cells.words import unit_named
from service.files.evidence.repeats import PLAIN_SHARE, Repeats, work_order_columns
from service.files.evidence.roles import Roles

NUMBER = re.compile(r"\d+(?:[.,]\d+)*")
_AROUND_A_TIME = {"t", "time", "age", "at", "after"}
_AT_THE_START = {"initial", "baseline", "new", "unaged"}
_ABOUT_AGES = ("/time_column", "/start_column", "/end_column")
_MOST_ROWS = 0.8  # the share of the units that must move the same way


def heading_time(heading: str) -> tuple[str, str | None] | None:
    """The number and the unit in a heading such as "100 h", "Week 4" or "t=100"."""
    numbers = NUMBER.findall(heading)
    rest = NUMBER.sub(" ", heading)
    if not numbers:
        return ("0", None) if _AT_THE_START.intersection(heading_words(heading)) else None
    unit = unit_named(rest.strip(" _()")) or unit_of(rest)
    is_time = unit or _AROUND_A_TIME.issuperset(heading_words(rest))
    return (numbers[0], unit) if len(numbers) == 1 and is_time else None


def are_rising_times(times: list[tuple[str, str | None]]) -> bool:
    """Each is a `heading_time`."""
    numbers = [min(readings(number).values(), default=np.nan) for number, _ in times]
    return len(times) > 1 and bool((np.diff(numbers) > 0).all())


@contextmanager
def naming_other_analyses(roles: Roles) -> Iterator[None]:
    """The refusal keeps its remedies, for a table that holds lives after all."""
    try:
        yield
    except LifetestError as refusal:
        if refusal.pointer not in _ABOUT_AGES or roles.options.each_row:
            raise
        found = _wear_by_time(roles) or _work_orders(roles)
        if found is None:
            raise
        detail = f"{found} If they are lives: {refusal.marked}"
        raise type(refusal)(detail, refusal.pointer, refusal.remedies) from None


def _wear_by_time(roles: Roles) -> str | None:
    """Headings such as "100 h" may have been taken for the first row of data."""
    table = roles.table
    headings = [column.heading if table.has_headings else column.text(0) for column in table.columns]
    if not table.has_headings and all(map(is_number, headings)):
        return None
    times = {
        column: time
        for column, heading in zip(table.columns, headings, strict=True)
        if column.is_numeric and (time := heading_time(heading))
    }
    if len(times) < 3 or not are_rising_times(list(times.values())):
        return None
    first, *_, last = (column.amounts.numbers.values[int(not table.has_headings) :] for column in times)
    changes = (last - first)[np.isfinite(last - first)]
    drifts = max(np.count_nonzero(changes > 0), np.count_nonzero(changes < 0)) >= max(_MOST_ROWS * len(changes), 1)
    may_be_counts = (first == 0).any() and all(column.is_whole for column in times)
    if not drifts or may_be_counts:
        return None
    return (
        "The columns are headed by rising times, and the numbers drift one way along the rows. So the rows look like "
        f"readings of wear, which {route('/v1/degradations')} analyses."
    )


def _work_orders(roles: Roles) -> str | None:
    rows = np.ones(len(roles.table.rows), dtype=bool)
    repeats = Repeats(roles, rows)
    dated = [column for column in roles.table.columns if column.is_dated]
    are_events = any(event_of(column.heading) == "failed" or says(column.heading, "reported") for column in dated)
    if repeats.column is None or not (are_events or (dated and work_order_columns(roles))):
        return None
    if repeats.again(rows) <= PLAIN_SHARE * len(rows):
        return None
    return (
        f"By {repeats.column}, the same units come again and again with a date. So the rows look like a log of "
        f"repairs, which {route('/v1/repairs')} analyses."
    )
