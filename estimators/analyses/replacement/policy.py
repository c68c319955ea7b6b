"""Age replacement: a part is renewed when it fails or reaches the age T, whichever comes first.

In the long run, that costs C(T) = (planned · R(T) + failure · F(T)) / M(T) for each unit of time, where M(T) is the
area under R(t) up to T. C falls while h(T) M(T) − F(T) is below planned / (failure − planned), and rises beyond.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from estimators.families.averaging import partial_mean
from estimators.families.lifetime import Lifetime
from estimators.models.fitted import Estimates, Fitted
from estimators.types import Array
from estimators.uncertainty.bounds import Bounds
from estimators.uncertainty.life_quantities import Places
from estimators.uncertainty.quantities import QuantityGroup, QuantityStack

LEAST_SAVING = 1e-6
"""An age that saves a smaller share of the cost does not count as beating running to failure."""
LAST_HAZARD = -np.log(LEAST_SAVING)  # an age cannot save a greater share than that of the parts which reach it
SCAN = np.array([0, 0.35, 0.55, 0.68, 0.77, 0.84, 0.9, 0.95, 1])
"""Of the range of ln H(T). They are closest at its end, where a hazard may turn down again."""
BELOW_COST_RATIO = 14  # in ln H. A Weibull's best age has H = ratio / (shape − 1), or more
MAX_STEPS = 40
LAST_STEP = 1e-9  # in ln H
NODES_OF_BEST = 600
NODES_OF_AGE = 30
"""About how often the life is evaluated, for the best age and for one that is given."""
AGE, COST_RATE, RUN_TO_FAILURE, SAVING = range(4)
"""The first rows of `Policy.estimates`."""


class Best(NamedTuple):
    age: Array
    """Infinite where no age beats running to failure."""
    cost_rate: Array
    saving: Array
    """As a share of the cost of running to failure."""


@dataclass(frozen=True)
class Policy:
    """Where a distribution allows lives below 0, they count as failures at 0."""

    planned: float
    failure: float

    def cost_rate(self, life: Lifetime, age: Array) -> Array:
        return self._cost_rate(life, age, life.cumulative_hazard(age))

    def run_to_failure(self, life: Lifetime) -> Array:
        mean = life.mean()
        if np.count_nonzero(at_0 := _hazard_at_0(life)):
            mean = mean - partial_mean(life, np.zeros(1), at_0)
        return np.where(mean > 0, self.failure / mean, np.inf)

    def best(self, life: Lifetime) -> Best:
        hazard = _hazard_at_0(life) + np.exp(self._first_minimum(life))
        age = life.time_at(hazard)
        cost_rate = self._cost_rate(life, age, hazard)
        run_to_failure = self.run_to_failure(life)
        saving = 1 - cost_rate / run_to_failure
        pays = (saving > LEAST_SAVING) & (age > 0)
        return Best(np.where(pays, age, np.inf), np.where(pays, cost_rate, run_to_failure), np.where(pays, saving, 0))

    def _cost_rate(self, life: Lifetime, age: Array, hazard: Array) -> Array:
        cost = self.planned - (self.failure - self.planned) * np.expm1(-hazard)
        return cost / _time_in_service(life, age, hazard)

    def _slope(self, life: Lifetime, log_hazard: Array) -> Array:
        """It has the sign of C's slope, and is nearly straight in the log of the hazard gathered since age 0."""
        hazard = _hazard_at_0(life) + np.exp(log_hazard)
        age = life.time_at(hazard)
        balance = self.planned / (self.failure - self.planned) - np.expm1(-hazard)
        slope: Array = life.log_hazard(age) + np.log(_time_in_service(life, age, hazard) / balance)
        return slope

    def _first_minimum(self, life: Lifetime) -> Array:
        """As a log of the hazard. It is bracketed by a scan, and found by the Illinois form of false position. Where C
        rises from the start, as it may at a threshold, or never does, it is that end of the scan."""
        first = np.log(self.planned / self.failure) - BELOW_COST_RATIO
        scan = first + (np.log(LAST_HAZARD) - first) * SCAN
        slopes = self._slope(life, scan.reshape(-1, *[1] * len(life.grid)))
        rises = slopes > 0
        after = np.where(rises.any(axis=0), rises.argmax(axis=0), len(scan) - 1)
        before = np.where(rises.any(axis=0), np.maximum(after - 1, 0), after)
        kept, latest = scan[before], scan[after]
        kept_slope, latest_slope = (np.take_along_axis(slopes, end[None], axis=0)[0] for end in (before, after))
        is_found = before == after
        for _ in range(MAX_STEPS):
            if is_found.all():
                break
            share = latest_slope / (latest_slope - kept_slope)
            is_usable = np.isfinite(latest_slope - kept_slope) & np.isfinite(share)
            step = np.where(is_found, 0, (kept - latest) * np.where(is_usable, share, 0.5))
            slope = self._slope(life, latest + step)
            has_crossed = (slope > 0) != (latest_slope > 0)
            kept = np.where(has_crossed, latest, kept)
            kept_slope = np.where(has_crossed, latest_slope, kept_slope / 2)
            latest = latest + step
            latest_slope = slope
            is_found = np.abs(step) < LAST_STEP
        return np.asarray(latest)

    # As quantities of a life.

    def at_best(self) -> list[QuantityGroup[Lifetime]]:
        return [
            QuantityGroup(
                lambda _: "the best age",
                lambda life, at: np.log(self.best(life).age) + at,
                np.exp,
                safe_side="lower",
                may_be_infinite=True,
            ),
            _cost(lambda _: "its cost rate", lambda life, at: np.log(self.best(life).cost_rate) + at),
            _cost(lambda _: "the cost of running to failure", lambda life, at: np.log(self.run_to_failure(life)) + at),
            QuantityGroup(
                lambda _: "the saving",
                lambda life, at: special.logit(self.best(life).saving) + at,
                special.expit,
                safe_side="lower",
                reaches_limit=True,
                may_be_infinite=True,
            ),
        ]

    def cost_rates(self, ages: Places) -> QuantityGroup[Lifetime]:
        group = _cost(lambda age: f"the cost rate at {age:g}", lambda life, age: np.log(self.cost_rate(life, age)))
        return replace(group, at=np.array(ages, dtype=float), may_be_infinite=False)

    def savings(self, ages: Places) -> QuantityGroup[Lifetime]:
        """They are negative where replacing at that age costs more than running to failure."""
        return QuantityGroup(
            lambda age: f"the saving at {age:g}",
            lambda life, age: np.log(self.cost_rate(life, age) / self.run_to_failure(life)),
            lambda link: -np.expm1(link),
            np.array(ages, dtype=float),
            falls=True,
            safe_side="lower",
            may_be_infinite=True,
        )

    @np.errstate(all="ignore")
    def estimates(self, fitted: Fitted[Any], ages: Places = ()) -> Estimates:
        """Those of `at_best`, then the cost rate at each of the `ages`, and then the saving at each."""
        groups = [*self.at_best(), self.cost_rates(ages), self.savings(ages)]
        estimates = fitted.estimates(QuantityStack(group.through(fitted.lifetime_at) for group in groups))
        return replace(estimates, bounds=_consistent(estimates)) if estimates.bounds else estimates


def _consistent(estimates: Estimates) -> Bounds:
    """Where the saving may be nil, no age is ruled out as too late. The age's own search can miss that, since the best
    age leaps to infinity where a hazard turns down again. Wald's bounds say nothing of a saving that is nil."""
    bounds = estimates.bounds
    assert bounds is not None
    assert bounds.links is not None
    upper = bounds.upper.copy()
    upper[AGE, np.isneginf(bounds.links[0, SAVING])] = np.nan
    upper[SAVING, (estimates.values[SAVING] == 0) & (np.array(bounds.methods) == "wald")] = np.nan
    return replace(bounds, upper=upper)


def _cost(name: Any, log: Any) -> QuantityGroup[Lifetime]:
    """It is 0 where the mean life is infinite."""
    return QuantityGroup(name, log, np.exp, safe_side="upper", reaches_limit=True, may_be_infinite=True)


def _hazard_at_0(life: Lifetime) -> Array:
    return life.cumulative_hazard(np.zeros(1))


def _time_in_service(life: Lifetime, age: Array, hazard: Array) -> Array:
    """M(T), from the age and its cumulative hazard."""
    return age * np.exp(-hazard) + partial_mean(life, _hazard_at_0(life), hazard)
