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
from xml.etree import ElementTree

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_FORMULA = rb"<f(?: [^>]*)?(?:/>|>[^<]*</f>)"
_WITHOUT_VALUE = re.compile(rb'<c (r="\w+")(?![^>]*t="str")[^>]*>%s(?:<v ?/>|<v></v>)?</c>' % _FORMULA)
_WITH_ZERO = re.compile(rb'<c (r="\w+")[^>]*>%s<v>0</v></c>' % _FORMULA)
_WITH_RESULT = re.compile(_FORMULA + rb"<v>(?!0?</v>)")
_UNCALCULATED = rb'<c \1 t="str"><v>#UNCALCULATED</v></c>'
_ODS_FORMULA = re.compile(rb"""<table:table-cell(?=[^>]* table:formula=)(?:\s+[\w:-]+=(?:"[^"]*"|'[^']*'))*""")
_ODS_VALUE = re.compile(rb' (?:office|calcext):(?:value-type|value|string-value)="[^"]*"')
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ISO_DURATION = re.compile(r"(-?)P(?:(\d{1,6})D)?T(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d+)?)S)?(?<!T)")
_BREAKS = dict.fromkeys(b"\n\r\x1f", " ")
_CELL_LENGTH = 200
_Range = tuple[tuple[int, int], tuple[int, int]]


def main(sheet: str | None, max_cells: int, max_memory: int) -> None:
    _cap_memory(max_memory)
    content = _with_errors_as_text(sys.stdin.buffer.read())
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    merged_in_ods = _merged_in_ods(content)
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
                text = _as_text(cells, cells.merged_cell_ranges or merged_in_ods.get(found.name, []))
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
    asks_to_calculate = b'fullCalcOnLoad="1"' in _part(source, "xl/workbook.xml").replace(b'"true"', b'"1"')
    with zipfile.ZipFile(copy, "w") as target:
        for part in source.infolist():
            data = _part(source, part.filename)
            if "worksheets/" in part.filename and part.filename.endswith(".xml"):
                data = _marked_formulas(data.replace(b' t="e"', b' t="str"'), asks_to_calculate)
            elif part.filename == "content.xml" and b"table:formula=" in data:
                data = _ODS_FORMULA.sub(_marked_ods_formula, data)
            target.writestr(part.filename, data)
    return copy.getvalue()


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    if name not in archive.NameToInfo:
        return b""
    with archive.open(name) as file:
        return file.read(archive.getinfo(name).file_size)  # no more than the size that was checked


def _marked_formulas(sheet: bytes, asks_to_calculate: bool) -> bytes:
    """XlsxWriter, which pandas uses, stores 0 for every formula, and asks the spreadsheet to calculate on opening."""
    if b"</f>" not in sheet:
        return sheet
    if asks_to_calculate and not _WITH_RESULT.search(sheet):
        sheet = _WITH_ZERO.sub(_UNCALCULATED, sheet)
    return _WITHOUT_VALUE.sub(_UNCALCULATED, sheet)


def _marked_ods_formula(match: re.Match[bytes]) -> bytes:
    """Of a cell's opening tag. One whose result is empty text has no value either, but holds an empty paragraph."""
    tag = match[0]
    is_bare = b"office:value-type=" not in tag and match.string.startswith((b"/>", b"></table:"), match.end())
    if not is_bare and b'value-type="error"' not in tag:
        return tag
    text = b"#UNCALCULATED" if is_bare else b"#VALUE!"
    return _ODS_VALUE.sub(b"", tag) + b' office:value-type="string" office:string-value="%s"' % text


def _merged_in_ods(content: bytes) -> dict[str, list[_Range]]:
    """By sheet. The reader gives the merged cells only of Excel's formats."""
    document = _part(zipfile.ZipFile(io.BytesIO(content)), "content.xml") if content.startswith(b"PK") else b""
    if b"-spanned=" not in document:
        return {}
    by_sheet = {}
    merged: list[_Range] = []
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(document)):
        if element.tag == f"{_TABLE}table-row":
            merged += _merged_in_row(element, row)
            row += _extent(element, "rows-repeated")
            element.clear()
        elif element.tag == f"{_TABLE}table":
            by_sheet[element.get(f"{_TABLE}name", "")] = merged
            merged = []
            row = 0
    return by_sheet


def _merged_in_row(cells: ElementTree.Element, row: int) -> list[_Range]:
    merged = []
    column = 0
    for cell in cells:
        end = (row + _extent(cell, "rows-spanned") - 1, column + _extent(cell, "columns-spanned") - 1)
        if end != (row, column):
            merged.append(((row, column), end))
        column += _extent(cell, "columns-repeated")
    return merged


def _extent(element: ElementTree.Element, kind: str) -> int:
    return int(element.get(f"{_TABLE}number-{kind}", 1))


def _as_text(sheet: CalamineSheet, merged: list[_Range]) -> str:
    if sheet.start is None:
        return ""
    left = sheet.start[1]  # the rows begin at the first, but the columns at the first in use
    rows: Iterable[Sequence[object]] = sheet.iter_rows()
    if merged:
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
    _spread_numbers(rows[first_data:], [((top - first_data, left), end) for (top, left), end in merged])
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


def _spread_numbers(rows: list[list[object]], merged: list[_Range]) -> None:
    """A number merged across two columns of data, such as a start and an end, belongs to both."""
    in_use = {at for row in rows for at, cell in enumerate(row) if cell != ""}
    for (top, left), (_, right) in merged:
        if top >= 0 and isinstance(rows[top][left], float):
            for column in in_use.intersection(range(left, right + 1)):
                rows[top][column] = rows[top][left]


def _cell(value: object) -> str:
    if isinstance(value, str) and (duration := _ISO_DURATION.fullmatch(value)):  # from .ods, past 24 hours
        days, hours, minutes, seconds = map(float, duration.groups("0")[1:])
        value = datetime.timedelta(days, seconds, minutes=minutes, hours=hours) * (-1 if duration[1] else 1)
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
