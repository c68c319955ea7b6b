"""The warning that every analysis gives where `"right_censored": 8` may have been meant as eight units."""

from collections.abc import Iterator
from typing import Any

from estimators.analyses.replies import Caution
from estimators.lifedata.data import WithSuspensions
from estimators.wording import listed


def warn_of_a_possible_count(request: Any, reply: Any) -> None:
    doubts = [(name, number) for name, part in _parts(request) if (number := part.possible_count()) is not None]
    if not doubts:
        return
    name, number = doubts[0]
    message = (
        f"right_censored{f' of {name}' if name else ''} was read as one unit, suspended at the time {number}. If you "
        f'meant {number} units, give [{{"time": T, "count": {number}}}], where T is the age at which they were last '
        "seen working."
    )
    if others := [name for name, _ in doubts[1:]]:
        message += f" The same doubt holds for {listed(others)}."
    for part in _with_warnings(reply):
        part.warnings = [Caution(code="possible_count", message=message), *part.warnings]


def _parts(request: Any) -> Iterator[tuple[str, WithSuspensions]]:
    if isinstance(part := getattr(request, "data", request), WithSuspensions):
        yield "", part
    for name in ("stress", "strength"):
        if isinstance(data := getattr(vars(request).get(name), "data", None), WithSuspensions):
            yield f"the {name}", data
    samples = vars(request).get("samples") or vars(request).get("parts")
    for number, sample in enumerate(samples if isinstance(samples, list) else (), 1):  # a table has no bare numbers
        label = vars(sample).get("label")
        if vars(sample).get("data") is not None:  # a planned sample or a known part has none
            yield f'"{label}"' if label else f"sample {number}", sample.data


def _with_warnings(reply: Any) -> list[Any]:
    """An estimate has warnings for each method, and a comparison for each model. The rest have them for the whole."""
    fields = vars(reply)
    return [*fields.get("estimates", {}).values(), *fields.get("models", ())] or [reply]
