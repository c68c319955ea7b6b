"""The real app under a real uvicorn, with a few more routes, whose work a test can hold up or break."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import httpx
import uvicorn
from fastapi import APIRouter, Request

from service.api import app
from service.api.middleware.access import Owner
from service.api.offload.dispatch import offload
from service.commands.cli import main
from service.operations.settings import Settings
from tests.support.servers import PATIENCE_SECONDS, free_port, wait_for

router = APIRouter(prefix="/v1/probe")
KEPT: list[bytes] = []


def measure(body: bytes, _limits: object) -> dict[str, int]:
    print("A stray print must not garble the outcome.")
    return {"bytes": len(body), "pid": os.getpid(), "niceness": os.nice(0)}


def hold(body: bytes, _limits: object) -> str:
    """The body's first line names a folder. Leaves this process's id there, and waits for a file `release`.

    It stands for heavy work, so it uses up any budget.
    """
    folder = Path(body.partition(b"\n")[0].decode())
    while signal.getitimer(signal.ITIMER_REAL) != (0, 0):
        pass
    (folder / f"{os.getpid()}.pid").touch()
    while not (folder / "release").exists():
        time.sleep(0.02)
    return "released"


def litter(_body: bytes, _limits: object) -> int:
    """Leaves 100 MB in a cycle, and 100 MB of freed blocks below one that stays in use."""
    cycle = [b"x" * 100_000_000]
    cycle.append(cycle)
    blocks = [b"x" * 100_000 for _ in range(1000)]
    KEPT.append(blocks[-1])
    return os.getpid()


def fail(body: bytes, _limits: object) -> None:
    raise ZeroDivisionError(body.decode())


def holders(folder: Path, count: int = 1) -> list[int]:
    """The ids of the processes in `hold`, once there are so many."""
    wait_for(lambda: len(list(folder.glob("*.pid"))) >= count)
    return [int(file.stem) for file in folder.glob("*.pid")]


@router.post("/{work}")
async def post_work(request: Request, work: str):
    return await offload(request, {"measure": measure, "hold": hold, "litter": litter, "fail": fail}[work])


@router.get("/owner")
async def get_owner(owner: Owner):
    return owner


@contextmanager
def probed(**settings: object) -> Iterator[httpx.Client]:
    """Runs in a thread, and so starts at once. It has no Redis."""
    port = free_port()
    api = app.create_app(Settings(**{"redis_url": f"redis://127.0.0.1:{free_port()}"} | settings))
    api.include_router(router)
    server = uvicorn.Server(uvicorn.Config(api, port=port, log_config=None, access_log=False, ws="none"))
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    wait_for(lambda: server.started)
    try:
        with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=PATIENCE_SECONDS, trust_env=False) as client:
            yield client
    finally:
        server.should_exit = True
        thread.join(PATIENCE_SECONDS)


def problem(reply: httpx.Response, status: int, code: str) -> dict:
    """The reply's problem document, checked."""
    document = reply.json()
    assert (reply.status_code, document["status"], document["code"]) == (status, status, code), document
    assert reply.headers["content-type"] == "application/problem+json"
    assert document["title"]
    assert document["detail"]
    return document


if __name__ == "__main__":
    from tests.support import probe  # by this name, so that the pool can import its functions

    app.ROUTERS.append(probe.router)
    main(["api"])
