"""Prints tables of docs/accuracy/populations.md: python -m benchmarks.mixture_calibration [coverage] [size]"""

import sys
from collections.abc import Iterator

import numpy as np

from estimators.analyses.mixture.one_population import OnePopulationTest, bound_on_p_value
from estimators.families.family import Point
from estimators.families.lifetime import Life
from estimators.fitting.mixture import Mixture, MixtureName, maximise_mixture
from estimators.fitting.model import Model
from estimators.lifedata.schemes.classical import Type1, Type2
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.limits import DEFAULT_LIMITS
from estimators.models.mixture import FittedMixture
from estimators.types import Array
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.life_quantities import Asked
from estimators.uncertainty.options import IntervalName

WEIBULL = Model.of("weibull")
WEAK, STRONG = Point(np.zeros(1), np.array([1 / 1.5])), Point(np.log([10.0]), np.array([1 / 4]))
BATCH = 250
# The units, the weak fraction, the share of the weak that have failed when the test ends, and the samples.
DEFECTIVE = [(300, 0.05, 0.999, 4000), (300, 0.05, 0.9, 4000), (100, 0.06, 0.99, 4000), (200, 0.25, 0.9, 2000)]
# The model, the units, the share that has failed when the test ends, and the samples.
SINGLE: list[tuple[MixtureName, int, float, int]] = [
    ("defective", 100, 0.08, 2000),
    ("two_populations", 30, 0.8, 300),
]


def time_by(point: Point, failed: float) -> float:
    return float(WEIBULL.family.time_at(point, -np.log1p(-np.array([failed])))[0])


def misses(truth: Mixture, scheme: BaseScheme, samples: int, interval: IntervalName) -> Array:
    """In percent of the samples that have an estimate, for the fraction, the last population's shape and R(t): how
    often the truth lay below the lower bound, how often above the upper, and how often the upper was open."""
    name: MixtureName = "defective" if truth.is_defective else "two_populations"
    rng = np.random.default_rng(1)
    events = []
    for _ in range(samples // BATCH):
        drawn = scheme.draw(truth, rng, BATCH)
        fit = maximise_mixture(WEIBULL, name, drawn)
        fitted = FittedMixture(fit, drawn).take(np.flatnonzero(fit.found))
        quantities = fitted.quantities(Asked(reliability_at=[time_by(WEAK, 0.5)]))
        true = quantities.values(truth)
        bounds = fitted.bounds_on(quantities, Bounding(interval))
        events.append(np.array([true < bounds.lower, true > bounds.upper, np.isnan(bounds.upper)])[:, [0, -2, -1]])
    return np.asarray(100 * np.concatenate(events, axis=-1).mean(axis=-1).T)


def designs() -> Iterator[tuple[str, Mixture, BaseScheme, int]]:
    def mixed(share: float, *points: Point) -> Mixture:
        return Mixture(WEIBULL.family, np.log([share / (1 - share)]), points)

    for units, share, seen, samples in DEFECTIVE:
        what = f"{units * share:g} defective of {units}, until {100 * seen:g}% of them fail"
        yield what, mixed(share, WEAK), Type1(type="type1", n=units, time=time_by(WEAK, seen)), samples
    timed = Type1(type="type1", n=60, time=time_by(STRONG, 0.8))
    yield "15 weak of 60, until 80% of the strong fail", mixed(0.25, WEAK, STRONG), timed, 1000
    yield "10 weak of 30, until the 22nd failure", mixed(1 / 3, WEAK, STRONG), Type2(type="type2", n=30, r=22), 1000


def coverage() -> Iterator[str]:
    yield "| test | samples | fraction | its upper bound open | shape | R(t) | fraction, by `wald` |"
    yield "| --- " * 7 + "|"
    for what, truth, scheme, samples in designs():
        own, wald = misses(truth, scheme, samples, "corrected_likelihood"), misses(truth, scheme, samples, "wald")
        shown = [f"{100 - low - high:.1f} ({low:.1f}, {high:.1f})" for low, high, _ in (*own, wald[0])]
        yield f"| {what} | {samples:,} | {shown[0]} | {own[0, 2]:.0f} | {' | '.join(shown[1:])} |"


def size() -> Iterator[str]:
    yield "| model | test | samples with a fit | p ≤ 0.05 | by the χ² bound | by plain χ² |\n" + "| --- " * 6 + "|"
    for name, units, seen, samples in SINGLE:
        scheme = Type1(type="type1", n=units, time=time_by(WEAK, seen))
        drawn = scheme.draw(Life(WEIBULL.family, WEAK), np.random.default_rng(1), samples)
        fit, p_values = maximise_mixture(WEIBULL, name, drawn), []
        for each in np.flatnonzero(np.isfinite(fit.against_one)):
            own = np.array([each])
            test = OnePopulationTest(fit.take(own), name, drawn.take(own), scheme).run(None, int(each), DEFAULT_LIMITS)
            others = [bound_on_p_value(test.statistic, test.degrees_of_freedom / part) for part in (1, 2)]
            p_values.append([test.p_value or 0, *others])
        sizes = " | ".join(f"{percent:.1f}" for percent in 100 * (np.array(p_values) <= 0.05).mean(axis=0))
        yield f"| `{name}` | {units} units, until {100 * seen:g}% fail | {len(p_values):,} | {sizes} |"


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        for table in (coverage, size):
            for line in table() if table.__name__ in (sys.argv[1:] or [table.__name__]) else ():
                print(line, flush=True)
