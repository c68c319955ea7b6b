"""The phrases that warnings, tables, plots and reports share."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import takewhile

MOST_LISTED = 6
_SPELLINGS = {"half_logistic": "Half-logistic", "frechet": "Fréchet"}
_NAMED_AFTER_PEOPLE = ("weibull", "rayleigh", "frechet")

B10 = 0.1
"""The failed fraction of the life that is quoted where none is asked for."""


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
    if name == "bayes":
        return "Bayes"
    return name.upper().replace("AMLE", "AMLE ").replace("_PUBLISHED", " as published").replace("_", "-")


def printable(text: str) -> str:
    """With a space for each control character, which could steer a terminal or turn the text after it around."""
    return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)


def users_text(text: str, length: int | None = None) -> str:
    """On one line, and free of control characters. For several that must be told apart, see `distinct_names`."""
    shown = " ".join(printable(text).split())
    return shown if length is None or len(shown) <= length else shown[: length - 1] + "…"


def distinct_names(texts: Sequence[str], length: int) -> list[str]:
    """Users' labels, cut to about this length. Those that would read alike keep the part where they differ, as in
    "Acme…plant North", and failing that they are numbered."""
    whole = [users_text(text) for text in texts]
    names = [users_text(text, length) for text in whole]
    alike = defaultdict(set)
    for name, text in zip(names, whole, strict=True):
        alike[name].add(text)
    shortened: dict[str, str] = {}
    for group in alike.values():
        if len(group) > 1:
            shortened |= _from_first_difference(sorted(group), length)
    names = [shortened.get(text, name) for name, text in zip(names, whole, strict=True)]
    counts = Counter(names)
    return [f"{name} ({place})" if name and counts[name] > 1 else name for place, name in enumerate(names, 1)]


def _from_first_difference(texts: list[str], length: int) -> dict[str, str]:
    """The texts are sorted, so all share what the first and the last do."""
    pairs = zip(texts[0], texts[-1], strict=False)
    shared = "".join(first for first, _ in takewhile(lambda pair: pair[0] == pair[1], pairs))
    head = shared[: length // 3].rsplit(" ", 1)[0]
    room = length - len(head) - 1
    # As much of the shared part as fits, from the start of a word if there is one.
    start = min(max(map(len, texts)) - room, len(shared))
    word = shared.rfind(" ", max(start - room // 2, 0), max(start, 0))
    later_word = shared.find(" ", max(start - 1, 0))
    start = next((space + 1 for space in (later_word, word) if space >= 0), start)
    return {text: f"{head}…{users_text(text[start:], room)}" for text in texts}
