"""An API process's way to the job store and to the workers."""

import logging
import threading
from collections.abc import Iterator
from datetime import timedelta
from typing import Annotated

from fastapi import Depends, FastAPI, Request, Response
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from service.api.refusals import problem_response
from service.errors.problems import Problem
from service.operations.settings import MEGABYTE, Settings
from worker.broker import celery_app, wake_workers
from worker.database import Database
from worker.diagnosis import for_log
from worker.errors import JobStoreError, NoSuchJob, TooManyJobs, Unavailable
from worker.startup import wait_for_redis, warn_if_jobs_can_be_lost
from worker.store import JobStore

log = logging.getLogger(__name__)

REDIS_TIMEOUT_SECONDS = 1.5
"""So that the 503 comes within 2 s, even from a Redis that hangs."""
_STATUSES = {NoSuchJob: 404, TooManyJobs: 429}


class JobClient(Collector):
    """Connects only when it is used, so the API starts, and estimates work, while Redis is unreachable."""

    def __init__(self, redis_url: str, settings: Settings) -> None:
        self._database = Database(redis_url, REDIS_TIMEOUT_SECONDS)
        self._celery = celery_app(redis_url)
        expiry = timedelta(days=settings.job_expiry_days)
        self.store = JobStore(self._database, expiry, settings.max_waiting_jobs, settings.max_job_mb * MEGABYTE)

    def inspect_in_background(self) -> None:
        """Logs what is wrong with Redis, or with its set-up, before any request has met it."""

        def inspect() -> None:
            wait_for_redis(self._database)
            warn_if_jobs_can_be_lost(self._database)

        threading.Thread(target=inspect, daemon=True).start()

    def check_answers(self) -> None:
        self._database.census()

    def wake_workers(self) -> None:
        wake_workers(self._celery, self._database)

    def collect(self) -> Iterator[Metric]:
        """The figures are those of the whole deployment, so every API process gives the same."""
        try:
            census = self._database.census()
        except Unavailable:
            census = None
        yield GaugeMetricFamily("lifetest_job_store_up", "1 if Redis answers.", census is not None)
        if census is None:
            return
        yield GaugeMetricFamily("lifetest_queue_depth", "Chunks that wait for a worker.", census.ready_steps)
        yield GaugeMetricFamily("lifetest_worker_processes", "Live processes that run jobs.", census.worker_processes)
        jobs = GaugeMetricFamily("lifetest_jobs", "Stored jobs.", labels=["status"])
        for status, count in census.jobs.items():
            jobs.add_metric([status], count)
        yield jobs


def add_job_client(app: FastAPI, settings: Settings) -> None:
    app.state.job_client = None if settings.redis_url is None else JobClient(settings.redis_url, settings)
    if app.state.job_client:
        app.state.metrics.register(app.state.job_client)
    app.exception_handler(JobStoreError)(_refusal)


async def _refusal(_: Request, error: JobStoreError) -> Response:
    if error.__cause__:
        log.warning("A request needed Redis: %s", for_log(error))
    return problem_response(Problem(_STATUSES.get(type(error), 503), error.code, str(error)))


async def job_client(request: Request) -> JobClient:
    client: JobClient | None = request.app.state.job_client
    if client is None:
        raise Unavailable("This API has no job store. Set LIFETEST_REDIS_URL.")
    return client


Client = Annotated[JobClient, Depends(job_client)]
