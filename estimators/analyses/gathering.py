"""How the warnings of a reply's samples, modes, models or methods join its own, each once."""

from collections.abc import Iterable, Iterator

from estimators.analyses.replies import Caution
from estimators.wording import listed

MOST_SPELT_OUT = 10
"""Of more parts than this, the warnings are gathered by code."""


class PartCaution(Caution):
    """A warning of one part of a reply, repeated among the reply's own. A table that has it beside that part leaves it
    out of the rest."""


def about(subject: str, warnings: Iterable[Caution]) -> list[Caution]:
    """The warnings of one part, each opening with its name."""
    return [Caution(code=warning.code, message=f"{subject}: {warning.marked}") for warning in warnings]


def gathered(parts: Iterable[tuple[str, Iterable[Caution]]], count: int) -> Iterator[Caution]:
    """From the name and the warnings of each of so many parts. Each opens with the parts that it is about."""
    is_spelt_out = count <= MOST_SPELT_OUT
    kinds: dict[tuple[str, str], tuple[Caution, dict[str, None]]] = {}
    for name, warnings in parts:
        for warning in warnings:
            _, names = kinds.setdefault((warning.code, warning.message if is_spelt_out else ""), (warning, {}))
            names[name] = None
    for warning, names in kinds.values():
        first, *others = names
        subject = listed([first, *others]) if is_spelt_out or not others else f"{first}, and likewise {listed(others)}"
        yield from about(subject, [warning])


def all_warnings(whole: Iterable[Caution], of_parts: Iterable[Caution]) -> list[Caution]:
    by_message = {warning.message: warning for warning in whole}
    for warning in of_parts:
        by_message.setdefault(warning.message, PartCaution(code=warning.code, message=warning.marked))
    return list(by_message.values())
