"""The limit on the size of a body."""

import asyncio
from contextlib import suppress

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.api.refusals import problem_response
from service.errors.problems import Problem
from service.operations.settings import MEGABYTE

LINGER_SECONDS = 10


class LimitBody:
    """Refuses by the declared length where there is one, and else as soon as too much has arrived.

    Starlette's own limit answers in plain text, and hangs up on a client that is still sending.
    """

    def __init__(self, app: ASGIApp, max_bytes: int) -> None:
        self._app = app
        self._max_bytes = max_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        headers = Headers(scope=scope)
        declared = int(headers.get("content-length", 0))
        if not declared and "transfer-encoding" not in headers:
            await self._app(scope, receive, send)
            return
        upload = _Upload(receive, send, self._max_bytes)
        app = problem_response(too_large(self._max_bytes)) if declared > self._max_bytes else self._app
        await app(scope, upload.receive, upload.send)


class _Upload:
    def __init__(self, receive: Receive, send: Send, max_bytes: int) -> None:
        self._receive = receive
        self._send = send
        self._max_bytes = max_bytes
        self._size = 0
        self._is_complete = False

    async def receive(self) -> Message:
        message = await self._receive()
        self._is_complete = not message.get("more_body")
        self._size += len(message.get("body", b""))
        if self._size > self._max_bytes:
            raise too_large(self._max_bytes)
        return message

    async def send(self, message: Message) -> None:
        if self._is_complete or message["type"] != "http.response.body" or message.get("more_body"):
            await self._send(message)
            return
        # Many clients read no reply until they have sent everything, and would see only a broken connection.
        await self._send({**message, "more_body": True})
        with suppress(TimeoutError):
            async with asyncio.timeout(LINGER_SECONDS):
                while (await self._receive()).get("more_body"):
                    pass
        await self._send({"type": "http.response.body"})


def too_large(max_bytes: int) -> Problem:
    return Problem(
        413,
        "limit_exceeded",
        f"The body is larger than the limit of {max_bytes // MEGABYTE:,} MB (max_body_mb). "
        "Give equal times as one row with a count, or write the times with fewer digits.",
    )
