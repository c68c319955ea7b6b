"""The Celery app, and the messages that set its workers going.

A message says only "take a turn". What is to be done is in the store, so a message that is lost or comes twice
does no harm, and a huge job never fills the queue ahead of a small one.
"""

import logging

from celery import Celery
from kombu.exceptions import KombuError
from redis import RedisError

from worker import transport
from worker.database import Database, key
from worker.diagnosis import for_log
from worker.errors import Unavailable
from worker.redis_url import connection_options

log = logging.getLogger(__name__)

QUEUE = key("celery")
CELERY_KEYS = (QUEUE, f"_kombu.binding.{QUEUE}", f"_kombu.binding_permanent.{QUEUE}")
TAKE_TURN = "lifetest.take_turn"
HUNG_SECONDS = 600
TIMEOUT_SECONDS = 2


def celery_app(redis_url: str) -> Celery:
    options = connection_options(redis_url, TIMEOUT_SECONDS)
    label = "redis://job-store"  # for Celery's messages only
    app = Celery("lifetest", set_as_current=False)
    app.conf.update(
        # Not `broker_url`, which another program's CELERY_BROKER_URL would override.
        broker_read_url=label,
        broker_write_url=label,
        broker_transport=f"{transport.__name__}:Transport",
        broker_transport_options={
            transport.OPTIONS: options,
            "max_retries": 0,
            "ack_emulation": False,  # leases do the work of redelivery, in seconds
        },
        broker_channel_error_retry=True,  # outlive a Redis that is full
        accept_content=["json"],
        task_serializer="json",
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        task_time_limit=HUNG_SECONDS,
        worker_cancel_long_running_tasks_on_connection_loss=True,  # applies to no task here; unset, it logs a warning
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,  # with it, the loss of Redis can crash the worker
    )
    return app


def wake_workers(app: Celery, database: Database) -> None:
    """Tops the queue up to a message for each process that could work now. A failure is made good within a second."""
    try:
        census = database.census()
        with database.client() as redis:
            waiting = redis.llen(QUEUE)
        for _ in range(min(census.ready_steps, census.worker_processes) - waiting):
            app.send_task(TAKE_TURN, ignore_result=True)
    except (Unavailable, KombuError, RedisError, OSError) as error:
        log.warning("Could not wake the workers: %s", for_log(error))
