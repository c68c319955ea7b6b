"""What an operator's tools ask. These routes need no key."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from pydantic import BaseModel
from starlette.responses import PlainTextResponse

from service.api.jobs.client import Client
from service.errors.problems import Problem
from worker.errors import TooManyJobs

router = APIRouter(tags=["Operations"])


class Health(BaseModel):
    status: Literal["ok"]


@router.head("/healthz", include_in_schema=False)  # as some monitors ask
@router.get("/healthz", summary="Check that the API lives")
async def get_health() -> Health:
    return Health(status="ok")


class Readiness(BaseModel):
    status: Literal["ready"]


@router.head("/readyz", include_in_schema=False)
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
    return Response(generate_latest(request.app.state.metrics), media_type=CONTENT_TYPE_PLAIN_0_0_4)
