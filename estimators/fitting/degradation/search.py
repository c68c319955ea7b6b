"""The maximum of the paths' likelihood, with no starting values from the user.

Weighted least squares gives the mean path and the coefficients, and the scatter of the units' lines about it gives
their spread. Newton's method goes on from there, and from lesser spreads, since unequal readings can give a second
peak.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from estimators.arrays import take
from estimators.fitting.degradation.paths import Paths
from estimators.fitting.degradation.surface import SPACING, Frame, PathData, PathSurface
from estimators.fitting.linear_algebra import dot, solve_definite
from estimators.fitting.newton import Tolerance, maximise_by_newton
from estimators.fitting.surface import Derivatives, differentiate
from estimators.types import Array, Index, Mask

LEAST_NOISE = 1e-5  # of the readings' span. Readings that lie exactly on their lines would have an infinite likelihood
SPREAD_STARTS = np.array([[0.9, 0.0, 0.7], [0.3, 0.3, 0.1], [0.3, -0.3, 0.1], [0.05, 0.0, 0.5]]).T
# In log life, for a covariate's deviation. They are dense near 0, where the peak is narrow if the times differ little.
COEFFICIENT_STARTS = np.outer([-1, 1], 2.0 ** np.arange(-4, 4)).ravel()
NO_SPREAD = 1e-4  # a coordinate of the spread that ends so near 0 is 0
LEAST_INFORMATION = 1e-4  # on the mean path and the coefficients, in any direction
MANY_UNITS = 200
MAX_STEPS = 60
TOLERANCE = Tolerance(step=1e-3, decrement=1e-8)
LAST_DECREMENT = 1e-5


class PathFit(NamedTuple):
    surface: PathSurface
    at: Array
    log_likelihood: Array
    """Of the levels."""
    information: Array
    found: Mask

    def take(self, which: Index) -> "PathFit":
        return PathFit(self.surface.take(which), *(each[..., which] for each in self[1:]))  # type: ignore[arg-type]


def starts_for(data: PathData, is_random: bool) -> int:
    """There is one peak where all units were read alike, and with many units no second one comes near it."""
    return len(SPREAD_STARTS.T) if is_random and len(data.covariates) > 1 and data.units < MANY_UNITS else 1


def fit_paths(data: PathData, is_random: bool) -> PathFit:
    least_squares = max(data.residual_freedom, 1) * LEAST_NOISE**2
    data = replace(data, residual_squares=np.maximum(data.residual_squares, least_squares))
    replications = len(data.residual_squares)
    surface = PathSurface(data, _first_guess(data, is_random), is_random, np.ones(1))

    starts = starts_for(data, is_random)
    start = np.zeros((surface.size, starts, replications))
    if is_random:
        start[-3:] = SPREAD_STARTS[:, :starts, None]
    owners = np.tile(np.arange(replications), starts)
    peaks = maximise_by_newton(surface.take(owners), start.reshape(surface.size, -1), MAX_STEPS, TOLERANCE)
    best = np.nan_to_num(peaks.value, nan=-np.inf).reshape(starts, -1).argmax(axis=0)
    at = peaks.at[:, best * replications + np.arange(replications)]
    if is_random:
        at[-3:] = np.where(np.abs(at[-3:]) < NO_SPREAD, 0, at[-3:])
        at[-3:-1] *= np.where(at[-3] < 0, -1, 1)
        at[-1] = np.abs(at[-1])

    value, gradient, hessian = surface.derivatives(at)
    mean = slice(surface.mean_size)
    step, pivots = solve_definite(-hessian[mean, mean], gradient[mean, None])
    found = (pivots.min(axis=0) > LEAST_INFORMATION) & (dot(gradient[mean], step[:, 0]) < LAST_DECREMENT)
    direction = np.where(surface.parameters(at).paths.slope < 0, -1.0, 1.0)
    return PathFit(replace(surface, direction=direction), at, value, -hessian, found & np.isfinite(value))


class _MeanPath(NamedTuple):
    initial: Array
    slope: Array
    centre: Array
    """The weighted mean of the times, on the common axis."""
    time_squares: Array
    residual_squares: Array


@dataclass(frozen=True)
class _LeastSquares:
    """As a surface in the coefficients, with the best mean path at each."""

    data: PathData
    level_weight: Array
    """That of a row's level, where its trend has 1."""

    @property
    def positive(self) -> Mask:
        return np.zeros((self.data.covariates.shape[1], 1), dtype=bool)

    def take(self, which: Index) -> "_LeastSquares":
        return _LeastSquares(self.data.take(which), take(self.level_weight, which))

    def mean_path(self, at: Array) -> _MeanPath:
        """At (coefficient, point, replication)."""
        rows, centres, reach = self.data.on_common_axis(at.transpose(1, 2, 0))
        weights = rows.units * self.level_weight * rows.root_readings**2
        levels = rows.level / rows.root_readings
        centre = (weights * centres).sum(axis=0) / weights.sum(axis=0)
        level = (weights * levels).sum(axis=0) / weights.sum(axis=0)
        along, deviations = centres - centre, levels - level
        time_squares = (weights * along**2 + rows.units * reach**2).sum(axis=0)
        slope = (weights * along * deviations + rows.units * reach * rows.trend).sum(axis=0) / time_squares
        between = weights * (deviations - slope * along) ** 2 + rows.units * (rows.trend - slope * reach) ** 2
        within = self.level_weight * rows.level_squares + rows.trend_squares
        squares = (between + within).sum(axis=0) + self.data.residual_squares
        return _MeanPath(level - slope * centre, slope, centre, time_squares, squares)

    def values(self, at: Array) -> Array:
        return np.asarray(-self.data.readings / 2 * np.log(self.mean_path(at).residual_squares))

    def derivatives(self, at: Array) -> Derivatives:
        return differentiate(self.values, at, np.ones((1, 1)), SPACING)

    def coefficients(self) -> Array:
        size, replications = len(self.positive), len(self.data.residual_squares)
        at = np.zeros((size, replications))
        for coefficient in range(size):
            tried = np.repeat(at[:, None], len(COEFFICIENT_STARTS), axis=1)
            tried[coefficient] = COEFFICIENT_STARTS[:, None]
            at[coefficient] = COEFFICIENT_STARTS[np.nan_to_num(self.values(tried), nan=-np.inf).argmax(axis=0)]
        return maximise_by_newton(self, at, MAX_STEPS, TOLERANCE).at if size else at


