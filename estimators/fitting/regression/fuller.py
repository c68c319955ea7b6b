"""The two fuller models that a regression is tested against, for every replication at once.

One frees the life at each condition, and the other frees the common parameters too. Both take a sample for each
condition, on the axis.
"""

from dataclasses import replace

import numpy as np

from estimators.fitting.model import Model
from estimators.fitting.regression.existence import extents
from estimators.fitting.regression.fit import RegressionFit, fit_regression
from estimators.lifedata.batching import batched
from estimators.lifedata.pooling import PooledSamples
from estimators.lifedata.sample import Rows, Sample, occupied, stacked
from estimators.types import Array, Mask


def have_lives(conditions: PooledSamples, replications: int) -> Mask:
    """As (condition, replication): where a unit failed and one was seen working. Elsewhere a free life runs off to a
    limit, at which the data are certain and add 0 to the log-likelihood."""
    return np.asarray(np.isfinite(extents(conditions, replications)).all(axis=0))


def fit_free_lives(model: Model, conditions: PooledSamples, included: Mask) -> RegressionFit:
    """Of the conditions that are `included` in each replication. The covariates indicate each but the first."""
    last, first = extents(conditions, included.shape[1])
    amid = np.where(included, first, 0).sum(axis=0) / np.maximum(included.sum(axis=0), 1)
    if not included.all():
        pairs = zip(conditions.apart(), included, strict=True)
        conditions = PooledSamples.of([_or_stand_in(sample, kept, amid) for sample, kept in pairs])
    fit = fit_regression(model, conditions.with_covariates(np.eye(conditions.size)[:, 1:]).whole)
    has_spread = (included & (last > first)).any(axis=0) | (len(model.free) == 1)
    stand_ins = np.count_nonzero(~included, axis=0)
    return replace(fit, log_likelihood=fit.log_likelihood + stand_ins * np.log(4), found=fit.found & has_spread)


def separate_log_likelihoods(model: Model, conditions: PooledSamples, replications: int) -> Array:
    """The greatest log-likelihood of each condition alone, as (condition, replication). NaN where it has none."""
    last, first = extents(conditions, replications)
    log_likelihoods = np.full(last.size, np.nan)
    has_spread = np.flatnonzero(last > first)
    if len(has_spread):
        fit = fit_regression(model, batched(conditions.apart()).take(has_spread))
        log_likelihoods[has_spread] = np.where(fit.found, fit.log_likelihood, np.nan)
    return log_likelihoods.reshape(last.shape)


def _or_stand_in(sample: Sample, included: Mask, time: Array) -> Sample:
    """Where it is left out, one unit failed by `time` and one worked beyond it. That gives its life a maximum, of
    ln ¼ whatever the other parameters are, so that all replications can be fitted as one batch."""
    if included.all():
        return sample
    kept = (occupied(np.where(included, rows.time, time), rows.count * included) for rows in sample)
    failures, right, left, lower, upper, entries = kept
    unit = Rows(time[None], (~included[None]).astype(float))
    return Sample(failures, stacked([right, unit]), stacked([left, unit]), lower, upper, entries)
