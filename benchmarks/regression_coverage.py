"""Prints tables of docs/accuracy/accelerated.md: python -m benchmarks.regression_coverage [coverage] [size]"""

import sys
from collections.abc import Iterator

import numpy as np
from scipy import special

from estimators.analyses.regression.compute import ANALYSIS as REGRESSION
from estimators.analyses.regression.design import BOLTZMANN
from estimators.analyses.regression.schema import RegressionRequest
from estimators.errors import NoEstimate
from estimators.jobs.study import STUDY, StudyRequest, checked
from estimators.types import Json

REPLICATIONS = 20_000  # a standard error of 0.11 percentage points on each side
TEST_SAMPLES = 2000
OVENS, USE, ENERGY = (85, 105, 125), 50, 0.5
TERMS = [{"stress": "oven", "relationship": "arrhenius", "unit": "celsius"}]


def life_at(oven: float) -> float:
    """The Weibull scale or the lognormal median. It is 1 in the coolest oven."""
    return float(np.exp(ENERGY / BOLTZMANN * (1 / (oven + 273.15) - 1 / (OVENS[0] + 273.15))))


TRUTHS: dict[str, Json] = {
    "weibull": {"scale": life_at(USE), "shape": 2},
    "lognormal": {"mu": np.log(life_at(USE)), "sigma": 0.7},
}
PLANS: list[tuple[str, str, Json]] = [
    ("weibull", "all stopped at time 0.8", {"type": "type1", "n": 5, "time": 0.8}),
    ("weibull", "all stopped at time 0.5", {"type": "type1", "n": 5, "time": 0.5}),
    ("lognormal", "all stopped at time 0.8", {"type": "type1", "n": 5, "time": 0.8}),
    ("weibull", "each stopped at its 3rd failure", {"type": "type2", "n": 5, "r": 3}),
    ("lognormal", "each stopped at its 3rd failure", {"type": "type2", "n": 5, "r": 3}),
    ("weibull", "run until all fail", {"type": "complete", "n": 5}),
]


def studied(distribution: str, scheme: Json, interval: str) -> Json:
    case: Json = {"distribution": distribution, "terms": TERMS, "truth": TRUTHS[distribution] | {"oven": ENERGY}}
    case |= {"samples": [{"at": {"oven": oven}, "scheme": scheme} for oven in OVENS], "use": [{"oven": USE}]}
    case |= {"quantiles": [0.1], "reliability_at": [life_at(USE) / 2], "interval": interval}
    request = checked(StudyRequest.model_validate({"seed": 1, "replications": REPLICATIONS, "cases": [case]}))
    result: Json = STUDY.result(request, [[STUDY.run(chunk) for chunk in STUDY.chunks(request, [])]])["cases"][0]
    return result


def misses(case: Json) -> list[list[float]]:
    """In percent, below and above: of the activation energy, the shape, and B10 and R(t) at use."""
    mle = case["methods"]["mle"]
    rows = [*list(mle["parameters"].values())[1:3], *mle["quantiles"], *mle["reliability"]]
    return [[100 * row["truth_below"], 100 * row["truth_above"]] for row in rows]


def coverage() -> Iterator[str]:
    yield "| model | test | failures | no estimate | energy | shape | B10 | R(t) | `likelihood` | `wald` |"
    yield "| --- " * 10 + "|"
    for distribution, plan, scheme in PLANS:
        default, *others = (studied(distribution, scheme, interval) for interval in ("auto", "likelihood", "wald"))
        failed = 100 * default["methods"]["mle"]["failed"] / REPLICATIONS
        cells = [distribution, plan, f"{default['mean_failures']:.1f}", f"{failed:.1f}"]
        cells += [f"{below:.1f}, {above:.1f}" for below, above in misses(default)]
        cells += [f"{np.min(misses(other)):.1f}–{np.max(misses(other)):.1f}" for other in others]
        yield f"| {' | '.join(cells)} |"


def size() -> Iterator[str]:
    yield "| test | `lack_of_fit` | by plain χ² | `same_shape` | by plain χ² |\n" + "| --- " * 5 + "|"
    for _, plan, scheme in (PLANS[0], PLANS[3]):
        rng, rejected = np.random.default_rng(1), dict[str, list[list[bool]]](lack_of_fit=[], same_shape=[])
        for seed in range(TEST_SAMPLES):
            samples = []
            for oven in OVENS:
                lives = np.sort(life_at(oven) * rng.weibull(2, scheme["n"]))[: scheme.get("r")]
                failures = lives[lives <= scheme.get("time", np.inf)].tolist()
                samples.append({"at": {"oven": oven}, "scheme": scheme, "data": {"failures": failures}})
            request = {"distribution": "weibull", "terms": TERMS, "samples": samples, "interval": "none", "seed": seed}
            try:
                tests = REGRESSION.answer(RegressionRequest.model_validate(request)).tests
            except NoEstimate:
                continue
            for name, test in tests:
                if test:
                    plain = special.chdtrc(test.degrees_of_freedom, test.statistic)
                    rejected[name].append([test.p_value <= 0.05, plain <= 0.05])
        percents = np.concatenate([100 * np.mean(each, axis=0) for each in rejected.values()])
        yield f"| {plan} | {' | '.join(f'{percent:.1f}' for percent in percents)} |"


if __name__ == "__main__":
    for table in (coverage, size):
        for line in table() if table.__name__ in (sys.argv[1:] or [table.__name__]) else ():
            print(line, flush=True)
