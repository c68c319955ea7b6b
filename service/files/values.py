"""The columns of a file as times and counts, under the one decimal mark that the file shows."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from estimators.errors import AmbiguousFile
from estimators.types import MAX_COUNT, MAX_MAGNITUDE, Array, Mask
from service.files.grid import Cells
from service.files.numbers import MARKS, parse, readings
from service.files.options import DecimalName
from service.files.report import Cautions
from service.files.table import Column, Table
from service.files.words import MINUS_INFINITY, MISSING, PLUS_INFINITY, is_error

_DATE = re.compile(r"\d+[-/.]\w+[-/.]\d+|\d+:\d\d")


@dataclass(frozen=True)
class Marks:
    """The cells written as 120+ or >120, and as 120- or <120."""

    right: Mask
    left: Mask


class Values:
    def __init__(self, table: Table, columns: Iterable[Column], stated: DecimalName | None, cautions: Cautions) -> None:
        self._table, self._cautions = table, cautions
        unmarked = {column: _unmarked(column.cells) for column in columns}
        self.marks = {column: marks for column, (_, marks) in unmarked.items()}
        self._numbers = {column: parse(cells) for column, (cells, _) in unmarked.items()}
        self.decimal = self._checked(stated) if stated else self._shown_decimal()

    def times(self, column: Column, *, gaps: bool = False, infinite: bool = False, marked: bool = False) -> Array:
        """With `gaps`, a missing value is NaN. With `infinite`, Inf and -Inf are allowed; with `marked`, 120+."""
        values = self._numbers[column].under(self.decimal).copy()
        column.refuse(np.abs(values) > MAX_MAGNITUDE, f"is beyond {MAX_MAGNITUDE:g}.")
        bad = np.isnan(values)
        if bad.any():
            rows = np.flatnonzero(bad)
            words = np.strings.lower(column.cells[rows])
            allowed = [(MISSING, np.nan)] * gaps + [(PLUS_INFINITY, np.inf), (MINUS_INFINITY, -np.inf)] * infinite
            for spellings, value in allowed:
                found = rows[np.isin(words, [spelling.encode() for spelling in spellings])]
                values[found], bad[found] = value, False
            column.refuse(bad, _why_no_number(column, int(bad.argmax())))
        if not marked:
            column.refuse(self.marks[column].right | self.marks[column].left, "has a mark that has no place here.")
        return values

    def counts(self, column: Column, gaps: bool = False) -> Array:
        values = self.times(column, gaps=gaps)
        whole = (values >= 0) & (values <= MAX_COUNT) & (values == np.floor(values))
        column.refuse(~whole & ~np.isnan(values), "is not a count of units, which is a whole number from 0.")
        return values

    def _checked(self, stated: DecimalName) -> DecimalName:
        if self._table.grid.source.sheet is None:  # a workbook's own numbers have no mark to contradict
            for column, numbers in self._numbers.items():
                other = numbers.shows["comma" if stated == "point" else "point"]
                column.refuse(other, f"is not a number with decimal={stated}.")
        return stated

    def _shown_decimal(self) -> DecimalName:
        shown = [name for name in MARKS if any(numbers.shows[name].any() for numbers in self._numbers.values())]
        comma, point = self._first_doubtful("comma"), self._first_doubtful("point")
        if not shown and (comma or point):
            shown = self._shown_elsewhere()
        if len(shown) == 1 and not (comma and shown == ["point"] and self._points_are_the_sheets_own()):
            return shown[0]
        if comma or (point and (shown or self._points_may_group())):
            raise AmbiguousFile(
                f"{comma or point} may have a decimal mark or a thousands separator, and the file does not show which. "
                "Give decimal=point or decimal=comma.",
                "/decimal",
            )
        if shown:
            self._cautions.add("mixed_decimals", "Both points and commas were found, and read as decimal marks.")
        elif point and self._table.grid.source.separator == "semicolon":
            self._cautions.add(
                "decimal_assumed", f"{point} was read with a decimal point. If it marks thousands, give decimal=comma."
            )
        return "point"

    def _points_are_the_sheets_own(self) -> bool:
        """A workbook's numbers say nothing about a comma in its text, but other text such as 1,234.5 does."""
        return self._table.grid.source.sheet is not None and not any(
            (np.strings.find(column.cells[numbers.shows["point"]], b",") >= 0).any()
            for column, numbers in self._numbers.items()
        )

    def _first_doubtful(self, mark: DecimalName) -> str | None:
        for column, numbers in self._numbers.items():
            if numbers.doubtful[mark].any():
                return column.place(int(numbers.doubtful[mark].argmax()))
        return None

    def _shown_elsewhere(self) -> list[DecimalName]:
        others = [column for column in self._table.columns if column not in self._numbers and column.is_numeric]
        found = [readings(cell) for column in others for cell in column.sample]
        return [name for name in MARKS if any(list(each) == [name] for each in found)]

    def _points_may_group(self) -> bool:
        """Where commas do not separate cells, 987 beside 1.234 is how half the world writes whole numbers."""
        if self._table.grid.source.separator == "comma":
            return False
        for numbers in self._numbers.values():
            doubtful, values = numbers.doubtful["point"], numbers.values
            bare = values[~doubtful & (values > 0)]
            if doubtful.any() and len(bare) and bare.max() < 1000 and np.median(bare) > 10 * values[doubtful].min():
                return True
        return False


def _unmarked(cells: Cells) -> tuple[Cells, Marks]:
    none = np.zeros(len(cells), dtype=bool)
    content = cells.tobytes()
    if not any(sign in content for sign in b"+-<>"):
        return cells, Marks(none, none)
    long = np.strings.str_len(cells) > 1
    right = long & (np.strings.endswith(cells, b"+") | np.strings.startswith(cells, b">"))
    left = long & (np.strings.endswith(cells, b"-") | np.strings.startswith(cells, b"<")) & (cells != b"<NA>")
    bare = np.strings.rstrip(np.strings.lstrip(cells, b"<> "), b"+- ")
    return np.where(right ^ left, bare, cells), Marks(right, left)


def _why_no_number(column: Column, at: int) -> str:
    text = column.text(at)
    if is_error(text):
        return "is a formula without a value. Mend it, let the spreadsheet calculate, and save again."
    if _DATE.match(text):
        return "is a date or a time of day. Give each unit's age as a plain number, such as hours in service."
    is_footer = at >= len(column.rows) - 5 and not text[:1].isdigit()
    advice = " If the data end above this row, give last_row." if is_footer else ""
    return f"is not a number.{advice}"
