"""What all tests share that remove no one until they stop. Each such scheme states only its stopping rule."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from estimators.errors import InvalidRequest
from estimators.families.lifetime import Lifetime
from estimators.lifedata.sample import Rows, Sample, occupied
from estimators.lifedata.schemes.scheme import FAILURES, BaseScheme, Record, draw_cumulative_hazards
from estimators.types import Array
from estimators.wording import counted

Failure = Callable[[int], Array]
"""The time of the failure with this rank, or inf where the test did not see it."""


class StoppingScheme(BaseScheme):
    @property
    @abstractmethod
    def units(self) -> int: ...

    @abstractmethod
    def stop(self, failure: Failure) -> Array:
        """When the test ends."""

    def sample(self, record: Record) -> Sample:
        record, skipped = record.in_order(), record.unrecorded or 0
        ranks, failed = skipped + np.cumsum(record.counts), skipped + record.size
        if failed > self.units:
            raise InvalidRequest(f"{counted(failed, 'unit', 'units')} failed, but n is {self.units:,}.", "/scheme/n")
        padded = np.concatenate([record.times, [np.inf]])
        stop = self.stop(lambda rank: padded[np.searchsorted(ranks, [rank])] if rank > skipped else np.full(1, -np.inf))
        if np.isposinf(stop[0]):
            raise InvalidRequest(
                f"This test could not have stopped after only {counted(failed, 'failure', 'failures')}. "
                "Give the rest, or name the scheme that was really followed.",
                FAILURES,
            )
        if record.size and record.times[-1] > stop[0]:
            raise InvalidRequest(
                f"A failure is given at {record.times[-1]:.10g}, but this test stops at {stop[0]:.10g}.", FAILURES
            )
        sample = self.observed(Rows(record.times[:, None], record.counts[:, None]), ranks[:, None], stop, skipped)
        return sample if record.spelt_out else replace(sample, positions=None)

    def observed(self, failures: Rows, ranks: Array, stop: Array, skipped: int = 0) -> Sample:
        """The sample of a test that saw these failures, after `skipped` earlier ones, and stopped at `stop`."""
        failed = skipped + failures.count.sum(axis=0, keepdims=True)
        by_clock = self.clocked and failures.latest() != stop
        survivors = self.units - failed
        last_position = (failed + np.multiply(by_clock, 0.5)) / (self.units + 1)
        positions = Sample(Rows(ranks / (self.units + 1), failures.count), occupied(last_position, survivors))
        return Sample(failures, occupied(stop[None], survivors), positions=positions)

    def draw(self, life: Lifetime, rng: np.random.Generator, replications: int) -> Sample:
        expected = self.expected_rows(life)
        block = int(expected + (4 * np.sqrt(expected) + 4 if self.clocked else 0))
        times, reached = np.empty((0, replications)), np.zeros(replications)

        def failure(rank: int) -> Array:
            return times[rank - 1] if rank <= len(times) else np.full(replications, np.inf)

        while True:  # only as far as the longest test runs, which may be a few failures of millions of units
            at_risk = self.units - np.arange(len(times), min(len(times) + block, self.units), dtype=float)
            hazards = reached + draw_cumulative_hazards(at_risk[:, None], rng, replications)
            times, reached = np.vstack([times, life.time_at(hazards)]), hazards[-1]
            stop = self.stop(failure)
            if len(times) == self.units or (times[-1] >= stop).all():
                break
        seen = np.ones((len(times), 1))
        if self.clocked:
            seen = (times <= stop)[: max(1, np.count_nonzero((times <= stop).any(axis=1)))].astype(float)
        return self.observed(Rows(times[: len(seen)], seen), np.arange(1, len(seen) + 1, dtype=float)[:, None], stop)

    def expected_rows(self, life: Lifetime) -> float:
        stop = self.stop(lambda rank: life.time_at(-np.log1p(np.array([-rank / (self.units + 1)]))))
        return float(np.clip(np.round(life.failed_by(stop)[0] * (self.units + 1)), 1, self.units))


def check_ascending(**values: float) -> None:
    """For a scheme's validator: each of these fields may not exceed the next."""
    for (name, value), (next_name, next_value) in pairwise(values.items()):
        if value > next_value:
            raise ValueError(f"{name} is {value:.10g}, and may not exceed {next_name}, which is {next_value:.10g}")
