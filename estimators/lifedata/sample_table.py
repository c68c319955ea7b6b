"""The data of many samples as one table, so that they are checked, batched and pooled with no loop over the samples."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial, reduce
from operator import iadd
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidatorFunctionWrapHandler, WrapValidator
from pydantic_core import PydanticKnownError

from estimators.lifedata.batching import padded
from estimators.lifedata.data import ROW_LISTS, ArrayData, Data
from estimators.lifedata.levels import At
from estimators.lifedata.observations import Observations
from estimators.lifedata.pooling import PooledSamples
from estimators.lifedata.sample import Rows, Sample
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.types import Array, Index, Mask


class TableSample(NamedTuple):
    """One sample of a table, with the fields that it would have in a request."""

    label: str
    at: At
    observations: Observations
    scheme: BaseScheme | None
    steps: Sequence[Any] | None = None

    @property
    def data(self) -> Data:
        return ArrayData.of(self.observations)


@dataclass(frozen=True, eq=False, kw_only=True)
class SampleTable(Sequence[TableSample]):
    """It stands in a request for the `samples` of a file or a frame. Those of JSON are gathered into one too."""

    columns: Array
    """Lower end, upper end, count and entry, as in `Observations`: one sample's rows after another's."""
    sizes: Index
    """How many rows each sample has."""
    pointer: Callable[[int, int], str]
    """From the numbers of a sample and of one of its rows, to where that row was given."""
    labels: Sequence[str] = ()
    """Empty where the samples have none."""
    conditions: Sequence[At] = ()
    """Empty where the samples have no stresses."""
    schemes: Mapping[int, BaseScheme] = field(default_factory=dict)
    """By the number of each sample that has one."""
    unrecorded: Mapping[int, int] = field(default_factory=dict)
    steps: Mapping[int, Sequence[Any]] = field(default_factory=dict)
    """By the number of each sample whose stress varies: its steps, as a request states them."""

    @classmethod
    def of(cls, samples: Sequence[Any]) -> "SampleTable":
        """From the `samples` of a request, which each have `data`, a `scheme`, and a `label` or an `at`."""
        if isinstance(samples, SampleTable):
            return samples
        data: list[Data] = [sample.data for sample in samples]
        columns, sizes = _columns_of(data)
        may_step = hasattr(samples[0], "steps")
        return cls(
            columns=columns,
            sizes=sizes,
            pointer=lambda number, row: data[number].pointer(row),
            labels=[sample.label for sample in samples] if hasattr(samples[0], "label") else (),
            conditions=[sample.at for sample in samples] if hasattr(samples[0], "at") else (),
            schemes={number: sample.scheme for number, sample in enumerate(samples) if sample.scheme},
            unrecorded={number: each.unrecorded for number, each in enumerate(data) if each.unrecorded is not None},
            steps={number: each.steps for number, each in enumerate(samples) if each.steps} if may_step else {},
        )

    def __len__(self) -> int:
        return len(self.sizes)

    def __getitem__(self, number: int) -> TableSample:  # type: ignore[override]
        number = range(len(self))[number]
        label = self.labels[number] if self.labels else ""
        at = self.conditions[number] if self.conditions else {}
        return TableSample(label, at, self.observations(number), self.schemes.get(number), self.steps.get(number))

    @property
    def rows(self) -> int:
        return int(self.columns.shape[1])

    @cached_property
    def starts(self) -> Index:
        """The first row of each sample."""
        return np.cumsum(self.sizes) - self.sizes

    def observations(self, number: int) -> Observations:
        """Of one sample. A fault among its rows is raised here."""
        start = self.starts[number]
        lower, upper, count, entry = self.columns[:, start : start + self.sizes[number]]
        unrecorded = self.unrecorded.get(number)
        return Observations(lower, upper, count, entry, unrecorded, partial(self.pointer, number))

    def screened(self) -> "ManyObservations":
        """All rows, for checks that note the faulty samples and do not stop at the first."""
        many = ManyObservations.of(self.columns, self.sizes)
        many.set_aside[[*self.schemes, *self.unrecorded]] = True
        many.set_aside[~many.has(many.count > 0)] = True
        return many


@dataclass(frozen=True, kw_only=True)
class ManyObservations(Observations):
    """One sample's rows after another's. Its `sample()` has a replication for each."""

    owner: Index
    """The sample of each row."""
    sizes: Index
    set_aside: Mask
    """The samples that some check has refused, or that hold more than rows. Each must be read alone."""

    @classmethod
    def of(cls, columns: Sequence[Array] | Array, sizes: Index) -> "ManyObservations":
        lower, upper, count, entry = columns
        owner = np.repeat(np.arange(len(sizes)), sizes)
        return cls(lower, upper, count, entry, owner=owner, sizes=sizes, set_aside=np.zeros(len(sizes), dtype=bool))

    def refuse(self, faulty: Mask, detail: str) -> None:
        self.set_aside[self.owner[faulty]] = True

    def take(self, which: Index) -> "ManyObservations":
        sizes = self.sizes[which]
        shifts = np.cumsum(self.sizes)[which] - np.cumsum(sizes)
        rows = np.repeat(shifts, sizes) + np.arange(sizes.sum())
        return self.of([column[rows] for column in (self.lower, self.upper, self.count, self.entry)], sizes)

    def has(self, rows: Mask) -> Mask:
        """Which samples have units in any of these rows."""
        return np.bincount(self.owner[rows & (self.count > 0)], minlength=len(self.sizes)) > 0

    def kinds(self) -> Mask:
        """As (kind, sample): which have failures, suspensions, left-censored units, intervals and late entries."""
        failures, right, left, intervals, _, entries = self.rows_by_kind()
        return np.array([self.has(rows) for rows in (failures, right, left, intervals, entries)])

    def failed(self) -> Array:
        return np.bincount(self.owner, self.count * (self.upper < np.inf), len(self.sizes)).astype(float)

    def complete_sample(self) -> Sample:
        """For samples of single failures alone: what the scheme `complete` makes of each."""
        failures = self.sample().failures
        units = failures.total().astype(int)
        rank = np.minimum(np.arange(1, len(failures) + 1)[:, None], units)
        in_order = np.sort(np.where(failures.count > 0, failures.time, np.inf), axis=0)
        positions = Sample(Rows(rank / (units + 1), failures.count))
        return Sample(Rows(np.take_along_axis(in_order, rank - 1, 0), failures.count), positions=positions)

    def pooled(self) -> PooledSamples:
        """Without the samples that were set aside."""
        kept = ~self.set_aside[self.owner]
        whole = Observations(self.lower[kept], self.upper[kept], self.count[kept], self.entry[kept])
        owner = self.owner[kept]
        return PooledSamples(whole.sample(), tuple(owner[rows] for rows in whole.rows_by_kind()), len(self.sizes))

    def _rows(self, time: Array, chosen: Mask, entry: Array | None = None) -> Rows:
        rows = chosen.nonzero()[0]
        sizes = np.bincount(self.owner[rows], minlength=len(self.sizes))
        return padded(time[rows], self.count[rows], None if entry is None else entry[rows], sizes)


def or_table(most: float = np.inf) -> WrapValidator:
    """Lets a table of up to so many samples stand for a request's list of them."""

    def validated(samples: object, validate: ValidatorFunctionWrapHandler) -> object:
        if not isinstance(samples, SampleTable):
            return validate(samples)
        if len(samples) > most:
            raise PydanticKnownError(
                "too_long", {"field_type": "List", "max_length": int(most), "actual_length": len(samples)}
            )
        return samples

    return WrapValidator(validated)


def _columns_of(samples: Sequence[Data]) -> tuple[Array, Index]:
    """With how many rows each sample has. Lists are joined first, since an array for each of thousands would cost far
    more."""
    fields = list(map(vars, samples))
    lists: dict[str, list[Any]] = {name: [each.get(name) for each in fields] for name in ROW_LISTS}
    if any(set(map(type, each)) != {list} for each in lists.values()):  # some are arrays
        return np.hstack([each.columns() for each in samples]), np.array(list(map(len, samples)))
    sizes = np.array([list(map(len, each)) for each in lists.values()])
    merged = Data().model_copy(update={name: reduce(iadd, each, []) for name, each in lists.items()})
    owner = np.tile(np.arange(len(samples)), len(lists)).repeat(sizes.ravel())
    return merged.columns().take(np.argsort(owner, kind="stable"), axis=1), sizes.sum(axis=0)
