"""The distribution of a fleet's count of failures, and its whole-number bounds.

At given parameters the count is a sum of unlike binomials. It is taken as the shifted binomial with the same first
three moments (Peköz, Röllin, Čekanavičius and Shwartz, 2009), which is exact for units of one age. Those moments
follow from the expected count: every unit's fitted hazard is multiplied by the one factor that gives that count.

Where failed units are replaced, a count can be more skewed than Poisson's. The same formulas then give a negative
chance and a negative number of trials, which is a negative binomial.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.types import MAX_COUNT, Array
from estimators.uncertainty.resampling import CERTAIN

SLICE = 0.02  # in the normal score. Where chance adds nothing, a bound is then within 0.01 standard errors
WIDEST_RANGE = 40.0  # of the logs of the units' hazards. A unit further below the worst is raised, so that it can fail
MAX_STEPS, LAST_STEP = 60, 1e-10
RARE = 1e-9  # a chance below which a binomial is Poisson's
FAR = 40.0  # standard deviations, and also failures: no count lies so far from its mean


class Cumulants(NamedTuple):
    mean: Array
    variance: Array
    third: Array


@dataclass(frozen=True)
class CountDistribution:
    """A mixture of counts. Each is `shift` plus a binomial, whose number of trials need not be whole."""

    weight: Array
    shift: Array
    trials: Array
    chance: Array
    units: float
    """The most that the count can be."""

    @classmethod
    def at(cls, count: Array, log_hazards: Array) -> "CountDistribution":
        """With known parameters, at which each group of `count` units gathers these hazards."""
        return cls._mixing(np.ones(1), count, np.exp(log_hazards)[:, None])

    @classmethod
    def over(cls, scores: Array, links: Array, count: Array, log_hazards: Array) -> "CountDistribution":
        """Averaged over the confidence distribution that has these links at these normal scores."""
        count, log_hazards = count[count > 0], np.minimum(log_hazards[count > 0], np.log(CERTAIN))
        top = log_hazards.max()
        pattern = np.exp(np.maximum(log_hazards - top, -WIDEST_RANGE)) if top > -np.inf else np.ones(len(count))
        weight, log_factors = _sliced(scores, _log_factors(links, count, pattern))
        return cls._mixing(weight, count, pattern[:, None] * np.exp(log_factors))

    @classmethod
    def over_means(cls, scores: Array, log_means: Array, table: Cumulants) -> "CountDistribution":
        """The same, from the logs of the expected count. `table` has its cumulants at ascending means."""
        weight, log_mean = _sliced(scores, log_means)
        is_usable = table.mean > 0
        places = np.maximum.accumulate(np.log(table.mean[is_usable]))

        def over_mean(cumulant: Array) -> Array:
            """It is 1 for a Poisson count."""
            ratios = cumulant[is_usable] / table.mean[is_usable]
            return np.interp(log_mean, places, ratios) if len(places) else np.ones(len(log_mean))

        mean = np.exp(log_mean)
        bounded = mean < MAX_COUNT  # the rest of the weight lies above every count
        cumulants = (mean, mean * over_mean(table.variance), mean * over_mean(table.third))
        return cls.with_cumulants(weight[bounded], Cumulants(*(values[bounded] for values in cumulants)))

    @classmethod
    def with_cumulants(cls, weight: Array, cumulants: Cumulants) -> "CountDistribution":
        """Of a count that has no greatest value."""
        variance = np.maximum(cumulants.variance, 0)
        chance = np.nan_to_num((1 - cumulants.third / variance) / 2, posinf=0, neginf=0)
        chance = np.where(np.abs(chance) < RARE, RARE, np.minimum(chance, 1 - RARE))
        trials = variance / (chance * (1 - chance))
        return cls(weight, cumulants.mean - trials * chance, trials, chance, np.inf)

    @classmethod
    def _mixing(cls, weight: Array, count: Array, hazards: Array) -> "CountDistribution":
        """`hazards` is (group, component)."""
        failing = -np.expm1(-hazards)
        each_variance = failing * np.exp(-hazards)
        mean, variance = count @ failing, count @ each_variance
        chance = np.clip(np.nan_to_num(count @ (each_variance * failing) / variance), RARE, 1 - RARE)
        trials = variance / (chance * (1 - chance))
        return cls(weight, mean - trials * chance, trials, chance, round(count.sum()))

    def at_most(self, failures: float) -> float:
        """The chance of no more than so many."""
        if failures >= self.units:
            return 1.0
        allowed = failures - self.shift
        mean = self.trials * self.chance
        reach = FAR * (1 + np.sqrt(mean * (1 - self.chance)) - np.minimum(self.chance, 0))
        most = np.where(self.chance > 0, self.trials, np.inf)
        chances = 1.0 * (allowed >= np.minimum(most, mean + reach))
        near = (chances == 0) & (allowed > np.maximum(-1, mean - reach))
        chances[near] = _binomial_at_most(allowed[near], self.trials[near], self.chance[near])
        return float(self.weight @ chances)

    def lower(self, tail: float) -> int | None:
        """The count falls below it with no more than this chance. Like the upper, it is None where no count will do."""
        return self._least_with(np.nextafter(tail, 1))

    def upper(self, tail: float) -> int | None:
        return self._least_with(1 - tail)

    def _least_with(self, chance: float) -> int | None:
        """By bisection, once doubling has found a count that is large enough."""
        low, high = -1, 0
        while self.at_most(high) < chance:
            if high > MAX_COUNT:
                return None
            low, high = high, 4 * high + 3
        while high - low > 1:
            middle = (low + high) // 2
            if self.at_most(middle) < chance:
                low = middle
            else:
                high = middle
        return high


def _binomial_at_most(count: Array, trials: Array, chance: Array) -> Array:
    is_negative = chance < 0
    second = np.where(is_negative, -trials, trials - count)
    return np.asarray(1 - special.betainc(count + 1, second, np.where(is_negative, chance / (chance - 1), chance)))


def _sliced(scores: Array, values: Array) -> tuple[Array, Array]:
    """A confidence distribution in thin slices: the weight of each, and the value within it."""
    edges = np.linspace(scores[0], scores[-1], int((scores[-1] - scores[0]) / SLICE) + 1)
    weight = np.diff(special.ndtr(edges[1:-1]), prepend=0, append=1)
    return weight, _interpolated((edges[:-1] + edges[1:]) / 2, scores, values)


def _log_factors(links: Array, count: Array, pattern: Array) -> Array:
    """The multiples of `pattern` at which the fleet has these links. The hazard that it gathers as a whole is concave
    in the multiple, so Newton's method rises to each from below."""
    share, target = count / count.sum(), np.exp(links)
    factor = target / (share @ pattern)
    active = np.flatnonzero((target > LAST_STEP) & (target < CERTAIN))
    for _ in range(MAX_STEPS):
        hazards = pattern[:, None] * factor[active]
        surviving = np.exp(-hazards)
        failed, left = share @ -np.expm1(-hazards), share @ surviving
        gathered = np.where(failed < 0.5, -np.log1p(-failed), -np.log(left))
        step = (target[active] - gathered) * left / ((share * pattern) @ surviving)
        factor[active] += step
        active = active[step > LAST_STEP * factor[active]]
        if not len(active):
            break
    return np.where(target < CERTAIN, np.log(factor), np.inf)


def _interpolated(at: Array, scores: Array, values: Array) -> Array:
    """Along straight lines. Next to an infinite value it is infinite, which errs outward."""
    after = scores.searchsorted(at)
    first, second = values[after - 1], values[after]
    share = (at - scores[after - 1]) / (scores[after] - scores[after - 1])
    between = (1 - share) * first + share * second
    return np.where(np.isnan(between), np.where(at < 0, first, second), between)
