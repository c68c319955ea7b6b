"""Data that run along rows, as papers and R print them, turned into columns."""

from itertools import zip_longest

import numpy as np

from service.files.cells.amounts import is_datum
from service.files.cells.grid import UNIT_SEPARATOR, TextGrid
from service.files.cells.headings import hint_of
from service.files.cells.numbers import is_number
from service.files.report import Cautions

_MAX_LINES = 200
_MAX_CELLS = 100_000


def upright(grid: TextGrid, cautions: Cautions) -> TextGrid:
    filled = np.flatnonzero(grid.filled)
    if not 0 < len(filled) <= _MAX_LINES or grid.widths[filled].sum() > _MAX_CELLS:
        return grid
    rows = [_trimmed(grid.row(row)) for row in filled.tolist()]
    if _is_list(rows):
        columns = [[cell for row in rows for cell in row if cell]]
    elif _is_sideways(rows):
        columns = rows
    else:
        return grid
    cautions.add("read_across", "The data run along the rows, and were read so. Row numbers count cells from the left.")
    lines = (UNIT_SEPARATOR.decode().join(row) for row in zip_longest(*columns, fillvalue=""))
    return TextGrid("\n".join(lines).encode(), UNIT_SEPARATOR, grid.source)


def _trimmed(row: list[str]) -> list[str]:
    while row and not row[-1]:
        row.pop()
    return row


def _is_list(rows: list[list[str]]) -> bool:
    """One line of times, or several where a + in different columns shows that every column holds times."""
    if not all(is_number(cell) for row in rows for cell in row if cell):
        return False
    if len(rows) == 1:
        return len(rows[0]) > 3 or (len(rows[0]) > 1 and any(cell.endswith("+") for cell in rows[0]))
    marked = {at for row in rows for at, cell in enumerate(row) if cell.endswith("+")}
    return len(marked) > 1 and len(rows[0]) > 3


def _is_sideways(rows: list[list[str]]) -> bool:
    """A heading at the start of each row, and only data after it."""
    hints = [hint_of(row[0]) if row and len(row[0]) > 0 else None for row in rows]
    if None in hints or len(set(hints)) < len(rows) or max(map(len, rows)) < 5:
        return False
    return all(is_datum(cell) for row in rows for cell in row[1:])
