"""What the data alone show of how their test was run."""

import numpy as np

from estimators.arrays import weighted_sum
from estimators.families.family import Family, Point
from estimators.lifedata.pooling import PooledSamples
from estimators.lifedata.sample import Rows, Sample, stacked
from estimators.types import Array, Mask

MOST_MISSED = 0.05
"""A test counts as ended by its last failure if its survivors would be expected to have had fewer failures than this
in the time that they ran beyond it. That takes in survivors who were logged a moment late."""


def censored_at_failures(sample: Sample, origin: float | None) -> Mask:
    """The replications in which all units started together, and could leave the test only at failures. A suspension
    before anything can fail, at `origin`, says nothing and does not count."""
    right = sample.right
    if origin is not None and len(right):
        right = Rows(right.time, right.count * (right.time > origin))
    plausible: Mask = (sample.entries.total() == 0) & (right.latest() <= sample.failures.latest())
    if not np.count_nonzero(plausible):  # as under most time-terminated tests, which are spared the sort
        return plausible
    return plausible & _at_failures(sample, stacked([right, sample.left, sample.interval_lower, sample.interval_upper]))


def may_end_by_failure(sample: Sample) -> Mask:
    """The replications with no late entry, and no inspection: any failure that went unseen lies between seen ones."""
    plausible: Mask = (sample.entries.total() == 0) & (sample.failures.total() > 0)
    spans = stacked([sample.left, sample.interval_lower, sample.interval_upper])
    return plausible & _at_failures(sample, spans) if len(spans) else plausible


def each_may_end_by_failure(samples: PooledSamples) -> Mask:
    """The replications in which `may_end_by_failure` holds of every sample."""
    whole = samples.whole
    failures, *_ = samples
    plausible: Mask = (whole.entries.total() == 0) & (failures.total() > 0).all(axis=0)
    if not whole.has_spans or not plausible.any():
        return plausible
    # Each time becomes its rank, and the samples are laid end to end, so that times tie only within a sample.
    times = np.unique(np.concatenate([rows.time.ravel() for rows in whole]))
    ranks = samples.mapped(lambda time: times.searchsorted(time).astype(float))
    return plausible & may_end_by_failure(ranks.less(np.arange(samples.size, dtype=float) * len(times)).whole)


def missed_failures_in_each(family: Family, point: Point, samples: PooledSamples) -> Array:
    """The `missed_failures` as (sample, replication), where all samples have the life at `point`."""
    failures, right, *_ = samples
    if not len(right.rows):
        return np.zeros((samples.size, 1))
    at_last_failure = family.cumulative_hazard(point, failures.latest())[right.owner]
    further = family.cumulative_hazard(point, right.rows.time) - at_last_failure
    return right.sum(np.where(right.rows.count > 0, right.rows.count * np.fmax(further, 0), 0))


def missed_failures(family: Family, point: Point, sample: Sample) -> Array:
    """How many failures the survivors would be expected to have between the last failure and their own times."""
    if not len(right := sample.right):
        return np.zeros(1)
    further = family.cumulative_hazard(point, right.time) - family.cumulative_hazard(point, sample.failures.latest())
    return weighted_sum(right.count, np.where(right.count > 0, np.fmax(further, 0), 0))


def _at_failures(sample: Sample, censored: Rows) -> Mask:
    """Whether each of these rows has the time of a failure."""
    failures = sample.failures
    if not len(censored) or not len(failures):
        return np.asarray((failures.total() > 0) & (censored.total() == 0))
    # Most data are settled by their first censored row, which spares them the sort.
    plausible: Mask = (censored.count[0] == 0) | (failures.time == censored.time[0]).any(axis=0)
    if not np.count_nonzero(plausible):
        return plausible
    both = stacked([failures, censored])
    time, present = np.broadcast_arrays(both.time, both.count > 0)
    order = np.argsort(time, axis=0, kind="stable")  # so a failure comes before the censored rows at its time
    time, present = np.take_along_axis(time, order, 0), np.take_along_axis(present, order, 0)
    latest_failure = np.maximum.accumulate(np.where(present & (order < len(failures)), time, -np.inf), axis=0)
    return np.asarray(((time == latest_failure) | ~present).all(axis=0))