def _first_guess(data: PathData, is_random: bool) -> Frame:
    rows = data.rows
    # Where units differ in level, their trends say more of the wear than their levels do.
    level_weight = 1 / rows.root_readings**2 / 4 if is_random else np.ones((1, 1, 1))
    least_squares = _LeastSquares(data, level_weight)
    coefficients = least_squares.coefficients()
    mean = _MeanPath(*(each[0] for each in least_squares.mean_path(coefficients[:, None])))
    if is_random:
        noise = np.sqrt(data.residual_squares / data.residual_freedom)
        paths = _scatter_of_lines(data, coefficients, mean, noise)
    else:
        noise = np.sqrt(mean.residual_squares / data.readings)
        slope_sd = noise * np.sqrt(data.readings / mean.time_squares)
        paths = Paths(mean.initial, mean.slope, slope_sd, -slope_sd * mean.centre, noise)
    # A coefficient stretches the slopes, or on log time shifts the levels.
    scatter = np.where(data.power > 0, paths.slope_sd / data.power, paths.level_sd(mean.centre))
    return Frame(paths, noise, coefficients, np.fmin(scatter / np.abs(paths.slope), 1))


def _scatter_of_lines(data: PathData, coefficients: Array, mean: _MeanPath, noise: Array) -> Paths:
    """A line that spans little time is mostly noise, and gets little weight. One more unit's noise is added, so that
    the covariance has full rank."""
    rows, centre, reach = data.on_common_axis(coefficients.T[None])
    usual_reach = np.sqrt((rows.units * reach**2).sum(axis=0) / data.units)
    weights = reach**2 / (reach**2 + usual_reach**2)
    reach = np.where(reach > 0, reach, np.inf)
    slope = rows.trend / reach - mean.slope
    level = rows.level / rows.root_readings - mean.initial - mean.slope * centre
    of_slope = rows.trend_squares / reach**2 + rows.units * slope**2
    both = rows.products / (reach * rows.root_readings) + rows.units * slope * level
    of_level = rows.level_squares / rows.root_readings**2 + rows.units * level**2
    scatter = np.array([of_level + centre * (centre * of_slope - 2 * both), both - centre * of_slope, of_slope])
    covariance = (weights * scatter).sum(axis=1) / (weights * rows.units).sum(axis=0)

    slope_noise = noise / usual_reach
    of_noise = Paths(
        mean.initial, mean.slope, slope_noise, -slope_noise * mean.centre, noise / rows.root_readings.max()
    )
    return Paths.with_covariance(mean.initial, mean.slope, *(covariance + of_noise.covariance / data.units)[:, 0])
