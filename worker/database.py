"""The connection to Redis, and the scripts that run there."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from redis import ConnectionPool, Redis, RedisError

from worker.diagnosis import diagnosed, is_from_replica
from worker.errors import StoreDown, StoreFull
from worker.records import STATUSES, Status
from worker.redis_url import connection_options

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
    """A caller is told within `timeout` seconds that Redis is unreachable."""

    def __init__(self, url: str, timeout: float) -> None:
        self._options = connection_options(url, timeout)
        self._redis = self._new_client()
        sources = {file.name: file.read_text(encoding="utf-8") for file in Path(__file__).parent.glob("lua/*.lua")}
        shared = sources.pop("shared.lua")
        self._scripts = {name: self._redis.register_script(shared + source) for name, source in sources.items()}

    @contextmanager
    def client(self) -> Iterator[Any]:
        """The Redis client, with its errors turned into the store's own."""
        redis = self._redis
        try:
            yield redis
        except RedisError as error:
            if is_from_replica(error):
                # After a failover, every open connection leads to the old primary. Only new ones find its successor.
                self._redis = self._new_client()
                redis.connection_pool.disconnect(inuse_connections=False)
            raise diagnosed(error) from error

    def run(self, script: str, *arguments: str | bytes | int) -> Any:
        """Tries a second time only if a replica refused the script, which has then changed nothing."""
        try:
            return self._run_once(script, arguments)
        except StoreDown as error:
            if not is_from_replica(error.__cause__):
                raise
        return self._run_once(script, arguments)

    def info(self) -> dict[str, Any]:
        """What Redis says of its memory and its persistence."""
        with self.client() as redis:
            return {**redis.info("memory"), **redis.info("persistence")}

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

    def _new_client(self) -> Redis:
        return Redis.from_pool(ConnectionPool(**self._options))

    def _run_once(self, script: str, arguments: tuple[str | bytes | int, ...]) -> Any:
        with self.client() as redis:
            return self._scripts[f"{script}.lua"](args=arguments, client=redis)
