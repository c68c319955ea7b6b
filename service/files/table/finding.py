"""Where the table lies in the grid: which way it runs, whether it is alone, and whether its cells are in line."""

from itertools import pairwise, zip_longest

import numpy as np

from estimators.errors import InvalidRequest, Remedy
from estimators.limits import Limits
from estimators.mentions import option
from estimators.types import Index, Mask
from service.files.cells.amounts import is_datum
from service.files.cells.frame import FrameGrid
from service.files.cells.grid import UNIT_SEPARATOR, Grid, TextGrid, check_columns
from service.files.cells.headings import hint_of, is_plain_heading, is_timed
from service.files.cells.numbers import is_number
from service.files.options import FileOptions
from service.files.report import Cautions, listed, quoted
from service.files.table.column import ROW_POINTER, Column, NumberColumn
from service.files.table.header import (
    Header,
    HeadingsRule,
    Row,
    find_header,
    has_values,
    header_among_data,
    header_at,
    may_be_header,
    with_headings_parted,
)
from service.files.table.summaries import without_summaries
from service.files.table.table import Table

_FILE_ONLY = ("sheet", "header_row", "separator", "encoding")
_HEAD_ROWS = 100
_MAX_LINES = 200
_MAX_CELLS = 100_000
_SEARCHED_ROWS = 300
"""For headings that differ from the first. Further down, they are refused as cells that are no numbers."""


def frame_table(grid: FrameGrid, options: FileOptions, limits: Limits, cautions: Cautions) -> Table:
    """A data frame says itself which are its headings. It may still have kept the totals of its file."""
    for name in _FILE_ONLY:
        if getattr(options, name) is not None:
            raise InvalidRequest(f"{option(name)} is for a file, and not for a data frame. Leave it out.", f"/{name}")
    is_wanted = _wanted_rows(grid, options, cautions)
    rows = np.flatnonzero(is_wanted & grid.filled)
    empty = np.flatnonzero(is_wanted & ~grid.filled)
    if not len(rows):
        raise InvalidRequest("The data frame has no rows with values.", "/file")
    limits.check_rows(len(rows), "/file")
    if len(empty):
        cautions.add("rows_skipped", f"Rows without any value were skipped: {len(empty):,}, from row {empty[0]}.")
    columns = []
    for at, heading in enumerate(grid.headings):
        held = grid.number_cells(at)
        column = NumberColumn(grid, rows, at, heading, rows, held) if held else Column(grid, rows, at, heading, rows)
        if heading or not column.is_empty:
            columns.append(column)
    table = Table(grid, rows, columns, header_row=None, titles=[])
    return without_summaries(table, options.last_row is not None, cautions)


def _wanted_rows(grid: Grid, options: FileOptions, cautions: Cautions) -> Mask:
    is_wanted = np.ones(len(grid.filled), dtype=bool)
    if options.last_row is not None:
        is_wanted[options.last_row - grid.first_row_number + 1 :] = False
    ignored = [number - grid.first_row_number for number in options.ignore_row]
    present = [row for row in ignored if 0 <= row < len(is_wanted)]
    is_wanted[present] = False
    cautions.note_use("last_row", "ignore_row")
    if absent := [str(row + grid.first_row_number) for row in ignored if row not in present]:
        cautions.add("options_unused", f"{option('ignore_row')} gives {listed(absent)}, but there is no such row.")
    return is_wanted


def find_table(
    grid: TextGrid, options: FileOptions, limits: Limits, cautions: Cautions, are_headings: HeadingsRule | None = None
) -> Table:
    filled = np.flatnonzero(grid.filled & _wanted_rows(grid, options, cautions))
    if not len(filled):
        raise InvalidRequest("The file is empty.", "/file")
    width = int(grid.widths[filled].max())
    check_columns(width)
    if options.header_row:
        filled = filled[filled >= options.header_row - 1]
    head = [grid.row(row) for row in filled[:_HEAD_ROWS]]
    if grid.source.separator:
        head = with_headings_parted(head)
    cautions.note_use("header_row")
    header = _header(head, filled, options.header_row)
    if are_headings and options.header_row is None:
        header = header_among_data(head, header, are_headings)
    rows = filled[header.first_data :]
    if not len(rows):
        raise InvalidRequest("The file has no rows of numbers below its headings.", "/file")
    limits.check_rows(len(rows), "/file")
    if grid.source.separator == "tab" and _has_tabs_for_alignment(header.headings, head[header.first_data :]):
        return find_table(grid.without_empty_cells(), options, limits, cautions, are_headings)
    above = head[: header.first_data if header.position is None else header.position]
    headings = _aligned(header.headings, grid, rows)
    columns = [Column(grid, rows, at, headings[at] if at < len(headings) else "", rows) for at in range(width)]
    header_row = None if header.position is None else int(filled[header.position]) + 1
    table = Table(
        grid,
        rows,
        [column for column in columns if column.heading or not column.is_empty],
        header_row,
        [" ".join(filter(None, row)) for row in above],
    )
    _refuse_table_above(table, above, filled)
    _refuse_table_below(table)
    _note_skipped(above, filled, header, cautions)
    table = without_summaries(table, options.last_row is not None, cautions)
    if headings and grid.source.separator:
        _check_widths(table, len(headings))
    return table


def _header(head: list[list[str]], filled: Index, stated: int | None) -> Header:
    if stated is None:
        return find_header(head)
    if stated == 0:
        return Header(None, [], 0)
    if not head or filled[0] != stated - 1:
        raise InvalidRequest(f"{option('header_row')} is {stated}, but that row is empty.", "/header_row")
    return header_at(head, 0)


