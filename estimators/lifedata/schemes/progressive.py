"""Progressive Type-II censoring: some survivors are removed at each failure."""

from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from estimators.families.lifetime import Lifetime
from estimators.lifedata.sample import Rows, Sample, occupied
from estimators.lifedata.schemes.scheme import BaseScheme, Record, draw_cumulative_hazards
from estimators.lifedata.schemes.shorthand import Removals, count_removals, count_removed, spell_removals
from estimators.types import Array, PositiveCount


class Progressive(BaseScheme):
    removals: Removals
    """How many survivors come off at each failure: a list, or a shorthand such as "3*0, 2, 2, 0"."""
    n: PositiveCount | None = None
    """A check: the failures and removals must add up to it."""

    @model_validator(mode="after")
    def _adds_up(self) -> Self:
        failures, removed = count_removals(self.removals), count_removed(self.removals)
        if not failures:
            raise ValueError("removals is empty, but needs an entry for each failure")
        if self.n not in (None, failures + removed):
            raise ValueError(f"n is {self.n}, but {failures} failures and {removed} removals make {failures + removed}")
        return self

    def planned(self) -> Array:
        return spell_removals(self.removals)[:, None]

    def stated_rows(self) -> int:
        return count_removals(self.removals)

    def expected_rows(self, life: Lifetime) -> float:
        return self.stated_rows()

    def draw_failures(self, life: Lifetime, rng: np.random.Generator, replications: int) -> Array:
        return life.time_at(draw_cumulative_hazards(at_risk(self.planned()), rng, replications))


class _EndedByFailure(Progressive):
    clocked = False

    def sample(self, record: Record) -> Sample:
        return self._observed(record.paired_with("removals", self.stated_rows()))

    def draw(self, life: Lifetime, rng: np.random.Generator, replications: int) -> Sample:
        return self._observed(self.draw_failures(life, rng, replications))

    def _observed(self, times: Array) -> Sample:
        removals = self.planned()
        expected_fractions = -np.expm1(-np.cumsum(np.log1p(1 / at_risk(removals)), axis=0))
        return replace(
            removed_at_failures(times, removals), positions=removed_at_failures(expected_fractions, removals)
        )


class ProgressiveType2(_EndedByFailure):
    """Removes that many survivors at each failure."""

    type: Literal["progressive_type2"]


class ProgressiveFirstFailure(_EndedByFailure):
    """Tests groups of units. At each failure its own group comes off, and that many other groups (Wu and Kuş, 2009).
    `removals` and `n` count groups, and the distribution is that of one unit."""

    type: Literal["progressive_first_failure"]
    group_size: Annotated[PositiveCount, Field(le=1_000_000)]

    def planned(self) -> Array:
        """In units."""
        return self.group_size * (super().planned() + 1) - 1


def at_risk(removals: Array) -> Array:
    """How many units are on test just before each failure."""
    return np.cumsum(removals[::-1] + 1, axis=0)[::-1]


def removed_at_failures(times: Array, removals: Array) -> Sample:
    return Sample(Rows(times, np.ones((len(times), 1))), occupied(times, removals))
