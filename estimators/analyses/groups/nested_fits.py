"""Three models of the same samples: a distribution for each, a common shape, and one distribution for all. They are
fitted to the data, and to repeats of all the samples' tests, each censored as its sample was.

The data are one problem, and their resamples are many, through the same code. A sample with no failure has no
estimate, but it does show a long life. Where its life is free, that life runs to infinity and its log-likelihood to
0; where the life is shared, it counts as any other sample does.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from estimators.families.family import Point
from estimators.families.lifetime import Life
from estimators.fitting.common_shape import CommonShape, Samples, fit_common_shape, shared_roles
from estimators.fitting.fit import Fault, Fit
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.lifedata.batching import Batch, alike, batched, pooled_batches
from estimators.lifedata.sample import Rows, Sample
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds.choice import is_regular
from estimators.uncertainty.cost import LEAST_ROWS, fit_cost, searches
from estimators.uncertainty.resampling import BatchCensoring, censorings_of

CELLS_AT_ONCE = 1 << 17  # rows × resamples, which bounds the memory
REDRAWS = 8  # a sample that still has no estimate is left out of that repeat, as it would be of the data
DRAW_COST = 12  # of a row, in the units of `estimators.uncertainty.cost`


class FittedBatch(NamedTuple):
    """A batch, with each replication's own fit. Replication i belongs to problem i mod the number of problems."""

    sample: Sample
    fit: Fit


def is_unfailed(fit: Fit) -> Mask:
    """The replications that have no failure, in a model whose life can grow to explain that."""
    unfailed: Mask = (fit.fault == Fault.NO_FAILURE) & (fit.model.life_role in fit.model.free)
    return unfailed


def has_life_and_shape(model: Model) -> bool:
    """Whether a common shape is a third model, between the other two, and one that can be fitted."""
    return model.life_role in model.free and bool(shared_roles(model)) and is_regular(model)


def separate_log_likelihood(batches: Sequence[FittedBatch], problems: int) -> Array:
    terms = [np.where(fit.found, fit.log_likelihood, 0).reshape(-1, problems) for _, fit in batches]
    return np.asarray(np.vstack(terms).sum(axis=0))


def common_fit(model: Model, batches: Sequence[FittedBatch], starts: Sequence[Point], problems: int) -> CommonShape:
    """Its points are for the replications that have an estimate, in the batches that have any such."""
    parts = []
    for (sample, fit), start in zip(batches, starts, strict=True):
        which = np.flatnonzero(fit.found)
        if len(which):
            estimated = sample if fit.found.all() else sample.take(which)
            parts.append(Samples(estimated, start.take(which), which % problems))
    return fit_common_shape(model, parts, problems) if parts else CommonShape(np.full(problems, np.nan), [])


def pooled_fit(model: Model, batches: Sequence[FittedBatch], problems: int) -> Fit:
    """Its log-likelihood is NaN where it has no estimate."""
    samples = [_only(sample, fit.found | is_unfailed(fit)) for sample, fit in batches]
    fit = maximise(model, pooled_batches(samples, problems))
    return replace(fit, log_likelihood=np.where(fit.found, fit.log_likelihood, np.nan))


def common_shape(model: Model, batches: Sequence[Batch], mles: Sequence[Fit]) -> dict[str, float]:
    """The estimated parameters other than the life, by name, if the samples share them. Empty if there are none.

    They are rounded, since they are to be stated as an assumption.
    """
    fitted = [
        FittedBatch(batch.sample.take(which), mle.take(which))
        for batch, mle in zip(batches, mles, strict=True)
        if len(which := np.flatnonzero(mle.found))
    ]
    if not fitted or not has_life_and_shape(model):
        return {}
    common = common_fit(model, fitted, [pooled_fit(model, fitted, 1).point] * len(fitted), 1)
    if not np.isfinite(common.log_likelihood[0]):
        return {}
    values = model.values(common.points[0])
    names = [each.name for each in model.estimated if each.role != model.life_role]
    return {name: float(f"{values[name][0]:.3g}") for name in names}


