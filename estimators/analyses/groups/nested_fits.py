"""Three models of the same samples: a distribution for each, a common shape, and one distribution for all.

The data are one problem, and their resamples are many, through the same code. A sample with no failure has no
estimate, but it does show a long life. Where its life is its own, that life runs to infinity and its log-likelihood to
0; where the life is shared, it counts as any other sample does.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from estimators.families.family import Point
from estimators.fitting.common_shape import CommonShape, Samples, fit_common_shape, shared_roles
from estimators.fitting.fit import Fault, Fit
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.lifedata.batching import pooled_batches
from estimators.lifedata.sample import Rows, Sample
from estimators.types import Array, Mask
from estimators.uncertainty.bounds.choice import is_regular


class Fitted(NamedTuple):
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


def separate_heights(batches: Sequence[Fitted], problems: int) -> Array:
    heights = [np.where(fit.found, fit.log_likelihood, 0).reshape(-1, problems) for _, fit in batches]
    return np.asarray(np.vstack(heights).sum(axis=0))


def common_fit(model: Model, batches: Sequence[Fitted], starts: Sequence[Point], problems: int) -> CommonShape:
    """Its points are for the replications that have an estimate, in the batches that have any such."""
    parts = [
        Samples(sample.take(which), start.take(which), which % problems)
        for (sample, fit), start in zip(batches, starts, strict=True)
        if len(which := np.flatnonzero(fit.found))
    ]
    return fit_common_shape(model, parts, problems) if parts else CommonShape(np.full(problems, np.nan), [])


def pooled_fit(model: Model, batches: Sequence[Fitted], problems: int) -> Fit:
    """Its log-likelihood is NaN where it has no estimate."""
    samples = [_only(sample, fit.found | is_unfailed(fit)) for sample, fit in batches]
    fit = maximise(model, pooled_batches(samples, problems))
    return replace(fit, log_likelihood=np.where(fit.found, fit.log_likelihood, np.nan))


def _only(sample: Sample, kept: Mask) -> Sample:
    if kept.all():
        return sample
    failures, right, left, lower, upper, entries = (Rows(rows.time, rows.count * kept) for rows in sample)
    return Sample(failures, right, left, lower, upper, entries)
