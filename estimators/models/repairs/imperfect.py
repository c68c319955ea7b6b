"""Imperfect repair (Kijima, 1989): a Weibull hazard on a virtual age, of which each repair keeps a share.

With that share held, the runs between failures are a power-law process with late entry, whose likelihood is concave.
So the fit and its bounds search along the share alone, which may well be 0 or 1. What lies ahead of a system has no
closed form, and is simulated.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from estimators.errors import LimitExceeded, NoEstimate, Remedy
from estimators.fitting.newton import maximise_by_newton
from estimators.fitting.process import Axis, Process, ProcessSurface, Spans, log_integral
from estimators.lifedata.histories import Histories
from estimators.limits import Limits
from estimators.mentions import option
from estimators.models.fitted import NONE, Estimates
from estimators.models.prediction.bounds import CountBounds
from estimators.models.repairs.poisson import PARAMETERS
from estimators.models.repairs.quantities import Forecasts, Kinds, parameter, quantities_at
from estimators.types import Array, Index
from estimators.uncertainty.bounds import OUTWARD, Bounding, Bounds
from estimators.uncertainty.bounds.likelihood_ratio import summit
from estimators.uncertainty.bounds.maximum import Maximum
from estimators.uncertainty.quantities import QuantityGroup, QuantityStack

WORK_OF_A_RUN = 20_000  # about a thousand evaluations of the likelihood
GRID = np.linspace(0, np.pi / 2, 25)
"""Of angles. The share kept is the square of the sine, which spaces it closely near 0 and 1."""
SLICES = 21
DRAWS = 400  # of the parameters
PATHS = 40_000  # of one system's future, for an estimate, and for all draws together
FLEET_PATHS = 2000  # for a forecast's bounds
MOST_PATHS = 2_000_000
STEP_WORK = 5000  # of one pass of the simulation, besides that of its paths
RESOLVED_TAIL = 0.025  # by so many draws. A bound further out is scaled from there
_FEWER = f"Ask for earlier {option('ages')} or shorter {option('horizons')}, or fit {option('model', 'power_law')}."


@dataclass(frozen=True)
class Runs:
    """The time before each failure, in order of system; and then each system's time since its last."""

    histories: Histories
    kijima: int
    length: Array
    system: Index
    rank: Index
    """How many failures of its system precede each of the failures."""

    @classmethod
    def of(cls, histories: Histories, kijima: int) -> "Runs":
        age, system, _ = histories.failures.take(histories.by_system)
        failures = histories.timed_failures_each.astype(int)
        after = np.cumsum(failures)
        rank = np.arange(len(age)) - (after - failures)[system]
        before_failures = np.where(rank > 0, np.diff(age, prepend=0), age)
        since_last = histories.end - np.where(failures > 0, age[after - 1], 0)
        return cls(
            histories, kijima, np.append(before_failures, since_last), np.append(system, np.arange(len(after))), rank
        )

    def virtual_ages(self, kept: Array) -> Array:
        """At the start of each run, as (run, share kept)."""
        failures = len(self.rank)
        repaired = self.length[:failures, None] * kept
        carried = kept if self.kijima == 2 else np.ones(len(kept))
        reach = 1
        while reach <= self.rank.max():  # each pass doubles the number of earlier runs that an age includes
            repaired[reach:] += (self.rank[reach:, None] >= reach) * carried**reach * repaired[:-reach]
            reach *= 2
        each = self.histories.timed_failures_each.astype(int)
        earlier = np.append(np.arange(failures), np.cumsum(each)) - 1
        return np.where(np.append(self.rank, each)[:, None] > 0, repaired[earlier], 0)


class Slices(NamedTuple):
    """The fits with the share kept held at each of several values, which are the replications."""

    kept: Array
    surface: ProcessSurface
    at: Array
    log_likelihood: Array

    @classmethod
    def of(cls, runs: Runs, kept: Array) -> "Slices":
        failures = len(runs.rank)
        count = runs.histories.count[runs.system]
        lower = runs.virtual_ages(kept)
        upper = lower + runs.length[:, None]
        axis = Axis(True, float(np.log(runs.length.max())))
        places = axis.of(upper)
        watches = Spans(axis.of(lower), places, count[:, None])
        surface = ProcessSurface(
            "power_law", axis, count[:failures].sum(), count[:failures] @ places[:failures], watches
        )
        peak = maximise_by_newton(surface, surface.start())
        if not peak.found.all():
            raise NoEstimate(
                "These failures are too few, or too regular, to show both how the hazard grows and how much a repair "
                f"undoes. Give {option('model', 'power_law')}.",
                "/model",
                [Remedy("model", ["power_law"])],
            )
        return cls(kept, surface, peak.at, surface.log_likelihood(peak.value))

    @property
    def process(self) -> Process:
        return self.surface.process(self.at)


