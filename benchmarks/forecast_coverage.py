"""How often one-sided 95% prediction bounds hold: python -m benchmarks.forecast_coverage [SAMPLES [ROW ...]]

Each sample goes through the forecast itself. The future count is then drawn many times from the true distribution.
Samples that the forecast refuses, for want of an estimate, are left out.
"""

import sys
from typing import NamedTuple

import numpy as np
from scipy import optimize

from estimators.analyses.forecast.compute import ANALYSIS as FORECAST
from estimators.analyses.forecast.schema import ForecastRequest
from estimators.errors import NoEstimate
from estimators.types import Array, Json

SAMPLES = 1000  # a standard error of at most 0.7 percentage points
FUTURES = 400
ONE_AGE, TWELVE_AGES = np.ones(1), np.arange(1, 13) / 12


class Fleet(NamedTuple):
    name: str
    failures: float
    """Expected so far."""
    units: int
    ages: Array
    horizon: float
    """As a share of the oldest age."""
    shape: float = 2.0
    options: Json | None = None
    inspected: bool = False
    fraction: float = 1.0


FLEETS = [
    Fleet("one age", 5, 50, ONE_AGE, 0.7),
    Fleet("one age", 15, 150, ONE_AGE, 0.7),
    Fleet("one age", 45, 450, ONE_AGE, 0.7),
    Fleet("12 ages", 5, 2400, TWELVE_AGES, 0.1),
    Fleet("12 ages", 5, 2400, TWELVE_AGES, 2),
    Fleet("12 ages", 200, 2400, TWELVE_AGES, 0.5),
    Fleet("12 ages, shape 0.8, returns by period", 20, 2400, TWELVE_AGES, 1, shape=0.8, inspected=True),
    Fleet("12 ages, shape known", 5, 2400, TWELVE_AGES, 2, options={"known": {"shape": 2}}),
    Fleet("12 ages, shape known", 100, 2400, TWELVE_AGES, 1, options={"known": {"shape": 2}}),
    Fleet("12 ages, 10% defective", 170, 2400, TWELVE_AGES, 0.5, options={"model": "defective"}, fraction=0.1),
]


def failed_by(fleet: Fleet, scale: float, age: Array) -> Array:
    return -fleet.fraction * np.expm1(-((age / scale) ** fleet.shape))


def drawn(fleet: Fleet, scale: float, rng: np.random.Generator) -> tuple[Json, Array]:
    """The data, and the survivors at each age."""
    size = (len(fleet.ages), fleet.units // len(fleet.ages))
    lives = np.where(rng.random(size) < fleet.fraction, scale * rng.weibull(fleet.shape, size), np.inf)
    failed = lives <= fleet.ages[:, None]
    running = (~failed).sum(axis=1)
    data: Json = {
        "right_censored": [{"time": t, "count": n} for t, n in zip(fleet.ages, running.tolist(), strict=True)]
    }
    if not fleet.inspected:
        return data | {"failures": lives[failed].tolist()}, running
    ends = np.append(0, fleet.ages)
    periods = zip(ends, ends[1:], np.histogram(lives[failed], ends)[0].tolist(), strict=False)
    return data | {"intervals": [{"lower": a, "upper": b, "count": n} for a, b, n in periods if n]}, running


def row(fleet: Fleet, samples: int) -> str:
    rng = np.random.default_rng(1)
    scale = optimize.brentq(lambda s: fleet.units * failed_by(fleet, s, fleet.ages).mean() - fleet.failures, 1e-3, 1e6)
    now, then = (failed_by(fleet, scale, age) for age in (fleet.ages, fleet.ages + fleet.horizon))
    asked = {"distribution": "weibull", "horizons": [fleet.horizon], "confidence": 0.9} | (fleet.options or {})
    held = []
    for _ in range(samples if fleet.fraction == 1 else samples // 5):  # a mixture takes longer
        data, running = drawn(fleet, scale, rng)
        try:
            [bounds] = FORECAST.answer(ForecastRequest.model_validate(asked | {"data": data})).forecasts
        except NoEstimate:
            continue
        futures = rng.binomial(running.astype(int), (then - now) / (1 - now), (FUTURES, len(running))).sum(axis=1)
        held.append([np.mean(futures >= bounds.lower), np.mean(futures <= bounds.upper)])
    lower, upper = 100 * np.mean(held, axis=0)
    to_come = fleet.units * (then - now).mean()
    cells = [f"{fleet.units:,} units, {fleet.name}", f"{fleet.failures:g}", f"{to_come:.3g}", f"{len(held):,}"]
    return f"| {' | '.join(cells)} | {lower:.1f}% | {upper:.1f}% |"


if __name__ == "__main__":
    print("| fleet | failures so far | to come | samples | lower | upper |\n" + "| --- " * 6 + "|")
    for number in map(int, sys.argv[2:]) if sys.argv[2:] else range(len(FLEETS)):
        print(row(FLEETS[number], int(sys.argv[1]) if sys.argv[1:] else SAMPLES), flush=True)
