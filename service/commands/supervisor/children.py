"""Child processes that are restarted when they die, and that never outlive their parent."""

import logging
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from typing import Any

log = logging.getLogger(__name__)

STOP_SECONDS = 40
TRIAL_SECONDS = 60
"""A child that must start, and gives up this soon after its first try, is set up wrongly: its port is in use, say."""
RESTART_SECONDS = 1
"""The least time between two starts of a child."""


class CannotServe(Exception):
    """The message says why, and what to do about it."""


class Child:
    """Leads a process group of its own, so that Ctrl-C reaches only the supervisor, which stops things in order."""

    def __init__(self, name: str, command: list[str], must_start: bool, **popen_options: Any) -> None:
        self.name = name
        self._command = command
        self._popen_options = popen_options
        self._start()
        self._trial_end = self._started + TRIAL_SECONDS if must_start else 0

    def keep_alive(self) -> None:
        status = self._process.poll()
        if status is None or time.monotonic() < self._started + RESTART_SECONDS:
            return
        if status > 0 and time.monotonic() < self._trial_end:
            raise CannotServe(f"The {self.name} could not start. Its own message is above.")
        log.warning("The %s ended with status %d, and is started again", self.name, status)
        self._trial_end = 0
        self._clear_away()
        self._start()

    def ask_to_stop(self) -> None:
        if sys.platform == "win32":  # which has no gentle signal; see supervised.py
            self._close_lifeline()
        else:
            self._process.terminate()

    def wait_for_stop(self) -> None:
        try:
            self._process.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            log.warning("The %s did not stop within %g s, and is killed", self.name, STOP_SECONDS)
        self._clear_away()

    def _start(self) -> None:
        group = None if sys.platform == "win32" else 0
        self._process = subprocess.Popen(
            self._command, stdin=subprocess.PIPE, process_group=group, **self._popen_options
        )
        self._started = time.monotonic()

    def _clear_away(self) -> None:
        """Kills what is left of the child and of its own children."""
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        self._close_lifeline()

    def _close_lifeline(self) -> None:
        if self._process.stdin:
            self._process.stdin.close()
