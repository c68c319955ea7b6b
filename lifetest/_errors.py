"""Refusals and warnings, as Python has them."""

import sys
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import FrameType
from typing import Any

import numpy as np

from estimators.analyses.replies import Caution
from estimators.errors import LifetestError
from estimators.mentions import respelled
from lifetest._inputs import limits
from service.errors.problems import Problem
from service.errors.spelling import Spelling

MOST_WARNINGS_OF_A_KIND = 3
"""That one call issues. A hundred modes may each have the same warning."""


class Error(Exception):
    """A refusal. Its text gives the cause, and what to do about it."""

    __module__ = "lifetest"

    code: str
    """The kind of refusal, such as `no_estimate` or `ambiguous_file`. It is stable, and the text is not."""
    remedies: list[dict[str, Any]]
    """Where an option would make the data readable, the choices. Each has the `option`, and may have its possible
    `values`, and the options to give with it in `also`."""

    def __init__(self, message: str, code: str = "invalid_request", remedies: Sequence[dict[str, Any]] = ()) -> None:
        super().__init__(message)
        self.code = code
        self.remedies = list(remedies)


class DataWarning(UserWarning):
    """A reason to doubt a result, or an assumption that it rests on."""

    __module__ = "lifetest"

    code: str
    """The kind of warning, such as `few_failures`. It is stable, and the message is not."""
    message: str

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.code = code


@contextmanager
def public_call(spelling: Spelling) -> Iterator[None]:
    """Turns a refusal into an `Error`, and silences NumPy, since infinities and NaN are ordinary values inside."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (LifetestError, Problem) as refusal:
        limits.cache_clear()
        document = Problem.of(refusal).document()
        faults = document.errors if len(document.errors) > 1 else [document]
        message = "\n".join(respelled(fault.detail, fault.mentions, spelling) for fault in faults)
        remedies = [remedy.model_dump(exclude_defaults=True) for remedy in document.remedies]
        raise Error(message, document.code, remedies) from None


def issued(cautions: Sequence[Caution], spelling: Spelling) -> list[DataWarning]:
    """All the warnings, once the first few of each kind have gone through Python's `warnings`."""
    found = [DataWarning(respelled(each.message, each.mentions, spelling), each.code) for each in cautions]
    if not found:
        return found
    level = _callers_level()
    counts: Counter[str] = Counter()
    for warning in found:
        counts[warning.code] += 1
        if counts[warning.code] <= MOST_WARNINGS_OF_A_KIND:
            warnings.warn(warning, stacklevel=level)
    for code, count in counts.items():
        if count > MOST_WARNINGS_OF_A_KIND:
            message = f"The result's warnings hold {count - MOST_WARNINGS_OF_A_KIND:,} more with the code {code}."
            warnings.warn(DataWarning(message, code), stacklevel=level)
    return found


def _callers_level() -> int:
    """The `stacklevel` of the user's own line, for the function that calls this one."""
    level = 1
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    return level
