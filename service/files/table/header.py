"""Where the headings are, and so where the data begin, under any titles and above any row of units."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain, zip_longest

from service.files.cells.amounts import is_timespan
from service.files.cells.dates import is_date, is_month
from service.files.cells.headings import hint_of, is_plain_heading, opens_with_units
from service.files.cells.numbers import is_number
from service.files.cells.periods import is_period, periods_of
from service.files.cells.shapes import shape_of
from service.files.cells.words import is_error, is_open_end, meaning_of, unit_named
from service.files.vocabulary import normal

Row = list[str]
HeadingsRule = Callable[[Row, Row], bool]
"""Whether a row that passes for data holds headings, given the row below it."""

_MISTYPED = re.compile(r"[<>~+-]?[\d.,]*\d[\d., ]*[^\W\d]{0,2}[\d.,]*[+*?]?|[^\W\d][\d.,]*\d[.,]\d+")
_PERCENTAGE = re.compile(r"[+-]?\d[\d.,]* ?%")
_CHART_TITLES = 15
_UNIT_SIGNS = {*"-–%$€£¥₩", "USD", "EUR", "°C", "°F"}
_RULE = re.compile(r"[-=:+_ ]{3,}")


@dataclass(frozen=True)
class Header:
    """Positions are among the rows that `find_header` was given."""

    position: int | None
    headings: list[str]
    first_data: int


def find_header(rows: list[Row]) -> Header:
    """`rows` are the first filled rows of a file."""
    if chart := _chart_header(rows):
        return chart
    percentages = (at for at, row in enumerate(rows) if any(map(_PERCENTAGE.fullmatch, row)))  # or a title's 95%
    starts = (at for at in range(len(rows)) if _starts_data(rows, at))
    end = next(chain(starts, percentages), len(rows))
    width = max((len(_filled(row)) for row in rows[end : end + 5]), default=1)
    candidates = [
        at for at in range(end) if may_be_header(rows[at]) and not (at and _is_subheading(rows[at], rows[at - 1]))
    ]
    candidates = [at for at in candidates if not any(_is_unit_below(rows[at], above) for above in rows[:at])]
    if not candidates:
        return Header(None, [], 0)
    best = max(candidates, key=lambda at: _merit(rows, at, width))
    if len(_filled(rows[best])) == 1 < width and hint_of(_filled(rows[best])[0]) is None:  # a title, and no headings
        return Header(None, [], best + 1)
    return header_at(rows, best)


def header_among_data(rows: list[Row], found: Header, are_headings: HeadingsRule) -> Header:
    """What was `found` above such headings is a title, which is much narrower than the table."""
    at = found.first_data
    if at + 1 >= len(rows) or len(_filled(found.headings)) + 1 >= len(rows[at]):
        return found
    return Header(at, rows[at], at + 1) if are_headings(rows[at], rows[at + 1]) else found


def with_headings_parted(rows: list[Row]) -> list[Row]:
    """Headings that were typed above pasted cells may have another separator than theirs."""
    first = next((at for at, row in enumerate(rows) if len(row) > 1 and has_values(row)), 0)
    if not first or len(rows[first - 1]) > 1:
        return rows
    for separator in (r"\s*[\t,;|]\s*", r"\s{2,}", r"\s+(?![(\[])"):
        headings = re.split(separator, rows[first - 1][0])
        hints = [hint_of(heading) for heading in headings]
        # "Time to failure" and "Failure count" are one heading each.
        is_phrase = any(heading.casefold() in ("to", "at", "of", "in", "or") for heading in headings) or (
            hints[0] in ("failures", "right_censored") and hints[1:2] in (["time"], ["count"])
        )
        if len(headings) == len(rows[first]) and len(set(hints) - {None, "bystander"}) > 1 and not is_phrase:
            return [*rows[: first - 1], headings, *rows[first:]]
    return rows


def _is_unit_below(row: Row, above: Row) -> bool:
    """A row such as ",a,a" has no number, but below "Hours,Notes,Status" it is a unit that lacks its time."""
    if len(_filled(above)) < 2 or not may_be_header(above) or _hints(row) > 1:
        return False
    timed = [at for at, cell in enumerate(above) if hint_of(cell) in ("time", "failures") and is_plain_heading(cell)]
    lacks_time = any(is_open_end("".join(row[at : at + 1])) for at in timed)
    return lacks_time or (len(row) == len(above) and not _hints(row) and _hints(above) > 1 and "" in row)


def header_at(rows: list[Row], position: int) -> Header:
    headings = rows[position]
    below = position + 1
    while below < min(len(rows), position + 3) and _is_subheading(rows[below], rows[position]):
        headings = [_joined(heading, unit) for heading, unit in zip_longest(headings, rows[below], fillvalue="")]
        below += 1
    return Header(position, headings, below)


def _chart_header(rows: list[Row]) -> Header | None:
    """Over a chart of returns, most headings are dates or numbers, and the others may stand a row higher."""
    for at, row in enumerate(rows[:_CHART_TITLES]):
        first = next((place for place, cell in enumerate(row) if cell and is_period(cell)), 0)
        periods = periods_of([cell for cell in row[first:] if cell and is_period(cell)]) if first else None
        if not periods or not periods.step or at + 1 == len(rows) or not has_values(rows[at + 1]):
            continue
        if any(is_period(cell) and is_date(below) for cell, below in zip(row, rows[at + 1], strict=False)):
            continue  # these are units with their dates
        above = rows[at - 1] if at else []
        headings = [cell or upper for cell, upper in zip_longest(row, above, fillvalue="")]
        others = [cell for cell in headings if not is_period(cell)]
        pairs = zip(headings, rows[at + 1], strict=False)
        has_shipments = any(hint_of(cell) in ("sample_size", "count") and is_number(below) for cell, below in pairs)
        if has_shipments and not has_values(others):
            return Header(at, headings, at + 1)
    return None


def _joined(heading: str, unit: str) -> str:
    return f"{heading} ({unit.strip('()[]')})".strip() if normal(unit) else heading


def _filled(row: Row) -> Row:
    return [cell for cell in row if cell]


def has_values(row: Row) -> bool:
    return any(_is_value(cell) or is_date(cell) or is_timespan(cell) for cell in row)


def _is_value(cell: str) -> bool:
    """A mistyped number counts too, so that a bad first row is reported and not taken for a title."""
    return is_number(cell) or is_error(cell) or bool(_MISTYPED.fullmatch(cell))


def _starts_data(rows: list[Row], at: int) -> bool:
    cells = _filled(rows[at])
    if not has_values(cells):
        return _has_status(rows, at) or _is_like_the_row_below(rows, at)
    if _hints(rows[at]) > 1:
        return False
    below = _filled(rows[at + 1]) if at + 1 < len(rows) else []
    if len(cells) == 1 < len(below) and not has_values(below):  # a title such as 2024
        return False
    if _is_value(cells[0]) or is_open_end(cells[0]) or any(meaning_of(cell) for cell in cells if len(cell) == 1):
        return True
    # Either a unit's name and its data, or a line such as "Temperature, 85" above the headings.
    return not any(_hints(row) and may_be_header(row) and not _is_gap(row) for row in rows[at + 1 :])


def _has_status(rows: list[Row], at: int) -> bool:
    """A row such as "P-101, unknown, Failed" has no number, but is a row of data with a bad cell."""
    row = rows[at]
    above = rows[at - 1] if at else []
    others = [cell for cell in row if cell and not meaning_of(cell)]
    may_be_headings = not others or any(hint_of(cell) not in (None, "bystander") for cell in others)
    for column, cell in enumerate(row):
        below = [next_row[column] for next_row in rows[at + 1 :] if column < len(next_row)]
        if not (meaning_of(cell) and below and meaning_of(below[0])):
            continue
        if column < len(above) and len(_filled(above)) > 1 and (cell in below or hint_of(above[column]) == "status"):
            return True
        if not may_be_headings and (cell in below or len(cell) == len(below[0]) == 1):
            return True
    return False


def _is_like_the_row_below(rows: list[Row], at: int) -> bool:
    """A row such as "SN1000, unknown" has no number or date, but above "SN1001, 2025-01-17" it has a bad cell."""
    if not 0 < at < len(rows) - 1 or _hints(rows[at]) > 1 or not has_values(rows[at + 1]):
        return False
    if not 1 < len(rows[at]) == len(rows[at + 1]) == len(_filled(rows[at - 1])):
        return False
    return any(
        (is_month(cell) and is_month(below)) or (shape_of(cell) == shape_of(below) and any(map(str.isdigit, cell)))
        for cell, below in zip(rows[at], rows[at + 1], strict=True)
    )


def _is_gap(row: Row) -> bool:
    return any(cell and is_open_end(cell) for cell in row)


def _hints(row: Row) -> int:
    """How many different roles the cells name. Beside a number, F and S are statuses and not headings."""
    if any(is_number(cell) or is_date(cell) for cell in row) or any(map(is_timespan, row)):
        row = [cell for cell in row if len(cell) > 2 and not meaning_of(cell) and len(cell.split()) == 1]
        return len({hint_of(cell) for cell in row} & {"time", "status", "count", "lower", "upper"})
    return len({hint_of(cell) for cell in row if cell} - {None})


def may_be_header(row: Row) -> bool:
    cells = _filled(row)
    if has_values(cells):
        return _hints(row) > 1
    if any(map(meaning_of, cells)) and all(meaning_of(cell) or is_open_end(cell) for cell in row):
        return len(set(map(meaning_of, cells)) - {None}) > 1 or (len(row) == 1 and len(cells[0]) > 2)
    return not all(map(is_open_end, cells))


def _is_subheading(row: Row, above: Row) -> bool:
    """A row of units, or a ruled line, below a row of as many headings."""
    cells = _filled(row)
    if all(map(_RULE.fullmatch, cells)):
        return True
    if (
        has_values([cell.strip("()") for cell in cells])
        or len(_filled(above)) < len(cells)
        or any(map(_is_value, above))
        or any(map(opens_with_units, above[:1]))
    ):
        return False
    if len(_filled(above)) == 1 and hint_of(_filled(above)[0]) in (None, "sample_size", "count"):  # it is a title
        return cells[0][0] in "([" or len(cells[0]) == 1
    is_unit = [
        ((len(cell) > 1 or cell == "h") and bool(unit_named(cell))) or cell[0] in "([" or cell in _UNIT_SIGNS
        for cell in cells
    ]
    is_status = [bool(meaning_of(cell)) and cell != "s" for cell in cells]
    return all(is_unit) or cells == ["s"] or (any(is_unit) and not any(is_status) and _hints(row) <= _hints(above))


def _merit(rows: list[Row], at: int, width: int) -> tuple[bool, bool, int, int]:
    first_data = header_at(rows, at).first_data
    above_data = first_data < len(rows) and has_values(rows[first_data])
    hints = _hints(rows[at])
    # Words between a telling heading and the numbers are a bad cell, and not a better heading.
    new_roles = set(map(hint_of, rows[at])) - {None, "bystander", *map(hint_of, rows[at - 1])}
    displaces = at == 0 or (width > 1 and bool(new_roles)) or not any(map(is_plain_heading, rows[at - 1]))
    return len(_filled(rows[at])) >= min(width, 2), above_data and displaces, hints * displaces, at
