"""Progressive Type-I censoring: survivors are removed at set times."""

from abc import abstractmethod
from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from estimators.errors import InvalidRequest
from estimators.families.lifetime import Lifetime
from estimators.lifedata.observations import Observations
from estimators.lifedata.sample import Rows, Sample, occupied
from estimators.lifedata.schemes.scheme import FAILURES, BaseScheme, Record
from estimators.lifedata.schemes.shorthand import Removals, count_removals, spell_removals
from estimators.types import Array, Number, PositiveCount


class _Staged(BaseScheme):
    has_positions = False
    n: PositiveCount
    times: Annotated[list[Number], Field(min_length=1, max_length=1000, fail_fast=True)]
    removals: Removals
    """One entry for each time. The last may be left out."""

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if any(later <= earlier for earlier, later in pairwise(self.times)):
            raise ValueError("times must ascend, with none given twice")
        if len(self.times) - (entries := count_removals(self.removals)) not in (0, 1):
            raise ValueError(
                f"removals has {entries} entries for {len(self.times)} times; only the last may be left out"
            )
        return self

    def sample(self, record: Record) -> Sample:
        stages = np.searchsorted(self.times, record.times)
        if (stages == len(self.times)).any():
            raise InvalidRequest(
                f"A failure is given at {record.times.max():.10g}, but this test stops at {self.times[-1]:.10g}.",
                FAILURES,
            )
        on_test, removed = float(self.n), []
        failed_in_stage = np.bincount(stages, record.counts, len(self.times))
        for time, failed, planned in zip(self.times, failed_in_stage, self._planned(), strict=True):
            if failed > on_test:
                raise InvalidRequest(
                    f"{failed:.0f} units fail in the stage up to {time:.10g}, but only {on_test:.0f} were on test.",
                    FAILURES,
                )
            removed.append(min(planned, on_test - failed))
            on_test -= failed + removed[-1]
        if len(stated := spell_removals(self.removals)) == len(self.times) and stated[-1] < removed[-1]:
            raise InvalidRequest(
                f"{removed[-1]:.0f} units are left at the last time, but removals says {stated[-1]:.0f}. "
                "Check n and the failures, or leave the last entry out.",
                "/scheme/removals",
            )
        return self._observed(Rows(record.times[:, None], record.counts[:, None]), np.array(removed)[:, None])

    def _planned(self) -> Array:
        return np.append(spell_removals(self.removals)[: len(self.times) - 1], np.inf)

    @abstractmethod
    def _observed(self, failures: Rows, removed: Array) -> Sample: ...


class ProgressiveType1(_Staged):
    """Removes survivors at set times, and all that are left at the last. Where too few survive, all are removed."""

    type: Literal["progressive_type1"]

    def expected_rows(self, life: Lifetime) -> float:
        return self.n + len(self.times)

    def draw(self, life: Lifetime, rng: np.random.Generator, replications: int) -> Sample:
        lives = life.time_at(rng.standard_exponential((self.n, replications)))
        kept, removed = np.ones(lives.shape, dtype=bool), []
        for time, planned in zip(self.times, self._planned(), strict=True):
            working = kept & (lives > time)
            leaving = working & (working.cumsum(axis=0) <= planned)  # the units are in random order already
            kept &= ~leaving
            removed.append(leaving.sum(axis=0))
        failures = np.sort(np.where(kept, lives, np.inf), axis=0)[: max(1, kept.sum(axis=0).max())]
        seen = Rows(np.minimum(failures, self.times[-1]), np.isfinite(failures).astype(float))
        return self._observed(seen, np.array(removed, dtype=float))

    def _observed(self, failures: Rows, removed: Array) -> Sample:
        return Sample(failures, occupied(np.array(self.times)[:, None], removed))


class ProgressiveInterval(_Staged):
    """Inspects the units at set times, and removes survivors there as `progressive_type1` does (Aggarwala, 2001). A
    failure is known only to lie between two inspections: give it as that interval, or at the time that it was found."""

    has_spans = True

    type: Literal["progressive_interval"]

    def as_failures(self, observations: Observations) -> Observations:
        times, lower, upper = np.array(self.times), observations.lower, observations.upper
        stage = np.minimum(times.searchsorted(upper), len(times) - 1)
        follows_the_last = np.where(stage > 0, lower == times[stage - 1], lower <= 0)
        is_found = (upper == times[stage]) & (follows_the_last | (lower == upper))
        observations.refuse(
            np.isfinite(upper) & ~is_found & (observations.count > 0),
            "The failure by {upper} does not match the scheme's inspections. Give it at the time of the inspection "
            "that found it, or as the interval from the inspection before.",
        )
        return replace(observations, lower=np.where(is_found, upper, lower))

    def expected_rows(self, life: Lifetime) -> float:
        return 2 * len(self.times)

    def draw(self, life: Lifetime, rng: np.random.Generator, replications: int) -> Sample:
        hazards = life.cumulative_hazard(np.array(self.times)[:, None])
        gathered = np.nan_to_num(np.diff(hazards, axis=0, prepend=0), nan=np.inf)
        on_test = np.full(replications, self.n)
        failed, removed = [], []
        for chance, planned in zip(-np.expm1(-gathered), self._planned(), strict=True):
            failed.append(rng.binomial(on_test, chance))
            removed.append(np.minimum(planned, on_test - failed[-1]).astype(int))
            on_test = on_test - failed[-1] - removed[-1]
        return self._inspected(np.array(failed, dtype=float), np.array(removed, dtype=float))

    def _observed(self, failures: Rows, removed: Array) -> Sample:
        stages = np.searchsorted(self.times, failures.time[:, 0])
        failed = np.bincount(stages, failures.count[:, 0], len(self.times)).astype(float)
        return self._inspected(failed[:, None], removed)

    def _inspected(self, failed: Array, removed: Array) -> Sample:
        times = np.array(self.times)[:, None]
        return Sample(
            right=occupied(times, removed),
            left=occupied(times[:1], failed[:1]),
            interval_lower=occupied(times[:-1], failed[1:]),
            interval_upper=occupied(times[1:], failed[1:]),
        )
