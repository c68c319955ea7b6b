"""The likelihood of a Poisson process of failures, whose density is exp(level + growth · x) along an axis of age.

On log age that is the power law (Crow, 1974), and on age itself the log-linear process (Cox and Lewis, 1966). With N
failures at known ages, and others counted by period,

    ℓ = N · level + growth · Σ x + Σ count · ln ∫ over each period − Σ ∫ over each watch.

So the failures enter by two sums, and a search costs no more for a million of them than for ten.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from estimators.arrays import take, weighted_sum
from estimators.families.lifetime import Lifetime
from estimators.fitting.surface import Derivatives
from estimators.lifedata.condensing import LARGE, condensed_times
from estimators.lifedata.histories import Histories
from estimators.types import Array, Index, Mask

ProcessName = Literal["power_law", "log_linear", "constant"]
LONG_AGO = 1e12  # along the axis. It stands for the log of age 0
NEARLY_FLAT = 1e-3  # of growth × width, below which the moments' closed forms cancel and their limits serve
_LAGUERRE = np.polynomial.laguerre.laggauss(60)


class Axis(NamedTuple):
    """Age or its log, standardised so that a change of 1 in the growth is a large one."""

    is_log: bool
    centre: float = 0.0
    spread: float = 1.0

    def of(self, age: Array) -> Array:
        if self.is_log:
            return np.maximum((np.log(age) - self.centre) / self.spread, -LONG_AGO)
        return (age - self.centre) / self.spread

    def age_at(self, x: Array) -> Array:
        place = self.centre + self.spread * x
        return np.exp(place) if self.is_log else place

    def log_slope(self, x: Array) -> Array:
        """Of x against age."""
        return -math.log(self.spread) - self.is_log * (self.centre + self.spread * x)


def log_integral(lower: Array, upper: Array, growth: Array) -> Array:
    """Of exp(growth · x) between two places."""
    width = upper - lower
    highest = np.maximum(growth * upper, growth * lower)
    return np.asarray(highest + np.log(width * special.exprel(-np.abs(growth) * width)))


def mean_and_variance(lower: Array, upper: Array, growth: Array) -> tuple[Array, Array]:
    """Of the place of a failure that falls between two places."""
    width = upper - lower
    steepness = np.abs(growth) * width
    is_flat = steepness < NEARLY_FLAT
    inverse = 1 / steepness
    tail = 1 / np.expm1(steepness)
    from_denser_end = width * np.where(is_flat, 1 / 2 - steepness / 12, inverse - tail)
    variance = width * width * np.where(is_flat, 1 / 12, inverse * inverse - tail * (1 + tail))
    return np.where(growth < 0, lower + from_denser_end, upper - from_denser_end), variance


@dataclass(frozen=True)
class Process(Lifetime):
    """As a `Lifetime` it is the age at the first failure, whose cumulative hazard is the expected count of failures."""

    axis: Axis
    level: Array
    growth: Array

    @property
    def grid(self) -> tuple[int, ...]:
        return self.level.shape

    def columns(self, columns: slice) -> "Process":
        return Process(self.axis, self.level[..., columns], self.growth[..., columns])

    def log_expected(self, age: Array, since: Array | float = 0.0) -> Array:
        return self.level + log_integral(self.axis.of(np.asarray(since)), self.axis.of(age), self.growth)

    def cumulative_hazard(self, time: Array) -> Array:
        return np.exp(self.log_expected(time))

    def log_hazard(self, time: Array) -> Array:
        x = self.axis.of(time)
        return self.level + self.growth * x + self.axis.log_slope(x)

    def time_at(self, cumulative_hazard: Array) -> Array:
        if self.axis.is_log:
            return self.axis.age_at((np.log(self.growth * cumulative_hazard) - self.level) / self.growth)
        at_first_rate = cumulative_hazard * np.exp(-self.log_hazard(np.zeros(1)))
        slope = self.growth / self.axis.spread
        return np.where(slope == 0, at_first_rate, np.log1p(np.maximum(slope * at_first_rate, -1)) / slope)

    def mean(self) -> Array:
        hazards, weights = _LAGUERRE
        return np.tensordot(weights, self.time_at(hazards.reshape(-1, *[1] * len(self.grid))), 1)


class Spans(NamedTuple):
    """Stretches of the axis, as (span, replication), where one column may serve all."""

    lower: Array
    upper: Array
    count: Array  # type: ignore[assignment]

    @classmethod
    def of(cls, lower: Array, upper: Array, count: Array) -> "Spans":
        return cls(lower[:, None], upper[:, None], count[:, None])

    def take(self, which: Index) -> "Spans":
        return Spans(take(self.lower, which), take(self.upper, which), self.count)


NO_SPANS = Spans.of(np.empty(0), np.empty(0), np.empty(0))


@dataclass(frozen=True)
class ProcessSurface:
    """Its coordinates are the level and the growth, or for a constant rate the level alone."""

    name: ProcessName
    axis: Axis
    failures: float
    """How many have known ages."""
    sum_of_places: Array
    """Of those, by replication."""
    watches: Spans
    periods: Spans = NO_SPANS

    @classmethod
    def of(cls, name: ProcessName, axis: Axis, histories: Histories, sum_of_places: float) -> "ProcessSurface":
        counted = histories.periods.take(histories.periods.count > 0)
        periods = NO_SPANS
        if len(counted.count):
            ends, which = np.unique(counted.lower + 1j * counted.upper, return_inverse=True)
            count = np.bincount(which, counted.count * histories.count[counted.system]).astype(float)
            periods = Spans.of(axis.of(ends.real), axis.of(ends.imag), count)
        failures = float(histories.count @ histories.timed_failures_each)
        return cls(name, axis, failures, np.array([sum_of_places]), _watches(axis, histories), periods)

    @property
    def positive(self) -> Mask:
        return np.array([[False]] if self.name == "constant" else [[False], [self.axis.is_log]])

    def take(self, which: Index) -> "ProcessSurface":
        if self.watches.upper.shape[1] == 1:
            return self
        return replace(self, sum_of_places=self.sum_of_places[which], watches=self.watches.take(which))

    def process(self, at: Array) -> Process:
        return Process(self.axis, at[0], at[1] if len(at) > 1 else np.zeros(at[0].shape))

    def derivatives(self, at: Array) -> Derivatives:
        level = at[0]
        growth = self.process(at).growth
        lower, upper, count = self.watches
        expected = np.exp(level + log_integral(lower, upper, growth))
        mean, variance = mean_and_variance(lower, upper, growth)
        total = weighted_sum(count, expected)
        first_moment = weighted_sum(count, expected * mean)
        curvature = weighted_sum(count, expected * (mean * mean + variance))
        value = self.failures * level + self.sum_of_places * growth - total
        by_level = self.failures - total
        by_growth = self.sum_of_places - first_moment

        lower, upper, count = self.periods
        if len(count):
            mean, variance = mean_and_variance(lower, upper, growth)
            value += weighted_sum(count, level + log_integral(lower, upper, growth))
            by_level += count.sum()
            by_growth += weighted_sum(count, mean)
            curvature -= weighted_sum(count, variance)
        size = len(at)
        information = np.array([[total, first_moment], [first_moment, curvature]])
        value = np.where(self.axis.is_log & (growth <= 0), -np.inf, value)
        return Derivatives(value, np.array([by_level, by_growth])[:size], -information[:size, :size])

    def start(self) -> Array:
        """A growth that suits the axis, and the best level for it."""
        growth = np.full(len(self.sum_of_places), float(self.axis.is_log))
        lower, upper, count = self.watches
        exposure = weighted_sum(count, np.exp(log_integral(lower, upper, growth)))
        level = np.log((self.failures + self.periods.count.sum()) / exposure)
        return np.array([level, growth])[: len(self.positive)]

    def log_likelihood(self, value: Array) -> Array:
        """From the surface's value, to the density in age. It has no combinatorial constant."""
        at_centre = self.failures * self.axis.log_slope(np.zeros(1))
        return value + at_centre - self.axis.is_log * self.axis.spread * self.sum_of_places


