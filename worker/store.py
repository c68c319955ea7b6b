"""Jobs as their owners see them: submit, read, list, cancel and delete."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import timedelta

from estimators.errors import InvalidRequest
from worker.broker import CELERY_KEYS
from worker.database import Database, key
from worker.errors import NoSuchJob, StoreFull, TooManyJobs, Unavailable
from worker.kinds import KINDS
from worker.records import FORMAT, JobSummary

MEMORY_FOR_NEW_JOBS = 0.8
"""The share of Redis's `maxmemory` beyond which no job is accepted, so that the running ones have room to finish."""


@dataclass(frozen=True)
class Idempotency:
    key: str
    fingerprint: str
    """Equal for two submissions exactly when they ask for the same."""


@dataclass(frozen=True)
class StoredJob:
    """The request and result stay JSON text, so that a poll never parses them."""

    summary: JobSummary
    request: bytes
    result: bytes | None


class JobStore:
    """To anyone but its `owner`, a job does not exist."""

    def __init__(self, database: Database, expiry: timedelta, max_waiting: int, max_job_bytes: int) -> None:
        self._database = database
        self._keep_ms = max(expiry // timedelta(milliseconds=1), 1)
        self._max_waiting = max_waiting
        self._max_job_bytes = max_job_bytes

    def submit(self, owner: str, kind: str, request: bytes, idempotency: Idempotency | None = None) -> StoredJob:
        """`request` is the checked request, as JSON."""
        job_id = secrets.token_hex(16)
        record = (job_id, owner, FORMAT, kind, KINDS[kind].stages, request, self._keep_ms, self._max_job_bytes)
        repeat = (_scoped(owner, idempotency.key), f"{kind}:{idempotency.fingerprint}") if idempotency else ("", "")
        refusal = "" if self._has_room(len(request)) else "full"
        verdict, stored = self._database.run("submit", *record, self._max_waiting, *repeat, refusal)
        if verdict == b"key_reused":
            raise InvalidRequest("This Idempotency-Key was used with a different request. Send a new key.")
        if verdict == b"too_many":
            raise TooManyJobs(self._max_waiting)
        if verdict == b"full":
            raise StoreFull
        self._database.wait_until_written()
        summary = JobSummary.from_stored(stored)
        return StoredJob(summary, request, None) if summary.id == job_id else self.read(owner, summary.id)

    def summary(self, owner: str, job_id: str) -> JobSummary:
        stored = self._database.run("read", _checked(job_id), owner)
        if stored is None:
            raise NoSuchJob
        return JobSummary.from_stored(stored)

    def read(self, owner: str, job_id: str) -> StoredJob:
        summary = self.summary(owner, job_id)
        with self._database.client() as redis:
            request, result = redis.hmget(key("job", job_id), "request", "result")
        if request is None:
            raise NoSuchJob
        return StoredJob(summary, request, result if summary.status == "succeeded" else None)

    def page(self, owner: str, limit: int, cursor: str | None = None) -> tuple[list[JobSummary], str | None]:
        """The newest jobs that are older than `cursor`, and the cursor of the next page if there is one."""
        rows = self._database.run("list", owner, cursor or "+inf", limit + 1)
        next_cursor = rows[limit - 1][0].decode() if len(rows) > limit else None
        return [JobSummary.from_stored(stored) for _, stored in rows[:limit]], next_cursor

    def cancel(self, owner: str, job_id: str) -> StoredJob:
        """A job that has already ended stays as it is."""
        self._database.run("cancel", _checked(job_id), owner)
        self._database.wait_until_written()
        return self.read(owner, job_id)

    def delete(self, owner: str, job_id: str) -> None:
        if not self._database.run("delete", _checked(job_id), owner):
            raise NoSuchJob
        self._database.wait_until_written()

    def check_ready(self) -> None:
        """Raises unless a job that is submitted now would run."""
        if not self._has_room(0):
            raise StoreFull
        census = self._database.census()
        if census.worker_processes == 0:
            with self._database.client() as redis:
                redis.exists(*CELERY_KEYS)  # an ACL that denies them keeps every worker from starting
            raise Unavailable("No worker is running. Jobs are accepted, and wait until one starts.")
        if census.jobs["queued"] + census.jobs["running"] >= self._max_waiting:
            raise TooManyJobs(self._max_waiting)

    def _has_room(self, size: int) -> bool:
        info = self._database.info()
        memory = info.get("maxmemory", 0)
        has_memory = memory == 0 or info["used_memory"] + size < MEMORY_FOR_NEW_JOBS * memory
        return bool(has_memory and info.get("aof_last_write_status", "ok") == "ok")


def _scoped(owner: str, idempotency_key: str) -> str:
    return hashlib.sha256(f"{owner}/{idempotency_key}".encode()).hexdigest()


def _checked(job_id: str) -> str:
    """An id becomes part of a key, so it must not be able to name any other."""
    if not (job_id.isascii() and job_id.isalnum()):
        raise NoSuchJob
    return job_id
