"""How often a one-sided 95% bound on spares is enough: python -m benchmarks.spares_coverage [SAMPLES [ROW ...]]

Each sample goes through the forecast itself. The fleet's future is then simulated many times from the true Weibull
distribution, a life at a time. Samples that the forecast refuses, for want of an estimate, are left out.
"""

import sys
import time
from typing import NamedTuple

import numpy as np
from scipy import optimize

from estimators.analyses.forecast.compute import ANALYSIS as FORECAST
from estimators.analyses.forecast.schema import ForecastRequest
from estimators.errors import LimitExceeded, NoEstimate
from estimators.types import Array, Json

SAMPLES = 300
FUTURES = 200
AGES = np.arange(1, 5) / 4
"""Of the fleet's four batches, as shares of the oldest."""


class Case(NamedTuple):
    units: int
    shape: float
    failures: float
    """Expected so far."""
    horizon: float
    """In characteristic lives."""
    is_shape_known: bool = False


CASES = [
    Case(12, 3, 5, 3),
    Case(40, 2, 5, 0.5),
    Case(40, 2, 5, 3),
    Case(40, 0.7, 10, 2),
    Case(200, 1.5, 30, 2),
    Case(40, 2, 5, 3, is_shape_known=True),
]


def futures(case: Case, scale: float, ages: Array, rng: np.random.Generator) -> Array:
    """The failures of these units and their replacements, in each of many futures."""
    hazards = (ages / scale) ** case.shape + rng.standard_exponential((FUTURES, len(ages)))
    clock = (hazards ** (1 / case.shape) - ages / scale).ravel()
    future = np.repeat(np.arange(FUTURES), len(ages))
    counts = np.zeros(FUTURES)
    while len(future := future[clock <= case.horizon]):
        counts += np.bincount(future, minlength=FUTURES)
        clock = clock[clock <= case.horizon] + rng.weibull(case.shape, len(future))
    return counts


def row(case: Case, samples: int) -> str:
    rng = np.random.default_rng(1)
    ages = np.repeat(AGES, case.units // len(AGES))
    scale = optimize.brentq(lambda s: -np.expm1(-((ages / s) ** case.shape)).sum() - case.failures, 1e-3, 1e6)
    asked: Json = {"distribution": "weibull", "horizons": [case.horizon * scale], "replacement": True}
    asked |= {"confidence": 0.9, "known": {"shape": case.shape} if case.is_shape_known else {}}
    outcomes = []
    for _ in range(samples):
        lives = scale * rng.weibull(case.shape, len(ages))
        running = ages[lives > ages]
        data = {"failures": lives[lives <= ages].tolist(), "right_censored": running.tolist()}
        try:
            [bounds] = FORECAST.answer(ForecastRequest.model_validate(asked | {"data": data})).forecasts
        except (NoEstimate, LimitExceeded):
            continue
        counts = futures(case, scale, running, rng)
        upper = np.inf if bounds.upper is None else bounds.upper
        outcomes.append([counts.mean(), np.mean(counts >= (bounds.lower or 0)), np.mean(counts <= upper)])
    to_come, *held = np.mean(outcomes, axis=0)
    _, *errors = np.std(outcomes, axis=0) / np.sqrt(len(outcomes))
    fleet = f"{case.units} units, shape {case.shape:g}{' (known)' * case.is_shape_known}"
    cells = [fleet, f"{case.failures:g}", f"{case.horizon:g}", f"{to_come:.0f}", f"{len(outcomes):,}"]
    cells += [f"{100 * share:.1f} ± {100 * error:.1f}%" for share, error in zip(held, errors, strict=True)]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    print("| fleet | failures so far | horizon, in lives | to come | samples | lower | upper |\n" + "| --- " * 7 + "|")
    for number in map(int, sys.argv[2:]) if sys.argv[2:] else range(len(CASES)):
        print(row(CASES[number], int(sys.argv[1]) if sys.argv[1:] else SAMPLES), flush=True)
    print(f"\n{time.process_time():.0f} s of CPU")
