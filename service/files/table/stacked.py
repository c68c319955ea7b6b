"""Two tables in one sheet, of which only one can be read."""

import numpy as np

from estimators.errors import InvalidRequest, Remedy
from estimators.mentions import option
from estimators.types import Index
from service.files.cells.headings import hint_of, is_plain_heading, is_timed
from service.files.table.column import ROW_POINTER
from service.files.table.header import Row, has_values, may_be_header
from service.files.table.table import Table

_SEARCHED_ROWS = 300
"""For headings that differ from the first. Further down, they are refused as cells that are no numbers."""


def refuse_table_above(table: Table, above: list[Row], rows: Index) -> None:
    """What was taken for titles may be a table too. `rows` are the numbers of those above, and more."""
    headings = [column.heading for column in table.columns if column.heading]
    for at, row in enumerate(above[:-1]):
        below = [has_values(each) for each in above[at + 1 :]]
        is_repeat = len(headings) > 1 and list(filter(None, row)) == headings
        if below[0] and (is_repeat or (sum(below) > 1 and _heads_life_data(row))):
            last = at + 1 + max(np.flatnonzero(below).tolist())
            raise _two_tables(int(rows[at]) + 1, int(rows[last]) + 1, table.header_row or int(table.rows[0]) + 1)


def refuse_table_below(table: Table) -> None:
    grid, rows = table.grid, table.rows
    headed = [column for column in table.columns if column.heading and (column.may_be_ages or column.is_dated)]
    repeats = np.flatnonzero(headed[0].cells == headed[0].heading.encode()).tolist() if headed else []
    cells = [grid.row(row) for row in rows[:_SEARCHED_ROWS].tolist()]
    others = [at for at, row in enumerate(cells[:-1]) if not has_values(row) and _heads_life_data(row)]
    for at in sorted(
        repeats[:1]
        + [
            at
            for at in others
            if sum(map(bool, cells[at])) > 1 or (len(table.columns) == 1 and any(map(is_plain_heading, cells[at])))
        ]
    ):
        if 0 < at < len(rows) - 1 and has_values(grid.row(rows[at + 1])) and headed:
            last = next((row for row in rows[at - 1 :: -1][:10] if sum(map(bool, grid.row(row))) > 1), rows[at - 1])
            if len(table.columns) == 1:
                last = next((row for row in rows[at - 1 :: -1][:10] if has_values(grid.row(row))), last)
            raise _two_tables(table.header_row or 0, int(last) + 1, int(rows[at]) + 1)


def _heads_life_data(row: Row) -> bool:
    """A unit's row with a bad time, such as "P-7, see hours log, Failed", is no heading."""
    hints = [hint_of(cell) for cell in row if cell]
    timed = [cell for cell in row if is_timed(cell) and hint_of(cell) != "bystander" and len(cell.split()) < 5]
    return may_be_header(row) and ((bool(timed) and 2 * hints.count(None) < len(hints) + 1) or "status" in hints)


def _two_tables(first_header: int, last: int, second_header: int) -> InvalidRequest:
    return InvalidRequest(
        f"Row {second_header} holds the headings of a second table. Give {option('header_row', first_header)} and "
        f"{option('last_row', last)} to read the first, or {option('header_row', second_header)} to read the second. "
        "To read both, put their rows under one row of headings, with a column that tells them apart.",
        f"{ROW_POINTER}{second_header}",
        [
            Remedy("last_row", [str(last)], {"header_row": str(first_header)}),
            Remedy("header_row", [str(second_header)]),
        ],
    )
