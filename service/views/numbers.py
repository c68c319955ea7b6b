"""Results as people read them. Reports, plots' legends and the command all write a number in this one way.

A *place* is the power of ten of a number's last digit: 1 for 650, and −2 for 0.68.
"""

import math
from typing import Literal, NamedTuple, Protocol

from estimators.types import Sides

Rounding = Literal["nearest", "up", "down"]

DIGITS = 4
"""Of a result that has no bounds to go by."""
FEWEST_DIGITS = 2
BOUND_DIGITS = 3
"""Of a bound that stands alone, or lies far from its estimate."""
MOST_DIGITS = 14
"""The rest are rounding error."""
_PLAIN = (1e-4, 1e12)
"""A number outside this range takes an exponent."""
_NEARLY_1 = 1 - 1e-10
_NOISE = 1e-9  # of a last digit, so that 0.1 + 0.2 is not rounded up to 0.31


class Confidence(Protocol):
    """A reply's `Interval` is one, and so is a request that has these fields."""

    @property
    def confidence(self) -> float: ...
    @property
    def sides(self) -> Sides: ...


class Figures(NamedTuple):
    """An estimate and its bounds, as text. What is missing is empty."""

    value: str
    lower: str
    upper: str

    @property
    def bounds(self) -> str:
        """As in "410 to 1,090" or "at least 410". Empty if there is no bound."""
        if self.lower and self.upper:
            return f"{self.lower} to {self.upper}"
        return f"at least {self.lower}" if self.lower else f"at most {self.upper}" if self.upper else ""


def number_text(value: float | None, digits: int = DIGITS, rounding: Rounding = "nearest") -> str:
    """As in "1,756,000" and "0.8400". A dash stands for what is infinite or does not exist.

    Round a required time "up", and what a test has shown "down", so that the text is still true.
    """
    if value is None:
        return "-"
    if 0.999 < value < 1:  # a reliability must not be rounded up to 1
        return _written(value, min(_place(value, digits), _place(1 - value, FEWEST_DIGITS)), rounding)
    return _written(value, _place(value, digits), rounding)


def percent_text(fraction: float | None, digits: int = 3, rounding: Rounding = "nearest") -> str:
    """A probability that is a result, as in "0.840%" and "99.9987%". Only 1 is written as 100%."""
    if fraction is None:
        return "-"
    if _NEARLY_1 < fraction < 1:
        return "100%" if rounding == "up" else f"{'>' if rounding == 'nearest' else ''}{percent(_NEARLY_1)}"
    percentage = 100 * fraction
    place = min(_place(percentage, digits), _percentage_place(percentage, FEWEST_DIGITS))
    return f"{_written(percentage, 0 if fraction == 1 else place, rounding)}%"


def figures(value: float | None, lower: float | None, upper: float | None, is_fraction: bool = False) -> Figures:
    """Rounded to what the bounds support: the second digit of the distance to the nearer one.

    The bounds are rounded outward, so that they never claim more than the data do. A fraction becomes a percentage.
    """
    gaps = [abs(bound - value) for bound in (lower, upper) if value is not None and bound not in (None, value)]
    if value is None or not gaps:
        write = percent_text if is_fraction else number_text
        digits = DIGITS if value is not None and not is_fraction else BOUND_DIGITS
        is_round = value is not None and not is_fraction and float(f"{value:.{digits}g}") == value
        return Figures(
            "" if value is None else stated_text(value) if is_round else write(value, digits),
            "" if lower is None else write(lower, digits, "nearest" if lower == value else "down"),
            "" if upper is None else write(upper, digits, "nearest" if upper == value else "up"),
        )
    factor, sign, place_of = (100, "%", _percentage_place) if is_fraction else (1, "", _place)
    estimate = factor * value
    shared = _place(factor * min(gaps), FEWEST_DIGITS)
    if estimate:
        shared = min(shared, place_of(estimate, FEWEST_DIGITS))
    most_digits = max(BOUND_DIGITS, place_of(estimate, 1) - shared + 1)

    def text(number: float | None, rounding: Rounding) -> str:
        if number is None:
            return ""
        if is_fraction and _NEARLY_1 < number <= 1:
            return percent_text(number, rounding=rounding)
        number *= factor
        place = min(max(shared, place_of(number, most_digits)), place_of(number, FEWEST_DIGITS))
        return _written(number, place, rounding) + sign

    return Figures(text(value, "nearest"), text(lower, "down"), text(upper, "up"))


def stated_text(value: float) -> str:
    """A number that the user gave, such as an age, in full. One that never ends, as after a change of unit, is cut."""
    if f"{value:.13g}" != f"{value:.10g}" and abs(value) < 1e10:
        return f"{value:,.{max(6, len(f'{abs(value):.0f}'))}g}"
    return f"{value + 0.0:,.10g}"


def cell_text(cell: object) -> str:
    """For a table that mixes results with counts and settings, such as 0.95, which need no trailing zeros."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int):
        return f"{cell:,}"
    if isinstance(cell, float):
        is_short = float(f"{cell:.{DIGITS + 2}g}") == cell
        return stated_text(cell) if is_short else number_text(cell)
    return "" if cell is None else str(cell)


def percent(fraction: float) -> str:
    """One that the user gave, such as a confidence."""
    return f"{100 * fraction:.10g}%"


def _place(value: float, digits: int) -> int:
    if not value or not math.isfinite(value):
        return 0
    return math.floor(math.log10(abs(value))) + 1 - digits


def _percentage_place(percentage: float, digits: int) -> int:
    """Near 100%, the digits that count are those of the rest."""
    rest = 100 - percentage
    return _place(min(percentage, rest) if rest > 0 else percentage, digits)


def _written(value: float, place: int, rounding: Rounding) -> str:
    if not value or not math.isfinite(value):
        return f"{value + 0.0:g}"
    leading = _place(value, 1)
    place = max(place, leading + 1 - MOST_DIGITS)
    mantissa, exponent = f"{value:.16e}".split("e")  # dividing by a power of ten could overflow
    steps = _whole(float(f"{mantissa}e{int(exponent) - place}"), rounding)
    digits = len(str(abs(steps)))
    rounded = float(f"{steps}e{place}")
    if _PLAIN[0] <= abs(rounded) < _PLAIN[1]:
        return f"{rounded:,.{max(-place, 0)}f}"
    return f"{steps / 10 ** (digits - 1):.{digits - 1}f}e{place + digits - 1}"


def _whole(steps: float, rounding: Rounding) -> int:
    if rounding == "up":
        return math.ceil(steps - _NOISE)
    return math.floor(steps + _NOISE) if rounding == "down" else round(steps)
