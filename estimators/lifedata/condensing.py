"""A large sample's stand-in of a thousand or two rows, for searches that evaluate the likelihood thousands of times.

Neighbouring rows become the two that keep their count and first three moments (a Gauss rule), so a smooth term of
the likelihood keeps about eight digits. The first and last rows stay as they are.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from estimators.lifedata.sample import Rows, Sample
from estimators.types import Array, Index

LARGE = 2000
MOST_CUTS = 400


class Grain(NamedTuple):
    large: int
    """No more rows than this are left as they are."""
    growth: float
    """A group's size, as a share of its distance in rank from the nearer end, is this less 1."""
    widening: float
    """The most that the time since the earliest row grows within a group."""


FINE = Grain(LARGE, growth=1.05, widening=1.15)
COARSE = Grain(250, growth=1.3, widening=1.7)
"""It keeps about five digits, in a hundred or two rows."""


def is_large(sample: Sample) -> bool:
    return sample.replications == 1 and any(len(rows) > LARGE for rows in sample)


def condensed(sample: Sample) -> Sample:
    """A sample that is not large comes back as it is."""
    if not is_large(sample):
        return sample
    failures, right, left, entries = map(condensed_rows, (sample.failures, sample.right, sample.left, sample.entries))
    return replace(_merged_intervals(sample), failures=failures, right=right, left=left, entries=entries)


def _merged_intervals(sample: Sample) -> Sample:
    if len(sample.interval_upper) <= LARGE:
        return sample
    ends, owner = np.unique(
        sample.interval_lower.time[:, 0] + 1j * sample.interval_upper.time[:, 0], return_inverse=True
    )
    count = np.bincount(owner, sample.interval_upper.count[:, 0]).astype(float)[:, None]
    return replace(
        sample, interval_lower=Rows(ends.real[:, None], count), interval_upper=Rows(ends.imag[:, None], count)
    )


def condensed_rows(rows: Rows, grain: Grain = FINE) -> Rows:
    """For one replication."""
    if len(rows) <= grain.large:
        return rows
    time, count = condensed_times(rows.time[:, 0], rows.count[:, 0], grain)
    return Rows(time[:, None], count[:, None])


def condensed_times(time: Array, count: Array, grain: Grain = FINE) -> tuple[Array, Array]:
    """The stand-in for any times, with their counts."""
    time, count = distinct(time, count)
    if len(time) > grain.large:
        time, count = _gauss_pairs(time, count, grain)
    return time[count > 0], count[count > 0]


def thinned(rows: Rows) -> Rows:
    """A rougher stand-in, in which each time keeps its entry: units at even steps of rank, each counted for its
    neighbours too."""
    if len(rows) <= LARGE or Sample(rows).replications > 1:
        return rows
    order = np.argsort(rows.time[:, 0], kind="stable")
    step = rows.total()[0] / LARGE
    chosen = order[np.cumsum(rows.count[order, 0]).searchsorted(step * np.arange(0.5, LARGE))]
    return replace(rows.chosen(chosen), count=np.full((LARGE, 1), step))


def distinct(time: Array, count: Array) -> tuple[Array, Array]:
    """Each time once, in order, with its total count."""
    if count.min() == count.max():
        time = np.sort(time)
    else:
        order = np.argsort(time)
        time, count = time[order], count[order]
    starts = np.flatnonzero(np.append(True, time[1:] != time[:-1]))
    if len(starts) < len(time):
        time = time[starts]
        count = np.add.reduceat(count, starts)
    return (time, count) if count.all() else (time[count > 0], count[count > 0])


def _group_starts(time: Array, grain: Grain) -> Index:
    """Cut by rank, and also by time, since a few ranks may span decades or the gap between two clusters."""
    from_end = np.unique((grain.growth ** np.arange(np.log(len(time) / 2) / np.log(grain.growth))).astype(int))
    nearest, furthest = np.log(time[[1, -1]] - time[0])
    cuts = np.arange(nearest, furthest, max(np.log(grain.widening), (furthest - nearest) / MOST_CUTS))
    by_time = np.searchsorted(time[:-1], time[0] + np.exp(cuts))
    return np.unique([0, *from_end, *(len(time) - from_end), *by_time])


@np.errstate(all="ignore")
def _gauss_pairs(time: Array, count: Array, grain: Grain) -> tuple[Array, Array]:
    starts = _group_starts(time, grain)
    sizes = np.diff(starts, append=len(time))
    base = time[starts]
    width = np.where(sizes > 1, time[starts + sizes - 1] - base, 1)
    offset = (time - np.repeat(base, sizes)) / np.repeat(width, sizes)
    weighted = count
    sums = []  # of each group's offsets to the powers 0 to 3
    for _ in range(4):
        sums.append(np.add.reduceat(weighted, starts))
        weighted = weighted * offset
    mean, square, cube = np.array(sums[1:]) / sums[0]
    variance = np.maximum(square - mean**2, 0)

    # The two nodes lie at mean + skew ∓ half_gap.
    skew = np.where(variance > 0, (cube - 3 * mean * variance - mean**3) / (2 * variance), 0)
    half_gap = np.sqrt(skew**2 + variance)
    share = np.where(half_gap > 0, (half_gap + skew) / (2 * half_gap), 1)
    places = base + width * np.clip(mean + skew + np.array([-half_gap, half_gap]), 0, 1)
    return places.ravel(), (sums[0] * np.array([share, 1 - share])).ravel()
