"""Reading a file in a test, and writing one."""

import io
from collections import Counter

import openpyxl

from service.files.options import FileOptions
from service.files.reader import Reading, read_file

INF = float("inf")


def read(content: str | bytes, **options: object) -> Reading:
    return read_file(content.encode() if isinstance(content, str) else content, FileOptions(**options))


def units(content: str | bytes, **options: object) -> list[tuple[float, float, float]]:
    """Lower end, upper end and count, in order, with equal rows added up."""
    observations = read(content, **options).observations
    counts = Counter()
    for lower, upper, count in zip(observations.lower, observations.upper, observations.count, strict=True):
        counts[lower, upper] += count
    return sorted((*ends, count) for ends, count in counts.items())


def warnings(content: str | bytes, **options: object) -> list[str]:
    return [warning.code for warning in read(content, **options).warnings]


def workbook(**sheets: list) -> bytes:
    """Each sheet is a list of rows, and a row may be a dict of columns."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()
