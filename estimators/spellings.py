"""The other ways in which a request may write a field. Each follows from the field's type."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel


@dataclass(frozen=True)
class _Spelling:
    bare: tuple[type, ...]
    """The types of value that stand for a list of one, as R's jsonlite writes it."""
    any_case: bool
    """Whether it holds choices, such as "weibull"."""

    def standard(self, value: object) -> object:
        if type(value) in self.bare:
            value = [value]
        if not self.any_case:
            return value
        return [_lower(entry) for entry in value] if isinstance(value, list) else _lower(value)


def in_standard_spelling(model: type[BaseModel], fields: object) -> object:
    """What it does not recognise stays as it is, for the model to refuse."""
    if not isinstance(fields, dict) or not (spellings := _spellings(model)):
        return fields
    return {name: spellings[name].standard(value) if name in spellings else value for name, value in fields.items()}


@cache
def _spellings(model: type[BaseModel]) -> dict[str, _Spelling]:
    spellings = {name: _spelling(field.annotation) for name, field in model.model_fields.items()}
    return {name: spelling for name, spelling in spellings.items() if spelling.bare or spelling.any_case}


def _spelling(annotation: Any) -> _Spelling:
    kinds = list(_branches(annotation))
    entries = [entry for kind in kinds if get_origin(kind) is list for entry in _branches(get_args(kind)[0])]
    choices = [choice for kind in kinds + entries if get_origin(kind) is Literal for choice in get_args(kind)]
    return _Spelling(
        bare=tuple(_scalars(entries) - _scalars(kinds)),
        any_case=bool(choices) and str not in kinds + entries and all(each == _lower(each) for each in choices),
    )


def _branches(annotation: Any) -> Iterator[Any]:
    """The members of a union, without their constraints."""
    if get_origin(annotation) is Annotated:
        yield from _branches(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for branch in get_args(annotation):
            yield from _branches(branch)
    else:
        yield annotation


def _scalars(kinds: list[Any]) -> set[type]:
    """The JSON numbers and text that these types take."""
    numbers: set[type] = {int, float} if int in kinds or float in kinds else set()
    return numbers | {str for kind in kinds if kind is str or get_origin(kind) is Literal}


def _lower(value: object) -> object:
    return value.lower() if isinstance(value, str) else value
