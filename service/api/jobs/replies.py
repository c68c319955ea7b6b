"""A job as JSON, and its result as CSV."""

import json
from functools import reduce
from operator import or_
from typing import Any, Literal

from fastapi import Response
from pydantic import BaseModel, ConfigDict, Field, create_model

from service.api.jobs.kinds import JOB_KINDS, JobKind
from service.views.csv_writer import csv_bytes
from worker.kinds import KINDS
from worker.records import JobSummary
from worker.store import StoredJob


class JobPage(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)

    jobs: list[JobSummary]
    """The newest first."""
    next_cursor: str | None
    """The `cursor` of the next page, or null on the last."""


def _job_model(kind: JobKind) -> type[BaseModel]:
    fields: dict[str, Any] = {
        "kind": Literal[kind.name],
        "request": (kind.request, Field(description="As it was accepted.")),
        "result": (kind.result | None, Field(description="Null until the job has succeeded.")),
    }
    description = f"A {kind.name}, with its request and result."
    return create_model(f"{kind.name.title()}Job", __base__=JobSummary, __doc__=description, **fields)


JOB_MODELS = {kind.name: _job_model(kind) for kind in JOB_KINDS}
"""For the OpenAPI document. A reply is put together by `job_response`."""
ANY_JOB: Any = reduce(or_, JOB_MODELS.values())


def job_response(job: StoredJob, status: int = 200) -> Response:
    """Splices in the stored text, so that a poll costs little however many cases the job has."""
    opening = job.summary.model_dump_json().encode().removesuffix(b"}")
    body = b'%b,"request":%b,"result":%b}' % (opening, job.request, job.result or b"null")
    return Response(body, status, {"Cache-Control": "no-store"}, "application/json")


def result_csv(result: bytes, kind: str) -> bytes:
    return csv_bytes(KINDS[kind].table(json.loads(result)), keep_text=False)
