"""How far a search can afford to go, and how it is cut into chunks. It depends on n and m alone."""

import math
from dataclasses import dataclass

from estimators.types import Json

CHUNK_WORK = 1e7
MAX_EXHAUSTIVE_WORK = 3e8
LOCAL_ROUNDS = 2
"""Each round's searches start from the best that all have found so far."""
SEARCHES_PER_ROUND = 6
FEWEST_TRIES, MOST_TRIES = 1000, 40_000


@dataclass(frozen=True)
class SearchBudget:
    n: int
    m: int

    @property
    def schemes(self) -> int:
        return math.comb(self.n - 1, self.m - 1)

    @property
    def exhaustive(self) -> bool:
        return self.schemes <= MAX_EXHAUSTIVE_WORK / self._scheme_work

    @property
    def evaluated(self) -> int:
        return self.schemes if self.exhaustive else LOCAL_ROUNDS * SEARCHES_PER_ROUND * self._tries

    @property
    def work(self) -> float:
        return self.evaluated * self._scheme_work

    def chunks(self, stage: int) -> list[Json]:
        if not self.exhaustive:
            return [{"tries": self._tries, "stream": [stage, search]} for search in range(SEARCHES_PER_ROUND)]
        size = int(CHUNK_WORK / self._scheme_work)
        starts = range(0, self.schemes if stage == 0 else 0, size)
        return [{"numbers": [start, min(start + size, self.schemes)]} for start in starts]

    @property
    def _scheme_work(self) -> float:
        """In the units of `estimators.uncertainty.cost`."""
        return (self.m + 3) * (self.n - self.m + 5) / 12 + 8

    @property
    def _tries(self) -> int:
        return 1000 * (min(max(int(CHUNK_WORK / self._scheme_work), FEWEST_TRIES), MOST_TRIES) // 1000)
