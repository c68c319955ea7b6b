"""The phrases that warnings, tables, plots and reports share."""

MOST_LISTED = 6


def listed(names: list[str]) -> str:
    more = len(names) - MOST_LISTED
    return ", ".join(names[:MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def counted(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"


def b_life(probability: float) -> str:
    return f"B{100 * probability:.10g}"


def sidedness(sides: str) -> str:
    return "two-sided" if sides == "two" else f"one-sided {sides}"
