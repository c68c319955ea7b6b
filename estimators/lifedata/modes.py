"""Units that can each fail by one of several modes."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from estimators.lifedata.condensing import FINE, Grain, condensed_rows
from estimators.lifedata.sample import Rows, Sample, stacked
from estimators.types import Index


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

    def working_sample(self, mode: int) -> Sample:
        """The same with its suspensions condensed, so that many modes cost little more than one."""
        if not self.can_be_condensed:
            return self.of_mode(mode)
        return Sample(self.failures[mode], condensed_rows(self.condensed.of_mode(mode).right))

    @property
    def rows(self) -> int:
        return sum(map(len, self.failures)) + len(self.right)

    @cached_property
    def can_be_condensed(self) -> bool:
        """Not with late entries, since r* needs to know which goes with which row."""
        return not len(self.entries) and all(Sample(rows).replications == 1 for rows in (*self.failures, self.right))

    @cached_property
    def condensed(self) -> "ModeSample":
        return self.condensed_to(FINE)

    def condensed_to(self, grain: Grain) -> "ModeSample":
        if not self.can_be_condensed:
            return self
        *failures, right = (condensed_rows(rows, grain) for rows in (*self.failures, self.right))
        return ModeSample(tuple(failures), right, self.entries)
