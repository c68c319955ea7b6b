"""Units that can each fail by one of several modes."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from estimators.lifedata.condensing import condensed
from estimators.lifedata.sample import Rows, Sample, stacked
from estimators.types import Array, Index


@dataclass(frozen=True)
class ModeSample:
    failures: tuple[Rows, ...]
    """Of each mode."""
    right: Rows
    entries: Rows

    def take(self, which: Index) -> "ModeSample":
        failures = tuple(rows.take(which) for rows in self.failures)
        return ModeSample(failures, self.right.take(which), self.entries.take(which))

    def only(self, modes: Collection[int]) -> "ModeSample":
        """The failures by any other mode become suspensions."""
        others = [rows for mode, rows in enumerate(self.failures) if mode not in modes]
        return ModeSample(tuple(self.failures[mode] for mode in modes), stacked([*others, self.right]), self.entries)

    def whole(self) -> Sample:
        """With the modes not told apart."""
        return Sample(stacked(self.failures), self.right, entries=self.entries)

    def of_mode(self, mode: int) -> Sample:
        """The other modes' failures are suspensions."""
        others = [*self.failures[:mode], *self.failures[mode + 1 :], self.right]
        return Sample(self.failures[mode], stacked(others), entries=self.entries)

    def rows_of_whole(self, mode: int) -> Index:
        """Where each row of the `whole` stands among the failures and suspensions `of_mode`."""
        ends = np.cumsum([0, *map(len, self.failures), len(self.right)])
        before, own = ends[mode], len(self.failures[mode])
        return np.concatenate([own + np.arange(before), np.arange(own), np.arange(own + before, ends[-1])])

    @property
    def counts(self) -> Array:
        """Of the rows of the `whole`."""
        return stacked([*self.failures, self.right]).count

    def condensed(self) -> "ModeSample":
        """Late entries are left as they are, since r* needs to know which goes with which row."""
        if len(self.entries):
            return self
        *failures, right = (condensed(Sample(rows)).failures for rows in (*self.failures, self.right))
        return ModeSample(tuple(failures), right, self.entries)
