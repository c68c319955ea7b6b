"""Where the table lies in the grid, and whether its cells stand under the right headings."""

from itertools import pairwise

import numpy as np

from estimators.errors import InvalidRequest, Remedy
from estimators.limits import Limits
from estimators.mentions import option
from estimators.types import Index, Mask
from service.files.cells.frame import FrameGrid
from service.files.cells.grid import Grid, TextGrid, check_columns
from service.files.cells.headings import hint_of
from service.files.cells.numbers import is_number
from service.files.options import FileOptions
from service.files.report import Cautions, listed, quoted
from service.files.table.column import Column, NumberColumn
from service.files.table.header import Header, find_header, header_at
from service.files.table.stacked import refuse_table_above, refuse_table_below
from service.files.table.summaries import without_summaries
from service.files.table.table import Table

_FILE_ONLY = ("sheet", "header_row", "separator", "encoding")
_HEAD_ROWS = 100


def frame_table(grid: FrameGrid, options: FileOptions, limits: Limits, cautions: Cautions) -> Table:
    """A data frame says itself which are its headings. It may still have kept the totals of its file."""
    for name in _FILE_ONLY:
        if getattr(options, name) is not None:
            raise InvalidRequest(f"{option(name)} is for a file, and not for a data frame. Leave it out.", f"/{name}")
    is_wanted = _wanted_rows(grid, options)
    rows, empty = np.flatnonzero(is_wanted & grid.filled), np.flatnonzero(is_wanted & ~grid.filled)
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


def _wanted_rows(grid: Grid, options: FileOptions) -> Mask:
    is_wanted = np.ones(len(grid.filled), dtype=bool)
    if options.last_row is not None:
        is_wanted[options.last_row - grid.first_row_number + 1 :] = False
    ignored = [number - grid.first_row_number for number in options.ignore_row]
    is_wanted[[row for row in ignored if 0 <= row < len(is_wanted)]] = False
    return is_wanted


def find_table(grid: TextGrid, options: FileOptions, limits: Limits, cautions: Cautions) -> Table:
    filled = np.flatnonzero(grid.filled & _wanted_rows(grid, options))
    if not len(filled):
        raise InvalidRequest("The file is empty.", "/file")
    width = int(grid.widths[filled].max())
    check_columns(width)
    if options.header_row:
        filled = filled[filled >= options.header_row - 1]
    head = [grid.row(row) for row in filled[:_HEAD_ROWS]]
    header = _header(head, filled, options.header_row)
    rows = filled[header.first_data :]
    if not len(rows):
        raise InvalidRequest("The file has no rows of numbers below its headings.", "/file")
    limits.check_rows(len(rows), "/file")
    if grid.source.separator == "tab" and _has_tabs_for_alignment(header.headings, head[header.first_data :]):
        return find_table(grid.without_empty_cells(), options, limits, cautions)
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
    refuse_table_above(table, above, filled)
    refuse_table_below(table)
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
        first, last = Column(grid, rows, 0, "", rows), Column(grid, rows, len(headings), "", rows)
        if first.is_index and first.values[0] <= 1 and not last.is_empty:
            return ["", *headings]
    return headings


def _check_widths(table: Table, headed: int) -> None:
    """A cell too many or too few would shift the others into the wrong columns."""
    grid, columns = table.grid, table.columns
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
