"""How often each side of the 95% bounds on a decision misses the truth, from five failures a part.

python -m benchmarks.decision_coverage [SAMPLES]
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from estimators.analyses.interference.overlap import failure_probability
from estimators.analyses.replacement.policy import AGE, COST_RATE, SAVING, Policy
from estimators.analyses.system.compute import diagram_of
from estimators.families import FAMILIES
from estimators.families.lifetime import Life
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model, point_of
from estimators.fitting.system.diagram import Block
from estimators.lifedata.sample import NO_ROWS, Rows, Sample
from estimators.models.distribution import FittedDistribution
from estimators.models.fitted import Estimates
from estimators.models.side_by_side import JointParameters, SideBySide
from estimators.types import Array
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.life_quantities import Asked
from estimators.uncertainty.quantities import QuantityStack

SAMPLES = 1200  # a standard error of 0.45 percentage points
FAILURES = 5


def life(distribution: str, **truth: float) -> Life:
    return Life(FAMILIES[distribution], point_of(FAMILIES[distribution], truth, ""))


class Test(NamedTuple):
    name: str
    units: int
    is_timed: bool = False
    """If so, it ends when five failures are expected, and otherwise at the fifth."""


class Decision(NamedTuple):
    names: dict[int, str]
    """Of the quantities that are reported, by their rows."""
    lives: list[Life]
    estimates: Callable[[SideBySide], Estimates]
    block: Block | None = None


def of_system(block: Block, lives: list[Life]) -> Callable[[SideBySide], Estimates]:
    b10 = diagram_of(block, dict(zip("abc", lives, strict=False))).quantile(np.array([0.1]))
    return lambda fitted: fitted.estimates(fitted.quantities(Asked(reliability_at=b10)))


def of_interference(fitted: SideBySide) -> Estimates:
    return fitted.estimates(QuantityStack([failure_probability(fitted)]))


def decisions() -> list[Decision]:
    parts = [life("weibull", scale=1, shape=2), life("lognormal", mu=0.3, sigma=0.7)]
    series = Block(2, (0, 1))
    redundant = Block(2, (Block(2, (0, 0, 0)), 1))
    loads = [life("lognormal", mu=5.7, sigma=0.15), life("weibull", scale=520, shape=10)]
    of_replacement = {AGE: "the best age", COST_RATE: "its cost rate", SAVING: "its saving"}
    return [
        Decision({0: "R(t), two parts in series"}, parts, of_system(series, parts), series),
        Decision({0: "R(t), 2 of 3 in series with another"}, parts, of_system(redundant, parts), redundant),
        Decision({0: "an interference"}, loads, of_interference),
        Decision(of_replacement, [life("weibull", scale=1, shape=2.5)], Policy(1, 5).estimates, Block(1, (0,))),
    ]


TESTS = [Test("10 units, to the 5th failure", 10), Test("10 units, time-terminated", 10, is_timed=True)]


def drawn(truth: Life, test: Test, rng: np.random.Generator, samples: int) -> Sample:
    lives = np.sort(truth.time_at(rng.standard_exponential((test.units, samples))), axis=0)
    end = truth.quantile(np.full(samples, FAILURES / test.units)) if test.is_timed else lives[FAILURES - 1]
    failed = lives <= end
    survivors = (~failed).sum(axis=0, keepdims=True, dtype=float)
    right = Rows(end[None], survivors) if survivors.any() else NO_ROWS
    return Sample(Rows(np.minimum(lives, end), failed.astype(float)), right)


@np.errstate(all="ignore")
def missed(decision: Decision, test: Test, samples: int) -> tuple[Array, int]:
    """In percent, as (side, quantity); and of how many samples. Those with no estimate are left out."""
    rng = np.random.default_rng(1)
    parts = {}
    for name, truth in zip("abc", decision.lives, strict=False):
        sample = drawn(truth, test, rng, samples)
        parts[name] = FittedDistribution(maximise(Model.of(truth.family.name), sample), sample)
    kept = np.flatnonzero(np.all([part.fit.found for part in parts.values()], axis=0))
    lifetime_of = decision.block and (
        partial(diagram_of, decision.block) if len(parts) > 1 else lambda lives: lives["a"]
    )
    fitted = SideBySide({name: part.take(kept) for name, part in parts.items()}, lifetime_of, bounding=Bounding())
    estimates = decision.estimates(fitted)
    assert estimates.bounds
    truths = estimates.quantities.values(JointParameters(tuple(truth.point for truth in decision.lives)))
    return 100 * np.mean([estimates.bounds.lower > truths, estimates.bounds.upper < truths], axis=2), len(kept)


if __name__ == "__main__":
    print(f"| bounds on | {' | '.join(test.name for test in TESTS)} |\n" + "| --- " * (1 + len(TESTS)) + "|")
    for each in decisions():
        outcomes = [missed(each, test, int(sys.argv[1]) if sys.argv[1:] else SAMPLES) for test in TESTS]
        for row, name in each.names.items():
            cells = [f"{rates[0, row]:.1f}, {rates[1, row]:.1f} ({kept:,})" for rates, kept in outcomes]
            print(f"| {name} | {' | '.join(cells)} |", flush=True)
