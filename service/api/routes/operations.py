"""What an operator's tools ask. These routes need no key."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from prometheus_client import generate_latest
from pydantic import BaseModel
from starlette.responses import PlainTextResponse

from service.api.jobs.client import Client
from service.errors.problems import Problem
from worker.errors import TooManyJobs

router = APIRouter(tags=["Operations"])

METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8"
"""What `generate_latest` writes. The library's own name for it differs from version to version."""


class Health(BaseModel):
    status: Literal["ok"]


@router.get("/healthz", summary="Check that the API lives")
async def get_health() -> Health:
    return Health(status="ok")


class Readiness(BaseModel):
    status: Literal["ready"]


@router.get("/readyz", summary="Check that a job submitted now would run", responses={503: {}})
def get_readiness(client: Client) -> Readiness:
    try:
        client.store.check_ready()
    except TooManyJobs as error:
        raise Problem(503, error.code, str(error)) from error
    return Readiness(status="ready")


# Not async: a collector may wait for Redis, and so needs a thread.
@router.get("/metrics", summary="Read the Prometheus metrics", response_class=PlainTextResponse)
def get_metrics(request: Request) -> Response:
    return Response(generate_latest(request.app.state.metrics), media_type=METRICS_TYPE)
