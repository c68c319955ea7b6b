"""The worker: Celery's pool of processes, and the reconciler that runs beside it."""

import logging
import sys
import time
from contextlib import closing, suppress
from typing import Any

from celery import Celery, signals
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown

from worker import process
from worker.broker import celery_app, wake_workers
from worker.database import Database
from worker.diagnosis import for_log
from worker.errors import Unavailable
from worker.presence import new_worker_name, sign_off
from worker.startup import RETRY_SECONDS, wait_for_redis, warn_if_jobs_can_be_lost
from worker.steps import LEASE_SECONDS, Steps

log = logging.getLogger(__name__)

RECONCILE_SECONDS = 1.0
REDIS_TIMEOUT_SECONDS = 2
START_SECONDS = 60
"""What a new process may take to start. A spawned one has to import everything."""


class Reconciler:
    """Makes good whatever a crash has lost: steps whose worker vanished, and messages that never arrived."""

    def __init__(self, app: Celery, database: Database, processes: int) -> None:
        self._app = app
        self._database = database
        self._steps = Steps(database)
        self._name = new_worker_name(processes)

    def start(self, sender: Any, **_: Any) -> None:
        # Celery's timer runs only while the worker consumes, so a sign of life means that jobs would run.
        sender.timer.call_repeatedly(RECONCILE_SECONDS, self.run)
        self.run()
        warn_if_jobs_can_be_lost(self._database)

    def run(self) -> None:
        try:
            if recovered := self._steps.reconcile(self._name):
                log.warning("Steps offered again, as their worker had vanished: %d", recovered)
        except Unavailable as error:
            log.warning("Could not reconcile: %s", for_log(error))
        else:
            wake_workers(self._app, self._database)

    def stop(self, **_: Any) -> None:
        with suppress(Unavailable):
            sign_off(self._database, self._name)


class PromptConsumer(Consumer):
    """Tries Redis every second, for ever. Celery's own waits grow to 30 s, and no setting shortens them."""

    _next_try = 0.0

    def ensure_connected(self, conn: Any) -> Any:
        def report(error: Exception, _interval: float) -> None:
            log.warning("Waiting for Redis: %s", for_log(error))

        # A Redis that takes the connection and then refuses a command would otherwise be tried without a pause.
        _pause(max(self._next_try - time.monotonic(), 0))
        with closing(Database(self.app.conf.lifetest_redis_url, REDIS_TIMEOUT_SECONDS)) as database:
            wait_for_redis(database, _pause)
        self._next_try = time.monotonic() + RETRY_SECONDS
        return conn.ensure_connection(report, interval_start=RETRY_SECONDS, interval_step=0, callback=maybe_shutdown)

    def on_connection_error_after_connected(self, exc: Exception) -> None:
        """Celery's own line gives only the error's type."""
        log.warning("Lost the queue in Redis: %s", for_log(exc))
        super().on_connection_error_after_connected(exc)


def _pause(seconds: float) -> None:
    time.sleep(seconds)
    maybe_shutdown()


def run_worker(redis_url: str, processes: int, lease_seconds: float = LEASE_SECONDS) -> int:
    """Works until SIGTERM or Ctrl-C, and returns an exit status."""
    logging.captureWarnings(True)
    app = celery_app(redis_url)
    app.conf.update(
        imports=[process.__name__],
        lifetest_redis_url=redis_url,
        lifetest_lease_seconds=lease_seconds,
        worker_proc_alive_timeout=START_SECONDS,
        worker_redirect_stdouts=False,
    )
    reconciler = Reconciler(app, Database(redis_url, REDIS_TIMEOUT_SECONDS), processes)
    signals.worker_ready.connect(reconciler.start)
    signals.worker_shutdown.connect(reconciler.stop)
    signals.setup_logging.connect(_keep_logging)
    has_threads = sys.platform == "win32"  # where Celery's pool of processes does not work
    if has_threads:
        process.set_up()
    celery_worker = app.Worker(
        concurrency=processes,
        pool_cls="threads" if has_threads else "prefork",
        consumer_cls=PromptConsumer,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    celery_worker.start()
    return int(celery_worker.exitcode or 0)


def _keep_logging(**_: Any) -> None:
    """With a receiver here, Celery leaves the program's logging as it is. Its two lines per task are noise."""
    logging.getLogger("celery").setLevel(logging.WARNING)
