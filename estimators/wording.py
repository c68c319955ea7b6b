"""The phrases that warnings, tables, plots and reports share."""

MOST_LISTED = 6


def listed(names: list[str], most: int = MOST_LISTED, before_last: str = ", ") -> str:
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    if len(names) < 2:
        return "".join(names)
    return ", ".join(names[:-1]) + before_last + names[-1]


def counted(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"


def b_life(probability: float) -> str:
    return f"B{100 * probability:.10g}"


def sidedness(sides: str) -> str:
    return {"two": "two-sided", "cautious": "one-sided, safe-side"}.get(sides, f"one-sided {sides}")