def _note_skipped(above: list[list[str]], rows: Index, header: Header, cautions: Cautions) -> None:
    """Titles above headings are told by `read_as`. A row that could be data, or the headings, is worth a warning."""
    is_sure = {hint_of(heading) for heading in header.headings} - {None, "bystander"}
    shown = [
        f"row {rows[at] + 1} ({quoted(' '.join(filter(None, row)))})"
        for at, row in enumerate(above)
        if not is_sure or any(map(is_number, row))
    ]
    if shown:
        cautions.add(
            "rows_skipped",
            f"Taken for titles and not read: {listed(shown, 3)}. If that is wrong, give {option('header_row')}.",
        )


def _has_tabs_for_alignment(headings: list[str], rows: list[list[str]]) -> bool:
    """Whether cells stand under no heading, and would each stand under one if several tabs counted as one."""
    headed = [at for at, heading in enumerate(headings) if heading]
    places = [[at for at, cell in enumerate(row) if cell] for row in rows]
    if not headed or not any(at > headed[0] and at not in headed for row in places for at in row):
        return False
    if all(len(row) == len(headed) for row in places):
        return True
    is_compact = all(row == list(range(len(row))) and len(row) <= len(headed) for row in places)
    return is_compact and len(headed) in map(len, places)


def _aligned(headings: list[str], grid: Grid, rows: Index) -> list[str]:
    """R and pandas print no heading over the row numbers, so each heading belongs one column further on."""
    if headings[:1] == ["#"] and grid.source.separator == "space" and (grid.widths[rows] == len(headings) - 1).all():
        return headings[1:]  # NumPy writes them as a comment
    if headings and grid.source.separator in ("space", "tab") and (grid.widths[rows] == len(headings) + 1).all():
        first = Column(grid, rows, 0, "", rows)
        last = Column(grid, rows, len(headings), "", rows)
        if first.is_index and first.values[0] <= 1 and not last.is_empty:
            return ["", *headings]
    return headings


def _check_widths(table: Table, headed: int) -> None:
    """A cell too many or too few would shift the others into the wrong columns."""
    grid = table.grid
    columns = table.columns
    widths = grid.widths[table.rows]
    for column in (column for column in columns if column.index >= headed):
        column.refuse(
            column.cells != b"",
            "stands beyond the last heading. Give its column a heading, or quote any cell that holds the separator.",
        )
    if grid.source.separator == "space" and headed > 1:
        columns[0].refuse(
            widths < headed,
            f"begins a row with fewer cells than the {headed} headings, and spaces do not show which is missing. "
            f"Separate the cells with commas or tabs, or give {option('separator')} if spaces do not separate them.",
            Remedy("separator", ["comma", "semicolon", "none"]),
        )
    if grid.source.separator == "comma" and np.median(widths) <= headed:
        columns[0].refuse(
            (widths > headed) & _splits_a_number(columns, widths > headed),
            "begins a row with more cells than there are headings. Quote any number that holds a comma.",
        )


def _splits_a_number(columns: list[Column], wide: Mask) -> Mask:
    split = np.zeros(len(wide), dtype=bool)
    for before, after in pairwise(columns) if wide.any() else ():
        if not after.is_numeric or after.hint == "bystander":
            split |= np.strings.isdigit(before.cells) & np.strings.isdigit(after.cells.astype("S1"))
    return split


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
    hints = [hint_of(row[0]) if row and row[0] else None for row in rows]
    if None in hints or len(set(hints)) < len(rows) or max(map(len, rows)) < 5:
        return False
    return all(is_datum(cell) for row in rows for cell in row[1:])


def _refuse_table_above(table: Table, above: list[Row], rows: Index) -> None:
    """What was taken for titles may be a table too. `rows` are the numbers of those above, and more."""
    headings = [column.heading for column in table.columns if column.heading]
    for at, row in enumerate(above[:-1]):
        below = [has_values(each) for each in above[at + 1 :]]
        is_repeat = len(headings) > 1 and list(filter(None, row)) == headings
        if below[0] and (is_repeat or (sum(below) > 1 and _heads_life_data(row))):
            last = at + 1 + max(np.flatnonzero(below).tolist())
            raise _two_tables(int(rows[at]) + 1, int(rows[last]) + 1, table.header_row or int(table.rows[0]) + 1)


def _refuse_table_below(table: Table) -> None:
    grid = table.grid
    rows = table.rows
    headed = [column for column in table.columns if column.heading and (column.may_be_ages or column.is_dated)]
    repeats = np.flatnonzero(headed[0].cells == headed[0].heading.encode()).tolist() if headed else []
    cells = [grid.row(row) for row in rows[:_SEARCHED_ROWS].tolist()]
    others = [at for at, row in enumerate(cells[:-1]) if not has_values(row) and _heads_life_data(row)]
    is_one_column = len(table.columns) == 1
    others = [
        at for at in others if _filled(cells[at]) > 1 or (is_one_column and any(map(is_plain_heading, cells[at])))
    ]
    for at in sorted(repeats[:1] + others):
        if 0 < at < len(rows) - 1 and has_values(grid.row(rows[at + 1])) and headed:
            # The second table may have a title, which is no part of the first.
            above = rows[at - 1 :: -1][:10]
            last = next((row for row in above if _filled(grid.row(row)) > 1), above[0])
            if is_one_column:
                last = next((row for row in above if has_values(grid.row(row))), last)
            raise _two_tables(table.header_row or 0, int(last) + 1, int(rows[at]) + 1)


def _filled(row: Row) -> int:
    return sum(map(bool, row))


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
