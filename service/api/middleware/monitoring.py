"""What is noted of each request: an id, one line in the log, and its count and time in the metrics."""

import logging
import random
import re
import time
from collections.abc import Callable
from functools import cache
from http import HTTPMethod

from prometheus_client import CollectorRegistry, Counter, Histogram
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.api.refusals import problem_response
from service.errors.problems import Problem, trace

log = logging.getLogger("lifetest.requests")

SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60)
_ID_HEADER = b"x-request-id"
_PLAIN_ID = re.compile(rb"[\w-]{1,64}")
_METHODS = frozenset(HTTPMethod.__members__)


class Monitor:
    """It also answers for a bug, since only it knows the id under which that is logged."""

    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self._app = app
        labels = ("method", "route")
        requests = Counter("lifetest_requests", "Requests answered.", (*labels, "status"), registry=registry)
        seconds = Histogram("lifetest_request_seconds", "Time to answer.", labels, registry=registry, buckets=SECONDS)
        self._requests: Callable[..., Counter] = cache(requests.labels)
        self._seconds: Callable[..., Histogram] = cache(seconds.labels)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started, request_id, status, bug = time.perf_counter(), _request_id(scope), 0, None

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message.get("headers", ()), (_ID_HEADER, request_id.encode())]
            await send(message)

        try:
            await self._app(scope, receive, send_with_id)
        except Exception as error:
            bug = trace(error)
            if not status:
                detail = f"This is a fault in the service. Its log has the cause, under the request id {request_id}."
                await problem_response(Problem(500, "internal_error", detail))(scope, receive, send_with_id)
        self._note(scope, request_id, status, time.perf_counter() - started, bug)

    def _note(self, scope: Scope, request_id: str, status: int, seconds: float, bug: str | None) -> None:
        # The route's pattern and never the path, which is the caller's text and would make labels without end.
        route = getattr(scope.get("route"), "path", "other")
        method = scope["method"] if scope["method"] in _METHODS else "other"
        self._requests(method, route, status).inc()
        self._seconds(method, route).observe(seconds)
        milliseconds = round(seconds * 1000, 2)
        fields = {"request_id": request_id, "method": method, "route": route, "status": status, "ms": milliseconds}
        if bug:
            log.error("request", extra={"fields": fields | {"trace": bug}})
        else:
            log.info("request", extra={"fields": fields})


def _request_id(scope: Scope) -> str:
    """The caller's or a proxy's own, where it is a plain one."""
    for name, value in scope["headers"]:
        if name == _ID_HEADER and _PLAIN_ID.fullmatch(value):
            return str(value.decode())
    return random.randbytes(8).hex()
