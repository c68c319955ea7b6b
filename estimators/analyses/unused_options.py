"""The warning that an option was given and not used."""

from collections.abc import Iterator

from pydantic import BaseModel

from estimators.analyses.replies import Caution
from estimators.mentions import option
from estimators.wording import listed


def changed(request: BaseModel, *names: str) -> list[str]:
    """Those of these options that are not at their defaults. A generated client sends every default."""
    given = request.model_fields_set.intersection(names)
    if not given:
        return []
    fields = type(request).model_fields
    return [name for name in names if name in given and getattr(request, name) != fields[name].default]


def unused(names: list[str], reason: str) -> Iterator[Caution]:
    """`reason` follows "because", and goes on to say what to do."""
    if names:
        options = listed([*map(option, names)], before_last=" and ")
        verb = "was" if len(names) == 1 else "were"
        yield Caution(code="unused_option", message=f"{options} {verb} not used, because {reason}")
