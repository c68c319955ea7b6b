"""A program that reads a workbook on standard input, and writes its sheets as JSON. See `workbook` for why.

It imports nothing of this project, so that it starts at once.
"""

import contextlib
import datetime
import io
import json
import re
import sys
import zipfile
from collections.abc import Iterable, Sequence

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_UNCALCULATED = re.compile(rb'<c (r="\w+")(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_BREAKS = dict.fromkeys(b"\n\r\x1f", " ")
_CELL_LENGTH = 200
_Range = tuple[tuple[int, int], tuple[int, int]]


def main(sheet: str | None, max_cells: int, max_memory: int) -> None:
    _cap_memory(max_memory)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(_with_errors_as_text(sys.stdin.buffer.read())))
    listed = [found for found in workbook.sheets_metadata if found.typ == SheetTypeEnum.WorkSheet]
    wanted = _wanted([found.name for found in listed], sheet)
    sheets = []
    for found in listed:
        rows = -1
        columns = 0
        text = None
        if found.name in wanted:
            cells = workbook.get_sheet_by_name(found.name)
            rows, columns = (cells.end[0] + 1, cells.end[1] + 1) if cells.end else (0, 0)
            if rows * columns <= max_cells:
                text = _as_text(cells)
                max_cells = max_cells - rows * columns
        visible = found.visible == SheetVisibleEnum.Visible
        sheets.append({"name": found.name, "visible": visible, "rows": rows, "columns": columns, "text": text})
    sys.stdout.write(json.dumps(sheets))


def _cap_memory(size: int) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # only Linux is sure to allow it
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (size, size))


def _wanted(names: list[str], sheet: str | None) -> list[str]:
    if sheet is None:
        return names
    by_name = [name for name in names if name.strip().casefold() == sheet.strip().casefold()]
    return by_name or [name for number, name in enumerate(names, 1) if str(number) == sheet]


def _with_errors_as_text(content: bytes) -> bytes:
    """The reader shows #N/A, and a formula that was never calculated, as an empty cell, which would be an open end."""
    if not content.startswith(b"PK"):
        return content
    source = zipfile.ZipFile(io.BytesIO(content))
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for part in source.infolist():
            with source.open(part) as file:
                data = file.read(part.file_size)  # no more than the size that was checked
            if "worksheets/" in part.filename and part.filename.endswith(".xml"):
                data = data.replace(b' t="e"', b' t="str"')
                if b"</f>" in data:
                    data = _UNCALCULATED.sub(rb'<c \1 t="str"><v>#UNCALCULATED</v></c>', data)
            target.writestr(part.filename, data)
    return copy.getvalue()


def _as_text(sheet: CalamineSheet) -> str:
    if sheet.start is None:
        return ""
    left = sheet.start[1]  # the rows begin at the first, but the columns at the first in use
    rows: Iterable[Sequence[object]] = sheet.iter_rows()
    if merged := sheet.merged_cell_ranges:
        rows = _unmerged([[""] * left + list(row) for row in rows], merged)
        left = 0
    return "\n".join("\x1f" * left + "\x1f".join(map(_cell, row)) for row in rows)


def _unmerged(rows: list[list[object]], merged: list[_Range]) -> list[list[object]]:
    """A cell merged downwards belongs to each of its rows. A heading merged across others belongs to each of them."""
    merged = sorted(((top, left), end) for (top, left), end in merged if top < len(rows) and left < len(rows[top]))
    own = [[cell for cell in row if cell != ""] for row in rows]
    starts = [next((at for at, cell in enumerate(row) if cell != ""), 0) for row in rows]
    is_text = [bool(cells) and all(isinstance(cell, str) for cell in cells) for cells in own]
    for (top, left), (bottom, _) in merged:
        for below in range(top + 1, min(bottom + 1, len(rows))):
            # A line of text to the right of a unit's merged cells is more of its notes, and not another unit.
            is_note = is_text[below] and not is_text[top] and starts[below] > max(starts[top] + 1, left)
            if own[below] and not is_note:
                rows[below][left] = rows[top][left]
    first_data = next((at for at, cells in enumerate(own) if len(cells) > 1 and not is_text[at]), 0)
    upper = first_data - 2
    across = [(left, right) for (top, left), (bottom, right) in merged if top == bottom == upper]
    if across and len(own[upper]) > 1 and is_text[upper] and is_text[upper + 1]:
        for left, right in across:
            rows[upper][left : right + 1] = [rows[upper][left]] * len(rows[upper][left : right + 1])
        rows[upper + 1] = [
            " ".join(dict.fromkeys(map(str, pair))).strip() for pair in zip(*rows[upper:first_data], strict=True)
        ]
        rows[upper] = []
    return rows


def _cell(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." else text  # 1.2340 cannot be taken for a thousand
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
        return f"-{clock}" if value.days < 0 else clock
    return str(value)[:_CELL_LENGTH].translate(_BREAKS)


if __name__ == "__main__":
    main(**json.loads(sys.argv[1]))
