"""The one decimal mark that a file shows."""

import numpy as np

from estimators.errors import AmbiguousFile, Remedy
from estimators.mentions import option
from service.files.cells.numbers import MARKS, readings
from service.files.options import DecimalName
from service.files.report import Cautions
from service.files.table.column import Column, NumberColumn
from service.files.table.table import Table


def decimal_of(
    table: Table, columns: list[Column], sizes: list[Column], stated: DecimalName | None, cautions: Cautions
) -> DecimalName:
    """`columns` are those whose numbers will be read, and `sizes` those of them that hold sample sizes."""
    source = table.grid.source
    if stated:
        for column in columns if source.format == "text" else ():  # numbers held as such have no mark to contradict
            other = column.amounts.numbers.shows["comma" if stated == "point" else "point"]
            column.refuse(other, f"is not a number with {option('decimal', stated)}.")
        return stated
    shown = [name for name in MARKS if any(column.amounts.numbers.shows[name].any() for column in columns)]
    comma, point = _first_doubtful(columns, "comma"), _first_doubtful(columns, "point")
    if not shown and (comma or point):
        others = [column for column in table.columns if column not in columns and column.is_numeric]
        shown = _shown_by(others) or _keeping_whole(sizes)
    if len(shown) == 1 and not (
        comma and shown == ["point"] and source.format != "text" and _points_are_the_sheets_own(columns)
    ):
        return shown[0]
    if comma or (point and (shown or (source.separator != "comma" and any(map(_points_may_group, columns))))):
        raise AmbiguousFile(
            f"{comma or point} may have a decimal mark or a thousands separator, and the file does not show which. "
            f"Give {option('decimal', 'point')} or {option('decimal', 'comma')}.",
            "/decimal",
            [Remedy("decimal", list(MARKS))],
        )
    if shown:
        cautions.add("mixed_decimals", "Both points and commas were found, and read as decimal marks.")
    elif point and source.separator == "semicolon":
        cautions.add(
            "decimal_assumed",
            f"{point} was read with a decimal point. If it marks thousands, give {option('decimal', 'comma')}.",
        )
    return "point"


def _points_are_the_sheets_own(columns: list[Column]) -> bool:
    """A workbook's numbers say nothing about a comma in its text, but other text such as 1,234.5 does."""
    pointed = (column.cells[column.amounts.numbers.shows["point"]] for column in columns)
    return not any((np.strings.find(cells, b",") >= 0).any() for cells in pointed)


def _first_doubtful(columns: list[Column], mark: DecimalName) -> str | None:
    for column in columns:
        if (doubtful := column.amounts.numbers.doubtful[mark]).any():
            return column.place(int(doubtful.argmax()))
    return None


def _shown_by(columns: list[Column]) -> list[DecimalName]:
    found = [readings(cell) for column in columns if not isinstance(column, NumberColumn) for cell in column.sample]
    return [name for name in MARKS if any(list(each) == [name] for each in found)]


def _keeping_whole(sizes: list[Column]) -> list[DecimalName]:
    """No sample has 1.1 units, so 1,100 shows what the comma is."""
    marks = [name for name in MARKS if not any((size.amounts.numbers.under(name) % 1 > 0).any() for size in sizes)]
    return marks if len(marks) == 1 else []


def _points_may_group(column: Column) -> bool:
    """Where commas do not separate cells, 987 beside 1.234 is how half the world writes whole numbers."""
    doubtful, values = column.amounts.numbers.doubtful["point"], column.amounts.numbers.values
    bare = values[~doubtful & (values > 0)]
    return bool(doubtful.any() and len(bare) and bare.max() < 1000 and np.median(bare) > 10 * values[doubtful].min())
