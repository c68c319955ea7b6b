"""How often each side of the default 95% bounds misses the truth, beside Wald's: python -m benchmarks.coverage"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from benchmarks.life_tests import LifeTest, entering_late, inspected, logged_late, suspended_at_random, time_by, under
from estimators.families import FAMILIES
from estimators.families.family import Point
from estimators.families.lifetime import Life
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model, point_of
from estimators.lifedata.sample import Sample
from estimators.models.distribution import FittedDistribution
from estimators.types import Array
from estimators.uncertainty.bounds import Bounding, Bounds
from estimators.uncertainty.bounds.choice import has_standard_errors
from estimators.uncertainty.bounds.weibayes import weibayes_applies
from estimators.uncertainty.life_quantities import Asked, family_quantities, parameter_quantities
from estimators.uncertainty.options import IntervalName
from estimators.uncertainty.quantities import QuantityStack

BATCH = 2000
METHODS = {"corrected_likelihood": "r\\*", "weibayes": "χ²", "likelihood": "ratio", "conditional": "conditional"}


@dataclass(frozen=True)
class Truth:
    name: str
    parameters: dict[str, float]
    known: tuple[str, ...] = ()
    estimate: tuple[str, ...] = ()
    replications: int = 20_000  # a standard error of 0.11 percentage points; slower models take fewer


@dataclass
class Misses:
    counts: Array
    """(side, quantity)"""
    samples: int = 0
    methods: Counter[str] = field(default_factory=Counter)

    def add(self, bounds: Bounds, truth: Array) -> None:
        self.counts += np.array([bounds.lower > truth, bounds.upper < truth]).sum(axis=-1)
        self.samples += len(bounds.methods)
        self.methods.update(bounds.methods)

    def percents(self, side: int | slice = slice(None)) -> str:
        percents = 100 * self.counts[side] / self.samples
        return "–".join(dict.fromkeys(f"{value:.1f}" for value in (percents.min(), percents.max())))


WEIBULL = Truth("weibull", {"scale": 1, "shape": 2})
LOGNORMAL = Truth("lognormal", {"mu": 0, "sigma": 0.7})
LOGLOGISTIC = Truth("loglogistic", {"scale": 1, "shape": 4})
FRECHET = Truth("frechet", {"scale": 1, "shape": 4})
NORMAL = Truth("normal", {"location": 10, "scale": 1})
GAMMA = Truth("gamma", {"scale": 1, "shape": 2}, replications=10_000)
HALF_LOGISTIC = Truth("half_logistic", {"scale": 1})
EXPONENTIAL = Truth("exponential", {"scale": 1})
JUMP = Truth("half_logistic, free threshold", {"scale": 1, "location": 0}, estimate=("location",))
SKEWED = {"location": 0, "scale": 1, "shape": 0.7}

TESTS: list[tuple[Truth, LifeTest]] = [
    (WEIBULL, under("type2", n=20, r=3)),
    (WEIBULL, under("type2", n=20, r=5)),
    (LOGNORMAL, under("complete", n=5)),
    (LOGLOGISTIC, under("progressive_type2", removals="5*3")),
    (JUMP, under("progressive_type2", removals="0, 2, 0, 2, 2, 0")),
    (Truth("triangular", {"scale": 1, "shape": 0.5}, ("shape",)), under("progressive_type2", removals="3*0, 2, 2, 0")),
    (Truth("rayleigh", {"scale": 1}), under("multiply_type2", n=20, ranks="2 4 5")),
    (Truth("exponentiated_logistic", SKEWED, ("shape",)), under("multiply_type2", n=20, ranks="3 5 6 10")),
    (WEIBULL, under("adaptive_progressive", removals="6*2", time=0.2)),
    (WEIBULL, under("type1", n=20, time=0.15)),
    (WEIBULL, under("type1", n=20, time=0.25)),
    (WEIBULL, under("type1", n=200, time=0.025)),
    (WEIBULL, under("type1", n=6, time=0.85)),
    (LOGNORMAL, under("type1", n=20, time=0.5)),
    (WEIBULL, under("type1", n=60, time=0.5)),
    (HALF_LOGISTIC, under("type1", n=20, time=0.3)),
    (WEIBULL, under("hybrid_type1", n=20, r=7, time=0.35)),
    (WEIBULL, under("hybrid_type2", n=20, r=5, time=0.25)),
    (LOGNORMAL, under("generalized_hybrid_type1", n=20, k=3, r=8, time=0.3)),
    (WEIBULL, under("generalized_hybrid_type2", n=20, r=6, t1=0.2, t2=0.4)),
    (HALF_LOGISTIC, under("generalized_doubly_hybrid", n=20, l=2, r=9, t1=0.05, t2=0.3, t3=0.55)),
    (WEIBULL, under("progressive_type1", n=20, times=[0.15, 0.4], removals=[6])),
    (WEIBULL, under("progressive_hybrid", removals="7*2", time=0.45)),
    (WEIBULL, logged_late(20, 5)),
    (WEIBULL, suspended_at_random(10, 1)),
    (LOGNORMAL, suspended_at_random(30, 0.4)),
    (LOGLOGISTIC, suspended_at_random(20, 1)),
    (FRECHET, suspended_at_random(20, 0.8)),
    (NORMAL, suspended_at_random(12, 1)),
    (WEIBULL, suspended_at_random(30, 1, stop_at_failure=5)),
    (WEIBULL, inspected(12, 0.1, 0.25, 0.45, 0.65, 0.8)),
    (LOGNORMAL, inspected(30, 0.05, 0.1, 0.2, 0.3)),
    (WEIBULL, entering_late(20, 0, 0.3, 0.7)),
    (LOGNORMAL, entering_late(20, 0, 0.3, 0.5)),
    (WEIBULL, entering_late(20, 0.1, 0.1, 0.5)),
    (GAMMA, under("complete", n=10)),
    (GAMMA, under("type2", n=20, r=5)),
    (GAMMA, under("type1", n=20, time=0.4)),
    (Truth("exponentiated_logistic, free shape", SKEWED, replications=2000), under("complete", n=30)),
    (EXPONENTIAL, under("type1", n=20, time=0.15)),
    (EXPONENTIAL, suspended_at_random(10, 1)),
    (Truth("weibull, known shape", WEIBULL.parameters, ("shape",)), under("type1", n=40, time=0.5)),
    (JUMP, under("type1", n=20, time=0.5)),
    (Truth("triangular, free shape", {"scale": 1, "shape": 0.4}, replications=2000), under("complete", n=20)),
    (
        Truth("weibull, free threshold", {"scale": 1, "shape": 3, "location": 0}, (), ("location",), 2000),
        under("complete", n=30),
    ),
]


@np.errstate(all="ignore")
def row(truth: Truth, test: LifeTest) -> str:
    family = FAMILIES[truth.name.split(",")[0]]
    life = Life(family, point_of(family, truth.parameters, ""))
    model = Model.of(family.name, {name: truth.parameters[name] for name in truth.known}, truth.estimate)
    asked = Asked(reliability_at=[float(time_by(life, 0.2))], quantiles=[0.1])
    quantities = QuantityStack([*parameter_quantities(model), *family_quantities(model, asked)])
    intervals: list[IntervalName] = ["auto", "wald"] if has_standard_errors(model) else ["auto"]
    misses = [Misses(np.zeros((2, len(quantities)))) for _ in intervals]
    rng, failures = np.random.default_rng(1), 0.0
    for _ in range(truth.replications // BATCH):
        sample = test.draw(life, rng, BATCH)
        failures += sample.failed().mean() * BATCH / truth.replications
        for interval, own in zip(intervals, misses, strict=True):
            for bounds in _bounds(Bounding(interval, 0.95, "two", None, 0, lambda: rng), model, sample, quantities):
                own.add(bounds, quantities.values(life.point))
    default, *wald = misses
    methods = ", ".join(METHODS[name] for name, count in default.methods.most_common() if count > default.samples / 20)
    sides = default.percents(0), default.percents(1), wald[0].percents() if wald else "refused"
    return f"| {' | '.join([truth.name, test.description, f'{failures:.1f}', methods, *sides])} |"


def _bounds(bounding: Bounding, model: Model, sample: Sample, quantities: QuantityStack[Point]) -> Iterator[Bounds]:
    """Those that a user would get: for the samples that have an estimate, and for those that have only a bound."""
    fitted = FittedDistribution(maximise(model, sample), sample)
    for chosen in (fitted.fit.found, weibayes_applies(model, sample)):
        if chosen.any():
            yield fitted.take(np.flatnonzero(chosen)).bounds_on(quantities, bounding)


if __name__ == "__main__":
    print("| model | test | failures | method | lower | upper | Wald, either |\n|" + " --- |" * 7)
    for truth, test in TESTS:
        print(row(truth, test), flush=True)
