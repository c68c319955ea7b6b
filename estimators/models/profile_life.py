"""The life of units whose stress follows a profile, such as a duty cycle, from any regression on log time."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from estimators.families.family import Family, Point
from estimators.families.lifetime import Life, Lifetime
from estimators.fitting.regression.exposure import Profiles
from estimators.models.fitted import Curve, Fitted
from estimators.models.regression import FittedRegression, RegressionPoint
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds import OUTWARD, Bounding
from estimators.uncertainty.bounds.likelihood_ratio import RatioBounds
from estimators.uncertainty.bounds.maximum import Maximum
from estimators.uncertainty.life_quantities import Asked, family_quantities, lifetime_quantities
from estimators.uncertainty.options import IntervalName
from estimators.uncertainty.quantities import QuantityGroup, QuantityStack
from estimators.uncertainty.remaining_life import log_mean_remaining_life

CYCLES = 12  # of a repeating profile are summed step by step for the mean. The rest err by about 1e-4 of it at most
_U = np.arange(-3, 3.1, 1 / 4)
SHARES = 1 / (1 + np.exp(-np.pi * np.sinh(_U)))
SHARE_WEIGHTS = np.pi / 4 * np.cosh(_U) * SHARES * SHARES[::-1]
"""The tanh-sinh rule on 0 to 1 (Takahasi and Mori, 1974), which copes with a singularity at either end."""

MOST_TRIES = 25  # for a bound on a B-life; two or three are usual
LAST_GAP = 3e-4  # in log exposure, which is about what one search for a bound leaves
LONGEST_MOVE = 5.0


@dataclass(frozen=True)
class ProfileLife(Lifetime):
    family: Family
    point: Point
    """Where all covariates are 0."""
    coefficients: Array
    """(covariate, *grid)"""
    profile: Profiles
    repeats: bool = False
    """Whether it begins again where its last step would start."""

    @property
    def grid(self) -> tuple[int, ...]:
        return self.coefficients.shape[1:]

    def columns(self, columns: slice) -> "ProfileLife":
        return replace(self, point=self.point.columns(columns), coefficients=self.coefficients[..., columns])

    def exposure(self, time: Array) -> Array:
        cycles, time = self._in_cycle(time)
        exposure = self.profile.exposure(self.profile.moments(time), self.coefficients)
        return np.asarray(exposure + cycles * self._at_starts[-1]) if self.repeats else exposure

    def time_at_exposure(self, exposure: Array) -> Array:
        if not self.repeats:
            return self.profile.time_at(exposure, self.coefficients)
        cycles, rest = np.divmod(exposure, self._at_starts[-1])
        time = cycles * self.period + self.profile.time_at(rest, self.coefficients)
        return np.where(np.isinf(exposure), np.inf, time)

    def cumulative_hazard(self, time: Array) -> Array:
        return self._base.cumulative_hazard(self.exposure(time))

    def log_hazard(self, time: Array) -> Array:
        log_rate = self.profile.rates(self._in_cycle(time)[1]).logs(self.coefficients)
        return np.where(time < 0, -np.inf, self._base.log_hazard(self.exposure(time)) + log_rate)

    def time_at(self, cumulative_hazard: Array) -> Array:
        return self.time_at_exposure(self._base.time_at(cumulative_hazard))

    def mean(self) -> Array:
        """Step by step, and then for the units that outlive those. Each part is smooth in the parameters."""
        cycles = CYCLES if self.repeats else 1
        if not self.period:
            return self._base.mean() * np.exp(-self.profile.rates(np.ones(self.grid)).logs(self.coefficients))
        within = sum(self._mean_within(cycle) for cycle in range(cycles))
        reached = cycles * self._at_starts[-1]
        point = self.point._replace(location=self.point.location - np.log(reached))
        further = reached * np.exp(log_mean_remaining_life(self.family, point, age=1))
        if self.repeats:  # they fail at much the same rate through a cycle, if that is counted in exposure
            lag = self.profile.time_by_exposure(self.coefficients) - self.period / 2
            remaining = further * self.period / self._at_starts[-1] + lag
        else:
            remaining = further * np.exp(-self.profile.rates(np.full(self.grid, np.inf)).logs(self.coefficients))
        surviving = self._base.reliability(reached)
        beyond = np.where(surviving > 0, surviving * (cycles * self.period + remaining), 0)
        return np.asarray(within + beyond)

    @property
    def period(self) -> float:
        """When its last step starts."""
        return float(self.profile.starts[0, -1])

    def _mean_within(self, cycle: int) -> Array:
        """The integral of the time over the probability, for the failures in the steps that have an end."""
        in_grid = (..., *[None] * len(self.grid))
        at_starts = self._at_starts + cycle * self._at_starts[-1]
        hazards = self._base.cumulative_hazard(at_starts)
        failing = -np.expm1(np.fmin(hazards[:-1] - hazards[1:], 0))
        exposures = self._base.time_at(hazards[:-1] - np.log1p(-SHARES[:, None][in_grid] * failing))
        step = np.arange(len(failing))[None][in_grid]
        into = self.profile.time_into(step, exposures - at_starts[:-1], self.coefficients)
        times = cycle * self.period + self.profile.starts[0, step[0]] + np.tensordot(SHARE_WEIGHTS, into, 1)
        chances = np.exp(-hazards[:-1]) * failing
        return np.asarray(np.where(chances > 0, chances * times, 0).sum(axis=0))

    def _in_cycle(self, time: Array) -> tuple[Array, Array]:
        """The whole cycles before each time, and the time since. A cycle's end belongs to that cycle."""
        time = np.maximum(time, 0).reshape((1,) * (len(self.grid) - time.ndim) + time.shape)
        if not self.repeats:
            return np.zeros(1), time
        cycles = np.maximum(np.ceil(time / self.period) - 1, 0)
        return cycles, np.clip(time - cycles * self.period, 0, self.period)

    @cached_property
    def _base(self) -> Life:
        return Life(self.family, self.point)

    @cached_property
    def _at_starts(self) -> Array:
        return self.profile.exposure_at_starts(self.coefficients)


