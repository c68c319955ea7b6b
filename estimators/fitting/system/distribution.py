"""The life of a system of independent modes: its cumulative hazard is the sum of theirs."""

from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from estimators.families.lifetime import Life, Lifetime
from estimators.fitting.inversion import time_at_hazard
from estimators.types import Array

PANEL_ENDS = np.exp([-23, -16, -11, -7.5, -5, *np.arange(-3.5, 6)])
"""As cumulative hazards, from 1e-10 to 245. They are closest where most units fail."""
NODES, WEIGHTS = np.polynomial.legendre.leggauss(16)  # enough where a mode 40 times as steep takes over in a panel
LONGEST = 1e300


@dataclass(frozen=True)
class System(Lifetime):
    modes: tuple[Life, ...]

    @property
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

        def hazards(age: Array) -> tuple[Array, Array]:
            return self.cumulative_hazard(start + age), self.log_hazard(start + age)

        early, late = self._bracket(cumulative_hazard)
        return start + time_at_hazard(hazards, cumulative_hazard, early, late, on_logs=self.origin is not None)

    def mean(self) -> Array:
        return (self.origin or 0.0) + self._mean_age()

    def _mean_age(self) -> Array:
        """The mean life, counted from the origin if there is one.

        It is the area under R(t), by Gauss–Legendre rules on panels within which no mode's cumulative hazard grows by
        much. They are on log time if there is an origin. Beyond the last, a tail like t^−power has a closed form.
        """
        start = self.origin or 0.0
        to_grid = (..., *[None] * len(self.grid))
        ends = self._panel_ends(PANEL_ENDS[to_grid])
        if corners := [origin - start for origin in self._origins if origin != self.origin]:
            ends = np.sort(np.concatenate([ends, np.clip(np.array(corners)[to_grid], ends[0], ends[-1])]), axis=0)
        zero = self._zero_of_log_time(ends)
        places = ends if zero is None else np.log(ends - zero)
        halves = np.diff(places, axis=0)[:, None] / 2
        nodes = places[:-1, None] + halves * (1 + NODES[to_grid])
        if zero is not None:
            heights = np.exp(nodes - self.cumulative_hazard(start + zero + np.exp(nodes)))
        else:
            heights = np.exp(-self.cumulative_hazard(nodes))
        mean: Array = ends[0] + (heights * halves * WEIGHTS[to_grid]).sum(axis=(0, 1))
        if not self.has_power_tail:
            return mean
        last, power = ends[-1], self._tail_power()
        return np.where(power > 1, mean + last * np.exp(-self.cumulative_hazard(start + last)) / (power - 1), np.inf)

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
        return self._age(reduce(np.fmin, (mode.time_at(cumulative_hazard) for mode in self.modes)))

    def _age(self, time: Array) -> Array:
        return time if self.origin is None else np.clip(time - self.origin, 1 / LONGEST, LONGEST)
