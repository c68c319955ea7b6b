"""Multiply Type-II censoring: only some of the ordered failures are recorded."""

from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from estimators.families.lifetime import Lifetime
from estimators.lifedata.sample import Rows, Sample, occupied
from estimators.lifedata.schemes.scheme import BaseScheme, Record, running_total
from estimators.lifedata.schemes.shorthand import Ranks, count_ranks, last_rank, spell_ranks
from estimators.types import Array, PositiveCount

MAX_FILLED_RANKS = 100_000


class MultiplyType2(BaseScheme):
    """Records only the failures with these ranks. Missing ranks between two equal times fail at that time."""

    clocked = False
    has_spans = True
    type: Literal["multiply_type2"]
    n: PositiveCount
    ranks: Ranks
    """A list, or a shorthand such as "2~4 7~14 16~20"."""

    @model_validator(mode="after")
    def _within_n(self) -> Self:
        if (last := last_rank(self.ranks)) > self.n:
            raise ValueError(f"ranks go up to {last}, but there are only n = {self.n} units")
        return self

    def stated_rows(self) -> int:
        return count_ranks(self.ranks)

    def expected_rows(self, life: Lifetime) -> float:
        return self.stated_rows()

    def sample(self, record: Record) -> Sample:
        times, ranks = record.paired_with("ranks", self.stated_rows()), spell_ranks(self.ranks)
        # Each failure stands also for the missing ranks that a tie squeezes in after it.
        counts = np.append(np.where(np.diff(times[:, 0]) == 0, np.diff(ranks), 1), 1)
        if counts.sum() > len(counts) + MAX_FILLED_RANKS:
            return self._observed(Rows(times, counts[:, None]), ranks)
        repeats = counts.astype(int)
        ranks = np.repeat(ranks - (np.cumsum(counts) - counts), repeats) + np.arange(repeats.sum())
        return self._with_positions(np.repeat(times, repeats, axis=0), ranks)

    def draw(self, life: Lifetime, rng: np.random.Generator, replications: int) -> Sample:
        ranks = spell_ranks(self.ranks)
        gaps, at_risk = np.diff(ranks, prepend=0)[:, None], self.n + 1 - ranks[:, None]
        steps = rng.standard_exponential((len(ranks), replications)) / at_risk
        # Across a gap, the surviving fraction shrinks by a beta variate.
        wide = gaps[:, 0] > 1
        size = (np.count_nonzero(wide), replications)
        steps[wide] = np.log1p(rng.standard_gamma(gaps[wide], size) / rng.standard_gamma(at_risk[wide], size))
        return self._with_positions(life.time_at(running_total(steps)), ranks)

    def _with_positions(self, times: Array, ranks: Array) -> Sample:
        ones = np.ones((len(ranks), 1))
        positions = self._observed(Rows(ranks[:, None] / (self.n + 1), ones), ranks)
        return replace(self._observed(Rows(times, ones), ranks), positions=positions)

    def _observed(self, failures: Rows, ranks: Array) -> Sample:
        time, missing = failures.time, np.diff(ranks)[:, None] - failures.count[:-1]
        return Sample(
            failures,
            right=occupied(time[-1:], self.n - ranks[-1:, None]),
            left=occupied(time[:1], ranks[:1, None] - 1),
            interval_lower=occupied(time[:-1], missing),
            interval_upper=occupied(time[1:], missing),
        )
