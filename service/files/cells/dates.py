"""Dates as people write them, before it is known whether 01/02/2024 has the day or the month first."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from estimators.types import Array, Mask
from service.files.cells.grid import Cells
from service.files.cells.shapes import Letters, by_shape, letters_of, shape_of, whole_numbers
from service.files.options import DateOrder
from service.files.vocabulary import MONTHS, normal

DAY = 86_400
_PIVOT = 70
"""A year of two digits lies from 1970 to 2069."""

_NAME = r"(?P<name>[A-Za-z\x80-\xff]{3,12})\.?"
_GAP = r"(?:[-/., ]| de |, |\. )?"
_DAY_OF_MONTH = r"(?P<day>00?)(?:st|nd|rd|th|er)?"
_DATES = (
    r"(?P<year>0000)(?:[-/.]|\. |年|년 ?)(?P<month>00?)(?:[-/.]|\. |月|월 ?)(?P<day>00?)(?:\.|日|일)?",
    r"(?P<first>00?)(?P<mark>[-/.]|\. )(?P<second>00?)(?P=mark)(?P<year>0000|00)",
    rf"{_DAY_OF_MONTH}{_GAP}{_NAME}{_GAP}(?P<year>0000|00)",
    rf"{_NAME}{_GAP}{_DAY_OF_MONTH}(?:[-/, ]|, )(?P<year>0000|00)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)",
)
_MONTHS = (
    r"(?P<year>0000)(?:[-/.]|年|년 ?)(?P<month>00?)(?:月|월)?",
    r"(?P<month>00?)[-/.](?P<year>0000)",
    rf"{_NAME}{_GAP}(?P<year>0000)",
)
_MID_MONTH = 15
_WEEKDAY = r"(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? )?"
_CLOCK = (
    r"(?:(?:T|,? +)(?P<hour>00?):(?P<minute>00)(?::(?P<seconds>00)(?:[.,]0+)?)? ?(?P<half>[AaPp]\.?[Mm]\.?)?"
    r" ?(?:Z|UTC|(?P<sign>[+-])(?P<zone_hour>00):?(?P<zone_minute>00)?)?)?"
)
_PATTERNS = [re.compile(f"{_WEEKDAY}{date}{_CLOCK}".encode()) for date in _DATES]
_MONTH_PATTERNS = [re.compile(f"{month}{_CLOCK}".encode()) for month in _MONTHS]


@dataclass(frozen=True)
class Dates:
    year: NDArray[np.int32]
    """As written, and -1 where a cell is no date."""
    month: NDArray[np.int32]
    day: NDArray[np.int32]
    clock: NDArray[np.int32]
    """Seconds since midnight."""
    unordered: Mask
    """The cells such as 01/02/2024. Their first number stands in `day`, and their second in `month`."""
    dayless: Mask
    """The cells such as 03/2021, which are put in the middle of their month."""

    def seconds(self, order: DateOrder) -> Array:
        """Since 1970, and NaN where a cell is no date in this order."""
        year = self.year
        month = self.month
        day = self.day
        if order == "mdy":
            month, day = np.where(self.unordered, day, month), np.where(self.unordered, month, day)
        elif order == "ymd":
            year, day = np.where(self.unordered, day, year), np.where(self.unordered, year, day)
        is_date = (self.year >= 0) & (month >= 1) & (month <= 12) & (day >= 1)
        year = np.where(year >= 100, year, np.where(year < _PIVOT, year + 2000, year + 1900))
        months = np.where(is_date, (year - 1970) * 12 + month - 1, 0)
        # NumPy's calendar is asked once for each month in the range, and not for each row.
        earliest = months.min(initial=0)
        firsts = np.arange(earliest, months.max(initial=0) + 2).astype("M8[M]").astype("M8[D]").astype(float)
        months -= earliest
        is_date &= day <= np.diff(firsts)[months]
        return np.where(is_date, (firsts[months] + (day - 1)) * DAY + self.clock, np.nan)


def is_date(text: str) -> bool:
    return len(text) >= len("1/2/24") and _match(shape_of(text)) is not None


def is_month(text: str) -> bool:
    return _match(shape_of(text), dayless=True) is not None and bool(re.search(r"(19|20)\d\d", text))


def parse_dates(cells: Cells) -> Dates:
    year, month, day, clock = np.zeros((4, len(cells)), np.int32)
    dates = Dates(year - 1, month, day, clock, *np.zeros((2, len(cells)), bool))
    for shape, rows in by_shape(cells):
        if match := _match(shape) or _match(shape, dayless=True):
            chosen = slice(None) if len(rows) == len(cells) else rows
            letters = letters_of(cells[chosen])
            groups = match.groupdict()
            unordered = "first" in groups
            dates.year[chosen] = whole_numbers(letters, match.span("year"))
            if unordered or "day" in groups:
                dates.day[chosen] = whole_numbers(letters, match.span("first" if unordered else "day"))
            else:
                dates.day[chosen] = _MID_MONTH
                dates.dayless[chosen] = True
            dates.month[chosen] = _month_named(match) or whole_numbers(
                letters, match.span("second" if unordered else "month")
            )
            dates.unordered[chosen] = unordered
            if match["hour"]:
                dates.clock[chosen], is_clock = _clock(letters, match)
                dates.year[rows[~is_clock]] = -1
    return dates


@lru_cache(maxsize=4096)
def _match(shape: bytes, dayless: bool = False) -> re.Match[bytes] | None:
    matches = filter(None, (pattern.fullmatch(shape) for pattern in (_MONTH_PATTERNS if dayless else _PATTERNS)))
    return next((match for match in matches if "name" not in match.groupdict() or _month_named(match)), None)


def _month_named(match: re.Match[bytes]) -> int | None:
    return MONTHS.get(normal((match.groupdict().get("name") or b"").decode(errors="replace")))


def _clock(letters: Letters, match: re.Match[bytes]) -> tuple[NDArray[np.int64], Mask]:
    """Seconds since midnight, and whether a clock can show them."""
    hour, minute, seconds, zone_hour, zone_minute = (
        whole_numbers(letters, match.span(name)) for name in ("hour", "minute", "seconds", "zone_hour", "zone_minute")
    )
    is_clock = (minute < 60) & (seconds < 61) & (hour <= 24)
    if match["half"]:
        hour = hour % 12 + 12 * match["half"].lower().startswith(b"p")
    zone = (zone_hour * 60 + zone_minute) * (-1 if match["sign"] == b"-" else 1)
    return (hour * 60 + minute - zone) * 60 + seconds, is_clock
