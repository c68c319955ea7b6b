"""The life of a block diagram: independent units in series, in parallel, or of which at least k must work.

Chances are summed as logs, and never subtracted, so that both tails keep their digits.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from estimators.families.averaging import ages_between
from estimators.families.form import log1mexp
from estimators.fitting.system.distribution import LONGEST, System
from estimators.types import Array

NARROWINGS = 10.0 ** -(2.0 ** np.arange(8, -1, -1))


class Block(NamedTuple):
    """It works while `needed` of its members do: all of them in series, and one in parallel."""

    needed: int
    members: "tuple[Block | int, ...]"
    """Blocks, or units by the number of their design. Each mention is one more unit."""

    @property
    def fatal(self) -> int:
        """How many failures of its members bring it down."""
        return len(self.members) - self.needed + 1

    def units(self) -> Iterator[int]:
        for member in self.members:
            yield from member.units() if isinstance(member, Block) else [member]

    def steps(self) -> int:
        """How many sums its R(t) takes."""
        inner = sum(member.steps() for member in self.members if isinstance(member, Block))
        return inner + len(self.members) * min(self.needed, self.fatal)


class _Hazards(NamedTuple):
    cumulative: Array
    log_rate: Array | None
    """None where it is not wanted."""


@dataclass(frozen=True)
class Diagram(System):
    """Its `modes` are the lives of the designs."""

    block: Block

    @property
    def has_power_tail(self) -> bool:
        return bool(np.isfinite(self._tail_power()).any())

    def columns(self, columns: slice) -> "Diagram":
        return replace(self, modes=super().columns(columns).modes)

    def cumulative_hazard(self, time: Array) -> Array:
        return _hazards_of(self.block, [_Hazards(life.cumulative_hazard(time), None) for life in self.modes]).cumulative

    def log_hazard(self, time: Array, causes: Collection[int] | None = None) -> Array:
        """With `causes`, of the failures in which the last unit to fail is of one of those designs."""
        units = [
            _Hazards(
                life.cumulative_hazard(time),
                np.where(causes is None or design in causes, life.log_hazard(time), -np.inf),
            )
            for design, life in enumerate(self.modes)
        ]
        log_rate = _hazards_of(self.block, units).log_rate
        assert log_rate is not None
        return log_rate

    def shares_of_risk(self, time: Array) -> Array:
        """For each design: of the system's failures by then, the share that one of its units brings about. That is
        Barlow and Proschan's importance, and the shares add up to 1."""
        ages, weights = ages_between(self, np.zeros(1), self.cumulative_hazard(time))
        log_rates = np.array([self.log_hazard(ages, [design]) for design in range(len(self.modes))])
        shares = np.nansum(np.exp(log_rates - np.logaddexp.reduce(log_rates)) * weights, axis=1)
        return np.asarray(shares / shares.sum(axis=0))

    def _hazards(self, time: Array) -> tuple[Array, Array]:
        return self.cumulative_hazard(time), self.log_hazard(time)

    def _bracket(self, cumulative_hazard: Array) -> tuple[Array, Array]:
        """No diagram is worse than all of its units in series."""
        units = len(list(self.block.units()))
        early = self._first_age_at(cumulative_hazard / 2 / units)
        late = self._age(self._time_past(self.block, 2 * cumulative_hazard))
        if self.origin is not None:
            return early, late
        # The search is then not on logs, and a long-lived member in parallel can make this far too wide for it.
        width = np.minimum(late - early, LONGEST)
        for factor in NARROWINGS:
            width = np.where(self.cumulative_hazard(early + factor * width) > cumulative_hazard, factor * width, width)
        return early, early + width

    def _time_past(self, member: Block | int, cumulative_hazard: Array) -> Array:
        """A time by which it has gathered at least so much. To work, a block needs one of any `fatal` members."""
        if not isinstance(member, Block):
            return self.modes[member].time_at(cumulative_hazard)
        of_each = cumulative_hazard + np.log(member.fatal)
        return np.asarray(_sorted(member, lambda each: self._time_past(each, of_each))[member.fatal - 1])

    def _panel_ends(self, cumulative_hazards: Array) -> Array:
        return self._age(self.time_at(cumulative_hazards))

    def _zero_of_log_time(self, ends: Array) -> Array | None:
        """A member with no origin does not cut short the tail of one in parallel with it, so that needs logs too."""
        return np.zeros(1) if self.origin is not None else ends[0] - (ends[len(ends) // 2] - ends[0])

    def _tail_power(self) -> Array:
        """A block lasts longest through the members that it needs whose tails are heaviest."""

        def power(member: Block | int) -> Array:
            if isinstance(member, Block):
                return np.asarray(_sorted(member, power)[: member.needed].sum(axis=0))
            life = self.modes[member]
            return 1 / life.point.scale if life.family.has_power_tail else np.full(1, np.inf)

        return power(self.block)


def _sorted(block: Block, value_of: Callable[[Block | int], Array]) -> Array:
    """Its members' values, on a new first axis."""
    values = {member: value_of(member) for member in set(block.members)}
    return np.sort(np.broadcast_arrays(*(values[member] for member in block.members)), axis=0)


def _hazards_of(block: Block, designs: list[_Hazards]) -> _Hazards:
    distinct = {
        each: _hazards_of(each, designs) if isinstance(each, Block) else designs[each] for each in set(block.members)
    }
    members = [distinct[each] for each in block.members]
    if block.fatal > 1:
        return _redundant(block, members)
    log_rates = [member.log_rate for member in members if member.log_rate is not None]
    cumulative = reduce(np.add, (member.cumulative for member in members))
    return _Hazards(cumulative, reduce(np.logaddexp, log_rates) if log_rates else None)


def _redundant(block: Block, members: list[_Hazards]) -> _Hazards:
    """It counts the members that work, or those that have failed, whichever decides the matter at the lower count."""
    counts_working = block.needed <= block.fatal
    shape = np.broadcast_shapes(*(member.cumulative.shape for member in members))
    # The logs of: the chance of each count that falls short, the chance that the count is reached, and the rate at
    # which some member fails while the others have each count.
    short = np.full((min(block.needed, block.fatal), *shape), -np.inf)
    short[0] = 0
    reached = np.full(shape, -np.inf)
    failing = np.full(short.shape, -np.inf)
    for member in members:
        works = -member.cumulative
        failed = log1mexp(works)
        counted, uncounted = (works, failed) if counts_working else (failed, works)
        if member.log_rate is not None:
            density = np.where(works > -np.inf, member.log_rate + works, -np.inf)
            failing = np.logaddexp(_with_member(failing, counted, uncounted), short + density)
        reached = np.logaddexp(reached, short[-1] + counted)
        short = _with_member(short, counted, uncounted)
    unreached = np.logaddexp.reduce(short)
    works, failed = (reached, unreached) if counts_working else (unreached, reached)
    cumulative = -np.where(works < failed, works, log1mexp(failed))
    return _Hazards(cumulative, None if members[0].log_rate is None else failing[-1] + cumulative)


def _with_member(by_count: Array, counted: Array, uncounted: Array) -> Array:
    updated = by_count + uncounted
    updated[1:] = np.logaddexp(updated[1:], by_count[:-1] + counted)
    return updated
