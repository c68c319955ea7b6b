"""What the API and the workers find out about Redis as they start."""

import logging
import time
from collections.abc import Callable

from worker.database import Database
from worker.diagnosis import for_log
from worker.errors import Unavailable

log = logging.getLogger(__name__)

RETRY_SECONDS = 1


def wait_for_redis(database: Database, pause: Callable[[float], object] = time.sleep) -> None:
    """Returns once a primary answers. Until then, it logs the cause whenever that changes."""
    logged = None
    while True:
        try:
            database.census()
            return
        except Unavailable as error:
            if (cause := for_log(error)) != logged:
                log.warning("Waiting for Redis: %s", logged := cause)
        pause(RETRY_SECONDS)


def warn_if_jobs_can_be_lost(database: Database) -> None:
    """It asks INFO, since managed services deny CONFIG."""
    try:
        info = database.info()
    except Unavailable as error:
        log.warning("Could not check how Redis is set up: %s", for_log(error))
        return
    if (policy := info.get("maxmemory_policy", "noeviction")) != "noeviction":
        log.warning(
            "Redis has maxmemory-policy %s, so it drops jobs without notice when it is full. Set it to noeviction.",
            policy,
        )
    if not info.get("aof_enabled", True):
        log.warning(
            "Redis has append-only persistence off, so a crash of it loses every job since its last snapshot, "
            "if it takes any. Set appendonly to yes."
        )
