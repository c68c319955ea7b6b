"""Several samples as one, in which each row carries the covariates of the sample that it came from."""

from collections.abc import Sequence
from dataclasses import replace

from estimators.lifedata.sample import Rows, Sample, stacked
from estimators.types import Array


def pooled(samples: Sequence[Sample], covariates: Array | None = None) -> Sample:
    """`covariates` is (sample, covariate)."""
    kinds = [_pooled_rows(parts, covariates) for parts in zip(*samples, strict=True)]
    failures, right, left, lower, upper, entries = kinds
    return Sample(failures, right, left, lower, upper, entries)


def _pooled_rows(parts: Sequence[Rows], covariates: Array | None) -> Rows:
    rows = stacked(parts)
    if covariates is None or not covariates.size or not len(rows):
        return rows
    # Each covariate is kept in one run of memory, which is how the likelihood reads it.
    return replace(rows, covariates=covariates.T.repeat([len(part) for part in parts], axis=1).T)
