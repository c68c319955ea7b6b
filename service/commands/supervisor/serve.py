"""Starts the parts of the service, restarts one that dies, and stops them all on Ctrl-C or SIGTERM."""

import os
import signal
import sys
import time
from collections.abc import Mapping
from contextlib import ExitStack

from service.commands.supervisor.children import Child
from service.commands.supervisor.embedded import embedded_redis
from service.operations.settings import Settings

ROLES = {"api": "API", "worker": "worker"}
WATCH_SECONDS = 0.1


def serve(settings: Settings) -> None:
    """The children read their settings from the environment. Raises `CannotServe`."""
    environment = dict(os.environ)
    signals_received: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: signals_received.append(number))

    with ExitStack() as stack:
        children = []
        if settings.redis_url is None:
            redis, url = stack.enter_context(embedded_redis(settings.data_dir, settings.embedded_redis_mb))
            children.append(redis)
            environment["LIFETEST_REDIS_URL"] = url
        roles: list[Child] = []
        stack.callback(_stop_together, roles)
        roles.extend(_role(command, name, environment) for command, name in ROLES.items())
        while not signals_received:
            for child in children + roles:
                child.keep_alive()
            time.sleep(WATCH_SECONDS)


def _role(command: str, name: str, environment: Mapping[str, str]) -> Child:
    # -P keeps a worker.py or service.py in the user's folder from being imported in place of ours.
    words = [sys.executable, "-P", "-m", "service.commands.supervised", command]
    return Child(name, words, must_start=command == "api", env=environment)  # estimates need no worker


def _stop_together(children: list[Child]) -> None:
    for child in children:
        child.ask_to_stop()
    for child in children:
        child.wait_for_stop()
