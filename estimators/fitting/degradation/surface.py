"""The likelihood of straight paths with normal noise.

A unit's readings enter only through its least-squares line, which is bivariate normal, and its residual sum of squares.
Units that were read alike share a row, so the cost of a search does not grow with them. A destructive test is the case
in which the paths do not vary, and the noise is the spread of the units.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from estimators.arrays import take
from estimators.fitting.degradation.paths import Paths, on_common_axis
from estimators.fitting.surface import Derivatives, differentiate
from estimators.lifedata.levels import combinations
from estimators.lifedata.readings import Lines
from estimators.types import Array, Index, Mask

SPACING = 2e-4  # of a central difference
CELLS_AT_ONCE = 1 << 14  # rows × points, so that the arrays stay in the cache
_UNITS = np.ones((1, 1))


class Rows(NamedTuple):
    """Each is (row, 1, replication or 1). A line is held as its `level` and its `trend`, which are scaled so that noise
    gives each its own variance, independently."""

    units: Array
    root_readings: Array
    centre: Array
    reach: Array
    level: Array
    trend: Array
    """With `level`, the mean over the row's units."""
    level_squares: Array
    products: Array
    trend_squares: Array
    """With the last two, summed about those means."""
    offsets: Array
    """The part of the log of the life that is known."""

    @classmethod
    def of(cls, lines: Lines, offsets: Array, which: Index) -> "Rows":
        """`which` is the row of each unit."""
        order = np.argsort(which, kind="stable")
        units = np.bincount(which)
        starts = np.cumsum(units) - units
        first = order[starts]

        def totals(values: Array) -> Array:
            return np.add.reduceat(values[order], starts)

        root_readings = np.sqrt(lines.readings)
        levels = root_readings * lines.level
        trends = lines.reach * lines.slope
        level = totals(levels) / units[:, None]
        trend = totals(trends) / units[:, None]
        levels = levels - level[which]
        trends = trends - trend[which]
        design = (units[:, None].astype(float), root_readings[first], lines.centre[first], lines.reach[first])
        scatter = (totals(levels * levels), totals(levels * trends), totals(trends * trends))
        return cls(*(each[:, None] for each in (*design, level, trend, *scatter, offsets[first, None])))

    @classmethod
    def of_each(cls, lines: Lines, offsets: Array) -> "Rows":
        return cls.of(lines, offsets, np.arange(len(offsets)))

    def on_common_axis(self, log_life: Array, power: Array) -> tuple[Array, Array]:
        """The centre and the reach."""
        factor, shift = on_common_axis(log_life, power)
        return self.centre * factor + shift, self.reach * factor


class PathParameters(NamedTuple):
    """At the mean of the test's conditions."""

    paths: Paths
    noise: Array
    coefficients: Array
    """Of the covariates, on a last axis."""
    direction: Array
    """1 where wear raises the level, and −1 where it lowers it."""

    @property
    def grid(self) -> tuple[int, ...]:
        return self.noise.shape

    def columns(self, columns: slice) -> "PathParameters":
        paths = Paths(*[each[..., columns] for each in self.paths])
        direction = self.direction if len(self.direction) == 1 else self.direction[columns]
        return PathParameters(paths, self.noise[..., columns], self.coefficients[..., columns, :], direction)


