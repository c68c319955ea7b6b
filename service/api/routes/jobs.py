"""Jobs: submit, follow, list, cancel and delete. A route that waits for Redis is not async, and so gets a thread."""

from typing import Annotated

from fastapi import APIRouter, Depends, Header, Path, Query, Request, Response
from pydantic import BeforeValidator

from service.api.jobs.client import Client
from service.api.jobs.kinds import JOB_KINDS, JobKind
from service.api.jobs.replies import ANY_JOB, JOB_MODELS, JobPage, job_response, result_csv
from service.api.jobs.submission import submit
from service.api.middleware.access import Owner
from service.api.openapi import json_body
from service.errors.problems import Problem
from worker.store import StoredJob

router = APIRouter(tags=["Jobs"], responses={503: {}})

JobId = Annotated[str, Path(description="The job's `id`.")]
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Makes a retry safe: the same key and body give the same job. With another body it is a 422.",
    ),
]
PAGE_SIZE = 50
PageSize = Annotated[
    int,
    Query(ge=1, le=1000, description="The most jobs on a page."),
    BeforeValidator(lambda text: PAGE_SIZE if text == "" else text),
]
_LOCATION = {"Location": {"description": "Where to follow the job.", "schema": {"type": "string"}}}


def _add_submission_route(kind: JobKind) -> None:
    @router.post(
        f"/v1/{kind.name}s",
        name=f"post_{kind.name}",
        summary=kind.summary,
        status_code=202,
        response_model=JOB_MODELS[kind.name],
        responses={202: {"description": "The job is stored, and will run.", "headers": _LOCATION}, 429: {}},
        openapi_extra=json_body(kind.request, {f"A {kind.name}": kind.example}),
    )
    async def post_job(request: Request, client: Client, owner: Owner, key: IdempotencyKey = None) -> Response:
        return await submit(request, kind, client, owner, key)


for _kind in JOB_KINDS:
    _add_submission_route(_kind)


@router.get("/v1/jobs", summary="List your jobs, the newest first")
def list_jobs(
    client: Client,
    owner: Owner,
    limit: PageSize = PAGE_SIZE,
    cursor: Annotated[str, Query(pattern="^[0-9]{0,15}$", description="The `next_cursor` of the page before.")] = "",
) -> JobPage:
    jobs, next_cursor = client.store.page(owner, limit, cursor)
    return JobPage(jobs=jobs, next_cursor=next_cursor)


@router.get("/v1/jobs/{id}", summary="Read a job's progress and result", response_model=ANY_JOB)
def get_job(id: JobId, client: Client, owner: Owner) -> Response:
    return job_response(client.store.read(owner, id))


@router.post("/v1/jobs/{id}/cancel", summary="Stop a job", response_model=ANY_JOB)
def cancel_job(id: JobId, client: Client, owner: Owner) -> Response:
    """A job that has already ended stays as it is."""
    return job_response(client.store.cancel(owner, id))


@router.delete("/v1/jobs/{id}", summary="Stop a job and forget it", status_code=204)
def delete_job(id: JobId, client: Client, owner: Owner) -> None:
    client.store.delete(owner, id)


def succeeded_job(id: JobId, client: Client, owner: Owner) -> StoredJob:
    job = client.store.read(owner, id)
    if job.result is None:
        raise Problem(
            409, "no_result", f"Only a job that has succeeded has a result. Its status is {job.summary.status}."
        )
    return job


SucceededJob = Annotated[StoredJob, Depends(succeeded_job)]
"""The parameter of a route under /v1/jobs/{id} that shows the result in another form."""


@router.get(
    "/v1/jobs/{id}/result.csv",
    summary="Download a job's result as a table",
    response_class=Response,
    responses={200: {"content": {"text/csv": {"schema": {"type": "string"}}}}, 409: {}},
)
async def get_result_csv(request: Request, job: SucceededJob) -> Response:
    table = await request.app.state.offloader.job_pool.run(result_csv, [job.result], job.summary.kind)
    disposition = f'attachment; filename="{job.summary.kind}-{job.summary.id}.csv"'
    return Response(table, headers={"Content-Disposition": disposition}, media_type="text/csv")
