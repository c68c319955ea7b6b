"""A job's state, as it is stored and as a caller sees it."""

from datetime import UTC, datetime
from typing import Literal, Self, get_args

from pydantic import BaseModel, ConfigDict

from worker.errors import Unavailable

FORMAT = 3
"""The version of the stored layout, which lua/shared.lua describes. Every earlier one must stay readable.

An unfinished job of an earlier format starts again from its request (lua/claim.lua), so raise this whenever chunks or
outcomes change in form or in meaning, as they do with a new method of bounds."""

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
STATUSES: tuple[Status, ...] = get_args(Status)


class JobError(BaseModel):
    """Why a job failed."""

    code: str
    detail: str


class JobSummary(BaseModel):
    """A job without its request and result."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    id: str
    kind: str
    status: Status
    progress: float
    """From 0 to 1. It is 1 only when the job has succeeded."""
    error: JobError | None
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    expires_at: datetime | None
    """When the job will be forgotten. A job that has not ended never expires."""

    @classmethod
    def from_stored(cls, pairs: list[bytes]) -> Self:
        stored = {name.decode(): value.decode() for name, value in zip(pairs[::2], pairs[1::2], strict=True)}
        if int(stored["format"]) > FORMAT:
            raise Unavailable("A newer version of lifetest stored this job. Upgrade this server to read it.")
        times = {name: _time(stored.get(name)) for name in ("created_at", "started_at", "finished_at", "expires_at")}
        error = JobError.model_validate_json(stored["error"]) if "error" in stored else None
        return cls.model_validate(stored | times | {"progress": _progress(stored), "error": error})


def _time(milliseconds: str | None) -> datetime | None:
    return None if milliseconds is None else datetime.fromtimestamp(int(milliseconds) / 1000, UTC)


def _progress(stored: dict[str, str]) -> float:
    if stored["status"] == "succeeded":
        return 1.0
    of_stage = int(stored["done"]) / max(int(stored["chunks"]), 1)
    return min((int(stored["stage"]) + of_stage) / int(stored["stages"]), 0.999)