@dataclass(frozen=True)
class PathData:
    rows: Rows
    covariates: Array
    """(row, covariate)"""
    power: Array
    """Of time, by replication."""
    readings: int
    residual_squares: Array

    @classmethod
    def of(cls, lines: Lines, covariates: Array, offsets: Array, power: Array) -> "PathData":
        alike = np.hstack([lines.readings, lines.centre, lines.reach, covariates, offsets[:, None]])
        first, which = (np.zeros(1, int), np.zeros(len(alike), int))
        if (varies := (alike != alike[0]).any(axis=0)).any():
            first, which = combinations(list(alike[:, varies].T))
        rows = Rows.of(lines, offsets, which)
        return cls(rows, covariates[first], power, int(lines.readings.sum()), lines.residual_squares.sum(axis=0))

    @property
    def units(self) -> int:
        return int(self.rows.units.sum())

    @property
    def residual_freedom(self) -> int:
        """The degrees of freedom about the units' own lines."""
        return self.readings - self.units - int((self.rows.units * (self.rows.reach[..., :1] > 0)).sum())

    def take(self, which: Index) -> "PathData":
        rows = Rows(*[take(each, which) for each in self.rows])
        squares = take(self.residual_squares, which)
        return replace(self, rows=rows, power=take(self.power, which), residual_squares=squares)

    def on_common_axis(self, coefficients: Array, part: slice = slice(None)) -> tuple[Rows, Array, Array]:
        """Some rows, with their centres and reaches. `coefficients` is (point, replication, covariate)."""
        rows = self.rows if part.stop is None else Rows(*[each[part] for each in self.rows])
        log_life = rows.offsets
        if self.covariates.size:
            log_life = log_life + np.moveaxis(coefficients @ self.covariates[part].T, -1, 0)
        return rows, *rows.on_common_axis(log_life, self.power)

    def log_likelihood(self, paths: Paths, noise: Array, coefficients: Array) -> Array:
        """At (point, replication)."""
        variance = noise * noise
        deviance = (self.readings - 2 * self.units) * np.log(variance) + self.residual_squares / variance
        at_once = max(1, CELLS_AT_ONCE // noise.size)
        for start in range(0, len(self.covariates), at_once):
            rows, centre, reach = self.on_common_axis(coefficients, slice(start, start + at_once))
            deviance = deviance + _deviances(rows, centre, reach, paths, variance).sum(axis=0)
        return np.asarray(-(deviance + self.readings * np.log(2 * np.pi)) / 2)


def _deviances(rows: Rows, centre: Array, reach: Array, paths: Paths, variance: Array) -> Array:
    """Of each row's trends, and of its levels given its trends."""
    level_loading = rows.root_readings * (paths.with_slope + paths.slope_sd * centre)
    trend_loading = reach * paths.slope_sd
    trend_variance = trend_loading**2 + variance
    regression = level_loading * trend_loading / trend_variance
    level_variance = variance * (1 + level_loading**2 / trend_variance) + (rows.root_readings * paths.apart) ** 2

    trend = rows.trend - reach * paths.slope
    level = rows.level - rows.root_readings * paths.level(centre) - regression * trend
    trend_squares = rows.trend_squares + rows.units * trend**2
    scatter = rows.level_squares + regression * (regression * rows.trend_squares - 2 * rows.products)
    level_squares = scatter + rows.units * level**2
    logs = rows.units * np.log(trend_variance * level_variance)
    return np.asarray(logs + trend_squares / trend_variance + level_squares / level_variance)


class Frame(NamedTuple):
    """A first guess, by replication, from which the coordinates are measured in about one unit's standard errors."""

    paths: Paths
    """Their spread is that of the units' lines, noise and all, and so is never 0."""
    noise: Array
    coefficients: Array
    """(covariate, replication)"""
    coefficient_unit: Array

    def take(self, which: Index) -> "Frame":
        return Frame(Paths(*[take(each, which) for each in self.paths]), *[take(each, which) for each in self[1:]])


@dataclass(frozen=True)
class PathSurface:
    """Its coordinates are those of the mean path and the coefficients, then the log of the noise, and then, where the
    paths vary, the three of their spread."""

    data: PathData
    frame: Frame
    is_random: bool
    direction: Array

    @property
    def mean_size(self) -> int:
        return 2 + len(self.frame.coefficients)

    @property
    def size(self) -> int:
        return self.mean_size + 1 + 3 * self.is_random

    @property
    def positive(self) -> Mask:
        return np.zeros((self.size, 1), dtype=bool)

    @property
    def counts(self) -> Array:
        return self.data.rows.units[:, 0]

    def take(self, which: Index) -> "PathSurface":
        if len(self.frame.noise) == 1:
            return self
        return PathSurface(self.data.take(which), self.frame.take(which), self.is_random, take(self.direction, which))

    def parameters(self, at: Array) -> PathParameters:
        frame, guess = self.frame, self.frame.paths
        slope = guess.slope + guess.slope_sd * at[0]
        initial = guess.initial + guess.with_slope * at[0] + guess.apart * at[1]
        moves = at[2 : self.mean_size].transpose(*range(1, at.ndim), 0)
        coefficients = frame.coefficients.T + frame.coefficient_unit[:, None] * moves
        noise = frame.noise * np.exp(at[self.mean_size])
        if self.is_random:
            with_slope = guess.with_slope * at[-3] + guess.apart * at[-2]
            paths = Paths(initial, slope, guess.slope_sd * at[-3], with_slope, guess.apart * at[-1])
        else:
            zero = np.zeros(noise.shape)
            paths = Paths(initial, slope, zero, zero, noise)
        return PathParameters(paths, noise, coefficients, self.direction)

    def values(self, at: Array) -> Array:
        """At (coordinate, point, replication)."""
        paths, noise, coefficients, _ = self.parameters(at)
        return self.data.log_likelihood(
            paths if self.is_random else paths._replace(apart=0 * noise), noise, coefficients
        )

    def derivatives(self, at: Array) -> Derivatives:
        return differentiate(self.values, at, _UNITS, SPACING)

    def widened(self, at: Array, share: Array | float) -> Array:
        """The point at which the noise, and the scatter of the units' lines, have this share more variance."""
        wider = at.copy()
        wider[self.mean_size] += np.log1p(share) / 2
        if self.is_random:
            wider[-3] = np.copysign(np.sqrt(at[-3] ** 2 + share), at[-3])
            wider[-2] = at[-2] * at[-3] / wider[-3]
            wider[-1] = np.sqrt(at[-1] ** 2 + at[-2] ** 2 - wider[-2] ** 2 + share)
        return wider
