"""Which workers are alive. A worker's name is HOST:RANDOM/PROCESSES."""

import secrets
import socket

from worker.database import Database, key
from worker.errors import Unavailable


def new_worker_name(processes: int) -> str:
    return f"{socket.gethostname()}:{secrets.token_hex(8)}/{processes}"


def sign_off(database: Database, name: str) -> None:
    with database.client() as redis:
        redis.zrem(key("workers"), name)


def has_local_worker(redis_url: str) -> bool:
    """Whether a worker on this machine, or in this container, has just given Redis a sign of life."""
    try:
        with Database(redis_url, timeout=5).client() as redis:
            seconds, microseconds = redis.time()
            names = redis.zrangebyscore(key("workers"), seconds * 1000 + microseconds // 1000, "+inf")
    except Unavailable:
        return False
    return any(name.decode().startswith(f"{socket.gethostname()}:") for name in names)
