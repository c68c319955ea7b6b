"""A posterior's time beside a default estimate's, and how often its bounds miss a truth that is drawn from the prior.

python -m benchmarks.priors [SAMPLES] prints the table of coverage in docs/accuracy/fits.md.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # it must be set before NumPy loads

import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from pydantic import TypeAdapter
from scipy import special

from benchmarks.measuring import Row, costs, data_of, seconds_for
from estimators.analyses.analysis import Analysis
from estimators.analyses.estimate.compute import ANALYSIS as ESTIMATE
from estimators.analyses.priors import CONTRADICTED, PriorRange, distribution_priors
from estimators.analyses.regression import compute as regression
from estimators.analyses.regression.schema import REGRESSIONS, RegressionRequest
from estimators.families.lifetime import Life
from estimators.fitting.model import Model
from estimators.lifedata.schemes import Scheme
from estimators.models.posterior import DistributionPosterior
from estimators.types import Array, Json, Mask
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.life_quantities import Asked

SHAPE = {"shape": {"lower": 1.5, "upper": 3}}
WEIBULL = {"shape": (1.0, 4.0), "scale": (500.0, 8000.0)}
SETTINGS: dict[str, tuple[str, dict[str, tuple[float, float]], Json]] = {
    "Weibull, 20 units to the 2nd failure": ("weibull", WEIBULL, {"type": "type2", "n": 20, "r": 2}),
    "Weibull, 10 units to a time, often with no failure": ("weibull", WEIBULL, {"type": "type1", "n": 10, "time": 600}),
    "lognormal, 20 units to the 5th failure": (
        "lognormal",
        {"mu": (6, 9), "sigma": (0.3, 1.5)},
        {"type": "type2", "n": 20, "r": 5},
    ),
    "gamma, 5 failures": ("gamma", {"shape": (1, 6), "scale": (100, 2000)}, {"type": "complete", "n": 5}),
    "half-logistic with a threshold, 5 failures": (
        "half_logistic",
        {"location": (0, 300), "scale": (500, 4000)},
        {"type": "complete", "n": 5},
    ),
}
BATCH = 50


def priors() -> Iterator[Row]:
    """A request with a prior also gets the MLE with its bounds, so each time includes a default estimate."""

    def beside_default(what: str, analysis: Analysis[Any, Any, Any], fields: Json, prior: Json) -> Row:
        requests = (analysis.request.model_validate(each) for each in (fields | {"prior": prior}, fields))
        with_prior, default = (seconds_for(partial(analysis.answer, request)) for request in requests)
        return costs(what, with_prior, "with no prior", default)

    for units in (20, 1000, 100_000):
        fields = {"distribution": "weibull", "data": data_of(units), "quantiles": [0.1], "reliability_at": [500]}
        yield beside_default(f"Weibull posterior, {units:,} units", ESTIMATE, fields, SHAPE)
    ovens = next(iter(REGRESSIONS.values()))
    energy = {"oven": {"lower": 0.5, "upper": 0.9}}
    yield beside_default("posterior of an accelerated test, 25 units", regression.ANALYSIS, ovens, energy)


def _drawn(rng: np.random.Generator, ends: tuple[float, float], is_positive: bool, size: int) -> Array:
    low, high = np.log(ends) if is_positive else ends
    drawn = rng.normal((low + high) / 2, (high - low) / (2 * special.ndtri(0.975)), size)
    return np.exp(drawn) if is_positive else drawn


def _batch(setting: str, rng: np.random.Generator) -> tuple[Mask, Mask]:
    """Which bounds missed, as (side, quantity, sample), and which priors were called contradicted."""
    distribution, ranges, scheme = SETTINGS[setting]
    model = Model.of(distribution, estimate=list(ranges))
    truth = model.held
    for parameter in model.estimated:
        drawn = _drawn(rng, ranges[parameter.name], parameter.domain == "positive", BATCH)
        truth = truth.having(parameter.role, parameter.to_role(drawn))
    sample = TypeAdapter[Any](Scheme).validate_python(scheme).draw(Life(model.family, truth), rng, BATCH)
    stated = {name: PriorRange(lower=low, upper=high) for name, (low, high) in ranges.items()}
    posterior = DistributionPosterior.of(model, sample, distribution_priors(model, stated))
    assert posterior.fit.found.all()
    quantities = posterior.quantities(Asked(reliability_at=[1000], quantiles=[0.1], mean=True))
    bounds, true = posterior.bounds_on(quantities, Bounding()), quantities.values(truth)
    conflicts = 2 * special.ndtr(-np.abs(posterior.conflicts())) < CONTRADICTED
    return np.array([true < bounds.lower, true > bounds.upper]), conflicts


def _accelerated(rng: np.random.Generator) -> tuple[Mask, Mask]:
    """The same for one test. The ovens are coded so that the intercept is the log of the life at use."""
    ranges = {"intercept": (8.0, 11.0), "x": (-2.0, -1.0), "shape": (1.0, 4.0)}
    intercept, slope, shape = (_drawn(rng, ends, name == "shape", 1).item() for name, ends in ranges.items())
    samples = []
    for x in (1, 2):
        lives = np.exp(intercept + slope * x) * rng.weibull(shape, 6)
        failures = lives[lives < 1000].tolist()
        data = {"failures": failures, "right_censored": [1000] * (len(lives) - len(failures))}
        samples.append({"at": {"x": x}, "data": data})
    prior = {name: {"lower": low, "upper": high} for name, (low, high) in ranges.items()}
    terms = [{"stress": "x", "relationship": "linear"}]
    fields = {"distribution": "weibull", "terms": terms, "samples": samples, "prior": prior}
    life: Any = regression.fit(RegressionRequest.model_validate(fields)).at({"x": 0})
    bounds = life.estimates(life.quantities(Asked(quantiles=[0.1]))).bounds
    true = np.array([[intercept], [slope], [shape], [np.exp(intercept) * (-np.log(0.9)) ** (1 / shape)]])
    conflicts = 2 * special.ndtr(-np.abs(life.conflicts())) < CONTRADICTED
    return np.array([true < bounds.lower, true > bounds.upper]), conflicts


def _line(name: str, outcomes: list[tuple[Mask, Mask]]) -> str:
    misses, conflicts = (100 * np.concatenate(parts, axis=-1).mean(axis=-1) for parts in zip(*outcomes, strict=True))
    samples = sum(each.shape[-1] for each, _ in outcomes)
    spans = (f"{each.min():.1f}–{each.max():.1f}" for each in (misses, conflicts))
    return f"| {name} | {samples:,} | {' | '.join(spans)} |"


@np.errstate(all="ignore")
def main(samples: int) -> None:
    rng = np.random.default_rng(1)
    print("| test | samples | each side missed (%) | `prior_conflict` (%) |\n| --- | --- | --- | --- |")
    for setting in SETTINGS:
        print(_line(setting, [_batch(setting, rng) for _ in range(samples // BATCH)]), flush=True)
    print(_line("Weibull at two stresses, 6 units each", [_accelerated(rng) for _ in range(samples // 2)]))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 4000)
