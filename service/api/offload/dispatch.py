"""How a route gets its computing done: `answer_json` for a JSON body, and `offload` for any other.

A function that is sent to a pool must be defined at the top of a module (or be a `functools.partial` of one), and its
arguments and result must pickle.
"""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import Self, TypeVar

from fastapi import Request
from pydantic import BaseModel
from starlette.requests import ClientDisconnect

from estimators.errors import LimitExceeded
from estimators.fitting.allocator import release_freed_memory
from estimators.limits import Limits
from service.api.misplaced import refuse_body_fields_in_query
from service.api.offload.budget import OverBudget
from service.api.offload.inline import InlineRunner
from service.api.offload.parsing import parse
from service.api.offload.pool import Pool
from service.api.offload.pool_process import IDLE_SECONDS
from service.api.offload.turns import overloaded
from service.operations.settings import MEGABYTE, Settings

M = TypeVar("M", bound=BaseModel)
T = TypeVar("T")
Compute = Callable[[M, Limits], bytes]

SMALL_BODY_BYTES = 64 * 1024
"""Parsed in about a millisecond, and never refused for want of room."""
HELD_BODIES = 4
"""The bodies in memory at one time may add up to this many of the largest."""
JOB_PROCESSES = 2
"""So that a submission need not wait for the plot of a large study."""


async def answer_json(request: Request, model: type[M], compute: Compute[M], *, try_inline: bool = True) -> bytes:
    """`compute(the parsed body, limits)`: at once where that takes only milliseconds, and else from the pool."""
    refuse_body_fields_in_query(request, model)
    offloader: Offloader = request.app.state.offloader
    with _Body(offloader, offloader.pool) as body:
        await body.read(request)
        if body.size <= SMALL_BODY_BYTES:
            text = b"".join(body.chunks)
            with suppress(OverBudget):
                if try_inline:
                    return await offloader.inline.run(partial(_parse_and_compute, text, model, compute))
                await offloader.inline.run(partial(parse, model, text))  # so that a mistake never waits for the pool
        work = offloader.pool.run(_parse_and_compute, body.chunks, model, compute, offloader.limits)
        return await _while_connected(request, work)


async def offload(request: Request, function: Callable[..., T], *arguments: object, for_job: bool = False) -> T:
    """`function(body, *arguments, limits)` in a pool, whatever the body holds."""
    offloader: Offloader = request.app.state.offloader
    pool = offloader.job_pool if for_job else offloader.pool
    with _Body(offloader, pool) as body:
        await body.read(request)
        return await _while_connected(request, pool.run(function, body.chunks, *arguments, offloader.limits))


class Offloader:
    """What the requests of one API process share. A process of `pool` imports the module `preload` as it starts."""

    def __init__(self, settings: Settings, preload: str) -> None:
        self.limits = settings.limits
        self.max_seconds = settings.max_request_seconds
        self.inline = InlineRunner(self.limits)
        self.pool = Pool(settings.request_processes, settings.max_waiting_requests, self.max_seconds, [preload])
        self.job_pool = Pool(JOB_PROCESSES, settings.max_waiting_requests, self.max_seconds)
        """Checks submissions and renders results, so that neither waits behind fits."""
        self.free_bytes = HELD_BODIES * settings.max_body_bytes
        self._release: asyncio.TimerHandle | None = None

    def release_memory_when_idle(self) -> None:
        if self._release:
            self._release.cancel()
        self._release = asyncio.get_running_loop().call_later(IDLE_SECONDS, release_freed_memory)


class _Body:
    """A body, charged to the offloader's memory for as long as it is held."""

    def __init__(self, offloader: Offloader, pool: Pool) -> None:
        self._offloader = offloader
        self._pool = pool
        self.chunks: list[bytes] = []
        self.size = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._offloader.free_bytes += self.size
        self.chunks.clear()
        if self.size >= MEGABYTE:
            self._offloader.release_memory_when_idle()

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
            self._pool.check_room(self.size)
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
    return compute(parse(model, body, limits), limits)
