"""The rows of data under their headings, and the errors that name a cell."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimators.errors import InvalidRequest, LimitExceeded
from estimators.limits import Limits
from estimators.types import Index, Mask
from service.files.grid import MAX_CELL_BYTES, Cells, Grid
from service.files.header import Header, find_header, header_at
from service.files.headings import Hint, heading_words, hint_of
from service.files.numbers import is_number, readings
from service.files.options import FileOptions
from service.files.report import Cautions, listed, quoted
from service.files.words import TRUTHS, is_open_end, meaning_of, normal

MAX_COLUMNS = 500
_HEAD_ROWS = 100
_SAMPLE_ROWS = 200
ROW_POINTER = "/file/rows/"


class Levels(NamedTuple):
    texts: list[str]
    """The different cells, in the order of their first rows. Letter case makes no difference."""
    which: Index
    """Which of them each row holds."""


def first_seen(values: NDArray[Any]) -> tuple[Index, Index]:
    """Where each different value first stands, in that order, and which of them each entry is."""
    _, first, which = np.unique(values, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[which]


@dataclass(frozen=True, eq=False)
class Column:
    """What it holds is judged from a sample of its cells. Reading it checks them all."""

    grid: Grid
    rows: Index
    index: int
    heading: str

    def __str__(self) -> str:
        return f"column {quoted(self.heading) if self.heading else self.index + 1}"

    @property
    def name(self) -> str:
        return self.heading or str(self.index + 1)

    @cached_property
    def hint(self) -> Hint | None:
        return hint_of(self.heading)

    @cached_property
    def cells(self) -> Cells:
        return self.grid.column(self.index, self.rows)

    @cached_property
    def levels(self) -> Levels:
        cells = self.cells
        if len(clipped := np.flatnonzero(np.strings.str_len(cells) == MAX_CELL_BYTES)):
            cells = cells.astype(object)
            cells[clipped] = [self.grid.whole_cell(row, self.index) for row in self.rows[clipped]]
        first, which = first_seen(cells)
        texts = [cell.decode(errors="replace") for cell in cells[first].tolist()]
        first, merged = first_seen(np.array([text.casefold() for text in texts], dtype=object))
        return Levels([texts[at] for at in first], merged[which])

    @cached_property
    def sample(self) -> list[str]:
        """The first cells, then cells from all the way down, since a file may be sorted."""
        rest = self.rows[_SAMPLE_ROWS:]
        rows = np.concatenate([self.rows[:_SAMPLE_ROWS], rest[:: len(rest) // _SAMPLE_ROWS + 1], rest[-1:]])
        return [cell.decode(errors="replace") for cell in self.grid.column(self.index, rows)]

    @cached_property
    def _stated(self) -> list[str]:
        return [cell for cell in self.sample if not is_open_end(cell)]

    @cached_property
    def values(self) -> list[float]:
        return [max(found.values()) for found in map(readings, self._stated) if found]

    @cached_property
    def is_empty(self) -> bool:
        if any(self.sample):
            return False
        return not (self.grid.column(self.index, self.rows[self.grid.widths[self.rows] > self.index]) != b"").any()

    @cached_property
    def is_numeric(self) -> bool:
        return 2 * sum(map(is_number, self._stated)) >= max(len(self._stated), 1)

    @property
    def has_figures(self) -> bool:
        """Whether a cell at least begins as a number does, as "300 h" does."""
        return self.is_numeric or any(cell[0].isdigit() for cell in self._stated)

    @property
    def is_whole(self) -> bool:
        return self.is_numeric and len(self.values) == len(self._stated) and all(map(float.is_integer, self.values))

    @property
    def is_index(self) -> bool:
        """Whether it numbers the rows."""
        return self.is_whole and len(self.values) > 2 and bool((np.diff(self.values[:_SAMPLE_ROWS]) == 1).all())

    @property
    def is_binary(self) -> bool:
        """Whether it holds only 0 and 1, or yes and no."""
        return (self.is_whole and set(self.values) <= {0, 1}) or self._share(TRUTHS.__contains__) > 0.8

    @property
    def is_coded(self) -> bool:
        return self.is_binary or (self.is_whole and set(self.values) <= {-1, 0, 1, 2})

    @cached_property
    def worded(self) -> float:
        """The share of its cells that are words such as "failed"."""
        return self._share(meaning_of)

    @property
    def is_outcomes(self) -> bool:
        """Whether it holds words for a failure and for a survivor, and nothing else."""
        return self.worded == 1 and {"failure", "right_censored"} <= set(map(meaning_of, self._stated))

    def _share(self, test: Callable[[str], object]) -> float:
        return sum(bool(test(cell.casefold())) for cell in self._stated) / max(len(self._stated), 1)

    def text(self, at: int) -> str:
        return bytes(self.cells[at]).decode(errors="replace")

    def place(self, at: int) -> str:
        return f"Row {self.rows[at] + 1}, {self}: {quoted(self.text(at)) if self.cells[at] else 'an empty cell'}"

    def refuse(self, faulty: Mask, complaint: str) -> None:
        """Raises for the first faulty cell, with the rows of the others."""
        if faulty.any():
            first, *others = np.flatnonzero(faulty)[:6]
            more = f" and {faulty.sum() - 6:,} more" if faulty.sum() > 6 else ""
            also = f" See also row {', '.join(str(self.rows[at] + 1) for at in others)}{more}." if others else ""
            if self.grid.source.encoding == "cp1252" and not self.place(first).isascii():
                also += " If the text looks garbled, save the file as UTF-8."
            raise InvalidRequest(f"{self.place(first)} {complaint}{also}", f"{ROW_POINTER}{self.rows[first] + 1}")


@dataclass(frozen=True)
class Table:
    grid: Grid
    rows: Index
    """The rows of the grid that hold data."""
    columns: list[Column]
    header_row: int | None
    """Counted from 1."""
    titles: list[str]

    def named(self, name: str, option: str) -> Column:
        """The column that an option gives by its heading or its number."""
        found = [column for column in self.columns if column.heading == name.strip()]
        found = found or [column for column in self.columns if normal(column.heading) == normal(name) != ""]
        found = found or [column for column in self.columns if str(column.index + 1) == name]
        found = found or [column for column in self.columns if heading_words(column.heading) == normal(name).split()]
        if len(found) == 1:
            return found[0]
        problem = "several columns have that heading, so give its number" if found else "the file has no such column"
        raise InvalidRequest(f"{option} is {quoted(name)}, but {problem}. It has {names(self.columns)}.", f"/{option}")

    def where(self, conditions: list[str]) -> "Table":
        """The rows that hold, in each column that the conditions name, one of the values given for it."""
        wanted: dict[Column, Mask] = {}
        for condition in conditions:
            column, value = self._condition(condition)
            texts, which = column.levels
            holds = np.array([_is_same(text, value) for text in texts])
            if not holds.any():
                shown = listed(quoted(text or "blank") for text in texts)
                raise InvalidRequest(f"No cell of {column} holds {quoted(value)}. It holds {shown}.", "/where")
            wanted[column] = wanted.get(column, False) | holds[which]
        if not wanted:
            return self
        rows = self.rows[np.logical_and.reduce(list(wanted.values()))]
        if not len(rows):
            raise InvalidRequest(f"No row meets all of {listed(map(quoted, conditions))}.", "/where")
        return replace(self, rows=rows, columns=[replace(column, rows=rows) for column in self.columns])

    def _condition(self, condition: str) -> tuple[Column, str]:
        """A heading may itself hold an equals sign, as in "Code (1 = failed)"."""
        headed = [column.heading for column in self.columns if condition.startswith(f"{column.heading}=")]
        name = max(headed, key=len, default=condition.partition("=")[0])
        if not name or name == condition:
            raise InvalidRequest(f"where is {quoted(condition)}. Write it as in Supplier=north.", "/where")
        return self.named(name, "where"), condition[len(name) + 1 :].strip()


def _is_same(cell: str, value: str) -> bool:
    if value.casefold() in (cell.casefold(), cell or "blank"):
        return True
    number = readings(value).get("point")
    return number is not None and number in readings(cell).values()


def names(columns: Sequence[Column]) -> str:
    return listed(quoted(column.heading) if column.heading else f"column {column.name}" for column in columns)


def find_table(grid: Grid, options: FileOptions, limits: Limits, cautions: Cautions) -> Table:
    filled = np.flatnonzero(grid.filled[: options.last_row])
    if not len(filled):
        raise InvalidRequest("The file is empty.", "/file")
    if (width := int(grid.widths[filled].max())) > MAX_COLUMNS:
        raise LimitExceeded(f"The file has {width:,} columns, and the limit is {MAX_COLUMNS}.", "/file")
    if options.header_row:
        filled = filled[filled >= options.header_row - 1]
    head = [grid.row(row) for row in filled[:_HEAD_ROWS]]
    header = _header(head, filled, options.header_row)
    rows = filled[header.first_data :]
    if not len(rows):
        raise InvalidRequest("The file has no rows of numbers below its headings.", "/file")
    limits.check_rows(len(rows), "/file")
    above = head[: header.first_data if header.position is None else header.position]
    titles = [" ".join(filter(None, row)) for row in above]
    _note_skipped(above, filled, header, cautions)
    headings = _aligned(header.headings, grid, rows)
    columns = [Column(grid, rows, at, headings[at] if at < len(headings) else "") for at in range(width)]
    if headings and grid.source.separator:
        _check_widths(grid, rows, columns, len(headings))
    header_row = None if header.position is None else int(filled[header.position]) + 1
    return Table(
        grid, rows, [column for column in columns if column.heading or not column.is_empty], header_row, titles
    )


def _header(head: list[list[str]], filled: Index, stated: int | None) -> Header:
    if stated is None:
        return find_header(head)
    if stated == 0:
        return Header(None, [], 0)
    if not head or filled[0] != stated - 1:
        raise InvalidRequest(f"header_row is {stated}, but that row is empty.", "/header_row")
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
            "rows_skipped", f"Taken for titles and not read: {listed(shown, 3)}. If that is wrong, give header_row."
        )


def _aligned(headings: list[str], grid: Grid, rows: Index) -> list[str]:
    """R and pandas print no heading over the row numbers, so each heading belongs one column further on."""
    if headings[:1] == ["#"] and grid.source.separator == "space" and (grid.widths[rows] == len(headings) - 1).all():
        return headings[1:]  # NumPy writes them as a comment
    if headings and grid.source.separator in ("space", "tab") and (grid.widths[rows] == len(headings) + 1).all():
        first, last = Column(grid, rows, 0, ""), Column(grid, rows, len(headings), "")
        if first.is_index and first.values[0] <= 1 and not last.is_empty:
            return ["", *headings]
    return headings


def _check_widths(grid: Grid, rows: Index, columns: list[Column], headed: int) -> None:
    """A cell too many or too few would shift the others into the wrong columns."""
    widths = grid.widths[rows]
    for column in (column for column in columns[headed:] if not column.is_empty):
        column.refuse(
            column.cells != b"",
            "stands beyond the last heading. Give its column a heading, or quote any cell that holds the separator.",
        )
    if grid.source.separator == "space" and headed > 1:
        columns[0].refuse(
            widths < headed,
            f"begins a row with fewer cells than the {headed} headings, and spaces do not show which is missing. "
            "Separate the cells with commas or tabs.",
        )
    if grid.source.separator == "comma" and np.median(widths) <= headed:
        columns[0].refuse(
            (widths > headed) & _splits_a_number(columns[:headed], widths > headed),
            "begins a row with more cells than there are headings. Quote any number that holds a comma.",
        )


def _splits_a_number(columns: list[Column], wide: Mask) -> Mask:
    split = np.zeros(len(wide), dtype=bool)
    for before, after in pairwise(columns) if wide.any() else ():
        if not after.is_numeric or after.hint == "bystander":
            split |= np.strings.isdigit(before.cells) & np.strings.isdigit(after.cells.astype("S1"))
    return split
