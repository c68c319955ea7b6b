"""The size of type in print. A report scales with its type, so a long one can shrink to keep to one page."""

import math
from collections.abc import Iterable, Sequence

from service.views.report.layout import Grid

USUAL_POINTS, SMALLEST_POINTS = 8.9, 6.5
PAGE_POINTS = 724
"""The height within the margins of Letter, which is shorter than A4."""
# Heights in ems, as report.css sets them out, rounded up for lines that wrap.
FRAME, TABLE, ROW, LINE = 49, 6.5, 1.8, 1.3
"""The frame is the heading, the headlines, a row of half-page plots and the gaps between the parts."""
LINE_LETTERS = 95


def points_for_one_page(tables: Sequence[Grid], paragraphs: Iterable[str]) -> float:
    """The usual size where one page could not be read."""
    lines = sum(math.ceil(len(paragraph) / LINE_LETTERS) for paragraph in paragraphs)
    height = FRAME + LINE * lines + sum(TABLE + ROW * rows for rows in _rows_of_each_band(tables))
    points = math.floor(10 * PAGE_POINTS / height) / 10
    return points if SMALLEST_POINTS <= points < USUAL_POINTS else USUAL_POINTS


def _rows_of_each_band(tables: Sequence[Grid]) -> list[int]:
    """Two narrow tables share a band across the page."""
    bands: list[int] = []
    has_room = False
    for table in tables:
        shares = has_room and table.is_narrow
        bands.append(max(len(table.rows), bands.pop() if shares else 0))
        has_room = table.is_narrow and not shares
    return bands
