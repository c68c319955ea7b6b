"""How often each side of the default 95% bounds misses, by how the test ended: python -m benchmarks.ending_coverage

The lives are Weibull with a shape of 2, and their scale is exp(−stress).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.coverage import BATCH, Misses
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.fitting.regression.fit import fit_regression
from estimators.fitting.regression.model import Basis, RegressionModel
from estimators.lifedata.pooling import PooledSamples
from estimators.lifedata.sample import NO_ROWS, Rows, Sample, stacked
from estimators.lifedata.termination import Ending
from estimators.models.distribution import FittedDistribution
from estimators.models.fitted import Fitted
from estimators.models.regression import Conditions, FittedRegression
from estimators.types import Array
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.life_quantities import Asked

REPLICATIONS = 10_000  # a standard error of 0.16 percentage points
SHAPE = 2.0
USE = -1.0
IDLE_UNIT = Rows(np.full((1, 1), 0.001), np.ones((1, 1)))
THREE = (0.0, 0.5, 1.0)
Stop = Callable[[Array], Array]
"""From the lives, as (condition, unit, replication), to the time at which each unit would be taken off the test."""


@dataclass(frozen=True)
class Test:
    description: str
    stresses: tuple[float, ...]
    units: int
    """At each stress."""
    stop: Stop
    has_idle_unit: bool = False
    entry: float = 0.0
    """The latest age at which a unit enters. They are spread evenly up to it."""
    logged_later: float = 0.0
    ended_by: Ending | None = None


def each_at_failure(number: int) -> Stop:
    return lambda lives: np.sort(lives, axis=1)[:, number - 1 : number]


def all_at_failure(number: int) -> Stop:
    return lambda lives: np.sort(lives.reshape(-1, lives.shape[-1]), axis=0)[number - 1]


def at_time(time: float) -> Stop:
    return lambda _: np.array(time)


def first_by_time(time: float, others: Stop) -> Stop:
    return lambda lives: np.where(np.arange(len(lives))[:, None, None] == 0, time, others(lives))


def in_service_up_to(age: float) -> Stop:
    return lambda lives: np.linspace(0, age, lives.shape[1] + 1)[1:, None]


EACH_ITS_OWN = tuple(np.linspace(0, 1, 20).tolist())
TESTS = [
    Test("3 × 10 units, each to its 3rd failure", THREE, 10, each_at_failure(3)),
    Test("the same, and one idle unit", THREE, 10, each_at_failure(3), has_idle_unit=True),
    Test("the same, but one condition ended by time", THREE, 10, first_by_time(0.6, each_at_failure(3))),
    Test("3 × 10 units on one rig, stopped at its 9th failure", THREE, 10, all_at_failure(9)),
    Test("3 × 8 units, all by time", THREE, 8, at_time(0.5)),
    Test("the same, with `ended_by: time`", THREE, 8, at_time(0.5), ended_by="time"),
    Test("20 units, each at its own stress, to the 8th failure", EACH_ITS_OWN, 1, all_at_failure(8)),
    Test("20 units, each at its own stress, by time", EACH_ITS_OWN, 1, at_time(0.42)),
    Test("the same, with `ended_by: time`", EACH_ITS_OWN, 1, at_time(0.42), ended_by="time"),
    Test("one sample of 20, to its 5th failure, and one idle unit", (0,), 20, each_at_failure(5), has_idle_unit=True),
    Test("20 to the 5th failure, entering at up to 0.001", (0,), 20, each_at_failure(5), entry=0.001),
    Test("20 to the 5th failure, entering at up to 0.1", (0,), 20, each_at_failure(5), entry=0.1),
    Test("20 to the 5th failure, the survivors logged 1% late", (0,), 20, each_at_failure(5), logged_later=0.01),
    Test("the same, with `ended_by: failure`", (0,), 20, each_at_failure(5), logged_later=0.01, ended_by="failure"),
    Test("60 units in service, of ages up to 0.6", (0,), 60, in_service_up_to(0.6)),
]


def drawn(test: Test, rng: np.random.Generator) -> list[Sample]:
    """A sample for each stress."""
    scales = np.exp(-np.array(test.stresses))[:, None, None]
    entries = np.linspace(0, test.entry, test.units + 1)[1:, None]
    hazards = rng.standard_exponential((len(scales), test.units, BATCH)) + (entries / scales) ** SHAPE
    lives = scales * hazards ** (1 / SHAPE)
    ends = np.broadcast_to(test.stop(lives), lives.shape)
    samples = []
    for life, end in zip(lives, ends, strict=True):
        entry = entries if test.entry else None
        has_entered = end > entries  # a test may be over before its last unit enters
        failures = Rows(life, 1.0 * (life <= end), entry)
        survivors = Rows(np.maximum(end * (1 + test.logged_later), entries), 1.0 * (life > end) * has_entered, entry)
        if test.has_idle_unit and len(lives) == 1:
            survivors = stacked([survivors, IDLE_UNIT])
        samples.append(Sample(failures, survivors, entries=Rows(entries, 1.0 * has_entered) if test.entry else NO_ROWS))
    return samples


def fitted_to(test: Test, samples: list[Sample]) -> Fitted[Any]:
    """The replications that have an estimate."""
    if len(samples) == 1:
        single = maximise(Model.of("weibull"), samples[0])
        return FittedDistribution(single, samples[0]).take(np.flatnonzero(single.found))
    stresses = list(test.stresses)
    if test.has_idle_unit:
        samples = [*samples, Sample(right=IDLE_UNIT)]
        stresses.append(USE)
    model = RegressionModel.of("weibull", {})
    design = np.array(stresses)[:, None]
    basis = Basis.of(design)
    on_axis = model.to_axis(PooledSamples.of(samples), np.zeros(len(samples)))[0]
    pooled = on_axis.with_covariates(basis.covariates(design))
    fit = fit_regression(model.on_axis, pooled.whole)
    regression = FittedRegression(model, fit, pooled, basis, ["stress"], {})
    return regression.at(Conditions(np.array([[USE]]), np.zeros(1))).take(np.flatnonzero(fit.found))


@np.errstate(all="ignore")
def row(test: Test) -> str:
    """Over the parameters and B10. In a regression, B10 is at a stress below those tested."""
    b10 = (-np.log(0.9)) ** (1 / SHAPE)
    truth = np.array([1, SHAPE, b10] if len(test.stresses) == 1 else [0, -1, SHAPE, b10 * np.exp(-USE)])[:, None]
    misses = Misses(np.zeros((2, len(truth))))
    rng = np.random.default_rng(1)
    for _ in range(REPLICATIONS // BATCH):
        fitted = fitted_to(test, drawn(test, rng))
        misses.add(fitted.bounds_on(fitted.quantities(Asked(quantiles=[0.1])), Bounding(ended_by=test.ended_by)), truth)
    return f"| {test.description} | {misses.percents(0)} | {misses.percents(1)} |"


if __name__ == "__main__":
    print("| test | lower | upper |\n" + "| --- " * 3 + "|")
    for each in TESTS:
        print(row(each), flush=True)
