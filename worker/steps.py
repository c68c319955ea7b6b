"""Jobs as the workers see them: steps to claim under a lease, and to commit once."""

import json
from dataclasses import dataclass
from typing import Literal

from estimators.types import Json
from worker.database import Database, key
from worker.errors import NoSuchJob
from worker.kinds import KINDS
from worker.records import FORMAT, JobError

LEASE_SECONDS = 5.0
"""A step whose worker has been silent for this long is offered again."""
WORKER_ALIVE_SECONDS = 4
MAX_LOSSES = 4
READ_BATCH = 1000

LOST_TOO_OFTEN = JobError(
    code="worker_lost",
    detail=f"A worker died or hung {MAX_LOSSES} times on the same part of this job, most likely for lack of memory. "
    "Try smaller samples, or give the workers more memory.",
)

Product = Literal["outcome", "chunks", "result", "error"]


@dataclass(frozen=True)
class Step:
    job_id: str
    kind: str
    name: str
    chunk: bytes
    """Empty for the step before each stage, which cuts it into chunks, and for the last, which makes the result."""
    room: int
    """The bytes that its job may still store."""

    @property
    def stage(self) -> int:
        return int(self.name.partition(".")[0])


class Steps:
    def __init__(self, database: Database, lease_seconds: float = LEASE_SECONDS) -> None:
        self._database = database
        self.lease_seconds = lease_seconds
        self._lease_ms = round(lease_seconds * 1000)

    def claim(self) -> Step | None:
        claimed = self._database.run("claim", FORMAT, self._lease_ms, *KINDS)
        if claimed is None:
            return None
        job_id, kind, name, chunk, room = claimed
        return Step(job_id.decode(), kind.decode(), name.decode(), chunk, int(room))

    def renew(self, step: Step) -> bool:
        """False if the step is no longer wanted."""
        return bool(self._database.run("renew", step.job_id, step.name, self._lease_ms))

    def commit(self, step: Step, product: Product, *values: str | bytes) -> bool:
        """False if the step was committed before, or its job has ended."""
        return bool(self._database.run("commit", step.job_id, step.name, product, *values))

    def inputs(self, step: Step) -> tuple[Json, list[list[Json]]]:
        """The job's request, and the outcomes of the stages before this step."""
        sizes = [f"chunks:{stage}" for stage in range(step.stage)]
        request, *counts = self._fields(key("job", step.job_id), ["request", *sizes])
        return json.loads(request), [self._outcomes(step.job_id, stage, int(n)) for stage, n in enumerate(counts)]

    def reconcile(self, worker: str) -> int:
        """Marks the worker as alive, and offers again each step whose lease has run out. Returns how many."""
        alive_ms = WORKER_ALIVE_SECONDS * 1000
        return int(self._database.run("reconcile", worker, alive_ms, MAX_LOSSES, LOST_TOO_OFTEN.model_dump_json()))

    def _outcomes(self, job_id: str, stage: int, count: int) -> list[Json]:
        names = [f"{stage}.{index}" for index in range(count)]
        batches = (names[start : start + READ_BATCH] for start in range(0, count, READ_BATCH))
        return [json.loads(text) for batch in batches for text in self._fields(key("job", job_id, "outcomes"), batch)]

    def _fields(self, hash_key: str, names: list[str]) -> list[bytes]:
        with self._database.client() as redis:
            values: list[bytes] = redis.hmget(hash_key, names)
        if not all(values):  # cancelled or deleted since the claim
            raise NoSuchJob
        return values
