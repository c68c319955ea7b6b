"""A budget of processor time. Nothing guesses what a request will cost: it is tried, and abandoned if it costs more.

A timer interrupts the work between two steps of Python. Processor time is counted, so that a busy machine does not use
the budget up.
"""

import signal
import sys
import threading
import time
from collections.abc import Callable
from types import FrameType
from typing import TypeVar

T = TypeVar("T")

CHECK_SECONDS = 0.005  # a small fit with bounds ends before the first check
_EXEMPT = ("importlib.", "_frozen_importlib", "matplotlib.")
"""An interruption would leave a module half made, or a font half read. Nor does their time tell a request's cost."""


class OverBudget(BaseException):
    """It is no `Exception`, so that the work cannot catch it by mistake."""


def within_budget(seconds: float, work: Callable[[], T]) -> T:
    """Raises `OverBudget`. The work must change nothing outside itself."""
    return _BUDGET.run(seconds, work)


class _Budget(threading.local):
    _seconds_left: float | None = None
    _checked_at = 0.0
    _has_handler = False

    def run(self, seconds: float, work: Callable[[], T]) -> T:
        # Windows has no interval timer, and only the main thread gets signals. A profile hook is slower, but serves.
        has_timer = sys.platform != "win32" and threading.current_thread() is threading.main_thread()
        watch = self._set_timer if has_timer else self._set_hook
        try:
            self._checked_at = time.thread_time()
            self._seconds_left = seconds
            watch(True)
            return work()
        finally:
            self._seconds_left = None
            watch(False)

    def _set_timer(self, on: bool) -> None:
        if not self._has_handler:
            signal.signal(signal.SIGALRM, lambda _, frame: self._check(frame))
            self._has_handler = True
        signal.setitimer(signal.ITIMER_REAL, CHECK_SECONDS if on else 0, CHECK_SECONDS)

    def _set_hook(self, on: bool) -> None:
        sys.setprofile((lambda frame, event, _: self._check(frame) if event == "call" else None) if on else None)

    def _check(self, frame: FrameType | None) -> None:
        spent = time.thread_time() - self._checked_at
        if self._seconds_left is None or spent < CHECK_SECONDS:
            return
        self._checked_at += spent
        if _can_interrupt(frame):
            self._seconds_left -= spent
            if self._seconds_left <= 0:
                raise OverBudget


def _can_interrupt(frame: FrameType | None) -> bool:
    """Not while the budget is set or cleared, nor within an exempt module."""
    if frame is None or frame.f_code.co_filename == __file__:
        return False
    while frame and frame.f_code is not _Budget.run.__code__:
        if frame.f_globals.get("__name__", "").startswith(_EXEMPT):
            return False
        frame = frame.f_back
    return frame is not None


_BUDGET = _Budget()
