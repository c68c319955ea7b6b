"""Numbers with something beside them: a unit as in 1200 h, a mark as in 120+, or the parts of a duration, 410:30."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from estimators.types import Array, Index, Mask
from service.files.cells.dates import DAY, is_date
from service.files.cells.grid import Cells
from service.files.cells.numbers import Numbers, is_number, parse
from service.files.cells.shapes import Letters, by_shape, letters_of, shape_of, whole_numbers
from service.files.cells.words import MEANINGS, TRUTHS, is_open_end, unit_named

HOUR = 3600
_YEAR = 365.25 * DAY
SECONDS_IN = {
    "milliseconds": 0.001,
    "seconds": 1,
    "minutes": 60,
    "hours": HOUR,
    "days": DAY,
    "weeks": 7 * DAY,
    "months": _YEAR / 12,
    "years": _YEAR,
}
DURATION = ":"
"""Stands for the suffix of a duration, whose value is in hours."""

_WORD = rb"[A-Za-z%\x80-\xff]+\.?"
_SUFFIXED = re.compile(rb"([+-]?[0.,' ]*0(?:[eE][+-]?0+)?) ?(%s(?: [CF])?)" % _WORD)
_PART = re.compile(rb"(0{1,9}) ?(%s),? ?" % _WORD)
_CLOCK = re.compile(rb"(0{1,9}):(00)(?::(00)(?:[.,](0{1,9}))?)?(?: ?h)?")
_Parts = list[tuple[tuple[int, int], float, bool]]
"""Where each number of a duration stands, how many seconds it counts, and whether it must be below 60."""


@dataclass(frozen=True)
class Amounts:
    numbers: Numbers
    right: Mask
    """The cells written as 120+ or >120."""
    left: Mask
    """Those written as 120- or <120."""
    suffixes: dict[str, Index]
    """The rows that have each text after their number."""


def parse_amounts(cells: Cells) -> Amounts:
    cells, right, left = _unmarked(cells)
    suffixes: dict[str, list[Index]] = {}
    durations: list[tuple[Index, Array]] = []
    if letters_of(cells).max(initial=0) > ord("9") or b"%" in cells.tobytes():
        cells = cells.copy()
        for shape, rows in by_shape(cells):
            if parts := _duration_parts(shape):
                durations.append((rows, _hours(letters_of(cells[rows]), parts)))
                suffixes.setdefault(DURATION, []).append(rows)
                cells[rows] = b""
            elif match := _SUFFIXED.fullmatch(shape):
                suffixes.setdefault(match[2].decode(errors="replace"), []).append(rows)
                cells[rows] = cells[rows].astype(f"S{match.end(1)}")
    numbers = parse(cells)
    for rows, hours in durations:
        numbers.values[rows] = hours
    return Amounts(numbers, right, left, {suffix: np.concatenate(rows) for suffix, rows in suffixes.items()})


def suffix_of(text: str) -> str | None:
    """What follows the number in one cell."""
    shape = shape_of(text.lstrip("<> ").rstrip("+- "))
    if _duration_parts(shape):
        return DURATION
    match = _SUFFIXED.fullmatch(shape)
    return match[2].decode(errors="replace") if match else None


def is_timespan(text: str) -> bool:
    """Whether it is a duration, or a number with a unit of life."""
    suffix = suffix_of(text)
    return suffix is not None and (suffix == DURATION or unit_named(suffix) is not None)


def is_datum(text: str) -> bool:
    """Whether it is what a cell of life data holds, as against a name or a note."""
    is_word = is_open_end(text) or text.casefold() in MEANINGS or text.casefold() in TRUTHS
    return is_word or is_number(text) or is_date(text) or (is_timespan(text) and not text.endswith(" s"))


def _unmarked(cells: Cells) -> tuple[Cells, Mask, Mask]:
    none = np.zeros(len(cells), dtype=bool)
    content = cells.tobytes()
    if not any(sign in content for sign in b"+-<>"):
        return cells, none, none
    long = np.strings.str_len(cells) > 1
    right = long & (np.strings.endswith(cells, b"+") | np.strings.startswith(cells, b">"))
    left = long & (np.strings.endswith(cells, b"-") | np.strings.startswith(cells, b"<"))
    left &= (cells != b"<NA>") & (cells != b"--")
    bare = np.strings.rstrip(np.strings.lstrip(cells, b"<> "), b"+- ")
    return np.where(right ^ left, bare, cells), right, left


@lru_cache(maxsize=4096)
def _duration_parts(shape: bytes) -> _Parts | None:
    """Of 410:30, 410:30:15, 17 days 2:30:00, 17d 2h 30m or 410h30."""
    parts: _Parts = []
    at = 0
    while match := _PART.match(shape, at):
        word = match[2].decode(errors="replace")
        unit = "minutes" if word == "m" and parts else unit_named(word)
        if unit not in SECONDS_IN:
            return None
        parts.append((match.span(1), SECONDS_IN[unit], False))
        at = match.end()
    if clock := _CLOCK.fullmatch(shape, at):
        sizes = (HOUR, 60, 1, 0.1 ** len(clock[4] or b""))
        return parts + [(clock.span(group), size, group in (2, 3)) for group, size in enumerate(sizes, 1)]
    if shape[at:] == b"00" and parts and parts[-1][1] == HOUR:
        return [*parts, ((at, at + 2), 60, True)]
    return parts if at == len(shape) and len(parts) > 1 else None


def _hours(letters: Letters, parts: _Parts) -> Array:
    seconds = np.zeros(len(letters))
    for span, size, is_sixtieth in parts:
        numbers = whole_numbers(letters, span)
        seconds += np.where(is_sixtieth & (numbers >= 60), np.nan, numbers * size)
    return seconds / HOUR
