"""How often `poor_fit` is raised, for the right distribution and for a wrong one, and the time that it takes.

python -m benchmarks.poor_fit [REPLICATIONS]
"""

import sys
import time
from collections.abc import Callable
from contextlib import nullcontext
from unittest.mock import patch

import numpy as np

from estimators.analyses.estimate.compute import ANALYSIS
from estimators.analyses.estimate.poor_fit import poor_fit_warnings
from estimators.analyses.estimate.schema import EstimateRequest
from estimators.families import FAMILIES
from estimators.families.lifetime import Life
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model, point_of
from estimators.lifedata.sample import Rows, Sample, occupied
from estimators.models.distribution import FittedDistribution
from estimators.types import Array, Json

Lives = Callable[[tuple[int, ...]], Array]
"""Draws an array of this shape."""

RNG = np.random.default_rng(20)
SIZES = (40, 100, 400)
TRUTHS: dict[str, dict[str, float]] = {
    "weibull": {"scale": 1000, "shape": 1.5},
    "lognormal": {"mu": 7, "sigma": 0.8},
    "loglogistic": {"scale": 1000, "shape": 3},
    "normal": {"location": 1000, "scale": 150},
    "exponential": {"scale": 1000},
}


def _stopped(lives: Array, end: Array, entry: Array | None = None) -> Sample:
    failed = (lives <= end).astype(float)
    time = np.minimum(lives, end)
    sample = Sample(Rows(time, failed), occupied(time, 1 - failed))
    return sample if entry is None else Sample(sample.failures, sample.right, entries=Rows(entry, np.ones_like(entry)))


def _inspected(lives: Array, times: Array) -> Sample:
    """`times` is (inspection, unit, replication)."""
    lower = np.where(times < lives, times, -np.inf).max(axis=0)
    upper = np.where(times >= lives, times, np.inf).min(axis=0)
    is_left, is_right = np.isinf(lower), np.isinf(upper)
    lower, upper = np.where(is_left, upper / 2, lower), np.where(is_right, 2 * lower, upper)
    between = (~is_left & ~is_right).astype(float)
    right, left = occupied(lower, is_right.astype(float)), occupied(upper, is_left.astype(float))
    return Sample(
        right=right, left=left, interval_lower=occupied(lower, between), interval_upper=occupied(upper, between)
    )


def _entering_late(draw: Lives, shape: tuple[int, int], latest: float) -> Sample:
    entry = RNG.uniform(0, latest, shape)
    lives = draw(shape)
    while (unseen := lives <= entry).any():
        lives[unseen] = draw((int(unseen.sum()), 1))[:, 0]
    return _stopped(lives, entry + 2 * latest, entry)


def samples(draw: Lives, shape: tuple[int, int]) -> dict[str, Sample]:
    lives = draw(shape)
    median, late = np.quantile(lives, [0.5, 0.9])
    readouts = np.linspace(0, late, 9)[1:, None, None]
    return {
        "complete": _stopped(lives, np.array(np.inf)),
        "Type-I": _stopped(lives, np.array(late)),
        "Type-II": _stopped(lives, np.sort(lives, axis=0)[shape[0] * 3 // 5]),
        "random": _stopped(lives, RNG.uniform(0, 2 * late, shape)),
        "late entry": _entering_late(draw, shape, median),
        "8 readouts": _inspected(lives, readouts),
        "staggered": _inspected(lives, readouts * RNG.uniform(0.7, 1.3, shape)),
        "seen once": _inspected(lives, RNG.uniform(0, 1.5 * late, (1, *shape))),
    }


def percent_warned(model: Model, sample: Sample) -> float:
    fit = maximise(model, sample)
    fitted = FittedDistribution(fit, sample).take(np.flatnonzero(fit.found))
    return 100 * len(poor_fit_warnings(fitted)) / fitted.replications


def _of_family(name: str) -> Lives:
    life = Life(FAMILIES[name], point_of(FAMILIES[name], TRUTHS[name], ""))
    return lambda shape: life.time_at(RNG.standard_exponential(shape))


def _with_weak_units(share: float) -> Lives:
    return lambda shape: np.where(RNG.random(shape) < share, 80 * RNG.weibull(1.2, shape), 5800 * RNG.weibull(6, shape))


def print_rates(replications: int) -> None:
    cases = [(name, Model.of(name), _of_family(name)) for name in TRUTHS]
    cases += [
        ("weibull, known in full", Model.of("weibull", TRUTHS["weibull"]), _of_family("weibull")),
        ("WRONG: weibull, 18% weak units", Model.of("weibull"), _with_weak_units(0.18)),
        ("WRONG: weibull, 5% weak units", Model.of("weibull"), _with_weak_units(0.05)),
        ("WRONG: weibull for lognormal", Model.of("weibull"), _of_family("lognormal")),
        ("WRONG: exponential for shape 1.5", Model.of("exponential"), _of_family("weibull")),
    ]
    print("Percent warned:", ", ".join(samples(_of_family("weibull"), (5, 1))))
    for label, model, draw in cases:
        for units in SIZES:
            rates = [percent_warned(model, sample) for sample in samples(draw, (units, replications)).values()]
            print(f"{label:33}{units:5}", *(f"{rate:6.1f}" for rate in rates), flush=True)


def _timed_data(units: int, is_inspected: bool) -> Json:
    lives = 1000 * RNG.weibull(1.5, units)
    failures = lives[lives < 1200]
    survivors = {"right_censored": [{"time": 1200, "count": units - len(failures)}]}
    if not is_inspected:
        return {"failures": failures.tolist()} | survivors
    counts, edges = np.histogram(failures, 8, (0, 1200))
    spans = zip(edges.tolist(), edges[1:].tolist(), counts.tolist(), strict=False)
    return {"intervals": [{"lower": lower, "upper": upper, "count": n} for lower, upper, n in spans]} | survivors


def _no_warnings(fitted: FittedDistribution) -> Json:
    return {}


def print_times() -> None:
    """The quickest of interleaved runs of a whole estimate, with the check and without it."""
    for units, is_inspected in ((20, False), (100, False), (100, True), (1000, False), (1_000_000, False)):
        data = _timed_data(units, is_inspected)
        for interval in ("auto", "none"):
            fields = {"distribution": "weibull", "data": data, "quantiles": [0.1], "interval": interval}
            request = EstimateRequest.model_validate(fields)
            seconds: dict[bool, list[float]] = {True: [], False: []}
            for checks in [True, False] * (3 if units > 1000 else 40):
                without = patch("estimators.analyses.estimate.reply.poor_fit_warnings", _no_warnings)
                with nullcontext() if checks else without:
                    start = time.process_time()
                    ANALYSIS.answer(request)
                    seconds[checks].append(time.process_time() - start)
            checked, plain = min(seconds[True]), min(seconds[False])
            kind = "8 readouts" if is_inspected else "Type-I"
            print(f"{units:9,} units, {kind:10} interval={interval}: {1e3 * plain:7.2f} ms {checked / plain - 1:+.0%}")


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        print_rates(int(sys.argv[1]) if len(sys.argv) > 1 else 500)
    print_times()
