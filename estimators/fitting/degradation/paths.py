"""Straight paths whose initial levels and slopes are jointly normal, and the life at which they pass a limit.

With u the time on its axis, a path's level is a + b·u, which is normal. So F(t) = Φ(mean level / its standard
deviation), where the level is 0 at the limit and rises with wear (Lu and Meeker, 1993).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.families.lifetime import Lifetime
from estimators.lifedata.readings import Scales
from estimators.types import Array

LEAST_VARIANCE = 1e-24  # of a level, so that identical paths still have a standardised value
ROUNDING = 1e-9


class Paths(NamedTuple):
    """With z₁ and z₂ standard normal, a unit's slope is `slope` + `slope_sd`·z₁, and its initial level is `initial` +
    `with_slope`·z₁ + `apart`·z₂. Any three numbers then make a covariance, so a variance of 0 is no edge."""

    initial: Array
    slope: Array
    slope_sd: Array
    with_slope: Array
    apart: Array

    @classmethod
    def with_covariance(cls, initial: Array, slope: Array, of_initial: Array, both: Array, of_slope: Array) -> "Paths":
        slope_sd = np.sqrt(np.maximum(of_slope, 0))
        with_slope = both / np.where(slope_sd > 0, slope_sd, np.inf)
        return cls(initial, slope, slope_sd, with_slope, np.sqrt(np.maximum(of_initial - with_slope**2, 0)))

    @property
    def covariance(self) -> Array:
        """The initial level's variance, its covariance with the slope, and the slope's variance."""
        entries = (self.with_slope**2 + self.apart**2, self.with_slope * self.slope_sd, self.slope_sd**2)
        return np.array(np.broadcast_arrays(*entries))

    def level(self, axis: Array) -> Array:
        return self.initial + self.slope * axis

    def level_sd(self, axis: Array) -> Array:
        return np.sqrt((self.with_slope + self.slope_sd * axis) ** 2 + (self.apart**2 + LEAST_VARIANCE))

    def times(self, sign: Array) -> "Paths":
        return self._replace(initial=sign * self.initial, slope=sign * self.slope)

    def in_own_time(self, factor: Array, shift: Array) -> "Paths":
        """At a condition whose axis, times the factor and plus the shift, is the one that these paths are stated on."""
        with_slope = self.with_slope + self.slope_sd * shift
        return Paths(self.level(shift), self.slope * factor, self.slope_sd * factor, with_slope, self.apart)

    def crossing(self, z: Array, earliest: float) -> Array:
        """Where the standardised level rises through z, which is a root of a quadratic. It is `earliest` if that share
        of the paths is past the limit from the start, and infinite if it never gets there."""
        initial, slope, slope_sd, with_slope, apart = self
        z_squared = z * z
        of_slope = slope * slope - z_squared * slope_sd**2
        of_initial = initial * initial - z_squared * (with_slope**2 + apart**2)
        mixed = z_squared * with_slope * slope_sd - initial * slope
        root = z * np.sqrt((slope * with_slope - initial * slope_sd) ** 2 + apart**2 * of_slope)
        axis = np.where(mixed * root < 0, of_initial / (mixed - root), (mixed + root) / of_slope)  # no cancellation
        is_crossing = (axis > earliest) & (z * self.level(axis) >= -ROUNDING * np.abs(z * initial))
        is_crossing &= (slope > 0) | (z < 0)
        if is_crossing.all():
            return axis
        return np.where(is_crossing, axis, np.where(z * self.level_sd(np.zeros(1)) > initial, np.inf, earliest))


def on_common_axis(log_life: Array, power: Array | float) -> tuple[Array, Array]:
    """Where life is so much longer, time runs so much slower. The factor and the shift that this gives the axis."""
    return np.exp(-power * log_life), np.where(power == 0, -log_life, 0)


@dataclass(frozen=True)
class PathLife(Lifetime):
    paths: Paths
    """Rising toward the limit."""
    log_life: Array
    """How much longer life is here than where the paths are stated."""
    scales: Scales

    @property
    def grid(self) -> tuple[int, ...]:
        return np.broadcast(*self.paths, self.log_life).shape

    def columns(self, columns: slice) -> "PathLife":
        *paths, log_life = (each[..., columns] for each in np.broadcast_arrays(*self.paths, self.log_life))
        return PathLife(Paths(*paths), log_life, self.scales)

    def axis(self, time: Array) -> Array:
        return self.scales.axis(time * np.exp(-self.log_life))

    def standardised(self, time: Array) -> Array:
        """The z for which F(t) = Φ(z)."""
        axis = self.axis(time)
        has_begun = time >= 0 if self.scales.power else time > 0
        return np.where(has_begun, self.paths.level(axis) / self.paths.level_sd(axis), -np.inf)

    def time_of(self, z: Array) -> Array:
        """The inverse of `standardised`."""
        crossing = self.paths.crossing(z, earliest=0.0 if self.scales.power else -np.inf)
        return self.scales.time(crossing) * np.exp(self.log_life)

    def cumulative_hazard(self, time: Array) -> Array:
        return -special.log_ndtr(-self.standardised(time))

    def time_at(self, cumulative_hazard: Array) -> Array:
        return self.time_of(-special.ndtri_exp(-cumulative_hazard))

    def log_hazard(self, time: Array) -> Array:
        paths, power = self.paths, self.scales.power
        axis = self.axis(time)
        spread = paths.level_sd(axis)
        z = paths.level(axis) / spread
        along_axis = (paths.slope - z * paths.slope_sd * (paths.with_slope + paths.slope_sd * axis) / spread) / spread
        unit = self.scales.time_unit * np.exp(self.log_life)
        axis_rate = (power or 1) * (time / unit) ** (power - 1) / unit
        normal_hazard = np.log(2 / np.pi) / 2 - np.log(special.erfcx(z / np.sqrt(2)))
        return np.where(time >= 0, normal_hazard + np.log(np.maximum(along_axis, 0) * axis_rate), -np.inf)

    def mean(self) -> Array:
        """Where the slopes vary, some lie near 0, and there is none. Otherwise the life is normal on the axis."""
        paths = self.paths
        centre = -paths.initial / paths.slope
        spread = paths.level_sd(centre) / paths.slope
        z = centre / spread
        begun, density = special.ndtr(z), np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
        if self.scales.time_scale == "linear":
            mean = centre * begun + spread * density
        elif self.scales.time_scale == "sqrt":
            mean = (centre**2 + spread**2) * begun + centre * spread * density
        else:
            mean = np.exp(centre + spread**2 / 2)
        exists = (paths.slope_sd == 0) & (paths.slope > 0)
        return np.where(exists, mean * self.scales.time_unit * np.exp(self.log_life), np.inf)
