"""Bodies that are sent with `Content-Encoding: gzip`."""

import asyncio
import re
import zlib

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.api.middleware.body_limit import too_large
from service.api.refusals import problem_response
from service.errors.problems import Problem
from service.errors.wording import shown

GZIP_MAGIC = b"\x1f\x8b"
PIECE_BYTES = 256 * 1024
"""About a millisecond's work. Unpacked at once, a small body could hold up the event loop and fill the memory."""
MOST_MEMBERS = 10_000
"""Gzip files may be joined end to end. Each costs time however empty it is; bgzip makes 1,024 of them for 64 MB."""
_GZIP_FORMAT = 16 + zlib.MAX_WBITS
_GZIP = (["gzip"], ["x-gzip"])
_NO_CODING = re.compile(r"|identity|none|binary|[78]bit|(us-)?ascii|(utf|iso|windows|cp|latin)[-_]?\d[\w-]*")
"""Some clients put the text's character set in this header."""


class UnpackBody:
    """The limit on a body's size holds for what it unpacks to."""

    def __init__(self, app: ASGIApp, max_bytes: int) -> None:
        self._app = app
        self._max_bytes = max_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        codings = _codings(scope)
        if codings in _GZIP:
            receive = _Unpacking(receive, self._max_bytes).receive
        elif codings:
            detail = f"The body's Content-Encoding is {shown(', '.join(codings))}. Send it plain, or with gzip."
            app = problem_response(Problem(415, "invalid_request", detail), {"Accept-Encoding": "gzip"})
        await app(scope, receive, send)


def _codings(scope: Scope) -> list[str]:
    """Those that were applied to the body, in their order."""
    headers = [value for name, value in scope.get("headers", ()) if name == b"content-encoding"]
    names = (name.strip() for header in headers for name in header.decode("latin-1").lower().split(","))
    return [name for name in names if not _NO_CODING.fullmatch(name)]


class _Unpacking:
    def __init__(self, receive: Receive, max_bytes: int) -> None:
        self._receive = receive
        self._max_bytes = max_bytes
        self._member = zlib.decompressobj(_GZIP_FORMAT)
        self._members = 1
        self._packed = b""
        self._size = 0
        self._has_arrived = False
        self._has_begun = False
        self._is_over = False

    async def receive(self) -> Message:
        if self._is_over:
            return await self._receive()
        await asyncio.sleep(0)  # so that other requests get a turn between two pieces
        while not self._has_arrived and len(self._packed) < len(GZIP_MAGIC):
            message = await self._receive()
            if message["type"] != "http.request":
                return message
            self._packed += message.get("body", b"")
            self._has_arrived = not message.get("more_body")
        if not (self._has_begun or self._packed.startswith(GZIP_MAGIC)):
            self._is_over = True  # a proxy has unpacked it, and left the header
            return {"type": "http.request", "body": self._packed, "more_body": not self._has_arrived}
        self._has_begun = True
        piece = self._next_piece()
        self._is_over = self._has_arrived and self._member.eof and not self._packed
        return {"type": "http.request", "body": piece, "more_body": not self._is_over}

    def _next_piece(self) -> bytes:
        if self._member.eof and self._packed:
            self._member, self._members = zlib.decompressobj(_GZIP_FORMAT), self._members + 1
        if self._members > MOST_MEMBERS:
            raise _refusal(f"The gzip body has more than {MOST_MEMBERS:,} members. Compress it as one.")
        try:
            piece = self._member.decompress(self._packed, PIECE_BYTES)
        except zlib.error:
            raise _refusal("The gzip body is damaged. Compress it again.") from None
        self._packed = self._member.unused_data if self._member.eof else self._member.unconsumed_tail
        if self._has_arrived and not (piece or self._packed or self._member.eof):
            raise _refusal("The gzip body is cut short. Send all of it.")
        self._size += len(piece)
        if self._size > self._max_bytes:
            raise too_large(self._max_bytes)
        return piece


def _refusal(detail: str) -> Problem:
    return Problem(422, "invalid_request", detail)
