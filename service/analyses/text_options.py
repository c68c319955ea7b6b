"""A request's fields as the flat text of a query or a command line. Each field's type decides how it is written.

| type                         | written as                                            |
| ---------------------------- | ----------------------------------------------------- |
| a number, a choice or a text | itself                                                |
| a list of those              | repeated, with commas, or as JSON                     |
| numbers by name              | `shape=2`, repeated, with commas, or as JSON          |
| an object                    | JSON, or `reliability=0.9,time=100`                   |
| a list of objects or lists   | one of those for each repeat, or a JSON list          |

This module only converts. The request's own model then checks the values, as it does those of a JSON body.
"""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BeforeValidator, Field
from pydantic.fields import FieldInfo

from estimators.analyses.analysis import Shorthand
from estimators.errors import InvalidRequest
from estimators.mentions import option
from service.files.report import quoted

LIST_FORMS = "A list is given by repeating its option, with commas, or as JSON."
_THOUSANDS = re.compile(r"\d,\d{3}(\.\d*)?|[\d,]*,0\d\d\b.*")
"""As in 1,500 and 20,000. Whatever else a comma parts is a list, and the reply names each entry."""


@dataclass(frozen=True)
class TextOption:
    annotation: Any
    field: Any
    """With `annotation`, the option as a field of a Pydantic model."""
    convert: Callable[[Any], object]
    """From that field's value to the request's."""
    from_python: Callable[[Any], object]
    """To the request's value from a Python keyword's, which is either that already or written as text."""


def text_option(name: str, field: FieldInfo, shorthand: Shorthand | None) -> TextOption:
    kind = _bare(field.annotation)
    entry = _bare(get_args(kind)[-1]) if get_origin(kind) in (list, dict) else None

    def described(default: object, form: str = "") -> Any:
        description = " ".join(filter(None, [field.description, form]))
        return Field(... if field.is_required() else default, description=description)

    if shorthand:
        expand = partial(_expanded, name, shorthand)
        form = f"Write it as in `{shorthand.example}`."
        as_python = _as_objects if get_origin(kind) is list else _as_one_object
        return TextOption(list[str], described([], form), expand, partial(as_python, expand))
    if _is_scalar(kind):
        return TextOption(kind | None if field.default is None else kind, described(field.default), _same, _same)
    if get_origin(kind) is list and _is_scalar(entry):
        entries = Annotated[list[entry], _SPLIT]  # type: ignore[valid-type]
        return TextOption(entries, described([]), list, _if_text(partial(_listed, name, entry in (float, int))))
    if get_origin(kind) is dict and entry is float:
        from_text = _if_text(lambda text: _numbers(name, _listed(name, False, text)))
        form = "Write it as in `shape=2`."
        return TextOption(Annotated[list[str], _SPLIT], described([], form), partial(_numbers, name), from_text)
    if get_origin(kind) is list:
        objects = partial(_objects, name)
        form = "Give each as JSON, or as `name=value,name=value`."
        return TextOption(list[str], described([], form), objects, partial(_as_objects, objects))
    one_object = partial(_object, name)
    form = "Give it as JSON, or as `name=value,name=value`."
    return TextOption(str | None, described(None, form), one_object, _if_text(one_object))


def is_list(annotation: Any) -> bool:
    return get_origin(_bare(annotation)) is list


def _same(value: object) -> object:
    return value


def _if_text(convert: Callable[[str], object]) -> Callable[[object], object]:
    return lambda value: convert(value) if isinstance(value, str) else value


def _as_objects(convert: Callable[[list[str]], object], value: object) -> object:
    """One text or one object stands for a list of one."""
    entries = [value] if isinstance(value, str | dict) else value
    if isinstance(entries, list) and entries and all(isinstance(entry, str) for entry in entries):
        return convert(entries)
    return entries


def _as_one_object(convert: Callable[[list[str]], object], value: object) -> object:
    return value if isinstance(value, dict) else _as_objects(convert, value)


def _listed(name: str, are_numbers: bool, text: str) -> list[Any]:
    try:
        entries = _entries(text)
    except ValueError as error:
        raise InvalidRequest(f"In {option(name)}, {error}.", f"/{name}") from None
    return list(map(_number_or_text, entries)) if are_numbers else entries


def _bare(annotation: Any) -> Any:
    """The type without its constraints, and without None."""
    if get_origin(annotation) is Annotated:
        return _bare(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        first, *others = (branch for branch in get_args(annotation) if branch is not NoneType)
        return annotation if others else _bare(first)
    return annotation


def _is_scalar(kind: Any) -> bool:
    return kind in (float, int, bool, str) or get_origin(kind) is Literal


def _entries(text: str) -> list[str]:
    """`0.1,0.5` and `shape=2`, or the same as JSON writes them: `[0.1, 0.5]` and `{"shape": 2}`."""
    if _THOUSANDS.fullmatch(text):
        raise ValueError(f"{quoted(text)} may be one number or several: drop the comma, or give each on its own")
    if text.startswith('["'):  # a label may hold a comma
        with suppress(ValueError, RecursionError):
            return [str(entry) for entry in json.loads(text)]
    if text[:1] + text[-1:] in ("[]", "{}"):
        text = text[1:-1].replace('"', "")
    return [part.strip() for part in text.split(",")] if text else []


_SPLIT = BeforeValidator(lambda values: [entry for value in values for entry in _entries(str(value))])


def _expanded(name: str, shorthand: Shorthand, texts: list[str]) -> object:
    try:
        return shorthand.parse(texts)
    except ValueError as error:
        detail = f"In {option(name)}, {error}. Write it as in {shorthand.example}."
        raise InvalidRequest(detail, f"/{name}") from None


def _numbers(name: str, pairs: list[str]) -> dict[str, float]:
    numbers = {}
    for pair in pairs:
        key, *value = re.split(" *[=:] *", pair, maxsplit=1)
        if key in numbers:
            raise InvalidRequest(f"{option(name)} gives {quoted(key)} twice.", f"/{name}")
        try:
            numbers[key] = float("".join(value))
        except ValueError:
            raise InvalidRequest(f"{option(name)} is {quoted(pair)}. Write it as in shape=2.5.", f"/{name}") from None
    return numbers


def _objects(name: str, texts: list[str]) -> list[object]:
    values = (_object(name, text) for text in texts if text)
    return [entry for value in values for entry in (value if _is_list_of_entries(value) else [value])]


def _is_list_of_entries(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(entry, dict | list) for entry in value)


def _object(name: str, text: str) -> Any:
    with suppress(ValueError, RecursionError):
        return json.loads(text)
    pairs = [part.partition("=") for part in text.split(",")]
    fields = {key.strip(): _number_or_text(value.strip()) for key, _, value in pairs}
    if text.lstrip().startswith(("{", "[")) or not all(sign for _, sign, _ in pairs):
        example = '{"type": "type2", "n": 20}' if name == "scheme" else '{"name": 1}, or pairs such as name=1'
        raise InvalidRequest(f"{option(name)} must be JSON, such as {example}.", f"/{name}")
    if len(fields) < len(pairs):
        raise InvalidRequest(f"{option(name)} gives a name twice in {quoted(text)}.", f"/{name}")
    return fields


def _number_or_text(text: str) -> float | str:
    try:
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        return text
