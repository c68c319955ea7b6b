"""Excel and OpenDocument workbooks, from bytes to the grid of one sheet.

The workbook is opened in a process of its own, `unpack`. Its reader lays out a sheet's whole extent in memory, and
aborts where it cannot, so two cells far apart in a file of 2 kB could otherwise take gigabytes, or end the process.
"""

import io
import json
import subprocess
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from estimators.errors import AmbiguousFile, InvalidRequest, LimitExceeded, Remedy
from estimators.limits import Limits
from estimators.mentions import option
from service.files.cells.amounts import is_timespan
from service.files.cells.dates import is_date
from service.files.cells.grid import UNIT_SEPARATOR, Source, TextGrid, check_lines, plain_characters
from service.files.cells.headings import hint_of
from service.files.cells.numbers import is_number
from service.files.options import FileOptions
from service.files.report import Cautions, listed, quoted

MAX_UNPACKED_BYTES = 200 * 2**20
MAX_WORKBOOK_CELLS = 10_000_000
MAX_MEMORY_BYTES = 1536 * 2**20
MAX_SECONDS = 60
_MAX_SHEETS = 100
_NO_SHEET = "0"  # they are numbered from 1
_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_UNREADABLE = (
    "The file is not a workbook that can be read: it may be damaged, protected by a password, or another kind of "
    "archive. Save it again as .xlsx or CSV."
)
_TOO_WIDE = "Delete any stray cells far below or beside the data, or save the sheet as CSV."


@dataclass(frozen=True)
class _Sheet:
    name: str
    visible: bool
    rows: int
    """-1 for a sheet that was not wanted."""
    columns: int
    text: str | None
    """None where it was not wanted, or is too large."""


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def workbook_grid(content: bytes, options: FileOptions, limits: Limits, cautions: Cautions) -> TextGrid:
    if content.startswith(_ZIP):
        _check_unpacked_size(content)
    cautions.note_use("sheet")
    sheets = _unpacked(content, options.sheet)
    if options.sheet:
        if not (wanted := [sheet for sheet in sheets if sheet.rows >= 0]):
            names = listed(quoted(sheet.name) for sheet in sheets)
            raise InvalidRequest(
                f"The workbook has no sheet {quoted(options.sheet)}. It has {names}.",
                "/sheet",
                [Remedy("sheet", [sheet.name for sheet in sheets])],
            )
        return _grid(wanted[0], limits)
    filled = [sheet for sheet in sheets if sheet.rows > 0]
    if not filled:
        raise InvalidRequest("The workbook is empty.", "/file")
    shown = [sheet for sheet in filled if sheet.visible] or filled
    if len(shown) > _MAX_SHEETS:
        raise AmbiguousFile(
            f"The workbook has {len(shown):,} sheets. Name one with {option('sheet')}.",
            "/sheet",
            [Remedy("sheet", [sheet.name for sheet in shown])],
        )
    grid = _choose([_grid(sheet, limits) for sheet in shown])
    if others := [quoted(sheet.name) for sheet in filled if sheet.name != grid.source.sheet]:
        cautions.add(
            "sheets_ignored", f"Only one sheet was read, and not {listed(others)}. Choose with {option('sheet')}."
        )
    return grid


def sheet_names(content: bytes) -> list[str]:
    if content.startswith(_ZIP):
        _check_unpacked_size(content)
    return [sheet.name for sheet in _unpacked(content, _NO_SHEET)]


def _check_unpacked_size(content: bytes) -> None:
    """By the archive's own account. `unpack` holds each part to it."""
    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InvalidRequest(_UNREADABLE, "/file") from None
    if size > MAX_UNPACKED_BYTES:
        raise LimitExceeded(
            f"The workbook unpacks to {size / 2**20:,.0f} MiB, and the limit is {MAX_UNPACKED_BYTES // 2**20} MiB. "
            "Save the sheet as CSV.",
            "/file",
        )


def _unpacked(content: bytes, sheet: str | None) -> list[_Sheet]:
    request = json.dumps({"sheet": sheet, "max_cells": MAX_WORKBOOK_CELLS, "max_memory": MAX_MEMORY_BYTES})
    command = [sys.executable, "-P", str(Path(__file__).with_name("unpack.py")), request]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=MAX_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise LimitExceeded(f"The workbook took more than {MAX_SECONDS} s to open. {_TOO_WIDE}", "/file") from None
    if done.returncode == 0:
        return [_Sheet(**sheet) for sheet in json.loads(done.stdout)]
    if any(sign in done.stderr for sign in (b"Cell limit exceeded", b"memory allocation", b"MemoryError")):
        raise LimitExceeded(f"A sheet spans more cells than can be read. {_TOO_WIDE}", "/file")
    raise InvalidRequest(_UNREADABLE, "/file")


def _grid(sheet: _Sheet, limits: Limits) -> TextGrid:
    check_lines(sheet.rows, limits)
    if sheet.text is None:
        raise LimitExceeded(
            f"Sheet {quoted(sheet.name)} spans {sheet.rows:,} rows by {sheet.columns:,} columns, and the limit for a "
            f"workbook is {MAX_WORKBOOK_CELLS:,} cells. {_TOO_WIDE}",
            "/file",
        )
    return TextGrid(
        plain_characters(sheet.text).encode(errors="replace"), UNIT_SEPARATOR, Source("workbook", sheet=sheet.name)
    )


def _choose(grids: list[TextGrid]) -> TextGrid:
    """By looks alone: trying to read each would pass over the right sheet for one bad cell in it."""
    looks = [_looks(grid) for grid in grids]
    best = [grid for grid, look in zip(grids, looks, strict=True) if look == max(looks)]
    if len(best) > 1:
        names = listed(quoted(grid.source.sheet or "") for grid in best)
        raise AmbiguousFile(
            f"The data may be in any of the sheets {names}. Name one with {option('sheet')}.",
            "/sheet",
            [Remedy("sheet", [grid.source.sheet or "" for grid in best])],
        )
    return best[0]


def _is_timed(cell: str) -> bool:
    return is_date(cell) or is_timespan(cell)


def _looks(grid: TextGrid) -> int:
    """2 for a table of numbers, 1 for a few numbers under a heading, and 0 for notes."""
    rows = [grid.row(row)[:50] for row in np.flatnonzero(grid.filled)[:100]]
    numeric = [any(is_number(cell) or (sum(map(bool, row)) > 1 and _is_timed(cell)) for cell in row) for row in rows]
    headed = any(hint_of(cell) for row, has_number in zip(rows, numeric, strict=True) if not has_number for cell in row)
    return 2 if sum(numeric) > 4 or (headed and sum(numeric) > 1) else int(any(numeric))
