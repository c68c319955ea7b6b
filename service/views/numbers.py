"""Results as people read them. Reports, plots' legends and the command all write a number in this one way."""

import math

DIGITS = 5


def number_text(value: float | None) -> str:
    """A dash stands for what is infinite or does not exist."""
    if value is None:
        return "-"
    if 0.999 < value < 1:  # a reliability must not be rounded up to 1
        return f"{value:.{min(2 - math.floor(math.log10(1 - value)), 16)}f}"
    if 10 ** (DIGITS - 1) <= abs(float(f"{value:.{DIGITS}g}")) < 1e12:
        return f"{value:.0f}"
    return f"{value:#.{DIGITS}g}" if value else "0"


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
