"""Runs one step of a job, and commits what it gives."""

import json
import logging
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress

from pydantic_core import to_json

from estimators.errors import LifetestError, LimitExceeded
from worker.errors import NoSuchJob, Unavailable
from worker.interruption import Interrupted, Interruption
from worker.kinds import KINDS
from worker.records import JobError
from worker.steps import Product, Step, Steps

log = logging.getLogger(__name__)

RENEWALS_PER_LEASE = 5

STATE_LOST = JobError(code="internal_error", detail="Part of this job has gone from the job store. Submit it again.")
OUT_OF_MEMORY = JobError(
    code="out_of_memory", detail="A worker ran out of memory. Try smaller samples, or give the workers more memory."
)
FAULT = JobError(code="internal_error", detail="The job met a fault in lifetest. The worker's log has the details.")


def run_step(steps: Steps, step: Step) -> None:
    """If Redis is unreachable, this raises `Unavailable`; the lease then runs out, and the step is run again."""
    interruption = Interruption()
    with _lease_kept(steps, step, interruption.request):
        try:
            product, texts = _compute(steps, step, interruption)
            values = _fitting(texts, step.room)
        except Interrupted:
            return
        except Unavailable:
            raise
        except Exception as error:  # steps are pure, so a second try would fail in the same way
            product, values = "error", [_explained(error, step).model_dump_json()]
        if steps.commit(step, product, *values) and product in ("result", "error"):
            log.info("Job %s %s", step.job_id, "succeeded" if product == "result" else "failed")


def _compute(steps: Steps, step: Step, interruption: Interruption) -> tuple[Product, Iterable[str | bytes]]:
    work = KINDS[step.kind]
    if step.chunk:
        return "outcome", [json.dumps(interruption.run(lambda: work.run(json.loads(step.chunk))))]
    request, outcomes = steps.inputs(step)
    if step.stage < work.stages:
        return "chunks", map(json.dumps, work.chunks(request, outcomes))
    return "result", [to_json(work.result(request, outcomes), inf_nan_mode="null")]


def _fitting(texts: Iterable[str | bytes], room: int) -> list[str | bytes]:
    """Redis lets an accepted job finish even when it is full, so this is what keeps one job from swamping it."""
    taken = []
    for text in texts:
        if (room := room - len(text)) < 0:
            raise LimitExceeded(
                "This job needs more room in the job store than one job may have (max_job_mb). "
                "Ask for fewer figures or replications, or split it into several jobs."
            )
        taken.append(text)
    return taken


def _explained(error: Exception, step: Step) -> JobError:
    if isinstance(error, LifetestError):
        return JobError(code=error.code, detail=error.detail)
    if isinstance(error, NoSuchJob):  # as a rule the job has ended, and the commit will be ignored
        return STATE_LOST
    log.error("Step %s of job %s raised", step.name, step.job_id, exc_info=error)
    return OUT_OF_MEMORY if isinstance(error, MemoryError) else FAULT


@contextmanager
def _lease_kept(steps: Steps, step: Step, when_unwanted: Callable[[], None]) -> Iterator[None]:
    """Renews the lease from a thread, which dies with the process: a slow step keeps it and a killed one does not."""
    done = threading.Event()

    def renew() -> None:
        while not done.wait(steps.lease_seconds / RENEWALS_PER_LEASE):
            with suppress(Unavailable):
                if not steps.renew(step):
                    when_unwanted()

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        done.set()
