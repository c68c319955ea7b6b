"""How counts of failures to come are shown, in a forecast and for repairable systems alike."""

from typing import Protocol

from service.views import labels
from service.views.numbers import Figures, number_text


class Prediction(Protocol):
    @property
    def expected(self) -> float | None: ...
    @property
    def lower(self) -> int | None: ...
    @property
    def upper(self) -> int | None: ...


def span_phrase(horizon: float, unit: str | None) -> str:
    """As in "1 month" and "3 months". A symbol such as "ms" keeps its last letter."""
    unit = labels.users_text(unit or "", 20)
    return f"{labels.number(horizon, 10)} {unit.removesuffix('s') if horizon == 1 and len(unit) > 3 else unit}".rstrip()


def count_text(expected: float | None) -> str:
    """Chance moves a count by more than a unit, so one of ten or more is written whole."""
    if expected is None or expected < 10:
        return number_text(expected, 2)
    return f"{expected:,.0f}"


def count_phrase(row: Prediction) -> str:
    """As in "12.3 expected (5 to 22)"."""
    lower, upper = ("" if count is None else f"{count:,}" for count in (row.lower, row.upper))
    return expected_phrase(Figures("" if row.expected is None else count_text(row.expected), lower, upper))


def expected_phrase(shown: Figures) -> str:
    if not shown.value:
        return shown.bounds
    return f"{shown.value} expected" + (f" ({shown.bounds})" if shown.bounds else "")


def horizon_headings(unit: str | None, expected: str, sides: list[str]) -> list[str]:
    """Of a table with a line for each horizon."""
    return [labels.with_unit("Within", unit), expected, *(f"{side.capitalize()} bound" for side in sides)]
