"""The HTTP calls of a command. Each may safely be repeated, so a server that restarts is waited for."""

import json
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.request import HTTPRedirectHandler, Request, build_opener

from estimators.types import Json

TIMEOUT_SECONDS = 120
RETRY_SECONDS = 1
_PASSING = (429, 502, 503, 504)
_NOT_LIFETEST = "Check that --server is the address of a lifetest service."


class Failure(Exception):
    """Its text is for the user."""


class _Unavailable(Failure):
    """A later try may succeed."""


class _NoRedirects(HTTPRedirectHandler):
    """A redirect would turn a POST into a GET, and could take the key to another host."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


@dataclass
class Server:
    url: str
    key: str | None
    patience: float
    """In seconds. It applies only once the server has answered, so that a wrong address is reported at once."""
    on_wait: Callable[[str], None]
    _has_answered: bool = False

    def job(self, path: str, body: bytes | None = None, headers: Mapping[str, str] = {}) -> Json:
        content = self.call(path, body, headers)
        if not {"id", "kind", "status", "progress"} <= (job := _object(content)).keys():
            raise Failure(f"{self.url} did not answer with a job. {_NOT_LIFETEST}")
        return job

    def call(self, path: str, body: bytes | None = None, headers: Mapping[str, str] = {}) -> bytes:
        """A POST if there is a body, and otherwise a GET."""
        key = {"Authorization": f"Bearer {self.key}"} if self.key else {}
        request = Request(self.url + path, body, {"Content-Type": "application/json", **key, **headers})
        deadline, told = time.monotonic() + self.patience, False
        while True:
            try:
                return self._once(request)
            except _Unavailable as error:
                if not self._has_answered or time.monotonic() >= deadline:
                    raise
                if not told:
                    self.on_wait(f"{error} Trying again for up to {self.patience:g} s.")
                told = True
            time.sleep(RETRY_SECONDS)

    def _once(self, request: Request) -> bytes:
        try:
            try:
                with build_opener(_NoRedirects).open(request, timeout=TIMEOUT_SECONDS) as reply:
                    self._has_answered = True
                    return bytes(reply.read())
            except HTTPError as refusal:
                self._has_answered = True
                raise (_Unavailable if refusal.code in _PASSING else Failure)(self._reason(refusal)) from None
        except (OSError, HTTPException) as error:
            cause = getattr(error, "reason", error)
            raise _Unavailable(
                f"Cannot reach {self.url}: {getattr(cause, 'strerror', None) or cause}."
                + " Start `lifetest serve`, or give --server." * (not self._has_answered)
            ) from None

    def _reason(self, refusal: HTTPError) -> str:
        if refusal.code == 401:
            return f"{self.url} needs {'another' if self.key else 'an'} API key. Give it with --key-file."
        if 300 <= refusal.code < 400:
            return f"{self.url} redirects to {refusal.headers['Location']}. Give the new address as --server."
        if not {"code", "detail"} <= (problem := _object(refusal.read())).keys():
            return f"{self.url} answered {refusal.code} {refusal.reason}. {_NOT_LIFETEST}"
        faults = [fault["detail"] for fault in problem.get("errors", [])]
        return "\n  ".join(faults if len(faults) > 1 else [problem["detail"]])


def _object(content: bytes) -> Json:
    try:
        document = json.loads(content)
    except ValueError:
        return {}
    return document if isinstance(document, dict) else {}
