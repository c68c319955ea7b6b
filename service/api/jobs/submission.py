"""From the body of a POST to an accepted job."""

import hashlib
import json

from fastapi import Request, Response
from pydantic_core import to_json
from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool

from estimators.limits import Limits
from service.api.jobs.client import JobClient
from service.api.jobs.kinds import JobKind
from service.api.jobs.replies import job_response
from service.api.misplaced import refuse_body_fields_in_query
from service.api.offload.dispatch import offload
from service.api.offload.parsing import parse
from worker.store import Idempotency


async def submit(request: Request, kind: JobKind, client: JobClient, owner: str, key: str | None) -> Response:
    refuse_body_fields_in_query(request, kind.request)
    await run_in_threadpool(client.check_answers)  # before the wait for the pool, so that a 503 is prompt
    checked, fingerprint = await offload(request, _checked, kind, for_job=True)
    idempotency = None if key is None else Idempotency(key, fingerprint)
    accepted = await run_in_threadpool(client.store.submit, owner, kind.name, checked, idempotency)
    response = job_response(accepted, 202)
    response.headers["Location"] = request.url_for("get_job", id=accepted.summary.id).path
    response.background = BackgroundTask(client.wake_workers)
    return response


def _checked(body: bytes, kind: JobKind, limits: Limits) -> tuple[bytes, str]:
    """The request to store, and a fingerprint of what was asked: before a seed is drawn, and whatever its layout."""
    parsed = parse(kind.request, body, limits)
    asked = json.dumps(parsed.model_dump(mode="json", exclude_unset=True), sort_keys=True)
    return to_json(kind.checked(parsed, limits)), hashlib.sha256(asked.encode()).hexdigest()
