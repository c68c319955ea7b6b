"""How often the bounds from a degradation test miss, on each side: `python -m benchmarks.degradation_coverage
[SAMPLES]`.

Capacity starts near 100 and fades by 0.012 a cycle, and the limit is 80. The truth is found from the normal model here,
with none of the product's code.
"""

import sys
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from estimators.fitting.degradation.search import fit_paths
from estimators.fitting.degradation.surface import PathData
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.fitting.regression.model import Basis
from estimators.lifedata.readings import Lines, Readings, Scales
from estimators.lifedata.sample import Rows, Sample
from estimators.models.degradation import FittedPaths, Stressing
from estimators.models.distribution import FittedDistribution
from estimators.models.regression import Conditions
from estimators.types import Array
from estimators.uncertainty.bounds import Bounding, Bounds
from estimators.uncertainty.life_quantities import Asked
from estimators.uncertainty.quantities import QuantityStack

INITIAL, SLOPE, LIMIT = 100.0, -0.012, 80.0
B10 = Asked(quantiles=[0.1])


class Test(NamedTuple):
    name: str
    units: int
    initial_sd: float = 1.0
    slope_sd: float = 0.0018
    noise_sd: float = 0.3
    is_accelerated: bool = False
    """At three levels, where wear is 1, 2 and 4 times as fast as in use, with unequal numbers of readings."""

    @property
    def is_destructive(self) -> bool:
        return not self.noise_sd

    def b10(self) -> float:
        def excess(time: float) -> float:
            spread = np.hypot(self.initial_sd, self.slope_sd * time)
            return float(INITIAL + SLOPE * time + special.ndtri(0.1) * spread - LIMIT)

        return float(optimize.brentq(excess, 0, 1e4))


TESTS = [
    Test("8 units", 8),
    Test("20 units", 20),
    Test("8 units, noisy", 8, noise_sd=1.0),
    Test("20 units, noisy", 20, noise_sd=1.0),
    Test("8 units that start alike", 8, initial_sd=0),
    Test("8 units with one slope", 8, slope_sd=0),
    Test("12 units, accelerated", 12, is_accelerated=True),
    Test("20 destroyed", 20, slope_sd=0, noise_sd=0),
    Test("24 destroyed, accelerated", 24, slope_sd=0, noise_sd=0, is_accelerated=True),
]


def miss_rates(test: Test, samples: int, rng: np.random.Generator) -> dict[str, Array]:
    """In percent, for the lower and the upper bound."""
    numbers = np.arange(test.units)
    stress = (numbers % 3 * test.is_accelerated).astype(float)
    if test.is_destructive:
        unit, time = numbers, 200.0 * (numbers % 4)
    else:
        counts = 7 - numbers % 4 * test.is_accelerated
        unit, time = numbers.repeat(counts), 100.0 * np.concatenate([np.arange(count) for count in counts])
    initial = rng.normal(INITIAL, test.initial_sd, (test.units, samples))
    slope = rng.normal(SLOPE, test.slope_sd, (test.units, samples)) * 2 ** stress[:, None]
    values = initial[unit] + slope[unit] * time[:, None] + rng.normal(0, test.noise_sd, (len(unit), samples))
    readings = Readings(unit, time.astype(float), values)

    scales = Scales.of(readings, LIMIT, "linear", "linear")
    lines = Lines.on(readings, scales)
    stressing, weights = None, np.zeros((test.units, 1))
    if test.is_accelerated:
        stressing = Stressing(Basis.of(stress[:, None]), 0.0, ["stress"])
        weights = stressing.weights(Conditions(stress[:, None], 0 * stress))
    fit = fit_paths(PathData.of(lines, weights[:, 1:], weights[:, 0], np.ones(1)), not test.is_destructive)
    fitted = FittedPaths(fit, scales, stressing, weights[0], bounding=Bounding())
    quantities = QuantityStack(fitted.life_groups(B10))
    rates = {
        name: _b10_misses(fitted.bounds_on(quantities, bounding), test)
        for name, bounding in (("auto", Bounding()), ("wald", Bounding("wald")))
    }
    _, lower, upper = fitted.own_lives(lines, weights)
    rates["own life"] = _misses(lower, upper, (LIMIT - initial) / slope)
    if not (test.is_destructive or test.is_accelerated):
        rates["pseudo failures"] = _b10_misses(_pseudo_bounds(scales.time(-lines.initial / lines.slope)), test)
    return rates


def _pseudo_bounds(lives: Array) -> Bounds:
    """A Weibull, with the default bounds. A sample with a line that never reaches the limit is left out."""
    lives = np.sort(lives[:, (lives > 0).all(axis=0)], axis=0)
    sample = Sample(Rows(lives, np.ones((len(lives), 1))))
    fitted = FittedDistribution(maximise(Model.of("weibull", {}), sample), sample)
    return fitted.bounds_on(fitted.quantities(B10), Bounding())


def _b10_misses(bounds: Bounds, test: Test) -> Array:
    return _misses(bounds.lower[-1], bounds.upper[-1], test.b10())


def _misses(lower: Array, upper: Array, truth: Array | float) -> Array:
    """The third figure is for bounds that are open."""
    return 100 * np.array([np.mean(lower > truth), np.mean(upper < truth), np.mean(np.isnan(lower + upper))])


@np.errstate(all="ignore")
def main(samples: int = 4000) -> None:
    print(f"Percent of {samples:,} samples in which a 95% bound missed: lower, upper (and was open)")
    for seed, test in enumerate(TESTS):
        rates = miss_rates(test, samples, np.random.default_rng(seed))
        print(f"{test.name:27}", *("{}: {:.1f}, {:.1f} ({:.1f})  ".format(name, *each) for name, each in rates.items()))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
