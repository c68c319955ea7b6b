"""How often each side of the default 95% bounds on repairable systems misses, and the size of the tests.

Usage: python -m benchmarks.repair_coverage [SAMPLES [NUMBER OF A DESIGN ...]]
"""

import sys
from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.analyses.repairs import significance
from estimators.fitting.nonparametric.mean_cumulative import Recurrences
from estimators.lifedata.histories import Failures, Histories
from estimators.limits import DEFAULT_LIMITS
from estimators.models.repairs.band import failures_band_by
from estimators.models.repairs.poisson import FittedProcess
from estimators.types import Array
from estimators.uncertainty.bounds import Bounding

SHAPE = 1.5
AGE = np.array([0.8])
"""At which the MTBF and the mean cumulative function are checked. The longest watch ends at 1."""
HORIZON = np.array([0.75])
FORECAST_EVERY = 5  # samples. It costs the most, and its chances of a miss are computed, which leaves less noise


class Design(NamedTuple):
    name: str
    systems: int
    failures: float
    """Expected of each by the age of 1."""
    variance: float = 0
    """Of the systems' rates, which are gamma with a mean of 1."""
    shortest: float = 1
    """The watches end evenly between this age and 1."""
    ends_at_failure: bool = False


DESIGNS = [
    Design("one system, 10 failures expected", 1, 10),
    Design("one system, to its 10th failure", 1, 10, ends_at_failure=True),
    Design("one system, 30 failures expected", 1, 30),
    Design("10 alike, 4 each", 10, 4),
    Design("10 whose rates vary, 4 each", 10, 4, 0.5),
    Design("30 whose rates vary, up to 6 each, unequal watches", 30, 6, 0.5, shortest=0.4),
]


def drawn(design: Design, shape: float, rng: np.random.Generator) -> tuple[Histories, Array]:
    """With each system's own factor on the rate."""
    size = design.systems
    factor = rng.gamma(1 / design.variance, design.variance, size) if design.variance else np.ones(size)
    if design.ends_at_failure:
        age = (rng.standard_exponential(int(design.failures)).cumsum() / design.failures) ** (1 / shape)
        system, end = np.zeros(len(age), dtype=int), age[-1:]
    else:
        end = np.linspace(1, design.shortest, size)
        system = np.repeat(np.arange(size), rng.poisson(factor * design.failures * end**shape))
        age = end[system] * rng.random(len(system)) ** (1 / shape)
    histories = Histories(
        start=np.zeros(size),
        end=end,
        count=np.ones(size),
        ended_at_failure=np.full(size, design.ends_at_failure),
        failures=Failures.of(age, system),
        label=lambda _: None,
    )
    return histories, factor


def misses(design: Design, rng: np.random.Generator, forecasts: bool) -> Array:
    """As (quantity, side). The forecast's are the chances that the count falls outside its bounds."""
    histories, factor = drawn(design, SHAPE, rng)
    if histories.total_failures < 2:
        return np.full((4, 2), np.nan)
    fitted = FittedProcess.of("power_law", histories, Bounding())
    estimates = fitted.estimates_at(AGE, DEFAULT_LIMITS, kinds=["mtbf"])
    shape, mtbf = estimates.curve(slice(1, 2)), estimates.curve(slice(2, 3))
    mcf = failures_band_by(AGE, Recurrences.of(histories), Bounding())
    mean = design.failures * AGE**SHAPE
    truths = ((shape, SHAPE), (mtbf, AGE / (SHAPE * mean)), (mcf, mean))
    rows: list[list[float]] = [
        [(bounds.lower > truth).item(), (bounds.upper < truth).item()] for bounds, truth in truths
    ]
    if histories.end.max() < AGE[0]:  # the function is not estimated past the watch
        rows[2] = [np.nan, np.nan]
    if not forecasts:
        return np.array([*rows, [np.nan, np.nan]], dtype=float)

    [count] = fitted.forecasts(HORIZON, DEFAULT_LIMITS).bounds or []
    to_come = design.failures * factor @ ((histories.end + HORIZON) ** SHAPE - histories.end**SHAPE)
    below = special.pdtr(count.lower - 1, to_come) if count.lower else 0
    return np.array([*rows, [below, 0 if count.upper is None else special.pdtrc(count.upper, to_come)]], dtype=float)


def rejections(design: Design, rng: np.random.Generator) -> Array:
    """At 5% and a constant rate: of `trend`, and of `same_rate`."""
    histories, _ = drawn(design, 1, rng)
    tests = [significance.trend(significance.FreeFailures.of(histories), on_log_age=True)]
    tests.append(significance.same_rate(histories, histories.end))
    return np.array([np.nan if test is None else test.p_value <= 0.05 for test in tests], dtype=float)


@np.errstate(all="ignore")
def main(samples: int = 3000, *numbers: int) -> None:
    print("| design | shape | MTBF | mean cumulative | forecast | `trend` | `same_rate` |")
    for number in numbers or range(len(DESIGNS)):
        design, rng = DESIGNS[number], np.random.default_rng(number)
        rates = 100 * np.nanmean(
            [misses(design, rng, sample % FORECAST_EVERY == 0) for sample in range(samples)], axis=0
        )
        found = np.array([rejections(design, rng) for _ in range(samples)])
        sizes = [f"{100 * np.nanmean(each):.1f}" if np.isfinite(each).any() else "" for each in found.T]
        cells = [f"{lower:.1f}, {upper:.1f}" for lower, upper in rates]
        print(f"| {' | '.join([design.name, *cells, *sizes])} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
