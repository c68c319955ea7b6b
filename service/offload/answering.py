"""How a route gets its computing done. A route with a JSON body needs only this:

    @router.post("/v1/things", response_model=ThingReply, openapi_extra=json_body(ThingRequest))
    async def post_thing(request: Request) -> Response:
        return await answer(request, ThingRequest, make_thing)

Any other body, or any other result, goes through `offload`. A function that is sent to the pool must be defined at the
top of a module (or be a `functools.partial` of one), and its arguments and result must pickle.
"""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Self, TypeVar

from fastapi import Request, Response
from pydantic import BaseModel
from starlette.requests import ClientDisconnect

from estimators.errors import LimitExceeded
from estimators.limits import Limits
from service.offload.parsing import parse
from service.offload.pool import Pool, overloaded
from service.settings import Settings

M = TypeVar("M", bound=BaseModel)
T = TypeVar("T")
Compute = Callable[[M, Limits], BaseModel | bytes]

SMALL_BODY_BYTES = 64 * 1024
"""Parsed in about a millisecond, and never refused for want of room."""
HELD_BODIES = 4
"""The bodies in memory at one time may add up to this many of the largest."""


async def answer(
    request: Request,
    model: type[M],
    compute: Compute[M],
    is_quick: Callable[[M], bool] | None = None,
    media_type: str = "application/json",
) -> Response:
    """Answers a JSON body with `compute(parsed, limits)`: at once where `is_quick(parsed)`, and else from the pool."""
    offloader: Offloader = request.app.state.offloader
    with _Body(offloader) as body:
        await body.read(request)
        if body.size <= SMALL_BODY_BYTES:  # so that a mistake in a small request never waits for the pool
            parsed = parse(model, b"".join(body.chunks), offloader.limits)
            if is_quick and is_quick(parsed):
                return Response(_rendered(compute(parsed, offloader.limits)), media_type=media_type)
        work = offloader.pool.run(_parse_and_compute, body.chunks, model, compute, offloader.limits)
        return Response(await _while_connected(request, work), media_type=media_type)


async def offload(request: Request, function: Callable[..., T], *arguments: object) -> T:
    """`function(body, *arguments, limits)` in the pool, whatever the body holds."""
    offloader: Offloader = request.app.state.offloader
    with _Body(offloader) as body:
        await body.read(request)
        return await _while_connected(request, offloader.pool.run(function, body.chunks, *arguments, offloader.limits))


class Offloader:
    """What the requests of one API process share."""

    def __init__(self, settings: Settings) -> None:
        self.limits = settings.limits
        self.max_seconds = settings.max_request_seconds
        self.pool = Pool(settings.request_processes, settings.max_waiting_requests, settings.max_request_seconds)
        self.free_bytes = HELD_BODIES * settings.max_body_bytes


class _Body:
    """A body, charged to the offloader's memory for as long as it is held."""

    def __init__(self, offloader: Offloader) -> None:
        self._offloader = offloader
        self.chunks: list[bytes] = []
        self.size = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._offloader.free_bytes += self.size
        self.chunks.clear()

    async def read(self, request: Request) -> None:
        seconds = self._offloader.max_seconds
        try:
            async with asyncio.timeout(seconds):  # or an upload whose network dropped would hold its memory for ever
                async for chunk in request.stream():
                    self._keep(chunk)
        except TimeoutError:
            raise LimitExceeded(f"The body did not arrive within {seconds:g} seconds (max_request_seconds).") from None

    def _keep(self, chunk: bytes) -> None:
        self.chunks.append(chunk)
        self.size += len(chunk)
        self._offloader.free_bytes -= len(chunk)
        if self.size > SMALL_BODY_BYTES:
            self._offloader.pool.check_room()
            if self._offloader.free_bytes < 0:
                raise overloaded(f"their bodies fill {HELD_BODIES} times max_body_mb")


async def _while_connected(request: Request, work: Awaitable[T]) -> T:
    """Drops the work if the caller hangs up, so that retries after a timeout do not pile up."""
    working, hanging_up = asyncio.ensure_future(work), asyncio.ensure_future(request.receive())
    try:
        await asyncio.wait((working, hanging_up), return_when=asyncio.FIRST_COMPLETED)
        if not working.done():
            raise ClientDisconnect
        return working.result()
    finally:
        working.cancel()
        hanging_up.cancel()


def _parse_and_compute(body: bytes, model: type[M], compute: Compute[M], limits: Limits) -> bytes:
    return _rendered(compute(parse(model, body, limits), limits))


def _rendered(reply: BaseModel | bytes) -> bytes:
    return reply if isinstance(reply, bytes) else reply.model_dump_json(exclude_unset=True).encode()
