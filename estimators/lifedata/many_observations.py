"""The data of many samples as one flat table, so that they are checked and batched with no loop over the samples."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter

import numpy as np

from estimators.lifedata.batching import padded
from estimators.lifedata.data import ROW_LISTS, Data
from estimators.lifedata.observations import Observations
from estimators.lifedata.sample import Rows, Sample
from estimators.types import Array, Index, Mask


@dataclass(frozen=True, kw_only=True)
class ManyObservations(Observations):
    """One sample's rows after another's. Its `sample()` has a replication for each."""

    owner: Index
    """The sample of each row."""
    sizes: Index
    refused: Mask
    """The samples that some check has refused, or that hold more than rows. Each must be read alone."""

    @classmethod
    def of(cls, samples: Sequence[Data]) -> "ManyObservations":
        has_lists = type(samples[0]) is Data
        columns, owner = _from_lists(samples) if has_lists else _from_arrays(samples)
        many = cls._of(columns, np.bincount(owner, minlength=len(samples)))
        if has_lists:
            many.refused[[sample.unrecorded is not None for sample in samples]] = True
        return many

    @classmethod
    def _of(cls, columns: Sequence[Array] | Array, sizes: Index) -> "ManyObservations":
        lower, upper, count, entry = columns
        owner, refused = np.repeat(np.arange(len(sizes)), sizes), np.zeros(len(sizes), dtype=bool)
        return cls(lower, upper, count, entry, owner=owner, sizes=sizes, refused=refused)

    def refuse(self, faulty: Mask, detail: str) -> None:
        self.refused[self.owner[faulty]] = True

    def take(self, which: Index) -> "ManyObservations":
        sizes = self.sizes[which]
        shifts = np.cumsum(self.sizes)[which] - np.cumsum(sizes)
        rows = np.repeat(shifts, sizes) + np.arange(sizes.sum())
        return self._of([column[rows] for column in (self.lower, self.upper, self.count, self.entry)], sizes)

    def has(self, rows: Mask) -> Mask:
        """Which samples have units in any of these rows."""
        return np.bincount(self.owner[rows & (self.count > 0)], minlength=len(self.sizes)) > 0

    def kinds(self) -> Mask:
        """As (kind, sample): which have failures, suspensions, left-censored units, intervals and late entries."""
        exact, right, late = self.lower == self.upper, np.isposinf(self.upper), self.entry > 0
        left = np.isneginf(self.lower) & ~late
        return np.array([self.has(rows) for rows in (exact, right, left, ~(exact | right | left), late)])

    def failed(self) -> Array:
        return np.bincount(self.owner, self.count * (self.upper < np.inf), len(self.sizes)).astype(float)

    def complete_sample(self) -> Sample:
        """For samples of single failures alone: what the scheme `complete` makes of each."""
        failures = self.sample().failures
        rank = np.minimum(np.arange(1, len(failures) + 1)[:, None], units := failures.total().astype(int))
        in_order = np.sort(np.where(failures.count > 0, failures.time, np.inf), axis=0)
        positions = Sample(Rows(rank / (units + 1), failures.count))
        return Sample(Rows(np.take_along_axis(in_order, rank - 1, 0), failures.count), positions=positions)

    def _rows(self, time: Array, chosen: Mask, entry: Array | None = None) -> Rows:
        sizes = np.bincount(self.owner[rows := chosen.nonzero()[0]], minlength=len(self.sizes))
        return padded(time[rows], self.count[rows], None if entry is None else entry[rows], sizes)


def _from_lists(samples: Sequence[Data]) -> tuple[Array, Index]:
    lists = {name: list(map(attrgetter(name), samples)) for name in ROW_LISTS}
    merged = Data().model_copy(update={name: list(chain.from_iterable(each)) for name, each in lists.items()})
    owner = np.concatenate([np.repeat(np.arange(len(samples)), list(map(len, each))) for each in lists.values()])
    return merged.columns().take(np.argsort(owner, kind="stable"), axis=1), owner


def _from_arrays(samples: Sequence[Data]) -> tuple[Array, Index]:
    """Those of a file, which have no lists."""
    tables = [sample.observations() for sample in samples]
    columns = [np.concatenate(list(map(attrgetter(name), tables))) for name in ("lower", "upper", "count", "entry")]
    return np.array(columns), np.repeat(np.arange(len(tables)), list(map(len, tables)))
