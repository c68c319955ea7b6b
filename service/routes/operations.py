"""What an operator's tools ask. These routes need no key."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from pydantic import BaseModel
from starlette.responses import PlainTextResponse

router = APIRouter(tags=["Operations"])


class Health(BaseModel):
    status: Literal["ok"]


@router.get("/healthz", summary="Check that the API lives")
async def get_health() -> Health:
    return Health(status="ok")


# Not async: a collector may wait for Redis, and so needs a thread.
@router.get("/metrics", summary="Read the Prometheus metrics", response_class=PlainTextResponse)
def get_metrics(request: Request) -> Response:
    return Response(generate_latest(request.app.state.metrics), media_type=CONTENT_TYPE_PLAIN_0_0_4)