def _watches(axis: Axis, histories: Histories) -> Spans:
    """Many are condensed, as all the time up to their ends less all the time up to their starts."""
    if len(histories) <= LARGE:
        return Spans.of(axis.of(histories.start), axis.of(histories.end), histories.count)
    origin = histories.start.min()
    ends, ending = condensed_times(histories.end, histories.count)
    starts, starting = condensed_times(histories.start, histories.count)
    is_late = starts > origin
    upper = axis.of(np.append(ends, starts[is_late]))
    return Spans.of(axis.of(np.full(len(upper), origin)), upper, np.append(ending, -starting[is_late]))


@dataclass(frozen=True, kw_only=True)
class CorrectableSurface(ProcessSurface):
    """With the terms of φ, for r*. They are laid out at the estimate.

    Watches that ended by time give the log density of their failures. That is linear in x, so two rows stand for all,
    with the count, mean and variance that the fit expects. Each period is a row too.

    Watches that ended at a failure give the slopes of ℓ in their failures' places, which move so as to keep the count
    expected since the start. Every failure has the slope `growth`, so one row stands for all. Each end adds another.
    """

    nodes: Array
    stops: Array
    """The places at which a failure ended a watch."""
    moves: Array
    """As (coordinate, datum): how far all such failures move in sum, and then each stop."""
    counts: Array

    @classmethod
    def at(cls, surface: ProcessSurface, histories: Histories, estimate: Array) -> "CorrectableSurface":
        process = surface.process(estimate[:, 0])
        axis = surface.axis
        stopped = histories.ended_at_failure
        timed = ~stopped
        timed[histories.periods.system] = False
        lower, upper = axis.of(histories.start), axis.of(histories.end)
        nodes, node_counts = _two_nodes(process, lower[timed], upper[timed], histories.count[timed])

        moves = np.empty((2, 0))
        if stopped.any():
            age, system, _ = histories.failures.take(stopped[histories.failures.system])
            of_all = _moves(process, lower[system], axis.of(age)) @ histories.count[system]
            of_stops = _moves(process, lower[stopped], upper[stopped]) * histories.count[stopped]
            moves = np.column_stack([of_all, of_stops])
        counts = np.concatenate([node_counts, surface.periods.count[:, 0], np.ones(moves.shape[1])])
        moves = moves[: len(estimate)]
        return cls(**vars(surface), nodes=nodes, stops=upper[stopped], moves=moves, counts=counts[:, None])

    @property
    def data_rows(self) -> Index:
        return np.arange(len(self.counts) - self.moves.shape[1], len(self.counts))

    @property
    def failure_shares(self) -> Array:
        shares = np.zeros(self.counts.shape)
        shares[self.data_rows] = 1
        return shares

    def row_values(self, at: Array) -> Array:
        process = self.process(at)
        values = np.zeros((len(self.counts), *process.grid))
        nodes = len(self.nodes)
        values[:nodes] = process.level + process.growth * self.nodes[:, None, None]
        lower, upper, count = self.periods
        if len(count):
            of_periods = log_integral(lower[..., None], upper[..., None], process.growth)
            values[nodes : nodes + len(count)] = process.level + of_periods
        return values

    def data_slopes(self, at: Array) -> Array:
        process = self.process(at)
        densities = np.exp(process.level + process.growth * self.stops[:, None, None])
        return np.concatenate([process.growth[None], -densities])

    def data_moves(self, nearby: Array) -> Array:
        return np.tensordot(self.moves.T, nearby - nearby[:, :1], 1)


def _two_nodes(process: Process, lower: Array, upper: Array, count: Array) -> tuple[Array, Array]:
    if not len(count):
        return np.empty(0), np.empty(0)
    expected = count * np.exp(process.level + log_integral(lower, upper, process.growth))
    means, variances = mean_and_variance(lower, upper, process.growth)
    total = expected.sum()
    mean = expected @ means / total
    deviation = np.sqrt(expected @ (variances + (means - mean) ** 2) / total)
    return np.array([mean - deviation, mean + deviation]), np.full(2, total / 2)


def _moves(process: Process, since: Array, x: Array) -> Array:
    """Per unit of the level and of the growth."""
    by_level = -np.exp(log_integral(since, x, process.growth) - process.growth * x)
    return np.array([by_level, by_level * mean_and_variance(since, x, process.growth)[0]])
