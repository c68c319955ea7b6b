"""Repeats of all the samples' tests under a simpler model, each censored as its sample was."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from estimators.analyses.groups.nested_fits import Fitted, is_unfailed
from estimators.families.family import Point
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.lifedata.batching import Batch, alike, batched
from estimators.lifedata.schemes.scheme import Life
from estimators.types import Array
from estimators.uncertainty.batch_resampling import BatchCensoring, censorings_of
from estimators.uncertainty.cost import LEAST_ROWS, fit_cost, searches

CELLS_AT_ONCE = 1 << 17  # rows × resamples, which bounds the memory
REDRAWS = 8  # a sample that still has no estimate is left out of that repeat, as it would be of the data
DRAW_COST = 12  # of a row, in the units of `estimators.uncertainty.cost`


class _Source(NamedTuple):
    censoring: BatchCensoring
    truth: Point
    rows: Array


@dataclass(frozen=True)
class Simulation:
    model: Model
    sources: list[_Source]
    keeps_unfailed: bool
    """Whether a resample with no failure takes part. Any other that has no estimate is drawn again."""
    rows: float
    cost: float
    """Of one repeat, with its fits."""

    @classmethod
    def of(cls, model: Model, batches: Sequence[Batch], truths: Sequence[Point], keeps_unfailed: bool) -> "Simulation":
        """Raises `InvalidRequest` where the data do not show how they were censored."""
        sources, cost = [], 0.0
        for batch, truth in zip(batches, truths, strict=True):
            repeats = searches(model, batch.sample.has_spans, len(batch.sample.entries) > 0)
            for which, censoring in censorings_of(batch, model.fixed_origin):
                own = truth.take(which)
                rows = np.broadcast_to(censoring.expected_rows(Life(model.family, own)), len(which))
                sources += [_Source(censoring.take(some), own.take(some), rows[some]) for some in alike(rows)]
                mean_rows = max(float(rows.mean()), LEAST_ROWS)
                cost += len(which) * (DRAW_COST * mean_rows + 3 * repeats * fit_cost(model, mean_rows))
        return cls(model, sources, keeps_unfailed, sum(float(source.rows.sum()) for source in sources), cost)

    def repeats(self, rng: np.random.Generator, resamples: int) -> Iterator[tuple[list[Fitted], list[Point], int]]:
        """A few at a time: the batches, the truth of each replication, and the number of repeats."""
        at_once = max(1, int(CELLS_AT_ONCE / self.rows))
        for start in range(0, resamples, at_once):
            size = min(at_once, resamples - start)
            truths = [source.truth.take(np.arange(len(source.rows)).repeat(size)) for source in self.sources]
            yield [self._drawn(source, rng, size) for source in self.sources], truths, size

    def _drawn(self, source: _Source, rng: np.random.Generator, resamples: int) -> Fitted:
        model = self.model
        sample = source.censoring.draw(Life(model.family, source.truth), rng, resamples)
        fit, size = maximise(model, sample), len(source.rows) * resamples
        draws, latest = [sample], np.arange(size)
        for _ in range(REDRAWS):
            if not len(lost := np.flatnonzero(~(fit.found | (is_unfailed(fit) & self.keeps_unfailed)))):
                break
            owners, firsts, counts = np.unique(lost // resamples, return_index=True, return_counts=True)
            most, life = int(counts.max()), Life(model.family, source.truth.take(owners))
            used = np.repeat(np.arange(len(owners)) * most - firsts, counts) + np.arange(len(lost))
            again = source.censoring.take(owners).draw(life, rng, most).take(used)
            fit = fit.patched(lost, maximise(model, again))
            draws.append(again)
            latest[lost], size = size + np.arange(len(lost)), size + len(lost)
        return Fitted(batched(draws).take(latest) if len(draws) > 1 else sample, fit)