@dataclass(frozen=True)
class FittedProfile(Fitted[RegressionPoint]):
    """For one replication. Its parameters and every method of bounding them are the regression's."""

    regression: FittedRegression
    profile: Profiles
    repeats: bool

    @classmethod
    def of(cls, regression: FittedRegression, profile: Profiles, repeats: bool) -> "FittedProfile":
        return cls(regression, profile, repeats, bounding=regression.bounding)

    def with_bounding(self, bounding: Bounding | None) -> "FittedProfile":
        return self.of(self.regression.with_bounding(bounding), self.profile, self.repeats)

    @property
    def estimate(self) -> RegressionPoint:
        return self.regression.estimate

    @property
    def held(self) -> dict[str, float]:
        return self.regression.held

    def lifetime_at(self, parameters: RegressionPoint) -> ProfileLife:
        coefficients = np.moveaxis(parameters.predictor[..., 2:], -1, 0)
        family = self.regression.model.at_condition.family
        return ProfileLife(family, parameters.common, coefficients, self.profile, self.repeats)

    def maximum(self) -> Maximum[RegressionPoint]:
        return self.regression.maximum()

    def take(self, which: Index) -> "FittedProfile":
        return replace(self, regression=self.regression.take(which))

    def parameter_groups(self) -> list[QuantityGroup[RegressionPoint]]:
        return self.regression.parameter_groups()

    def parameters(self) -> dict[str, Curve]:
        """The common ones. No single scale describes this life."""
        common = [parameter.name for parameter in self.regression.model.common]
        return {name: curve for name, curve in super().parameters().items() if name in common}

    def named(self, parameters: RegressionPoint) -> dict[str, Any]:
        return self.regression.named(parameters)

    def values(self, quantities: QuantityStack[RegressionPoint]) -> Array:
        return self.regression.values(quantities)

    def methods(self, interval: IntervalName) -> dict[IntervalName, Mask]:
        return self.regression.methods(interval)

    def working(self, method: IntervalName) -> "FittedProfile":
        return replace(self, regression=self.regression.working(method))

    def far_parameters(self) -> RegressionPoint:
        return self.regression.far_parameters()

    def life_groups(self, asked: Asked) -> list[QuantityGroup[RegressionPoint]]:
        """R(t) from new has the link that it has at a constant stress."""
        has_power_tail = self.regression.model.at_condition.family.has_power_tail
        groups = []
        for group in lifetime_quantities(asked, origin=0.0):
            if group.kind == "reliability" and asked.age is None:
                groups.append(self._reliability(asked))
            else:
                may_be_infinite = group.kind == "mean" and has_power_tail
                groups.append(replace(group.through(self.lifetime_at), may_be_infinite=may_be_infinite))
        return groups

    def links_by(
        self, method: IntervalName, quantities: QuantityStack[RegressionPoint], bounding: Bounding, score: Array
    ) -> RatioBounds:
        is_b_life = quantities.of_kind("quantiles")
        if not is_b_life.any() or method == "weibayes" or (method == "wald" and not self.repeats):
            return self.regression.links_by(method, quantities, bounding, score)
        bounds = RatioBounds.plain(np.empty((2, len(quantities), 1)))
        others = self.regression.links_by(method, quantities.only(~is_b_life), bounding, score)
        b_lives = self._b_life_links(method, quantities.at[is_b_life], bounding, score)
        for rows, found in ((~is_b_life, others), (is_b_life, b_lives)):
            bounds.links[:, rows], bounds.uncorrected[:, rows] = found
        return bounds

    def _reliability(self, asked: Asked) -> QuantityGroup[RegressionPoint]:
        [at_exposure] = family_quantities(self.regression.model.at_condition, Asked(asked.reliability_at))

        def link(parameters: RegressionPoint, time: Array) -> Array:
            return at_exposure.link(parameters.common, self.lifetime_at(parameters).exposure(time))

        group: QuantityGroup[Any] = at_exposure
        return replace(group, link=link)

    def _b_life_links(
        self, method: IntervalName, probabilities: Array, bounding: Bounding, score: Array
    ) -> RatioBounds:
        """A B-life has a corner wherever it crosses a step, so no search can follow it. But the gap between the
        exposure that it needs and that at a fixed time is smooth. A bound is the time at which that gap's bound is 0.

        The time is sought by the secant method, in the log of its exposure at the estimate, where the slope is near −1.
        """
        life = self.lifetime_at(self.estimate)
        probability = np.tile(probabilities, 2)
        side = np.arange(2).repeat(len(probabilities))
        place = np.log(Life(life.family, life.point).quantile(probability))
        low, high = np.full((2, len(place)), [[-np.inf], [np.inf]])
        last_place, last_gap = np.full((2, len(place)), np.nan)
        uncorrected = np.zeros(len(place), dtype=bool)
        active = np.arange(len(place))
        for _ in range(MOST_TRIES):
            here = place[active]
            times = life.time_at_exposure(np.exp(here))
            found = self._gap_links(method, probability[active], times, bounding, score)
            gap, uncorrected[active] = (each[side[active], np.arange(len(active)), 0] for each in found)
            gap = np.where(np.isnan(gap), OUTWARD[side[active], 0, 0] * np.inf, gap)
            low[active] = np.where(gap > 0, here, low[active])
            high[active] = np.where(gap < 0, here, high[active])

            steepness = (last_gap[active] - gap) / (here - last_place[active])
            move = gap / np.where(np.isfinite(steepness), np.clip(steepness, 0.02, 50), 1)
            following = here + np.clip(move, -LONGEST_MOVE, LONGEST_MOVE)
            is_bracketed = (low[active] <= following) & (following <= high[active])
            following = np.where(is_bracketed, following, (low[active] + high[active]) / 2)
            is_open = np.isinf(gap) & self._stays_open(times, gap) & np.isinf(high[active] - low[active])
            last_place[active], last_gap[active] = here, gap
            place[active] = np.where(is_open, gap, following)
            active = active[~is_open & (np.abs(following - here) > LAST_GAP)]
            if not len(active):
                break
        place[active] = np.where(np.isfinite(high - low), place, OUTWARD[side, 0, 0] * np.inf)[active]
        links = np.where(np.isinf(place), place, np.log(life.time_at_exposure(np.exp(place))))
        return RatioBounds(links.reshape(2, -1, 1), uncorrected.reshape(2, -1, 1))

    def _stays_open(self, times: Array, gap: Array) -> Mask:
        """Whether the stress has no further level to show, in the direction of an infinite gap."""
        starts = self.profile.starts[0]
        return np.asarray(np.where(gap > 0, times > 2 * starts[-1], times < np.append(starts, np.inf)[1]), dtype=bool)

    def _gap_links(
        self, method: IntervalName, probabilities: Array, times: Array, bounding: Bounding, score: Array
    ) -> RatioBounds:
        """The bounds on the log of the exposure that each B-life needs, over that at its time."""
        [needed] = family_quantities(self.regression.model.at_condition, Asked(quantiles=probabilities))

        def gap(parameters: RegressionPoint, at: Array) -> Array:
            rows = at.astype(int)
            exposure = self.lifetime_at(parameters).exposure(times[rows])
            return np.asarray(needed.link(parameters.common, probabilities[rows]) - np.log(exposure))

        gaps = QuantityGroup(str, gap, at=np.arange(len(times), dtype=float))
        found = self.regression.links_by(method, QuantityStack([*self.parameter_groups(), gaps]), bounding, score)
        return RatioBounds(found.links[:, -len(times) :], found.uncorrected[:, -len(times) :])
