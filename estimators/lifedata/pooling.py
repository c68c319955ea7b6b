"""Several samples as one, in which each row knows the sample that it came from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from estimators.lifedata.sample import NO_ROWS, Rows, Sample, stacked
from estimators.types import Array, Index


class OwnedRows(NamedTuple):
    """The rows of one kind. Each reduction gives (sample, replication)."""

    rows: Rows
    owner: Index
    """The number of each row's sample. They never descend."""
    samples: int

    def sum(self, values: Array) -> Array:
        return self._reduced(np.add, values, 0)

    def total(self) -> Array:
        return self.sum(self.rows.count)

    def earliest(self) -> Array:
        return self._reduced(np.minimum, self._times(padding=np.inf), np.inf)

    def latest(self) -> Array:
        return self._reduced(np.maximum, self._times(padding=-np.inf), -np.inf)

    def _times(self, padding: float) -> Array:
        rows = self.rows
        return rows.time if rows.count.all() else np.where(rows.count > 0, rows.time, padding)

    def _reduced(self, operation: np.ufunc, values: Array, without_rows: float) -> Array:
        result = np.full((self.samples, values.shape[1]), without_rows, dtype=float)
        if len(self.owner):
            sizes = np.bincount(self.owner, minlength=self.samples)
            has_rows = sizes > 0
            result[has_rows] = operation.reduceat(values, (sizes.cumsum() - sizes)[has_rows])
        return result


@dataclass(frozen=True)
class PooledSamples:
    whole: Sample
    owners: tuple[Index, ...]
    """For each kind of row in the `whole`, in its order: the number of each row's sample. They never descend."""
    size: int
    """How many samples there are."""

    @classmethod
    def of(cls, samples: Sequence[Sample]) -> "PooledSamples":
        kinds, numbers = list(zip(*samples, strict=True)), np.arange(len(samples))
        owners = tuple(numbers.repeat(list(map(len, parts))) for parts in kinds)
        return cls(_sample_of(list(map(stacked, kinds))), owners, len(samples))

    def __iter__(self) -> Iterator[OwnedRows]:
        return (OwnedRows(rows, owner, self.size) for rows, owner in zip(self.whole, self.owners, strict=True))

    def including(self, samples: dict[int, Sample]) -> "PooledSamples":
        """With the rows of these samples too, by their numbers."""
        if not samples:
            return self
        more, numbers = PooledSamples.of(list(samples.values())), np.array(list(samples))
        kinds = [stacked(parts) for parts in zip(self.whole, more.whole, strict=True)]
        owners = [np.append(ours, numbers[theirs]) for ours, theirs in zip(self.owners, more.owners, strict=True)]
        return _in_order(kinds, owners, self.size)

    def merged(self, group: Index) -> "PooledSamples":
        """The samples with the same number in `group` become one, which has that number."""
        if np.array_equal(group, np.arange(self.size)):
            return self
        return _in_order(list(self.whole), [group[owner] for owner in self.owners], int(group.max()) + 1)

    def only(self, number: int) -> Sample:
        """One of the samples, with no covariates."""
        return _sample_of([_part(rows, owner, number) for rows, owner in zip(self.whole, self.owners, strict=True)])

    def chosen(self, numbers: Index) -> "PooledSamples":
        """These samples, numbered anew and with no covariates. Their numbers must ascend."""
        is_chosen = np.zeros(self.size, dtype=bool)
        is_chosen[numbers] = True
        kinds, owners = [], []
        for rows, owner in zip(self.whole, self.owners, strict=True):
            kept = is_chosen[owner].nonzero()[0]
            kinds.append(replace(rows, covariates=None).chosen(kept) if len(kept) else NO_ROWS)
            owners.append(numbers.searchsorted(owner[kept]))
        return PooledSamples(_sample_of(kinds), tuple(owners), len(numbers))

    def apart(self) -> list[Sample]:
        """For a few samples."""
        return [self.only(number) for number in range(self.size)]

    def take(self, which: Index) -> "PooledSamples":
        """These replications."""
        return replace(self, whole=self.whole.take(which))

    def mapped(self, function: Callable[[Array], Array]) -> "PooledSamples":
        return replace(self, whole=self.whole.mapped(function))

    def less(self, shifts: Array) -> "PooledSamples":
        """Each sample's times, less its shift."""
        if not shifts.any():
            return self
        return replace(self, whole=_sample_of([_shifted(rows, shifts[owner, None]) for rows, owner, _ in self]))

    def with_covariates(self, covariates: Array) -> "PooledSamples":
        """Each row carries those of its sample. They are given as (sample, covariate)."""
        if not covariates.size:
            return self
        # Each covariate is kept in one run of memory, which is how the likelihood reads it.
        kinds = [
            replace(rows, covariates=covariates.T.take(owner, axis=1).T) if len(rows) else rows
            for rows, owner, _ in self
        ]
        return replace(self, whole=_sample_of(kinds))

    def counts(self) -> Array:
        """As (kind, sample), for one replication: the failed, suspended, left-censored and interval-censored units."""
        failures, right, left, _, intervals, _ = self
        return np.array([kind.total()[:, 0] for kind in (failures, right, left, intervals)])

    @cached_property
    def first_failed_by(self) -> Array:
        """As (sample, replication): the earliest time by which some unit had failed."""
        failures, _, left, _, interval_upper, _ = self
        others = [kind.earliest() for kind in (left, interval_upper) if len(kind.rows)]
        return reduce(np.minimum, others, failures.earliest())

    @cached_property
    def last_working_at(self) -> Array:
        """As (sample, replication): the latest time up to which some unit is known to have worked."""
        failures, right, _, interval_lower, _, _ = self
        others = [kind.latest() for kind in (right, interval_lower) if len(kind.rows)]
        return reduce(np.maximum, others, failures.latest())


def _sample_of(kinds: Sequence[Rows]) -> Sample:
    failures, right, left, lower, upper, entries = kinds
    return Sample(failures, right, left, lower, upper, entries)


def _in_order(kinds: Sequence[Rows], owners: Sequence[Index], size: int) -> PooledSamples:
    orders = [np.argsort(owner, kind="stable") for owner in owners]
    whole = _sample_of([rows.chosen(order) for rows, order in zip(kinds, orders, strict=True)])
    return PooledSamples(whole, tuple(owner[order] for owner, order in zip(owners, orders, strict=True)), size)


def _part(rows: Rows, owner: Index, number: int) -> Rows:
    start, end = owner.searchsorted((number, number + 1)).tolist() if len(owner) else (0, 0)
    if start == end:
        return NO_ROWS
    entry = None if rows.entry is None else rows.entry[start:end]
    entered_late = entry is not None and not np.isneginf(entry).all()
    return Rows(rows.time[start:end], rows.count[start:end], entry if entered_late else None)


def _shifted(rows: Rows, shifts: Array) -> Rows:
    return rows.mapped(lambda time: time - shifts)
