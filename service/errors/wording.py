"""What is wrong with one value, in an engineer's words rather than Pydantic's."""

import json
import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any

from service.errors.problems import shortened

EXPECTED = {
    "float_type": "a number",
    "float_parsing": "a number",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "string_type": "text",
    "list_type": "a list",
    "tuple_type": "a list",
    "dict_type": "an object",
    "model_type": "an object",
    "model_attributes_type": "an object",
}
"""Pydantic's errors for a value of the wrong kind, and the kind that each one wanted."""

_BOUNDS = {
    "greater_than": ("gt", "above"),
    "greater_than_equal": ("ge", "at least"),
    "less_than": ("lt", "below"),
    "less_than_equal": ("le", "at most"),
}
_COMPLAINTS = {
    "missing": "is required.",
    "union_tag_not_found": "is required.",
    "finite_number": "must be a finite number.",
    "too_short": "has {actual_length} entries, and needs at least {min_length}.",
    "too_long": "has more entries than the {max_length:,} that it may have.",
    "string_too_short": "is too short: its least length is {min_length}.",
    "string_too_long": "is longer than the {max_length:,} characters that it may have.",
}


def complaint(error: Mapping[str, Any]) -> str:
    """The rest of a sentence that starts with the field's name."""
    kind, value, context = error["type"], error.get("input"), error.get("ctx", {})
    if kind in _COMPLAINTS:
        return _COMPLAINTS[kind].format(**context)
    if kind in _BOUNDS:
        key, relation = _BOUNDS[kind]
        return f"must be {relation} {context[key]:.10g}, not {shown(value)}.{_as_fraction(value, context[key])}"
    if kind in ("literal_error", "enum"):
        return _not_one_of(value, context["expected"])
    if kind == "union_tag_invalid":
        return _not_one_of(error["input"][context["discriminator"].strip("'")], context["expected_tags"])
    return f"is not valid: {error['msg']}."


def wrong_kind(value: object, errors: list[str]) -> str:
    """As `complaint`, for a value that fits none of the kinds that these errors wanted."""
    is_whole_float = isinstance(value, float) and value.is_integer()
    if ("float_type" in errors and type(value) is int) or ("int_type" in errors and is_whole_float):
        return "is too large a number."
    kinds = " or ".join(dict.fromkeys(EXPECTED[error] for error in errors))
    return f"must be {kinds}, not {shown(value)}."


def shown(value: object) -> str:
    """A value as the caller wrote it, or its kind where it might be large."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    if isinstance(value, int) and abs(value) >= 10**30:
        return "a number of over 30 digits"
    if value is None or isinstance(value, int | float):
        return json.dumps(value)
    return json.dumps(shortened(str(value), 40), ensure_ascii=False)


def closest(word: object, choices: Iterable[str]) -> str | None:
    """The choice of which `word` is likely a misspelling."""
    if not isinstance(word, str):
        return None
    return next(iter(get_close_matches(word[:80].lower(), list(choices), n=1, cutoff=0.7)), None)


def _not_one_of(value: object, quoted_choices: str) -> str:
    choices = re.findall("'([^']*)'", quoted_choices) or [quoted_choices]
    guess = f' Did you mean "{match}"?' if (match := closest(value, choices)) else ""
    return f"cannot be {shown(value)}.{guess} The choices are: {', '.join(choices)}."


def _as_fraction(value: object, bound: float) -> str:
    if isinstance(value, int | float) and 0.99 < bound <= 1 < value < 100:
        return f" Give a fraction: {value}% is {value / 100:.10g}."
    return ""
