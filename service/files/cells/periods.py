"""The months, weeks or quarters that label the rows and columns of a chart of returns."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import numpy as np

from estimators.types import Index
from service.files.cells.dates import DAY, is_date, parse_dates
from service.files.cells.grid import clipped
from service.files.vocabulary import HEADINGS, MONTHS, UNITS, in_english, normal

_AROUND = HEADINGS["failed"] | {"returns", "returned", "return", "claims", "in", "of", "service", "cumulative"}
"""Words that may stand around a period, as in "Returns in Feb"."""
_MONTH_FORMS = (r"(?P<year>\d{4}) (?:years )?(?P<at>\d\d?)(?: month)?", r"(?P<at>\d\d?) (?P<year>\d{4})")
_FORMS = {
    "months": (*_MONTH_FORMS, r"(?P<year>(?:19|20)\d\d)(?P<at>0[1-9]|1[0-2])"),
    "quarters": (r"[qt] (?P<at>[1-4])(?: (?P<year>\d{4}|\d\d))?", r"(?P<year>\d{4}) [qt] (?P<at>[1-4])"),
}
_WEEK_FORMS = (r"(?P<year>\d{4}) (?:[ck]?w|wk|week) (?P<at>\d\d?)", r"(?:[ck]?w|wk|week) (?P<at>\d\d?) (?P<year>\d{4})")
IN_A_YEAR = {"months": 12, "quarters": 4}
_LETTERS = {"m": "months", "mo": "months", "mis": "months", "w": "weeks", "cw": "weeks", "quarter": "quarters"}
_STEPS = {("months", 3): "quarters", ("months", 12): "years", ("days", 7): "weeks"}


@dataclass(frozen=True)
class Periods:
    numbers: Index
    """Counted in `unit`, from any origin."""
    unit: str | None
    is_calendar: bool
    """False for 1, 2, 3 and "Month 1", which may as well be ages."""
    origin: str | None = None
    """Periods with the same origin can be compared. Those without a year have none."""

    @property
    def step(self) -> int | None:
        """How far each lies after the one before, if that is always the same."""
        steps = set(np.diff(self.numbers).tolist())
        return steps.pop() if len(steps) == 1 and min(steps) > 0 else None

    @property
    def step_name(self) -> str | None:
        return self.unit if self.step == 1 else _STEPS.get((self.unit or "", self.step or 0))


def is_period(text: str) -> bool:
    return is_date(text) or _period(text) is not None


def periods_of(texts: Sequence[str]) -> Periods | None:
    if texts and all(map(is_date, texts)):
        return _of_dates(texts)
    found = [period for period in map(_period, texts) if period]
    if not texts or len(found) < len(texts) or len({period[1:] for period in found}) > 1:
        return None
    numbers = np.array([period[0] for period in found])
    _, unit, is_calendar, has_year = found[0]
    if is_calendar and not has_year:  # January follows December, and a list may run backwards
        cycle = IN_A_YEAR[unit or ""]
        steps = np.diff(numbers) % cycle
        backwards = np.median(steps) > cycle / 2 if len(steps) else False
        if (steps > cycle / 2).any() and not backwards:  # the list starts again for another product
            numbers = numbers[0] + (numbers - numbers[0]) % cycle
        else:
            if backwards:
                steps = -(-steps % cycle)
            numbers = numbers[0] + np.cumsum([0, *steps])
    elif unit == "weeks":
        is_new_year = (numbers[1:] == 1) & (numbers[:-1] >= 52)
        numbers = numbers + np.cumsum([0, *np.where(is_new_year, numbers[:-1], 0)])
    return Periods(numbers, unit, is_calendar, "century" if has_year else None)


def _period(text: str) -> tuple[int, str | None, bool, bool] | None:
    """Its number and unit, whether it is of the calendar, and whether it has a year."""
    spaced = re.sub(r"(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)", " ", normal(text[:40]))
    words = [word for word in in_english(spaced) if word not in _AROUND]
    names = [word for word in words if not word.isdecimal()]
    numbers = [word for word in words if word.isdecimal()]
    if len(names) == 1 and names[0] in MONTHS and len(numbers) <= 1:
        year = int(numbers[0]) % 100 if numbers else 0
        return 12 * year + MONTHS[names[0]], "months", True, bool(numbers)
    for unit, forms in _FORMS.items():
        for match in filter(None, (re.fullmatch(form, " ".join(words)) for form in forms)):
            if 1 <= int(match["at"]) <= IN_A_YEAR[unit]:
                return (
                    IN_A_YEAR[unit] * (int(match["year"] or 0) % 100) + int(match["at"]),
                    unit,
                    True,
                    bool(match["year"]),
                )
    for match in filter(None, (re.fullmatch(form, " ".join(words)) for form in _WEEK_FORMS)):
        with suppress(ValueError):  # most years have no week 53
            return date.fromisocalendar(int(match["year"]), int(match["at"]), 1).toordinal() // 7, "weeks", True, True
    if len(numbers) != 1 or len(numbers[0]) > 4 or len(names) > 1 or not HEADINGS["period"].issuperset(names):
        return None
    if text.endswith(("月", "월")) and not text.endswith(("ヶ月", "か月", "个月", "개월")):
        return int(numbers[0]), "months", True, False
    if not names and 1900 < int(numbers[0]) < 2100:
        return int(numbers[0]), "years", True, True
    return int(numbers[0]), (UNITS.get(names[0]) or _LETTERS.get(names[0]) if names else None), False, False


def _of_dates(texts: Sequence[str]) -> Periods | None:
    """A date that is the first or the last of its month, or on the same day as the others, stands for the month."""
    dates = parse_dates(np.array([clipped(text.encode()) for text in texts]))
    orders = [seconds for order in ("dmy", "mdy") if not np.isnan(seconds := dates.seconds(order)).any()]
    for seconds in orders:
        days = (seconds // DAY).astype(int).astype("M8[D]")
        months = days.astype("M8[M]")
        if len(set((days - months).tolist())) == 1 or ((days + np.timedelta64(1, "D")).astype("M8[M]") != months).all():
            return Periods(months.astype(int), "months", True, "1970")
    found = [Periods((seconds // DAY).astype(int), "days", True, "1970") for seconds in orders]
    return next((periods for periods in found if periods.step), found[0] if found else None)
