"""The one Celery task."""

import logging
import time
from functools import cache
from typing import Any

from celery import shared_task

from estimators.fitting.allocator import release_freed_memory
from worker.broker import TAKE_TURN, wake_workers
from worker.database import Database
from worker.diagnosis import for_log
from worker.errors import Unavailable
from worker.runner import run_step
from worker.steps import Steps

log = logging.getLogger(__name__)

TURN_SECONDS = 1.0
"""Long enough to make Celery's cost per task negligible, and short enough for a prompt stop."""
REDIS_TIMEOUT_SECONDS = 10


@cache
def _database(redis_url: str) -> Database:
    return Database(redis_url, REDIS_TIMEOUT_SECONDS)


@shared_task(name=TAKE_TURN, bind=True)
def take_turn(task: Any) -> None:
    """Runs steps, of whichever jobs are next, until none is ready or the turn is over."""
    database = _database(task.app.conf.lifetest_redis_url)
    steps = Steps(database, task.app.conf.lifetest_lease_seconds)
    end = time.monotonic() + TURN_SECONDS
    try:
        while step := steps.claim():
            run_step(steps, step)
            is_over = time.monotonic() > end
            if is_over or not step.chunk:  # a new stage has work for the other processes too
                wake_workers(task.app, database)
            if is_over:
                return
    except Unavailable as error:
        log.warning("A turn was cut short: %s", for_log(error))
    finally:
        release_freed_memory()
