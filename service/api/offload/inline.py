"""Small work is done at once, on the event loop, under a budget. Work that passes it is abandoned, and goes to a pool.

Nothing guesses what a request will cost. A timer interrupts the work between two steps of Python. It cannot interrupt
a single NumPy call, so the rows that such a call works on are limited too.
"""

import asyncio
import signal
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import asdict
from types import FrameType
from typing import TypeVar

from estimators.limits import Limits

T = TypeVar("T")

BUDGET_SECONDS = 0.02
"""A few times what a small fit with bounds takes. It is processor time, so a busy machine does not use it up."""
CHECK_SECONDS = 0.002
MAX_ROWS = 500


class OverBudget(BaseException):
    """It is no `Exception`, so that the work cannot catch it by mistake."""


class _InlineLimits(Limits):
    def check_rows(self, rows: float, pointer: str | None = None) -> None:
        super().check_rows(rows, pointer)
        if rows > MAX_ROWS:
            raise OverBudget


class InlineRunner:
    def __init__(self, limits: Limits) -> None:
        self._limits = _InlineLimits(**asdict(limits))
        self._turn = asyncio.Lock()

    async def run(self, work: Callable[[Limits], T]) -> T:
        """Raises `OverBudget`. One piece of work runs in each turn of the loop, so a burst holds up nothing else."""
        await self._turn.acquire()
        asyncio.get_running_loop().call_soon(self._turn.release)
        return _BUDGET.run(lambda: work(self._limits))


class _Budget(threading.local):
    _deadline: float | None = None
    _has_handler = False

    def run(self, work: Callable[[], T]) -> T:
        # Windows has no interval timer, and only the main thread gets signals. A profile hook is slower, but serves.
        has_timer = sys.platform != "win32" and threading.current_thread() is threading.main_thread()
        watch = self._set_timer if has_timer else self._set_hook
        try:
            self._deadline = time.thread_time() + BUDGET_SECONDS
            watch(True)
            return work()
        finally:
            self._deadline = None
            watch(False)

    def _set_timer(self, on: bool) -> None:
        if not self._has_handler:
            signal.signal(signal.SIGALRM, lambda _, frame: self._check(frame))
            self._has_handler = True
        signal.setitimer(signal.ITIMER_REAL, BUDGET_SECONDS if on else 0, CHECK_SECONDS)

    def _set_hook(self, on: bool) -> None:
        sys.setprofile((lambda frame, event, _: self._check(frame) if event == "call" else None) if on else None)

    def _check(self, frame: FrameType | None) -> None:
        if self._deadline is not None and time.thread_time() >= self._deadline and _can_interrupt(frame):
            raise OverBudget


def _can_interrupt(frame: FrameType | None) -> bool:
    """Not while the budget is set or cleared; nor within an import, which would leave a module half made."""
    if frame is None or frame.f_code.co_filename == __file__:
        return False
    while frame and frame.f_code is not _Budget.run.__code__:
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            return False
        frame = frame.f_back
    return frame is not None


_BUDGET = _Budget()
