"""The processes that do a request's heavy work, so that the event loop stays free for the light ones.

`ProcessPoolExecutor` would not do: one killed child fails every request in it, a running call cannot be stopped, and
its children outlive a killed parent.
"""

import asyncio
import os
import pickle
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from estimators.errors import LimitExceeded
from service.api.offload import pool_process
from service.api.offload.budget import OverBudget
from service.api.offload.pool_process import LENGTHS
from service.api.offload.turns import Ticket, Turns, overloaded
from service.errors.problems import Problem

T = TypeVar("T")

TRIAL_SECONDS = 2
"""Of processor time. It is a few times what the report of a small file takes, without its drawing."""
TRIAL_BYTES = 2**20
"""A larger body gets no trial, since no budget can interrupt the one call that parses it."""
RETIRE_AFTER_BYTES = 32 * 2**20
"""Python seldom gives memory back, so a process that has had a body this large is replaced."""
GRACE_SECONDS = 2
"""About what a process takes to start. Work that nobody waits for may finish within it, and so spare its process."""


class Pool:
    """Starts its processes as they are needed: up to `size`, and one for trials. Each first imports `preload`."""

    def __init__(self, size: int, max_waiting: int, max_seconds: float, preload: Sequence[str] = ()) -> None:
        self._preload = preload
        self._turns = Turns(size, max_waiting)
        self._max_seconds = max_seconds
        self._idle: list[_Process] = []

    @property
    def requests(self) -> int:
        return self._turns.requests

    async def run(self, function: Callable[..., T], body: Sequence[bytes], *arguments: object) -> T:
        """`function(the body's chunks joined, *arguments)`, which may be begun twice. To cancel this soon stops it."""
        deadline = asyncio.get_running_loop().time() + self._max_seconds
        with self._turns.ticket(wants_trial=sum(map(len, body)) < TRIAL_BYTES) as ticket:
            while True:
                await _wait_until_called(ticket, deadline)
                budget = TRIAL_SECONDS if ticket.state == "on trial" else None
                outcome = await self._call(pickle.dumps((function, arguments, budget)), body, deadline)
                if not isinstance(outcome, OverBudget):
                    break
                self._turns.send_back(ticket)
        if isinstance(outcome, Exception):
            raise outcome
        result: T = outcome
        return result

    def check_room(self, body_bytes: int) -> None:
        self._turns.check_room(wants_trial=body_bytes < TRIAL_BYTES)

    async def warm_up(self) -> None:
        """Starts one process now, to spare the first heavy request the wait for its imports."""
        self._idle.append(await _Process.start(self._preload))

    async def close(self) -> None:
        while self._idle:
            await self._idle.pop().kill()

    async def _call(self, call: bytes, body: Sequence[bytes], deadline: float) -> Any:
        process = await self._take()
        is_small = sum(map(len, body)) < RETIRE_AFTER_BYTES
        work = asyncio.ensure_future(process.call(call, tuple(body)))
        try:
            async with asyncio.timeout_at(deadline):
                return await asyncio.shield(work)
        except asyncio.CancelledError:
            await asyncio.wait([work], timeout=GRACE_SECONDS)
            raise
        except TimeoutError:
            raise LimitExceeded(
                f"The work was stopped at the limit of {self._max_seconds:g} seconds (max_request_seconds), "
                "which counts the wait for a process. Ask for fewer quantities or resamples, or for a quicker kind "
                "of interval."
            ) from None
        except (ConnectionError, asyncio.IncompleteReadError):
            raise Problem(
                503, "interrupted", "The process at work on this request was killed, or ran out of memory. Try again."
            ) from None
        finally:
            if work.done() and not work.exception() and is_small:
                self._idle.append(process)
            else:
                work.cancel()
                await asyncio.wait([work])
                await process.kill()

    async def _take(self) -> "_Process":
        while self._idle:
            if (process := self._idle.pop()).is_alive:
                return process
            await process.kill()
        try:
            return await _Process.start(self._preload)
        except OSError:
            raise overloaded("no process could be started") from None


async def _wait_until_called(ticket: Ticket, deadline: float) -> None:
    try:
        async with asyncio.timeout_at(deadline):
            await ticket.called.wait()
    except TimeoutError:
        raise overloaded("no process came free within max_request_seconds") from None


class _Process:
    def __init__(self, process: asyncio.subprocess.Process) -> None:
        assert process.stdin is not None
        assert process.stdout is not None
        self._process = process
        self._calls = process.stdin
        self._outcomes = process.stdout

    @classmethod
    async def start(cls, preload: Sequence[str]) -> "_Process":
        # -P and PYTHONPATH: it imports from where this process does, and not from the current folder.
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        environment["MALLOC_ARENA_MAX"] = "1"  # or glibc keeps the last body, in the heap of the thread that read it
        command = (sys.executable, "-P", "-m", pool_process.__name__, *preload)
        pipe = asyncio.subprocess.PIPE
        return cls(await asyncio.create_subprocess_exec(*command, stdin=pipe, stdout=pipe, env=environment))

    @property
    def is_alive(self) -> bool:
        return self._process.returncode is None and not self._outcomes.at_eof()

    async def call(self, call: bytes, body: Sequence[bytes]) -> Any:
        # A chunk at a time: to join or pickle a large body would hold up the event loop.
        for chunk in (LENGTHS.pack(len(call), sum(map(len, body))), call, *body):
            if self._calls.is_closing():
                raise ConnectionResetError
            self._calls.write(chunk)
            await self._calls.drain()
        length, _ = LENGTHS.unpack(await self._outcomes.readexactly(LENGTHS.size))
        return pickle.loads(await self._outcomes.readexactly(length))

    async def kill(self) -> None:
        with suppress(ProcessLookupError):
            self._process.kill()
        self._calls.close()
        await self._process.communicate()
