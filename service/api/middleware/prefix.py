"""Serving under a path prefix, behind a proxy."""

from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send


class UnderPrefix:
    """Puts the prefix where ASGI wants it: in `root_path`, and at the start of `path`.

    Uvicorn's own option serves only a proxy that strips the prefix. Many pass it on, and a health check has none.
    """

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app = app
        self._prefix = prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        if scope["type"] == "http":
            scope["root_path"] = self._prefix
            if scope["path"] == self._prefix:  # the page's relative links need the slash
                app = RedirectResponse(f"{self._prefix}/")
            elif not scope["path"].startswith(f"{self._prefix}/"):
                scope["path"] = self._prefix + scope["path"]
        await app(scope, receive, send)
