"""Results as people read them. Reports, plots' legends and the command all write a number in this one way."""

import math

DIGITS = 5
_LEAST_WHOLE = 9999.95
_LEAST_WITH_EXPONENT = 9.99995e11
"""To five digits, these two round to 10⁴ and 10¹²."""
_FORMAT = f"#.{DIGITS}g"


def number_text(value: float | None) -> str:
    """A dash stands for what is infinite or does not exist."""
    if value is None:
        return "-"
    if 0.999 < value < 1:  # a reliability must not be rounded up to 1
        return f"{value:.{min(2 - math.floor(math.log10(1 - value)), 16)}f}"
    if _LEAST_WHOLE <= abs(value) < _LEAST_WITH_EXPONENT:
        return f"{value:.0f}"
    return format(value, _FORMAT) if value else "0"


def cell_text(cell: object) -> str:
    """For a table that mixes results with counts and settings, such as 0.95, which need no trailing zeros."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        is_short = float(f"{cell:.{DIGITS - 1}g}") == cell and abs(cell) < 10**DIGITS
        return f"{cell:g}" if is_short else number_text(cell)
    return "" if cell is None else str(cell)


def percent(fraction: float) -> str:
    return f"{100 * fraction:.10g}%"
