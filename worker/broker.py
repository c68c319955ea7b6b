"""The Celery app, and the messages that set its workers going.

A message says only "take a turn". What is to be done is in the store, so a message that is lost or comes twice
does no harm, and a huge job never fills the queue ahead of a small one.
"""

import logging
import socket
from urllib.parse import parse_qsl, urlencode, urlsplit

from celery import Celery
from kombu.exceptions import KombuError
from redis import RedisError

from worker.database import Database, key
from worker.errors import Unavailable

log = logging.getLogger(__name__)

QUEUE = key("celery")
TAKE_TURN = "lifetest.take_turn"
HUNG_SECONDS = 600
KEEPALIVE = {"TCP_KEEPIDLE": 5, "TCP_KEEPINTVL": 2, "TCP_KEEPCNT": 3}
"""Without these, an idle worker would wait for hours on a Redis whose machine has vanished."""


def celery_app(redis_url: str) -> Celery:
    app = Celery("lifetest", set_as_current=False)
    app.conf.update(
        # Not `broker_url`, which another program's CELERY_BROKER_URL would override.
        broker_read_url=broker_url(redis_url),
        broker_write_url=broker_url(redis_url),
        broker_transport_options={
            "socket_timeout": 2,
            "socket_connect_timeout": 1,
            "socket_keepalive": True,
            "socket_keepalive_options": {getattr(socket, n): v for n, v in KEEPALIVE.items() if hasattr(socket, n)},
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
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,  # with it, the loss of Redis can crash the worker
    )
    return app


def broker_url(redis_url: str) -> str:
    """Celery spells a Unix socket's URL in its own way, and checks no certificate unless it is told to."""
    url = urlsplit(redis_url)
    query = dict(parse_qsl(url.query))
    if url.scheme == "unix":
        return f"redis+socket://{url.netloc}{url.path}?virtual_host={query.get('db', 0)}"
    path = f"/{query.pop('db')}" if "db" in query else url.path
    if url.scheme == "rediss":
        query.setdefault("ssl_cert_reqs", "required")
    return url._replace(path=path, query=urlencode(query)).geturl()


def wake_workers(app: Celery, database: Database) -> None:
    """Tops the queue up to a message for each process that could work now. A failure is made good within a second."""
    try:
        census = database.census()
        with database.client() as redis:
            waiting = redis.llen(QUEUE)
        for _ in range(min(census.ready_steps, census.worker_processes) - waiting):
            app.send_task(TAKE_TURN, ignore_result=True)
    except (Unavailable, KombuError, RedisError, OSError) as error:
        log.warning("Could not wake the workers: %s", error)