@dataclass(frozen=True)
class Futures:
    """Sets of parameters, whose futures are simulated. From new, all sets share their random numbers, so that they
    differ only by their parameters."""

    process: Process
    """On the virtual age."""
    kept: Array
    kijima: int
    paths: int
    """For each set."""
    seed: int
    limits: Limits
    _from_new: dict[bytes, tuple[Array, Array]] = field(default_factory=dict, init=False)

    @property
    def grid(self) -> tuple[int, ...]:
        return self.kept.shape

    def columns(self, columns: slice) -> "Futures":
        return replace(self, process=self.process.columns(columns), kept=self.kept[columns])

    def log_expected(self, ages: Array) -> Array:
        return self._logs_from_new(ages)[0]

    def log_hazard(self, ages: Array) -> Array:
        return self._logs_from_new(ages)[1]

    def _logs_from_new(self, ages: Array) -> tuple[Array, Array]:
        if (key := ages.tobytes()) not in self._from_new:
            new = np.zeros((self.paths, len(self.kept)))
            gathered, hazards, _ = self.run_on(new, new, ages.ravel(), is_shared=True)
            self._from_new[key] = np.log(gathered / self.paths), np.log(hazards / self.paths)
        return self._from_new[key]

    def run_on(self, repaired_to: Array, since_repair: Array, spans: Array, is_shared: bool) -> Array:
        """Systems in these states, which are (path, set), run on for each span. Gives the hazard gathered, the hazard
        at the end, and the failures, each as (span, set) and in sum over the paths.
        The first has the same mean as the last, with less noise."""
        shape = repaired_to.shape
        of_set = np.broadcast_to(np.arange(shape[1]), shape).ravel()
        process = Process(self.process.axis, self.process.level[of_set], self.process.growth[of_set])
        kept = self.kept[of_set]
        virtual = repaired_to.ravel().copy()
        last_failure = -np.broadcast_to(since_repair, shape).ravel()
        stream = np.arange(len(virtual)) // (shape[1] if is_shared else 1)
        so_far = process.cumulative_hazard(virtual - last_failure)
        gathered = -so_far
        failures = np.zeros(len(virtual), dtype=int)
        hazard_at_failure = so_far + _exponentials(self.seed, stream, failures)
        next_failure = last_failure + process.time_at(hazard_at_failure) - virtual

        sums = np.empty((3, len(spans), shape[1]))
        work = 0
        for place in np.argsort(spans):
            failing = np.flatnonzero(next_failure <= spans[place])
            while len(failing):
                work += 10 * len(failing) + STEP_WORK
                self.limits.check_request_work(10 * work, _FEWER)
                own = Process(process.axis, process.level[failing], process.growth[failing])
                run = next_failure[failing] - last_failure[failing]
                before = virtual[failing] * (kept[failing] if self.kijima == 2 else 1)
                virtual[failing] = before + kept[failing] * run
                so_far = own.cumulative_hazard(virtual[failing])
                gathered[failing] += hazard_at_failure[failing] - so_far
                failures[failing] += 1
                hazard_at_failure[failing] = so_far + _exponentials(self.seed, stream[failing], failures[failing])
                last_failure[failing] = next_failure[failing]
                next_failure[failing] += own.time_at(hazard_at_failure[failing]) - virtual[failing]
                failing = failing[next_failure[failing] <= spans[place]]
            age = virtual + spans[place] - last_failure
            of_paths = np.array([gathered + process.cumulative_hazard(age), process.hazard(age), failures])
            sums[:, place] = of_paths.reshape(3, *shape).sum(axis=1)
        return sums


def _exponentials(seed: int, stream: Index, draw: Index) -> Array:
    """The draws with these numbers in these streams, whatever the order in which they are asked for. They are the
    outputs of SplitMix64 (Steele, Lea and Flood, 2014) at those places."""
    bits = (((stream << 32) + draw + 1).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)) + np.uint64(seed)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return -np.log(((bits >> np.uint64(12)) + 0.5) / 2**52)


