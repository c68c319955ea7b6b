"""The cells of a file or a data frame, by row and column."""

import re
import unicodedata
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from estimators.errors import LimitExceeded
from estimators.limits import Limits
from estimators.types import Index, Mask
from service.files.options import SeparatorName

Cells = NDArray[np.bytes_]

MAX_CELL_BYTES = 64
"""No number or status is longer, so the rest of a cell is not kept."""
MAX_CELLS = 30_000_000
MAX_COLUMNS = 500
EXTRA_ROWS = 1000
"""Allowed beyond `max_rows` for titles and empty rows, until the rows of data can be counted."""
UNIT_SEPARATOR = b"\x1f"
"""Stands between cells that may themselves hold commas or tabs."""

_LOOKALIKES = {" ": "\xa0\u2007\u2009\u202f\u3000", "-": "\u2212", "": "\ufeff\u200b\u200e\u200f"}


@dataclass(frozen=True)
class Source:
    """Where a grid came from. A workbook has only a `sheet`, and text has the other two."""

    format: Literal["text", "workbook", "frame"]
    encoding: str | None = None
    separator: SeparatorName | None = None
    sheet: str | None = None


class Grid(ABC):
    """Rows and columns are counted from 0. A row may be short, and its missing cells are blank."""

    source: Source
    widths: Index
    """How many cells each row has."""
    filled: Mask
    """The rows that are not empty."""
    first_row_number = 1
    """By which options and messages give the first row."""
    first_column_number = 1

    @abstractmethod
    def row(self, row: int) -> list[str]: ...

    @abstractmethod
    def column(self, column: int, rows: Index) -> Cells: ...

    @abstractmethod
    def whole_cell(self, row: int, column: int) -> bytes:
        """However long it is."""

    def row_numbers(self, rows: Index) -> Index:
        return rows + self.first_row_number

    def row_label(self, row: int) -> str | None:
        """What the row is called, where that is not its number."""
        return None


class TextGrid(Grid):
    """Its cells are offsets into the bytes of the text, so that a million rows cost no Python objects."""

    def __init__(self, content: bytes, separator: bytes, source: Source) -> None:
        """`content` is UTF-8, with a line for each row and no quoting."""
        if (cells := content.count(separator)) > MAX_CELLS:
            raise LimitExceeded(f"The file has {cells:,} cells, and the limit is {MAX_CELLS:,}.", "/file")
        self.source = source
        self._separator = separator
        # The padding lets a window of full width be laid over the last cell.
        self._content = b"".join((b"\n", content, b"\n", b" " * MAX_CELL_BYTES))
        self._bytes = np.frombuffer(self._content, np.uint8)
        is_break = self._bytes == ord("\n")
        is_break |= self._bytes == ord(separator)
        self._breaks = np.flatnonzero(is_break)
        """Cell i lies between breaks i and i + 1."""
        self._first_cell = np.flatnonzero(self._bytes[self._breaks] == ord("\n"))
        self.widths = np.diff(self._first_cell)
        is_ink = np.greater(self._bytes, ord(" "), out=is_break)  # each of these is as large as the file
        is_ink[self._breaks] = False
        self.filled = np.logical_or.reduceat(is_ink, self._breaks[self._first_cell[:-1]])

    def row(self, row: int) -> list[str]:
        start, end = self._breaks[self._first_cell[row : row + 2]]
        return [
            clipped(cell).decode(errors="replace") for cell in self._content[start + 1 : end].split(self._separator)
        ]

    def without_empty_cells(self) -> "TextGrid":
        """The filled cells of each row, moved up to the left."""
        gaps = b"(?m)^[ %s]+|(?<=%s)[ %s]+" % (self._separator, self._separator, self._separator)
        return TextGrid(re.sub(gaps, b"", self._content[1 : -1 - MAX_CELL_BYTES]), self._separator, self.source)

    def whole_cell(self, row: int, column: int) -> bytes:
        cell = self._first_cell[row] + column
        return self._content[self._breaks[cell] + 1 : self._breaks[cell + 1]].strip()

    def column(self, column: int, rows: Index) -> Cells:
        present = self.widths[rows] > column
        cell = np.where(present, self._first_cell[rows] + column, 0)
        starts = self._breaks[cell] + 1
        lengths = (self._breaks[cell + 1] - starts) * present
        width = int(np.clip(lengths.max(initial=0), 1, MAX_CELL_BYTES))
        letters = sliding_window_view(self._bytes, width)[starts]
        letters *= np.arange(width, dtype=np.uint8) < np.minimum(lengths, width).astype(np.uint8)[:, None]
        cells = letters.view(f"S{width}")[:, 0]
        for at in np.flatnonzero(lengths > width):
            cells[at] = clipped(self._content[starts[at] : starts[at] + lengths[at]])
        return np.strings.strip(cells)


def clipped(cell: bytes) -> bytes:
    cell = cell.strip()
    return cell if len(cell) <= MAX_CELL_BYTES else cell[: MAX_CELL_BYTES - 3] + b"..."


def plain_characters(text: str) -> str:
    """Replaces the spaces and minus signs of word processors and web pages, and drops what cannot be seen."""
    if not text.isascii():
        for plain, lookalikes in _LOOKALIKES.items():
            for lookalike in lookalikes:
                text = text.replace(lookalike, plain)
        text = unicodedata.normalize("NFC", text)  # or é would have two spellings, and make two groups
    return text.replace("\0", "")


def check_columns(columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise LimitExceeded(f"The file has {columns:,} columns, and the limit is {MAX_COLUMNS}.", "/file")


def check_lines(lines: int, limits: Limits) -> None:
    if lines > limits.max_rows + EXTRA_ROWS:
        limits.check_rows(lines, "/file")
