"""The lives of a system or an interference, for whose data a result, a file or a data frame may stand in."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from estimators.errors import InvalidRequest
from lifetest._inputs import content_of, is_file
from lifetest._life import Life
from lifetest._results import Result


@dataclass(frozen=True)
class _Source:
    """It passes unchanged through the conversion of keywords to JSON."""

    value: Any


def with_sources_held(name: str, lives: Any) -> Any:
    """The value of a keyword that holds one life, or for `parts` several: in a list, or by their labels."""
    if name != "parts":
        return _held(lives)
    if isinstance(lives, Mapping) and not isinstance(lives.get("label"), str):
        return [{"label": label} | _fields(life) for label, life in lives.items()]
    return [_held(life) for life in lives] if isinstance(lives, list | tuple) else _held(lives)


def load(source: Any) -> Any:
    """For `LifeFiles`."""
    value = source.value if isinstance(source, _Source) else source
    if isinstance(value, Result) and value._outcome.entry.command == "fit":
        return value._outcome
    if isinstance(value, Result | Life):
        raise InvalidRequest("Only a result of lifetest.fit can stand in for a life. Give its known parameters.")
    if is_file(value):
        return content_of(value)
    if _is_table(value):
        return value
    raise InvalidRequest(f"The data cannot be of type {type(value).__name__}. Give a file, a data frame or a dict.")


def _fields(life: Any) -> dict[str, Any]:
    fields = _held(life)
    if not isinstance(fields, dict):
        raise InvalidRequest("Each of parts must be a result of lifetest.fit, or a dict with its distribution or data.")
    return fields


def _held(life: Any) -> Any:
    if isinstance(life, Result | Life):
        life = {"data": life}
    if not isinstance(life, Mapping):
        return life
    data = life.get("data")
    if isinstance(data, str | os.PathLike):
        return {**life, "data": os.fspath(data)}
    is_source = isinstance(data, Result | Life) or is_file(data) or _is_table(data)
    return {**life, "data": _Source(data)} if is_source else dict(life)


def _is_table(value: object) -> bool:
    return hasattr(type(value), "to_frame") or hasattr(type(value), "columns")
