"""Real processes for tests: `lifetest` in any role, and a Redis of its own."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self, TypeVar

import httpx
import psutil
from redis import Redis, RedisError

from service.commands.supervisor.embedded import server_binary

ROOT = Path(__file__).resolve().parents[2]
LIFETEST = str(Path(sys.executable).with_name("lifetest"))
PATIENCE_SECONDS = 90
"""How long to wait for what should come at once. It is generous, for a loaded machine."""

T = TypeVar("T")


def wait_for(condition: Callable[[], T | None], seconds: float = PATIENCE_SECONDS) -> T:
    """The first true value that `condition` returns. A server that does not answer counts as false."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(httpx.TransportError, RedisError):
            if value := condition():
                return value
        time.sleep(0.05)
    raise TimeoutError(f"{condition} did not come true within {seconds} s")


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def kill(*processes: psutil.Process) -> None:
    """`kill -9`, and wait until they are dead."""
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    wait_for(lambda: not any(map(is_alive, processes)))


class Program:
    """Runs inside a `with` block, and may be killed and started again there. `settings` become LIFETEST_* variables."""

    folder = ROOT
    """Where it runs."""

    def __init__(self, command: list[str], log: Path, **settings: object) -> None:
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("LIFETEST_")}
        self._environment = inherited | {f"LIFETEST_{name.upper()}": str(value) for name, value in settings.items()}
        self._command = command
        self.log = log

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:  # a start that timed out must not leave the program running
            if hasattr(self, "process"):
                self.stop()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        with self.log.open("a") as log:
            # SIGXFSZ stays ignored, so that a limit on file size acts as a full disk.
            self.process = psutil.Popen(
                self._command, env=self._environment, cwd=self.folder, stdout=log, stderr=log, restore_signals=False
            )

    def family(self) -> list[psutil.Process]:
        """The process and its descendants."""
        try:
            return [self.process, *self.process.children(recursive=True)]
        except psutil.NoSuchProcess:
            return []

    def kill(self) -> None:
        kill(*self.family())
        self.process.wait()

    def stop(self) -> None:
        family = self.family()
        with suppress(psutil.NoSuchProcess, psutil.TimeoutExpired, subprocess.TimeoutExpired):
            self.process.terminate()
            self.process.wait(PATIENCE_SECONDS)
        kill(*family)

    def wait_until(self, condition: Callable[[], object]) -> None:
        """Fails at once, with the log, if the program ends first."""
        wait_for(lambda: not is_alive(self.process) or condition())
        assert is_alive(self.process), self.log.read_text()


class RedisServer(Program):
    """A persistent server on loopback. `options` are its own flags."""

    def __init__(self, folder: Path, *options: str) -> None:
        self.port = port = free_port()
        self.url = f"redis://127.0.0.1:{port}/0"
        self.client: Any = Redis(host="127.0.0.1", port=port, retry=None)
        flags = ["--bind", "127.0.0.1", "--port", str(port), "--dir", str(folder), "--appendonly", "yes", "--save", ""]
        super().__init__([str(server_binary()), *flags, "--locale-collate", "C", *options], folder / "redis.log")

    def start(self) -> None:
        super().start()
        self.wait_until(lambda: self.client.dbsize() >= 0)


class Service(Program):
    """`lifetest serve`, or `lifetest api`. It has started when /healthz answers."""

    def __init__(self, folder: Path, role: str = "serve", **settings: object) -> None:
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.client = httpx.Client(base_url=self.url, timeout=PATIENCE_SECONDS, trust_env=False)
        self.data_dir = folder / "data"
        settings = {"data_dir": self.data_dir, "workers": 2} | settings
        super().__init__([LIFETEST, role, "--port", str(self.port)], folder / f"{role}.log", **settings)

    def __exit__(self, *_: object) -> None:
        self.client.close()
        self.stop()

    def start(self) -> None:
        super().start()
        self.wait_until(lambda: self.client.get("/healthz").is_success)

    def wait_until_ready(self) -> None:
        self.wait_until(lambda: self.client.get("/readyz").is_success)

    def part(self, name: str) -> psutil.Process:
        """The supervisor's live child: "api", "worker" or "redis"."""
        return wait_for(lambda: next((child for child in self.process.children() if _part_name(child) == name), None))

    def pool(self) -> list[psutil.Process]:
        """The worker's live processes."""
        return wait_for(lambda: [process for process in self.part("worker").children() if is_alive(process)])

    def job_when(self, job_id: str, condition: Callable[[dict[str, Any]], object]) -> dict[str, Any]:
        def job() -> dict[str, Any] | None:
            reply = self.client.get(f"/v1/jobs/{job_id}")
            assert reply.status_code in (200, 503), reply.text
            return reply.json() if reply.is_success and condition(reply.json()) else None

        return wait_for(job)

    def finished(self, job_id: str) -> dict[str, Any]:
        return self.job_when(job_id, lambda job: job["status"] not in ("queued", "running"))

    def submit(self, route: str, body: object) -> str:
        """The id of the new job."""
        reply = self.client.post(route, json=body)
        assert reply.status_code == 202, reply.text
        return str(reply.json()["id"])

    def run_job(self, route: str, body: object) -> dict[str, Any]:
        """Submits a job, and returns it once it has ended."""
        return self.finished(self.submit(route, body))


def _part_name(process: psutil.Process) -> str | None:
    with suppress(psutil.NoSuchProcess, IndexError):
        return "redis" if "valkey" in process.name() and is_alive(process) else process.cmdline()[-1]
    return None


@contextmanager
def serving(folder: Path, **settings: object) -> Iterator[Service]:
    """A `lifetest serve` that is ready for jobs."""
    with Service(folder, "serve", **settings) as service:
        service.wait_until_ready()
        yield service
