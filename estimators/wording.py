"""The phrases that warnings, tables, plots and reports share."""

MOST_LISTED = 6
_SPELLINGS = {"half_logistic": "Half-logistic", "frechet": "Fréchet"}
_NAMED_AFTER_PEOPLE = ("weibull", "rayleigh", "frechet")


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


def distribution_name(name: str) -> str:
    return _SPELLINGS.get(name, name.replace("_", " ").capitalize())


def distribution_in_a_sentence(name: str) -> str:
    return distribution_name(name) if name in _NAMED_AFTER_PEOPLE else distribution_name(name).lower()


def model_name(distribution: str, three_parameter: bool) -> str:
    return (
        f"3-parameter {distribution_in_a_sentence(distribution)}"
        if three_parameter
        else distribution_name(distribution)
    )


def method_name(name: str) -> str:
    return name.upper().replace("AMLE", "AMLE ").replace("_PUBLISHED", " as published").replace("_", "-")


def printable(text: str) -> str:
    """With a space for each control character, which could steer a terminal or turn the text after it around."""
    return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)


def users_text(text: str, length: int | None = None) -> str:
    """On one line, and free of control characters. For several that must be told apart, see `distinct_names`."""
    shown = " ".join(printable(text).split())
    return shown if length is None or len(shown) <= length else shown[: length - 1] + "…"
