"""From what a Python user gives, such as arrays, dates and open files, to what a request holds."""

import dataclasses
import datetime
import os
from collections.abc import Collection, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np

from estimators.errors import InvalidRequest
from estimators.lifedata.data import ROW_LISTS, RowArrays, with_arrays
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.types import Json
from service.errors.wording import closest

File: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

_LIMIT_VARIABLES = [f"LIFETEST_{field.name.upper()}" for field in dataclasses.fields(Limits)]
_STATUS_CODES = {-1, 0, 1, 2}
_AS_THEY_ARE = (str, float, int, bool, bytes, type(None), RowArrays)


@cache
def limits() -> Limits:
    """The command's, so that both give the same answer. They are read again after a refusal, to heed a raised one."""
    names = [name for name in _LIMIT_VARIABLES if os.environ.get(name)]
    if not names:
        return DEFAULT_LIMITS
    from service.operations.settings import LimitSettings

    try:
        return LimitSettings().limits
    except ValueError:
        raise InvalidRequest(f"{' and '.join(names)} must hold a whole number above 0.") from None


def given_keywords(arguments: Mapping[str, Any]) -> Json:
    """From a public function's `locals()`: its own keywords and its `**options`, less those that are None."""
    keywords = {**arguments, "options": None, **arguments["options"]}
    return {name: value for name, value in keywords.items() if value is not None}


def refuse_unknown(keywords: Iterable[str], known: Collection[str], function: str) -> None:
    for name in keywords:
        if name not in known:
            match = closest(name, known)
            advice = f'Did you mean "{match}"?' if match else f"`lifetest {function} --help` describes its options."
            raise InvalidRequest(f"{name} is not an option of lifetest.{function}. {advice}")


def is_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike) or hasattr(type(source), "read")


def path_of(source: object) -> str:
    """Empty for a data frame, and for an open file that has no name."""
    path = getattr(source, "name", None) if hasattr(type(source), "read") else source
    return os.fsdecode(path) if isinstance(path, str | os.PathLike) and path != "<stdin>" else ""


def content_of(file: Any) -> bytes | str:
    """A file that is open in text mode gives text."""
    if isinstance(file, str | os.PathLike):
        return Path(file).expanduser().read_bytes()
    content: bytes | str = file.read()
    return content


def plain(value: Any) -> Any:
    """As JSON would have it, except that rows of data stay arrays. What it does not know is left to be refused."""
    if type(value) in _AS_THEY_ARE:
        return value
    if isinstance(value, dict | Mapping):
        _refuse_status_flags(value)
        tables = {name: _records(value[name]) for name in ROW_LISTS if name in value and _is_frame(value[name])}
        fields = {name: plain(entry) for name, entry in with_arrays({**value, **tables}).items()}
        if isinstance(fields.get("intervals"), list):
            fields["intervals"] = list(map(_interval, fields["intervals"]))
        return fields
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    if _is_frame(value):
        return _records(value)
    if hasattr(value, "__array__"):
        array = np.asanyarray(value)
        if array.dtype.kind in "mM":  # as a list, dates and durations could pass for numbers of nanoseconds
            array = array.astype(str)
        return plain(array.tolist()) if array.dtype.kind == "O" and array.ndim else array.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str | set | frozenset):
        return [plain(entry) for entry in value]
    return value


def _refuse_status_flags(lists: Mapping[str, Any]) -> None:
    """Other libraries take every unit's time, and beside it a flag. Here the flags would pass for ages of 0 and 1."""
    times = lists.get("failures")
    for name in ("right_censored", "left_censored"):
        flags = lists.get(name)
        try:
            if times is None or flags is None or len(flags) != len(times):
                continue
            codes = set(np.unique(np.asarray(flags, dtype=float)).tolist())
            if not codes or not codes <= _STATUS_CODES:
                continue
            outlast_the_codes = np.median(np.asarray(times, dtype=float)) > max(_STATUS_CODES)
        except (TypeError, ValueError):  # no plain lists of numbers
            continue
        if len(times) > 2 and (outlast_the_codes or codes == {0, 1}):
            raise InvalidRequest(
                f"{name} looks like a status for each of the times in failures. It must hold the ages of the censored "
                f"units, and failures only those of the others, as in failures=time[failed], {name}=time[~failed]. "
                'If these are ages, write each as {"time": 1}.'
            )


def _interval(row: object) -> object:
    """A pair stands for its two ends."""
    return {"lower": row[0], "upper": row[1]} if isinstance(row, list) and len(row) == 2 else row


def _is_frame(value: object) -> bool:
    return hasattr(type(value), "columns") and hasattr(type(value), "shape")


def _records(frame: Any) -> list[Json]:
    """A frame that stands for a list of objects, such as `time` and `count`, has a row for each."""
    names = list(frame.columns)
    return [dict(zip(names, row, strict=True)) for row in zip(*(plain(frame[name]) for name in names), strict=True)]
