"""Small work is done at once, on the event loop, under a budget. Work that passes it is abandoned, and goes to a pool.

The budget cannot interrupt a single NumPy call, so the rows that such a call works on are limited too.
"""

import asyncio
from collections.abc import Callable
from dataclasses import asdict
from typing import TypeVar

from estimators.limits import Limits
from service.api.offload.budget import OverBudget, within_budget

T = TypeVar("T")

BUDGET_SECONDS = 0.02
"""A few times what a small fit with bounds takes."""
MAX_ROWS = 500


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
        return within_budget(BUDGET_SECONDS, lambda: work(self._limits))
