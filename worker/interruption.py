"""Stops a computation from another thread, between two steps of Python."""

import signal
import sys
import threading
import traceback
from collections.abc import Callable
from types import FrameType
from typing import TypeVar

T = TypeVar("T")


class Interrupted(BaseException):
    """It is no `Exception`, so that the work cannot catch it by mistake."""


class Interruption:
    """Only the main thread gets signals, and Windows has none to spare. Elsewhere the work runs to its end."""

    def __init__(self) -> None:
        self._is_running = False
        self._is_requested = False

    def run(self, work: Callable[[], T]) -> T:
        """Raises `Interrupted`. The work must change nothing outside itself."""
        if sys.platform == "win32" or threading.current_thread() is not threading.main_thread():
            return work()
        signal.signal(signal.SIGUSR2, self._raise)  # Celery uses SIGUSR1
        try:
            self._is_running = True
            return work()
        finally:
            self._is_running = False

    def request(self) -> None:
        """Call it again if the work goes on: it is not stopped within an import, which would be left half done."""
        self._is_requested = True
        if self._is_running:
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGUSR2)

    def _raise(self, _: int, frame: FrameType | None) -> None:
        files = (caller.f_code.co_filename for caller, _ in traceback.walk_stack(frame))
        is_importing = any(file.startswith("<frozen importlib") for file in files)
        if self._is_running and self._is_requested and not is_importing:
            raise Interrupted
