"""The kinds of job that the API offers. An entry here gives a kind its route and its schemas."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from estimators.limits import Limits
from estimators.work import Json


@dataclass(frozen=True)
class JobKind:
    name: str
    """Its name in `worker.kinds`. It is submitted to /v1/{name}s."""
    summary: str
    request: type[BaseModel]
    result: type[BaseModel]
    checked: Callable[[Any, Limits], Json]
    """Refuses a bad request, or returns it as it is to be stored and run."""
    examples: Mapping[str, Json] | None = None


JOB_KINDS: tuple[JobKind, ...] = ()
