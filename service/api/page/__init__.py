"""The page at `/`: static files that use the public API and nothing else."""

import mimetypes
from pathlib import Path

from fastapi import FastAPI, Request, Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

_HEADERS = {
    # Plots come as blobs, since an <img> cannot send an API key. Only report.js may turn text into markup.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types report",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",  # or an upgrade could mix old modules with new
}
_MEDIA_TYPES = {".css": "text/css", ".html": "text/html", ".js": "text/javascript", ".svg": "image/svg+xml"}
"""Windows takes these from its registry, where `.js` is often plain text, which a browser will not run."""


class _PageFiles(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_HEADERS)
        return response


def add_page(app: FastAPI) -> None:
    for suffix, media_type in _MEDIA_TYPES.items():  # for the files of /docs too
        mimetypes.add_type(media_type, suffix)
    files = _PageFiles(directory=Path(__file__).with_name("static"))

    async def get_page(request: Request) -> Response:
        return await files.get_response("index.html", request.scope)

    app.add_api_route("/", get_page, include_in_schema=False)
    app.mount("/page", files)