@dataclass(frozen=True)
class FittedImperfectRepair:
    runs: Runs
    best: Slices
    on_grid: Array
    """The profile log-likelihood."""
    bounding: Bounding | None
    seed: int
    is_robust = False

    @classmethod
    @np.errstate(all="ignore")
    def of(
        cls, histories: Histories, kijima: int, bounding: Bounding | None, seed: int, limits: Limits
    ) -> "FittedImperfectRepair":
        limits.check_request_work(WORK_OF_A_RUN * histories.rows, f"Fit {option('model', 'power_law')}.")
        runs = Runs.of(histories, kijima)
        on_grid = Slices.of(runs, np.sin(GRID) ** 2).log_likelihood
        highest = int(on_grid.argmax())
        around = GRID[max(highest - 1, 0)], GRID[min(highest + 1, len(GRID) - 1)]
        found = optimize.minimize_scalar(lambda angle: -_profile(runs, angle), bounds=around, options={"xatol": 1e-6})
        angle = found.x if -found.fun > on_grid[highest] + 1e-9 else GRID[highest]
        return cls(runs, Slices.of(runs, np.sin([angle]) ** 2), on_grid, bounding, seed)

    def with_bounding(self, bounding: Bounding | None) -> "FittedImperfectRepair":
        return replace(self, bounding=bounding)

    @property
    def log_likelihood(self) -> float:
        return float(self.best.log_likelihood[0])

    @cached_property
    @np.errstate(all="ignore")
    def expected_each(self) -> Array:
        """Given each system's own repairs."""
        lower, upper, _ = self.best.surface.watches
        process = self.best.process
        gathered = np.exp(process.level + log_integral(lower, upper, process.growth))
        return self.runs.histories.sum_of_each(self.runs.system, gathered[:, 0])

    @np.errstate(all="ignore")
    def estimates_at(self, ages: Array, limits: Limits, kinds: Kinds = None) -> Estimates:
        limits.check_request_work(len(ages) * PATHS * 30, _FEWER)
        parameters: list[QuantityGroup[Futures]]
        parameters = [group.through(lambda futures: futures.process) for group in PARAMETERS["power_law"]]
        parameters.append(parameter("age_kept", lambda futures: futures.kept, is_log=False))
        quantities: QuantityStack[Futures] = QuantityStack(
            [*parameters, *quantities_at(ages, self._log_rate_now, kinds)]
        )
        estimate = self._futures(self.best.process, self.best.kept, PATHS, limits)
        centre = quantities.links(estimate)
        if self.bounding is None:
            return Estimates(quantities, quantities.unlinked(centre))

        paths = PATHS // DRAWS
        shifts = quantities.links(self._drawn(DRAWS, paths, limits)) - quantities.links(replace(estimate, paths=paths))
        tail = max(self.bounding.tail, RESOLVED_TAIL)
        scaling = self.bounding.score / -special.ndtri(tail) if tail > self.bounding.tail else 1
        margins = OUTWARD * np.quantile(shifts, [tail, 1 - tail], axis=1)[..., None]
        links = centre + OUTWARD * np.maximum(margins, 0) * scaling
        links[:, : len(parameters), 0] = self._parameter_links(float(self.bounding.score[0]))
        uncorrected = np.zeros(links.shape, dtype=bool)
        bounds = Bounds.of(links, uncorrected, quantities, self.bounding.sides, ["likelihood"], np.ones(1))
        return Estimates(quantities, quantities.unlinked(centre), self.bounding, bounds)

    @np.errstate(all="ignore")
    def forecasts(self, horizons: Array, limits: Limits) -> Forecasts:
        systems = self.runs.histories.systems
        if systems * FLEET_PATHS > MOST_PATHS:
            raise LimitExceeded(
                f"A forecast under imperfect repair simulates every system, and takes at most "
                f"{MOST_PATHS // FLEET_PATHS:,}. Fit {option('model', 'power_law')} instead.",
                "/horizons",
            )
        limits.check_request_work(len(horizons) * (PATHS + systems * FLEET_PATHS) * 10, _FEWER)
        copies = np.zeros(-(-PATHS // systems), dtype=int)
        process = self.best.surface.process(self.best.at[:, copies])
        expected = self._fleet_run_on(self._futures(process, self.best.kept[copies], 1, limits), horizons)[0]
        if self.bounding is None:
            return Forecasts(expected.mean(axis=1), None)
        counts = np.sort(self._fleet_run_on(self._drawn(FLEET_PATHS, 1, limits), horizons)[2])
        beyond = int(self.bounding.tail * FLEET_PATHS)
        return Forecasts(
            expected.mean(axis=1), [CountBounds(int(row[beyond]), int(row[-1 - beyond])) for row in counts]
        )

    def _fleet_run_on(self, futures: Futures, horizons: Array) -> Array:
        repaired_to, since_repair = self._states(futures.kept)
        each = np.repeat(np.arange(len(since_repair)), self.runs.histories.count.astype(int))
        return futures.run_on(repaired_to[each], since_repair[each], horizons, is_shared=False)

    def _states(self, kept: Array) -> tuple[Array, Array]:
        """At the end of each watch: the virtual age after the last repair, and the time since."""
        records = len(self.runs.histories)
        distinct, which = np.unique(kept, return_inverse=True)
        return self.runs.virtual_ages(distinct)[-records:, which], self.runs.length[-records:, None]

    def _log_rate_now(self, futures: Futures) -> Array:
        repaired_to, since_repair = self._states(futures.kept)
        count = self.runs.histories.count
        return np.asarray(np.log(count @ futures.process.hazard(repaired_to + since_repair) / count.sum()))

    def _futures(self, process: Process, kept: Array, paths: int, limits: Limits) -> Futures:
        return Futures(process, kept, self.runs.kijima, paths, self.seed, limits)

    def _range_of_angles(self, score: float) -> tuple[float, float]:
        """The outermost at which the profile is within this signed root of its peak."""
        floor = self.log_likelihood - score**2 / 2 - 1e-9
        inside = np.append(GRID[self.on_grid > floor], np.arcsin(np.sqrt(self.best.kept)))

        def edge(inner: float, outside: Array) -> float:
            if not len(outside):
                return inner
            return float(
                optimize.brentq(lambda angle: _profile(self.runs, angle) - floor, inner, outside[0], xtol=1e-6)
            )

        below = GRID[(inside.min() > GRID) & (self.on_grid <= floor)]
        above = GRID[(inside.max() < GRID) & (self.on_grid <= floor)]
        return edge(inside.min(), below[::-1]), edge(inside.max(), above)

    def _parameter_links(self, score: float) -> Array:
        """As (side, parameter): how far the region of high likelihood reaches, over all of its slices."""
        low, high = self._range_of_angles(score)
        angles = low + (high - low) * np.sin(np.linspace(0, np.pi / 2, SLICES)) ** 2
        slices = Slices.of(self.runs, np.sin(angles) ** 2)
        room = score**2 - 2 * (self.log_likelihood - slices.log_likelihood)
        inside = np.flatnonzero(room > -1e-3)
        maximum = Maximum(slices.surface.take(inside), slices.at[:, inside], ProcessSurface.process)
        ratio = maximum.ratio(QuantityStack(PARAMETERS["power_law"]), NONE)
        links = np.full((2, 2, SLICES), np.nan)
        links[..., inside] = ratio.bounds(np.sqrt(np.maximum(room[inside], 1e-3))).links
        furthest = OUTWARD[..., 0] * summit(np.moveaxis(OUTWARD * links, -1, 0))
        return np.column_stack([furthest, np.sin([low, high]) ** 2])

    @cached_property
    def _likely_slices(self) -> Slices:
        """Evenly spaced over all the shares that matter."""
        assert self.bounding
        low, high = np.sin(self._range_of_angles(float(self.bounding.score[0]) + 1.5)) ** 2
        return Slices.of(self.runs, low + (high - low) * (np.arange(2 * SLICES) + 0.5) / (2 * SLICES))

    def _drawn(self, draws: int, paths: int, limits: Limits) -> Futures:
        """From the likelihood: a slice by its height, and within it a normal level and log of the growth."""
        slices = self._likely_slices
        rng = np.random.default_rng([self.seed, 1])
        chances = np.cumsum(np.exp(slices.log_likelihood - self.log_likelihood))
        which = chances.searchsorted(chances[-1] * (np.arange(draws) + 0.5) / draws)
        (in_level, coupling), (_, in_growth) = -slices.surface.derivatives(slices.at).hessian[..., which]
        level, growth = slices.at[:, which]
        deviation = 1 / np.sqrt(in_growth - coupling**2 / in_level)
        drawn_growth = growth * np.exp(rng.standard_normal(draws) * deviation / growth)
        drawn_level = (
            level - coupling / in_level * (drawn_growth - growth) + rng.standard_normal(draws) / np.sqrt(in_level)
        )
        return self._futures(Process(slices.surface.axis, drawn_level, drawn_growth), slices.kept[which], paths, limits)


def _profile(runs: Runs, angle: float) -> float:
    return float(Slices.of(runs, np.sin([angle]) ** 2).log_likelihood[0])
