"""Many samples as the replications of one, so that they are fitted together."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from estimators.lifedata.sample import NO_ROWS, Rows, Sample
from estimators.types import Array, Index

FEW_ROWS = 16  # so few cost less to pad than another batch would cost to fit


def batched(samples: Sequence[Sample]) -> Sample:
    """Replication i is `samples[i]`. Each kind of row is padded to the most that any sample has, so where sizes
    differ widely, make a batch for each of `alike_in_size`."""
    if len(samples) == 1:
        return samples[0]
    failures, right, left, lower, upper, entries = map(_side_by_side, zip(*samples, strict=True))
    positions = [sample.positions for sample in samples if sample.positions]
    return Sample(
        failures, right, left, lower, upper, entries, batched(positions) if len(positions) == len(samples) else None
    )


def alike_in_size(samples: Sequence[Sample]) -> list[Index]:
    """The samples' numbers, in sets within which the rows differ by less than a factor of 2."""
    sets = defaultdict(list)
    for number, sample in enumerate(samples):
        sets[((sample.rows - 1) // FEW_ROWS).bit_length()].append(number)
    return [np.array(numbers) for numbers in sets.values()]


def padded(time: Array, count: Array, entry: Array | None, sizes: Index) -> Rows:
    """From the rows of all samples, one sample after another, and how many each has.

    A spare row repeats its sample's last time, which keeps it in range of that sample's fit.
    """
    if not len(time):
        return NO_ROWS
    place = np.arange(sizes.max())[:, None]
    source = np.maximum(np.cumsum(sizes) - sizes + np.minimum(place, sizes - 1), 0)
    return Rows(time[source], count[source] * (place < sizes), None if entry is None else entry[source])


def _side_by_side(parts: Sequence[Rows]) -> Rows:
    entry = None
    if any(rows.entry is not None for rows in parts):
        entry = np.concatenate(
            [np.full(rows.time.shape, -np.inf) if rows.entry is None else rows.entry for rows in parts]
        )[:, 0]
    time, count = np.concatenate([rows.time for rows in parts]), np.concatenate([rows.count for rows in parts])
    return padded(time[:, 0], count[:, 0], entry, np.array([len(rows.time) for rows in parts]))
