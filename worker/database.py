"""The connection to Redis, and the scripts that run there."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.exceptions import OutOfMemoryError
from redis.retry import Retry

from worker.errors import StoreDown, StoreFull
from worker.records import STATUSES, Status

WRITE_SECONDS = 5  # Redis holds a write back for 2 s at most, and then waits for the disk


def key(*parts: str) -> str:
    return ":".join(("lifetest", *parts))


@dataclass(frozen=True)
class Census:
    ready_steps: int
    """The depth of the queue: chunks that wait for a worker."""
    worker_processes: int
    jobs: dict[Status, int]


class Database:
    """Never retries: a caller is told within `timeout` seconds that Redis is away."""

    def __init__(self, url: str, timeout: float) -> None:
        self._redis = Redis.from_url(
            url, socket_timeout=timeout, socket_connect_timeout=timeout, retry=Retry(NoBackoff(), 0), protocol=2
        )
        sources = {file.name: file.read_text(encoding="utf-8") for file in Path(__file__).parent.glob("lua/*.lua")}
        shared = sources.pop("shared.lua")
        self._scripts = {name: self._redis.register_script(shared + source) for name, source in sources.items()}

    @contextmanager
    def client(self) -> Iterator[Any]:
        """The Redis client, with its errors turned into the store's own."""
        try:
            yield self._redis
        except RedisError as error:
            is_full = isinstance(error, OutOfMemoryError) or "OOM " in str(error) or "MISCONF" in str(error)
            raise (StoreFull() if is_full else StoreDown()) from error

    def run(self, script: str, *arguments: str | bytes | int) -> Any:
        with self.client():
            return self._scripts[f"{script}.lua"](args=arguments)

    def wait_until_written(self) -> None:
        """Redis answers a write even while a busy or full disk holds it back. Past this call, no `kill -9` loses it."""
        deadline = time.monotonic() + WRITE_SECONDS
        with self.client() as redis:
            while (state := redis.info("persistence")).get("aof_buffer_length", 0) > 0:
                if state["aof_last_write_status"] != "ok":
                    raise StoreFull
                if time.monotonic() > deadline:
                    raise StoreDown
                time.sleep(0.002)

    def census(self) -> Census:
        ready_steps, worker_processes, *counts = self.run("census", *STATUSES)
        return Census(ready_steps, worker_processes, dict(zip(STATUSES, counts, strict=True)))

    def close(self) -> None:
        self._redis.close()
