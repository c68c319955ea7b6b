"""Drawing samples under the censoring of each sample of a batch.

These are the draws of `resampling.py`. Those for failures and suspensions are made for the whole batch at once.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from estimators.lifedata.batching import Batch, batched, padded
from estimators.lifedata.sample import Rows, Sample, stacked
from estimators.lifedata.schemes.classical import Type1
from estimators.lifedata.schemes.scheme import Life
from estimators.lifedata.termination import censored_at_failures
from estimators.types import Array, Index, Mask
from estimators.uncertainty.resampling import CERTAIN, Censoring, censoring_of


class BatchCensoring(Protocol):
    """`life` has a point for each sample, or one for all."""

    def take(self, which: Index) -> "BatchCensoring": ...

    def expected_rows(self, life: Life) -> Array: ...

    def draw(self, life: Life, rng: np.random.Generator, resamples: int) -> Sample:
        """All resamples of the first sample, then those of the second."""


def censorings_of(batch: Batch, origin: float | None) -> Iterator[tuple[Index, BatchCensoring]]:
    """Each with the samples that it is for. Raises `InvalidRequest` where the data do not show their censoring."""
    sample, scheme, everyone = batch.sample, batch.schemes[0], np.arange(len(batch.numbers))
    if sample.has_spans or len(sample.entries) or (scheme and scheme.clocked and not isinstance(scheme, Type1)):
        samples = (_without_spare_rows(sample.take(at)) for at in everyone[:, None])
        yield everyone, _OneByOne(list(map(censoring_of, samples, batch.schemes)))
        return
    at_failures = censored_at_failures(sample, origin) & np.full(len(everyone), not isinstance(scheme, Type1))
    for which, censoring in ((everyone[at_failures], _AtFailures), (everyone[~at_failures], _AtTimes)):
        if len(which):
            yield which, censoring(batch.take(which).sample)


@dataclass(frozen=True)
class _OneByOne:
    censorings: list[Censoring]

    def take(self, which: Index) -> "_OneByOne":
        return _OneByOne([self.censorings[at] for at in which.tolist()])

    def expected_rows(self, life: Life) -> Array:
        return np.array([censoring.expected_rows(own) for censoring, own in self._with_lives(life)])

    def draw(self, life: Life, rng: np.random.Generator, resamples: int) -> Sample:
        return batched([censoring.draw(own, rng, resamples) for censoring, own in self._with_lives(life)])

    def _with_lives(self, life: Life) -> Iterator[tuple[Censoring, Life]]:
        for at, censoring in enumerate(self.censorings):
            yield censoring, Life(life.family, life.point.take(np.array([at])))


class _Exits(NamedTuple):
    """Failures, one unit a row, and suspensions, as (row, sample). They are in order of time, with failures first."""

    time: Array
    units: Array
    is_failure: Mask
    at_risk: Array
    source: Index
    """Each row's place before they were put in order, when the failures came first."""

    @classmethod
    def of(cls, sample: Sample) -> "_Exits":
        failures = sample.failures
        if len(failures) and failures.count.max() > 1:
            time = np.repeat(failures.time.T, failures.count.T.astype(int).ravel())
            failures = padded(time, np.ones(len(time)), None, failures.total().astype(int))
        rows = stacked([failures, sample.right])
        order = np.argsort(rows.time, axis=0, kind="stable")
        time, count = np.take_along_axis(rows.time, order, 0), np.take_along_axis(rows.count, order, 0)
        return cls(time, count, order < len(failures), np.maximum(np.cumsum(count[::-1], axis=0)[::-1], 1), order)


@dataclass(frozen=True)
class _AtFailures:
    """As many units leave at each failure as did, which takes in complete and Type-II tests."""

    sample: Sample

    def take(self, which: Index) -> "_AtFailures":
        return _AtFailures(self.sample.take(which))

    def expected_rows(self, life: Life) -> Array:
        return self.sample.failed() + len(self.sample.right)

    @cached_property
    def _exits(self) -> _Exits:
        return _Exits.of(self.sample)

    def draw(self, life: Life, rng: np.random.Generator, resamples: int) -> Sample:
        exits, owner = self._exits, np.repeat(np.arange(self.sample.replications), resamples)
        mean_steps = (exits.units * exits.is_failure / exits.at_risk)[:, owner]
        hazards = np.cumsum(mean_steps * rng.standard_exponential(mean_steps.shape), axis=0)
        back, failures = np.argsort(exits.source, axis=0)[:, owner], int(exits.is_failure[:, 0].sum())
        time = life.family.time_at(life.point.take(owner), np.take_along_axis(hazards, back, 0))
        count = np.take_along_axis(exits.units[:, owner], back, 0)
        return Sample(Rows(time[:failures], count[:failures]), Rows(time[failures:], count[failures:]))


@dataclass(frozen=True)
class _AtTimes:
    """A suspended unit keeps its time. A failed one draws a later time from the Kaplan–Meier estimate of the
    suspensions, as in `RandomSuspensions`. Where all were suspended at the end, that is a Type-I test."""

    sample: Sample

    def take(self, which: Index) -> "_AtTimes":
        return _AtTimes(self.sample.take(which))

    def expected_rows(self, life: Life) -> Array:
        right = self.sample.right
        rows: Array = np.add.reduce(np.minimum(right.count, 1) + right.count * life.failed_by(right.time))
        return self.sample.failed() + rows

    @cached_property
    def _exits(self) -> _Exits:
        return _Exits.of(self.sample)

    def draw(self, life: Life, rng: np.random.Generator, resamples: int) -> Sample:
        owner = np.repeat(np.arange(self.sample.replications), resamples)
        units, ends = self._exits.units.T[owner], self._ends(owner, rng)
        column, _ = present = units.nonzero()
        units, ends = units[present], ends[present]
        chance = np.where(ends < np.inf, Life(life.family, life.point.take(owner[column])).failed_by(ends), 1)
        failed = rng.binomial(units.astype(int), chance)
        row = np.repeat(np.arange(len(failed)), failed)
        hazards = -np.log1p(-chance[row] * rng.random(len(row)))
        lives = life.family.time_at(life.point.take(owner[column[row]]), hazards)
        left = np.flatnonzero(units > failed)
        return Sample(
            padded(lives, np.ones(len(row)), None, np.bincount(column[row], minlength=len(owner))),
            padded(ends[left], (units - failed)[left], None, np.bincount(column[left], minlength=len(owner))),
        )

    def _ends(self, owner: Index, rng: np.random.Generator) -> Array:
        """When each row's units would be suspended, as (resample, row). Infinite where they never would."""
        exits, samples = self._exits, self.sample.replications
        steps = np.minimum(-np.log1p(-exits.units * ~exits.is_failure / exits.at_risk), CERTAIN)
        # One search serves all samples, once their cumulative hazards follow on from each other. A last row ends each.
        hazards = np.cumsum(np.vstack([steps, np.full(samples, CERTAIN)]).T).reshape(samples, -1)
        times = np.vstack([exits.time, np.full(samples, np.inf)]).T.ravel()
        ends, failed = exits.time.T[owner], (exits.is_failure & (exits.units > 0)).T[owner]
        so_far = hazards[owner, :-1][failed]
        ends[failed] = times[np.searchsorted(hazards.ravel(), so_far + rng.standard_exponential(len(so_far)), "right")]
        return ends


def _without_spare_rows(sample: Sample) -> Sample:
    failures, right, left, lower, upper, entries = (rows.chosen(np.flatnonzero(rows.count)) for rows in sample)
    return Sample(failures, right, left, lower, upper, entries)