def _only(sample: Sample, kept: Mask) -> Sample:
    if kept.all():
        return sample
    failures, right, left, lower, upper, entries = (Rows(rows.time, rows.count * kept) for rows in sample)
    return Sample(failures, right, left, lower, upper, entries)


@dataclass(frozen=True)
class CensoredBatch:
    """A batch with how it was censored, which the simulations of all its tests share."""

    batch: Batch
    origin: float | None

    @cached_property
    def censorings(self) -> list[tuple[Index, BatchCensoring]]:
        return list(censorings_of(self.batch, self.origin))

    def take(self, which: Index) -> "CensoredBatch":
        return self if len(which) == len(self.batch.numbers) else CensoredBatch(self.batch.take(which), self.origin)


class _Source(NamedTuple):
    censoring: BatchCensoring
    truth: Point
    rows: Array


@dataclass(frozen=True)
class Simulation:
    """Repeats of all the samples' tests under a simpler model."""

    model: Model
    sources: list[_Source]
    keeps_unfailed: bool
    """Whether a resample with no failure takes part. Any other that has no estimate is drawn again."""
    rows: float
    cost: float
    """Of one repeat, with its fits."""

    @classmethod
    def of(
        cls, model: Model, batches: Sequence[CensoredBatch], truths: Sequence[Point], keeps_unfailed: bool
    ) -> "Simulation":
        """Raises `InvalidRequest` where the data do not show how they were censored."""
        sources = []
        cost = 0.0
        for censored, truth in zip(batches, truths, strict=True):
            sample = censored.batch.sample
            searches_each = searches(model, sample.has_spans, len(sample.entries) > 0)
            for which, censoring in censored.censorings:
                point = truth.take(which)
                rows = np.broadcast_to(censoring.expected_rows(Life(model.family, point)), len(which))
                sources += [_Source(censoring.take(some), point.take(some), rows[some]) for some in alike(rows)]
                mean_rows = max(float(rows.mean()), LEAST_ROWS)
                cost += len(which) * (DRAW_COST * mean_rows + 3 * searches_each * fit_cost(model, mean_rows))
        return cls(model, sources, keeps_unfailed, sum(float(source.rows.sum()) for source in sources), cost)

    @property
    def at_once(self) -> int:
        return max(1, int(CELLS_AT_ONCE / self.rows))

    def draw(self, rng: np.random.Generator, repeats: int) -> list[FittedBatch]:
        return [self._drawn(source, rng, repeats) for source in self.sources]

    def truths(self, repeats: int) -> list[Point]:
        """For each replication of the batches that are drawn."""
        return [source.truth.take(np.arange(len(source.rows)).repeat(repeats)) for source in self.sources]

    def _drawn(self, source: _Source, rng: np.random.Generator, repeats: int) -> FittedBatch:
        draws = [source.censoring.draw(Life(self.model.family, source.truth), rng, repeats)]
        fit = maximise(self.model, draws[0])
        drawn_so_far = len(source.rows) * repeats
        latest = np.arange(drawn_so_far)  # each replication's place among all the draws
        for _ in range(REDRAWS):
            lost = np.flatnonzero(~(fit.found | (is_unfailed(fit) & self.keeps_unfailed)))
            if not len(lost):
                break
            draws.append(self._drawn_again(source, rng, lost // repeats))
            fit = fit.patched(lost, maximise(self.model, draws[-1]))
            latest[lost] = drawn_so_far + np.arange(len(lost))
            drawn_so_far += len(lost)
        return FittedBatch(batched(draws).take(latest) if len(draws) > 1 else draws[0], fit)

    def _drawn_again(self, source: _Source, rng: np.random.Generator, samples: Index) -> Sample:
        """A resample for each of these, which ascend. All are drawn equally often, and the surplus is dropped."""
        distinct, firsts, counts = np.unique(samples, return_index=True, return_counts=True)
        most = int(counts.max())
        life = Life(self.model.family, source.truth.take(distinct))
        used = np.repeat(np.arange(len(distinct)) * most - firsts, counts) + np.arange(len(samples))
        return source.censoring.take(distinct).draw(life, rng, most).take(used)
