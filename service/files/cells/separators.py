"""What stands between the cells of a text file: whichever separator makes the most of it into numbers and statuses."""

import csv
import io
import re
from itertools import islice

from estimators.errors import AmbiguousFile, Remedy
from estimators.mentions import option
from service.files.cells.amounts import is_datum, is_timespan
from service.files.cells.dates import is_date
from service.files.cells.headings import hint_of
from service.files.cells.numbers import is_number
from service.files.options import DecimalName, SeparatorName
from service.files.report import quoted

# In the order of preference. Runs of spaces are turned into tabs.
SEPARATORS: dict[SeparatorName, str] = {
    "tab": "\t",
    "semicolon": ";",
    "pipe": "|",
    "comma": ",",
    "space": "\t",
    "none": "\x1f",
}
_HEAD_LINES = 300
_LINE_LENGTH = 2000
_SPACES = re.compile(r'("[^"\n]*")|(?<![ \t])[ \t]++(?!\+)')  # but not the space in "120 +"
_WIDE_SPACES = re.compile(r"[ \t]{2,}|\t")
_UNIT = re.compile(r"(?<=[^\W\d]) ([(\[]\w+[)\]])")
_R_INDEX = re.compile(r"^ *\[\d+\]", re.MULTILINE)


def find_separator(text: str, decimal: DecimalName | None) -> SeparatorName:
    lines = _head(text)
    first = next((at for at, line in enumerate(lines) if _is_data(line)), None)
    if first is None:
        return next((name for name in SEPARATORS if any(len(_split(line, name)) > 1 for line in lines)), "none")
    data, heading = lines[first:], lines[first - 1] if first else None
    present = [name for name in SEPARATORS if any(len(_split(line, name)) > 1 for line in [heading or "", *data])]
    if sum(_is_one_cell(line.strip('"')) for line in data) > 0.6 * len(data):
        return next((name for name in present if name != "space" and len(_split(heading or "", name)) > 1), "none")
    numbers = [line for line in data if is_number(line.strip('"'))]
    if len(numbers) > 0.6 * len(data):
        if not present or present[0] in ("comma", "space") or _is_regular([heading or "", *data], "comma"):
            above = lines[: lines.index(numbers[0])]
            return _within_numbers(numbers, above[-1] if above else None, decimal)
        return present[0]
    unread = {name: sum(_unread(line, name) for line in data) for name in [*present, "none"]}
    # A comma also splits a decimal, and a space a note, so each must do clearly better than what is preferred to it.
    enough = min(unread.values()) + 0.1 * (unread["none"] - min(unread.values()))
    best = next(name for name in SEPARATORS if name in unread and unread[name] <= enough)
    regular = (name for name in present if _is_regular([heading or data[0], *data], name))
    return next((name for name in regular if name != "space" and unread[name] < unread["none"]), best)


def _is_one_cell(text: str) -> bool:
    """A date, a duration, or a number with its unit. "120 s" may as well be a time and a status."""
    return is_date(text) or (is_timespan(text) and is_datum(text))


def _is_data(line: str) -> bool:
    """As against a title, which may have a number among its words."""
    for cells in ([cell.strip() for cell in _split(line, name)] for name in SEPARATORS if name != "space"):
        if any(is_number(cell) or (is_timespan(cell) and is_datum(cell)) for cell in cells):
            return True
        if any(map(is_date, cells)) and sum(map(is_datum, filter(None, cells))) + (len(cells) > 2) > 1:
            return True
    words = line.replace('"', "").split()
    return (
        (any(map(is_number, words)) or sum(map(is_datum, words)) > 1 <= sum(map(_is_one_cell, words)))
        and len(words) <= 2 * sum(map(is_datum, words)) + 1
        and (is_datum(words[0]) or (len(words) > 2 and ":" not in line))
    )


def spaces_to_tabs(text: str) -> str:
    """Columns may be aligned with wide gaps, and then a single space is part of a cell, as in "Life (km)"."""
    text = "\n".join(map(str.strip, _R_INDEX.sub("", text).split("\n")))
    last = [line for line in _head(text) if re.search(r"\d", line)][-20:]
    wide = [_WIDE_SPACES.split(line) for line in last]
    if all(len(cells) > 1 and not any(map(_holds_two, cells)) for cells in wide) and _heading_is_wide(text):
        return _WIDE_SPACES.sub("\t", text)
    text = _UNIT.sub(r"\1", text) if " (" in text or " [" in text else text
    if '"' in text or " +" in text:
        return _SPACES.sub(lambda match: match[1] or "\t", text)
    return _WIDE_SPACES.sub("\t", text).replace(" ", "\t")


def _holds_two(cell: str) -> bool:
    return " " in cell and any(map(is_number, cell.split())) and not _is_one_cell(cell)


def _heading_is_wide(text: str) -> bool:
    lines = _head(text)
    first = next((at for at, line in enumerate(lines) if any(map(is_number, _WIDE_SPACES.split(line)))), 0)
    above, below = (
        (len(_WIDE_SPACES.split(line)) for line in (lines[max(first - 1, 0)], lines[first])) if lines else (0, 0)
    )
    return above >= below or len(lines[first - 1].split()) != below


def _head(text: str) -> list[str]:
    lines = filter(str.strip, io.StringIO(text[: _HEAD_LINES * _LINE_LENGTH]))
    return [line[:_LINE_LENGTH].strip(" \n") for line in islice(lines, _HEAD_LINES)]


def _split(line: str, name: SeparatorName) -> list[str]:
    if name == "space":
        return line.replace('"', "").split()
    return next(csv.reader([line], delimiter=SEPARATORS[name], skipinitialspace=True))


def _unread(line: str, name: SeparatorName) -> int:
    return sum(len(cell) for cell in map(str.strip, _split(line, name)) if not is_datum(cell))


def _is_regular(lines: list[str], name: SeparatorName) -> bool:
    """Whether every line, headings included, has the same number of cells."""
    widths = {len(_split(line, name)) for line in lines}
    return len(lines) > 2 and len(widths) == 1 and widths != {1}


def _is_side_by_side(heading: str) -> bool:
    return {hint_of(word) for word in heading.split()} == {"failures", "right_censored"}


def _within_numbers(lines: list[str], heading: str | None, decimal: DecimalName | None) -> SeparatorName:
    """Each line reads as one number, but "120,1" and "100 250" may as well be two cells."""
    for name in ("comma", "space"):
        rows = [_split(line.replace(" +", "+"), name) for line in lines]
        widths = {len(row) for row in rows}
        if widths == {1}:
            continue
        if (
            heading
            and len(_split(heading, name)) > 1
            and (name == "comma" or len(widths) == 1 or _is_side_by_side(heading))
        ):
            return name
        if len(widths) > 1 or any(line.endswith("+") for line in lines) or (name == "comma" and decimal):
            continue
        if name == "space" or (widths == {2} and {row[1] for row in rows} <= {"0", "1"}):
            return name
        if not heading:
            raise AmbiguousFile(
                f"{quoted(lines[0])} may be one number or two cells, and no heading shows which. Give "
                f"{option('decimal', 'comma')} or {option('decimal', 'point')} if it is one number, or "
                f"{option('separator', 'comma')}.",
                "/decimal",
                [Remedy("decimal", ["comma", "point"]), Remedy("separator", ["comma"])],
            )
    return "none"
