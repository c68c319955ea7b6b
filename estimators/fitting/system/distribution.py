"""The life of a system of independent modes: its cumulative hazard is the sum of theirs."""

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from estimators.families.family import Family, Point
from estimators.families.lifetime import Life, Lifetime
from estimators.fitting.inversion import time_at_hazard
from estimators.types import Array

PANEL_ENDS = np.exp([-23, -16, -11, -7.5, -5, *np.arange(-3.5, 6)])
"""As cumulative hazards, from 1e-10 to 245. They are closest where most units fail."""
NODES, WEIGHTS = np.polynomial.legendre.leggauss(16)  # enough where a mode 40 times as steep takes over in a panel
LONGEST = 1e300


class Areas(NamedTuple):
    nodes: Array
    """Times, as (node, *grid)."""
    at_nodes: Array
    """Each node's part of the area."""
    end: Array
    """The time at which the panels end."""
    total: Array
    """The mean life, counted from the origin if there is one."""


@dataclass(frozen=True)
class System(Lifetime):
    modes: tuple[Life, ...]

    @cached_property
    def grid(self) -> tuple[int, ...]:
        return np.broadcast_shapes(*{values.shape for mode in self.modes for values in mode.point})

    @cached_property
    def origin(self) -> float | None:
        """The time before which nothing fails, if there is one."""
        return min(self._origins) if all(mode.family.has_origin for mode in self.modes) else None

    @property
    def has_power_tail(self) -> bool:
        """Whether R(t) falls only like a power of t, so that the mean can be infinite."""
        return all(mode.family.has_power_tail for mode in self.modes)

    def columns(self, columns: slice) -> "System":
        return System(tuple(mode.columns(columns) for mode in self.modes))

    def cumulative_hazard(self, time: Array) -> Array:
        return reduce(np.add, (mode.cumulative_hazard(time) for mode in self.modes))

    def log_hazard(self, time: Array) -> Array:
        return reduce(np.logaddexp, (mode.log_hazard(time) for mode in self.modes))

    def time_at(self, cumulative_hazard: Array) -> Array:
        start = self.origin or 0.0
        early, late = self._bracket(cumulative_hazard)
        on_logs = self.origin is not None
        return start + time_at_hazard(lambda age: self._hazards(start + age), cumulative_hazard, early, late, on_logs)

    def mean(self) -> Array:
        return (self.origin or 0.0) + self.areas().total

    def areas(self) -> Areas:
        """Under R(t), by Gauss–Legendre rules on panels within which no mode's cumulative hazard grows by much. They
        are on log time if there is an origin. Beyond the last, a tail like t^−power has a closed form."""
        start = self.origin or 0.0
        to_grid = (..., *[None] * len(self.grid))
        ends = self._panel_ends(PANEL_ENDS[to_grid])
        if corners := [origin - start for origin in self._origins if origin != self.origin]:
            ends = np.sort(np.concatenate([ends, np.clip(np.array(corners)[to_grid], ends[0], ends[-1])]), axis=0)
        zero = self._zero_of_log_time(ends)
        places = ends if zero is None else np.log(ends - zero)
        halves = np.diff(places, axis=0)[:, None] / 2
        nodes = places[:-1, None] + halves * (1 + NODES[to_grid])
        times = nodes if zero is None else start + zero + np.exp(nodes)
        integrand = np.exp((0 if zero is None else nodes) - self.cumulative_hazard(times))
        at_nodes = (integrand * halves * WEIGHTS[to_grid]).reshape(-1, *times.shape[2:])
        total = ends[0] + at_nodes.sum(axis=0)
        if self.has_power_tail:
            power = self._tail_power()
            total = np.where(power > 1, total + ends[-1] * self.reliability(start + ends[-1]) / (power - 1), np.inf)
        return Areas(times.reshape(at_nodes.shape), at_nodes, start + ends[-1], total)

    def _hazards(self, time: Array) -> tuple[Array, Array]:
        """The cumulative hazard and the log of the hazard rate, for a search that asks for them at a few times."""
        families = self._by_family(time)
        cumulative = np.concatenate([modes.cumulative_hazard(time) for modes in families])
        log_rates = np.concatenate([modes.log_hazard(time) for modes in families])
        return np.add.reduce(cumulative), np.logaddexp.reduce(log_rates)

    def _by_family(self, argument: Array) -> list[Life]:
        """The modes of each family as one life, on an axis ahead of all that the argument has."""
        further = (slice(None), *[None] * (argument.ndim - len(self.grid)))
        return [Life(family, Point(*(values[further] for values in point))) for family, point in self._stacked.items()]

    @cached_property
    def _stacked(self) -> dict[Family, Array]:
        """For each family, as (role, mode, *grid)."""
        stacked = {}
        for family in dict.fromkeys(mode.family for mode in self.modes):
            points = [mode.point for mode in self.modes if mode.family is family]
            stacked[family] = np.empty((len(Point._fields), len(points), *self.grid))
            for number, point in enumerate(points):
                for role, values in enumerate(point):
                    stacked[family][role, number] = values
        return stacked

    @cached_property
    def _origins(self) -> list[float]:
        return sorted({float(mode.family.origin(mode.point).flat[0]) for mode in self.modes if mode.family.has_origin})

    def _bracket(self, cumulative_hazard: Array) -> tuple[Array, Array]:
        """Ages before and after the system reaches it. Some mode has at least its share of it by then, and none has
        more than all. The 2 keeps the root off the ends."""
        return self._first_age_at(cumulative_hazard / 2 / len(self.modes)), self._first_age_at(2 * cumulative_hazard)

    def _panel_ends(self, cumulative_hazards: Array) -> Array:
        return self._first_age_at(cumulative_hazards)

    def _zero_of_log_time(self, ends: Array) -> Array | None:
        return None if self.origin is None else np.zeros(1)

    def _tail_power(self) -> Array:
        return reduce(np.add, (1 / mode.point.scale for mode in self.modes))

    def _first_age_at(self, cumulative_hazard: Array) -> Array:
        """When the first of the modes reaches it on its own."""
        times = np.concatenate([modes.time_at(cumulative_hazard) for modes in self._by_family(cumulative_hazard)])
        return self._age(np.fmin.reduce(times))

    def _age(self, time: Array) -> Array:
        return time if self.origin is None else np.clip(time - self.origin, 1 / LONGEST, LONGEST)
