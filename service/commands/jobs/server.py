"""The HTTP calls that run a job on a server. Each may safely be repeated, so a server that restarts is waited for."""

import json
import time
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.parse import quote, urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from estimators.errors import LifetestError
from estimators.mentions import Mention, marked, option
from estimators.types import Json

TIMEOUT_SECONDS = 120
RETRY_SECONDS = 1
POLL_SECONDS = 0.3
PATIENCE_SECONDS = 120
ADDRESS_FORM = "must be an address such as http://localhost:8000"
_PASSING = (429, 502, 503, 504)
_NOT_LIFETEST = f"Check that {option('server')} is the address of a lifetest service."


class Failure(LifetestError):
    """A server's refusal, with its own code; or a server that cannot be used."""

    def __init__(self, detail: str, code: str = "unavailable") -> None:
        super().__init__(detail)
        vars(self)["code"] = code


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
    key_option: str = "key_file"
    """The option with which the user gives a key."""
    _has_answered: bool = False

    def submit(self, kind: str, request: bytes) -> Json:
        return self.job(f"/v1/{kind}s", request, {"Idempotency-Key": uuid.uuid4().hex})

    def follow(self, job: Json, show: Callable[[Json], None]) -> Json:
        """The job as it ended."""
        show(job)
        while job["status"] in ("queued", "running"):
            time.sleep(POLL_SECONDS)
            job = self.job(job_path(job["id"]))
            show(job)
        return job

    def cancel(self, job: Json) -> str:
        """It says how that went, and does not wait for a busy server."""
        self.patience = 0
        try:
            status = self.job(f"{job_path(job['id'])}/cancel", b"")["status"]
        except Failure as error:
            return f"The job was not cancelled. {error}"
        return "The job was cancelled." if status == "cancelled" else f"The job had already {status}."

    def job(self, path: str, body: bytes | None = None, headers: Mapping[str, str] = {}) -> Json:
        content = self.call(path, body, headers)
        if not {"id", "kind", "status", "progress"} <= (job := _object(content)).keys():
            raise Failure(f"{self.url} did not answer with a job. {_NOT_LIFETEST}")
        return job

    def call(self, path: str, body: bytes | None = None, headers: Mapping[str, str] = {}) -> bytes:
        """A POST if there is a body, and otherwise a GET."""
        key = {"Authorization": f"Bearer {self.key}"} if self.key else {}
        request = Request(self.url + path, body, {"Content-Type": "application/json", **key, **headers})
        deadline = time.monotonic() + self.patience
        told = False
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
                kind = _Unavailable if refusal.code in _PASSING else Failure
                raise kind(*self._reason(refusal)) from None
        except (OSError, HTTPException) as error:
            cause = getattr(error, "reason", error)
            raise _Unavailable(
                f"Cannot reach {self.url}: {getattr(cause, 'strerror', None) or cause}."
                + f" Start `lifetest serve`, or give {option('server')}." * (not self._has_answered)
            ) from None

    def _reason(self, refusal: HTTPError) -> tuple[str, str]:
        """Its detail and its code."""
        if refusal.code == 401:
            needed = f"{'another' if self.key else 'an'} API key"
            return f"{self.url} needs {needed}. Give it with {option(self.key_option)}.", "unauthorized"
        if 300 <= refusal.code < 400:
            location = refusal.headers["Location"]
            return f"{self.url} redirects to {location}. Give the new address as {option('server')}.", "unavailable"
        problem = _object(refusal.read())
        if not {"code", "detail"} <= problem.keys():
            return f"{self.url} answered {refusal.code} {refusal.reason}. {_NOT_LIFETEST}", "unavailable"
        faults = problem.get("errors", [])
        return "\n  ".join(map(_marked_detail, faults if len(faults) > 1 else [problem])), problem["code"]


def server_url(text: str) -> str | None:
    """None where the text is not a server's address."""
    with suppress(ValueError):
        url = urlsplit(text if "://" in text else f"http://{text}")
        is_plain = text.isascii() and " " not in text and not (url.username or url.query or url.fragment)
        if url.scheme in ("http", "https") and url.hostname and url.port != 0 and is_plain:
            return url.geturl().rstrip("/")
    return None


def is_key(text: str) -> bool:
    """Whether it can be sent as one."""
    return text.split() == [text] and text.isascii() and text.isprintable()


def job_path(job_id: str) -> str:
    return f"/v1/jobs/{quote(job_id, safe='')}"


def result_of(job: Json) -> Json:
    """Of a job that has ended."""
    if job["status"] == "succeeded":
        result: Json = job["result"]
        return result
    if job["error"]:
        raise Failure(f"The job failed. {job['error']['detail']}", job["error"]["code"])
    raise Failure("The job was cancelled.", "no_result")


def _marked_detail(fault: Json) -> str:
    return marked(fault["detail"], [Mention.model_validate(mention) for mention in fault.get("mentions", [])])


def _object(content: bytes) -> Json:
    try:
        document = json.loads(content)
    except ValueError:
        return {}
    return document if isinstance(document, dict) else {}
