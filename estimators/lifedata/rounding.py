"""Whether failure times are tied so often that they look rounded, and coarsely enough to matter.

Every recorded time is rounded a little, so one tie proves nothing. On a grid of step δ, two failures tie with
probability δ ∫f², which is about δ / (2√π σ). A time that is written down at the next inspection is late by δ / 2 on
average, and the life is known to about σ / √r from r failures. So a chance p of a tie stands for a shift of p √(π r)
standard errors. The times look rounded if they have significantly more tied pairs than a harmless shift would give.
"""

import numpy as np
from scipy import special

from estimators.lifedata.condensing import distinct
from estimators.lifedata.sample import Sample
from estimators.types import Array, Mask

HARMLESS_SHIFT = 1.960 - 1.645  # in standard errors; more would double how often a side of 95% bounds misses
SIGNIFICANCE = 0.1  # a single tie never reaches it, however few the failures
FEW = 100  # failures, among which a set is the quickest way to see that none are tied
GLANCE = 3000  # of a million failures, these would hold 800 tied pairs at the harmless limit

ROUNDED_TIMES = (
    "So many failures share their times that the times look rounded, or read at inspections. Taken as exact, they can "
    "shift the estimates, and the bounds then miss more often than they state. Give each as the interval in which the "
    'unit failed, under intervals: a failure found at 3, after an inspection at 2, is {"lower": 2, "upper": 3}.'
)
"""The message of the warning `rounded_times`."""


def looks_rounded(sample: Sample) -> bool:
    """For a single sample."""
    times, counts = sample.failures.time[:, 0], sample.failures.count[:, 0]
    if len(times) < FEW and max(counts.tolist(), default=0) <= 1 and len(set(times.tolist())) == len(times):
        return False
    failures = counts.sum()
    if failures < 2:
        return False
    if len(times) > 10 * GLANCE and counts.max() == 1:  # a random few, with far too few ties, spare it the sort
        few = np.random.default_rng(0).choice(len(times), GLANCE, replace=False)
        if _tied_pairs(times[few], counts[few]) < _harmless_chance(failures) * _pairs(counts[few].sum()) / 4:
            return False
    return bool(_are_too_many(np.asarray(_tied_pairs(times, counts)), failures))


def which_look_rounded(sample: Sample) -> list[bool]:
    """The same for each replication."""
    if (size := sample.replications) == 1 or not len(sample.failures):
        return [looks_rounded(sample)] * size
    time, count = np.broadcast_arrays(sample.failures.time, sample.failures.count)
    order = np.argsort(time, axis=0)
    time, count = np.take_along_axis(time, order, 0), np.take_along_axis(count, order, 0)
    before = np.cumsum(count, axis=0) - count
    at_earlier_times = np.maximum.accumulate(before * (np.diff(time, axis=0, prepend=time[:1]) > 0), axis=0)
    tied = np.add.reduce(count * (before - at_earlier_times) + _pairs(count))
    return list(_are_too_many(tied, np.maximum(count.sum(axis=0), 1)).tolist())


def _are_too_many(tied: Array, failures: Array) -> Mask:
    as_many_by_chance = special.gammainc(tied, _harmless_chance(failures) * _pairs(failures))  # a Poisson upper tail
    too_many: Mask = (tied > 0) & (as_many_by_chance < SIGNIFICANCE)
    return too_many


def _harmless_chance(failures: Array) -> Array:
    return HARMLESS_SHIFT / np.sqrt(np.pi * failures)


def _tied_pairs(times: Array, counts: Array) -> float:
    at_each_time = distinct(times, counts)[1]
    return float(at_each_time @ (at_each_time - 1) / 2)


def _pairs(failures: Array) -> Array:
    return failures * (failures - 1) / 2
