"""Readings of wear, the scales on which their paths are straight, and each unit's least-squares line."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from estimators.types import Array, Index, Mask

TimeScale = Literal["linear", "sqrt", "log"]
ValueScale = Literal["linear", "log"]

POWERS: dict[TimeScale, float] = {"linear": 1.0, "sqrt": 0.5, "log": 0.0}
"""Of time. As in Box and Cox's family, 0 stands for the log."""


@dataclass(frozen=True)
class Readings:
    """In order of unit. Each unit has at least one."""

    unit: Index
    time: Array
    value: Array
    """As (reading, replication)."""

    @cached_property
    def counts(self) -> Index:
        return np.bincount(self.unit)

    @cached_property
    def starts(self) -> Index:
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def last_times(self) -> Array:
        return np.maximum.reduceat(self.time, self.starts)

    @cached_property
    def has_slope(self) -> Mask:
        """The units that were read at more than one time."""
        has_slope: Mask = self.last_times > np.minimum.reduceat(self.time, self.starts)
        return has_slope

    def totals(self, values: Array) -> Array:
        """For each unit, the sum over its readings."""
        return np.add.reduceat(values, self.starts)

    def only(self, kept: Mask) -> "Readings":
        """Its units are numbered afresh."""
        return Readings(np.unique(self.unit[kept], return_inverse=True)[1], self.time[kept], self.value[kept])

    def pooled(self, groups: Index) -> "Readings":
        """The readings of each group of units, as if one unit had given them."""
        group = groups[self.unit]
        order = np.argsort(group, kind="stable")
        return Readings(group[order], self.time[order], self.value[order])


@dataclass(frozen=True)
class Scales:
    """A time is put on an axis that starts at 0, and a value becomes a level, which is 0 at the limit. Both are of the
    order of 1, whatever the user's units."""

    time_scale: TimeScale
    value_scale: ValueScale
    limit: float
    time_unit: float
    """The latest time. On log time it is the earliest, where the axis then starts."""
    value_unit: float = 1.0

    @classmethod
    def of(cls, readings: Readings, limit: float, time_scale: TimeScale, value_scale: ValueScale) -> "Scales":
        time_unit = readings.time.min() if time_scale == "log" else readings.time.max()
        ends = np.array([readings.value.min(), readings.value.max()])
        span = np.ptp(np.log(ends) if value_scale == "log" else ends)
        return cls(time_scale, value_scale, limit, float(time_unit), float(span))

    @property
    def power(self) -> float:
        return POWERS[self.time_scale]

    def axis(self, time: Array) -> Array:
        return (time / self.time_unit) ** self.power if self.power else np.log(time / self.time_unit)

    def time(self, axis: Array) -> Array:
        return self.time_unit * (axis ** (1 / self.power) if self.power else np.exp(axis))

    def level(self, value: Array) -> Array:
        from_limit = np.log(value) - np.log(self.limit) if self.value_scale == "log" else value - self.limit
        level: Array = from_limit / self.value_unit
        return level

    def on_value_scale(self, level: Array) -> Array:
        """The value, or its log."""
        return level * self.value_unit + float(np.log(self.limit) if self.value_scale == "log" else self.limit)

    def value(self, level: Array) -> Array:
        return np.exp(self.on_value_scale(level)) if self.value_scale == "log" else self.on_value_scale(level)

    def jacobian(self, readings: Readings) -> Array:
        """What turns a log-likelihood of the levels into one of the values, on which all scales can be compared."""
        of_logs = np.log(readings.value).sum(axis=0) if self.value_scale == "log" else np.zeros(1)
        return np.asarray(-len(readings.time) * np.log(self.value_unit) - of_logs)


class Lines(NamedTuple):
    """All that straight paths need of the readings. Each array is (unit, replication or 1)."""

    readings: Array
    centre: Array
    """The mean of the unit's times, on the axis."""
    reach: Array
    """The root of their sum of squares about it. It is 0 for a unit that was read at one time."""
    level: Array
    """The line's, at `centre`."""
    slope: Array
    residual_squares: Array

    @classmethod
    def of(cls, readings: Readings, axis: Array, levels: Array) -> "Lines":
        """`axis` and `levels` are (reading, replication or 1)."""
        counts = readings.counts[:, None].astype(float)
        centre = readings.totals(axis) / counts
        level = readings.totals(levels) / counts
        along = (axis - centre[readings.unit]) * readings.has_slope[readings.unit, None]
        deviations = levels - level[readings.unit]
        squares = readings.totals(along * along)
        slope = readings.totals(along * deviations) / np.where(squares > 0, squares, 1)
        residuals = deviations - slope[readings.unit] * along
        return cls(counts, centre, np.sqrt(squares), level, slope, readings.totals(residuals * residuals))

    @classmethod
    def on(cls, readings: Readings, scales: Scales) -> "Lines":
        return cls.of(readings, scales.axis(readings.time)[:, None], scales.level(readings.value))

    @property
    def initial(self) -> Array:
        return self.level - self.slope * self.centre

    def residuals(self, unit: Index, axis: Array, levels: Array) -> Array:
        return levels - self.level[unit] - self.slope[unit] * (axis - self.centre[unit])
