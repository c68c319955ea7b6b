"""Columns as dates, in the one order of day and month that the file shows."""

from dataclasses import replace

import numpy as np

from estimators.errors import AmbiguousFile, InvalidRequest, Remedy
from estimators.mentions import option
from estimators.types import Array
from service.files.cells.dates import DAY, Dates, parse_dates
from service.files.options import DateOrder
from service.files.report import Cautions, quoted
from service.files.table.column import Column

_SERIAL_OF_1970 = 25_569
"""Spreadsheets count days from the end of 1899."""
_ZERO_DATES = np.array(["1899-12-30", "1900-01-02"], "M8[s]").astype(float)
_EARLIEST, _LATEST = np.array(["1754", "2099"], "M8[s]").astype(float)
"""Databases write 0001-01-01, 1753-01-01, 2099-12-31 or a spreadsheet's day 0 where they have no date."""
_ORDERS: dict[DateOrder, str] = {"dmy": "the day", "mdy": "the month", "ymd": "the year"}


class Calendar:
    """The first of its columns is the start. The rows that `where` left out also show the order."""

    def __init__(self, columns: list[Column], stated: DateOrder | None, cautions: Cautions) -> None:
        self._dates = {column: _parsed(column) for column in columns}
        self.order: DateOrder | None = None
        """None where no date needs one."""
        if any(dates.unordered.any() for dates in self._dates.values()):
            self.order = stated or _shown_order(columns, self._dates)
            for column, dates in self._dates.items():
                _note_half_converted(column, dates, cautions)
        self._stated = stated
        for column, dates in self._dates.items():
            if dates.dayless.any():
                place = column.place(int(dates.dayless.argmax()))
                cautions.add("dates_assumed", f"{place} has no day. Such dates were put in the middle of their month.")

    def seconds(self, column: Column, gaps: bool = False) -> Array:
        """Since 1970. With `gaps`, it is NaN where a cell is empty or says that the unit is running."""
        dates = self._dates[column]
        seconds = dates.seconds(self.order or "dmy")
        if gaps:
            seconds[column.open_dates] = np.nan
        column.refuse(
            (seconds < _EARLIEST) | (seconds >= _LATEST) | ((seconds >= _ZERO_DATES[0]) & (seconds < _ZERO_DATES[1])),
            "is what a database writes for no date. Give the true date, or empty the cell.",
        )
        if (bad := np.isnan(seconds)).any():
            if gaps:
                bad &= ~column.open_dates
            if self.order and dates.unordered[bad.argmax()]:
                column.refuse(bad, f"is not a date with {_ORDERS[self.order]} first.")
            column.refuse(bad, "is not a date.")
        return seconds

    def moment(self, text: str, name: str) -> float:
        """The date that the option `name` gives, in seconds since 1970."""
        dates = parse_dates(np.array([text.strip().encode(errors="replace")]))
        order = self.order or self._stated
        orders: list[DateOrder] = [order] if order else ["dmy", "mdy"]
        found = {float(dates.seconds(each)[0]) for each in orders}
        valid = [seconds for seconds in found if _EARLIEST < seconds < _LATEST]
        if len(valid) != 1 or dates.dayless[0]:
            raise InvalidRequest(
                f"{option(name)} is {quoted(text)}. Write it as in 2025-06-30.", f"/{name}", [Remedy(name)]
            )
        return valid[0]


def written(seconds: float) -> str:
    return str(np.datetime64(int(seconds), "s")).removesuffix("T00:00:00")


def _parsed(column: Column) -> Dates:
    """Under a heading that says "date", 20240131 is one, and so is a spreadsheet's serial number."""
    if column.is_monthly or not column.is_numeric:
        return parse_dates(column.cells)
    numbers = column.amounts.numbers.values
    is_packed = (numbers > 1e7) & (numbers < 1e8)
    is_serial = (numbers > 0) & (numbers < 1e5)
    moments = np.rint((np.where(is_serial, numbers, 0) - _SERIAL_OF_1970) * DAY).astype(int).astype("M8[s]")
    dates = parse_dates(np.where(is_serial, moments.astype("S19"), column.cells))
    packed = numbers[is_packed].astype(int)
    dates.year[is_packed] = packed // 10_000
    dates.month[is_packed] = packed // 100 % 100
    dates.day[is_packed] = packed % 100
    return dates


def _shown_order(columns: list[Column], parsed: dict[Column, Dates]) -> DateOrder:
    whole = [parsed[c] if len(c.rows) == len(c.every_row) else _parsed(replace(c, rows=c.every_row)) for c in columns]
    orders: list[DateOrder] = ["dmy", "mdy"]
    if all((dates.year[dates.unordered] < 100).all() for dates in whole):
        start, *ends = (dates.seconds("ymd") for dates in whole)
        if not any((end < start).any() for end in ends):
            orders.append("ymd")
    seconds = {order: np.concatenate([dates.seconds(order)[dates.unordered] for dates in whole]) for order in orders}
    faults = {order: int(np.isnan(seconds[order]).sum()) for order in orders}
    best = [order for order in orders if faults[order] == min(faults.values())]
    if faults[best[0]] or all((seconds[order] == seconds[best[0]]).all() for order in best):
        return best[0]  # a cell that is no date in this order is refused when it is read
    column = next(column for column in columns if parsed[column].unordered.any())
    raise AmbiguousFile(
        f"{column.place(int(parsed[column].unordered.argmax()))} may have "
        f"{' or '.join(_ORDERS[order] for order in best)} first, and no date in the file shows which. "
        f"Give {' or '.join(option('date_order', order) for order in best)}.",
        "/date_order",
        [Remedy("date_order", best)],
    )


def _note_half_converted(column: Column, dates: Dates, cautions: Cautions) -> None:
    """A spreadsheet of another country turns 01/02/2024 into the wrong date, and leaves 13/02/2024 as text."""
    converted = (dates.year >= 0) & ~dates.unordered
    is_text_beyond = (np.maximum(dates.day, dates.month)[dates.unordered] > 12).all()
    if converted.any() and dates.unordered.any() and is_text_beyond and (dates.day[converted] <= 12).all():
        cautions.add(
            "dates_mixed",
            f"{column.place(int(converted.argmax()))} is written unlike other dates in its column. A spreadsheet may "
            "have swapped the day and the month of those that it could convert. Check them.",
        )
