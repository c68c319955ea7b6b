"""Many samples as the replications of one, so that they are fitted together."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from estimators.lifedata.sample import NO_ROWS, Rows, Sample, occupied, stacked
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.types import Array, Index

FEW_ROWS = 32  # so few cost less to pad than another batch would cost to fit
BATCH_CELLS = 1 << 15  # rows × samples. It bounds the memory, and a batch stays in the processor's cache


class Batch(NamedTuple):
    """Samples with the same kinds of rows and the same kind of scheme, which therefore take the same methods."""

    numbers: Index
    """The place of each in its request."""
    sample: Sample
    schemes: Sequence[BaseScheme | None]

    def take(self, which: Index) -> "Batch":
        if len(which) == len(self.numbers):
            return self
        return Batch(self.numbers[which], self.sample.take(which), [self.schemes[at] for at in which.tolist()])


def alike(rows: Array | Index, kinds: Index | int = 0) -> Iterator[Index]:
    """The numbers of samples with so many rows, in sets that are of one kind and need little padding."""
    size_class = np.ceil(np.log2(np.maximum(rows / FEW_ROWS, 1))).astype(int)
    keys = kinds * (size_class.max(initial=0) + 1) + size_class
    for key in np.unique(keys):
        numbers = np.flatnonzero(keys == key)
        yield from np.array_split(numbers, min(len(numbers), 1 + int(rows[numbers].sum()) // BATCH_CELLS))


def batched(samples: Sequence[Sample]) -> Sample:
    """The replications of each sample in turn. Each kind of row is padded to the most that any of them has."""
    if len(samples) == 1:
        return samples[0]
    widths = [sample.replications for sample in samples]
    failures, right, left, lower, upper, entries = (
        _side_by_side(parts, widths) for parts in zip(*samples, strict=True)
    )
    positions = [sample.positions for sample in samples if sample.positions]
    return Sample(
        failures, right, left, lower, upper, entries, batched(positions) if len(positions) == len(samples) else None
    )


def padded(time: Array, count: Array, entry: Array | None, sizes: Index) -> Rows:
    """From the rows of all samples, one sample after another, and how many each has.

    Padding repeats its sample's last time, which keeps it in range of that sample's fit.
    """
    if not len(time):
        return NO_ROWS
    place = np.arange(sizes.max())[:, None]
    source = np.maximum(np.cumsum(sizes) - sizes + np.minimum(place, sizes - 1), 0)
    return Rows(time[source], count[source] * (place < sizes), None if entry is None else entry[source])


def pooled_batches(batches: Sequence[Sample], replications: int = 1) -> Sample:
    """All samples as one. In a batch, each sample has so many replications in a row, and they stay apart."""

    def merged(rows: Rows, width: int) -> Rows:
        time, count = (_widened(values, width).reshape(-1, replications) for values in (rows.time, rows.count))
        return occupied(time, count)

    kinds = zip(*([merged(rows, batch.replications) for rows in batch] for batch in batches), strict=True)
    failures, right, left, lower, upper, entries = map(stacked, kinds)
    return Sample(failures, right, left, lower, upper, entries)


def _side_by_side(parts: Sequence[Rows], widths: list[int]) -> Rows:
    def in_turn(arrays: list[Array]) -> Array:
        return np.concatenate([_widened(each, width).T.ravel() for each, width in zip(arrays, widths, strict=True)])

    if not any(map(len, parts)):
        return NO_ROWS
    entry = None
    if any(rows.entry is not None for rows in parts):
        entry = in_turn([np.full(rows.time.shape, -np.inf) if rows.entry is None else rows.entry for rows in parts])
    time, count = in_turn([rows.time for rows in parts]), in_turn([rows.count for rows in parts])
    return padded(time, count, entry, np.repeat([len(rows) for rows in parts], widths))


def _widened(values: Array, width: int) -> Array:
    return values if values.shape[1] == width else np.broadcast_to(values, (len(values), width))
