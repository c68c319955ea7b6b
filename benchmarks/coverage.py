"""How often the default 95% bounds cover the truth, beside Wald's: python -m benchmarks.coverage"""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from estimators.families import FAMILIES
from estimators.fitting.model import point_of
from estimators.types import Json
from tests.support.servers import serving

REPLICATIONS = 40_000  # a standard error of 0.11 percentage points
MODELS: dict[str, Json] = {
    "weibull": {"truth": {"scale": 1, "shape": 2}},
    "lognormal": {"truth": {"mu": 0, "sigma": 0.7}},
    "loglogistic": {"truth": {"scale": 1, "shape": 3}},
    "half_logistic": {"truth": {"scale": 1}},
    "half_logistic, free threshold": {"truth": {"scale": 1}, "estimate": ["location"]},
    "rayleigh": {"truth": {"scale": 1}},
    "triangular": {"truth": {"scale": 1}, "known": {"shape": 0.5}},
    "exponentiated_logistic": {"truth": {"location": 0, "scale": 1}, "known": {"shape": 2}},
    "gamma": {"truth": {"scale": 1, "shape": 2}},
    "triangular, free shape": {"truth": {"scale": 1, "shape": 0.4}},
    "exponentiated_logistic, free shape": {"truth": {"location": 0, "scale": 1, "shape": 0.7}},
    "weibull, free threshold": {"truth": {"scale": 1, "shape": 3}, "estimate": ["location"]},
}
FEWER = {"gamma": 10_000} | dict.fromkeys(list(MODELS)[-3:], 2000)  # these take 10 to 100 times as long
CLOCKS = ("time", "times", "t1", "t2", "t3")  # given below as the fraction that has failed by then
TESTS: list[tuple[str, str, Json]] = [
    ("weibull", "type2", {"n": 20, "r": 3}),
    ("weibull", "type2", {"n": 20, "r": 5}),
    ("weibull", "type2", {"n": 50, "r": 30}),
    ("lognormal", "complete", {"n": 5}),
    ("loglogistic", "progressive_type2", {"removals": "5*3"}),
    ("half_logistic, free threshold", "progressive_type2", {"removals": "0, 2, 0, 2, 2, 0"}),
    ("triangular", "progressive_type2", {"removals": "3*0, 2, 2, 0"}),
    ("rayleigh", "multiply_type2", {"n": 20, "ranks": "2 4 5"}),
    ("exponentiated_logistic", "multiply_type2", {"n": 20, "ranks": "3 5 6 10"}),
    ("weibull", "type1", {"n": 20, "time": 0.15}),
    ("weibull", "type1", {"n": 20, "time": 0.25}),
    ("lognormal", "type1", {"n": 20, "time": 0.5}),
    ("weibull", "type1", {"n": 60, "time": 0.5}),
    ("weibull", "type1", {"n": 6, "time": 0.85}),
    ("half_logistic", "type1", {"n": 20, "time": 0.3}),
    ("half_logistic, free threshold", "type1", {"n": 20, "time": 0.5}),
    ("weibull", "hybrid_type1", {"n": 20, "r": 7, "time": 0.35}),
    ("weibull", "hybrid_type2", {"n": 20, "r": 5, "time": 0.25}),
    ("lognormal", "generalized_hybrid_type1", {"n": 20, "k": 3, "r": 8, "time": 0.3}),
    ("weibull", "generalized_hybrid_type2", {"n": 20, "r": 6, "t1": 0.2, "t2": 0.4}),
    ("half_logistic", "generalized_doubly_hybrid", {"n": 20, "l": 2, "r": 9, "t1": 0.05, "t2": 0.3, "t3": 0.55}),
    ("weibull", "progressive_type1", {"n": 20, "times": [0.15, 0.4], "removals": [6]}),
    ("weibull", "progressive_hybrid", {"removals": "7*2", "time": 0.45}),
    ("weibull", "adaptive_progressive", {"removals": "6*2", "time": 0.2}),
    ("gamma", "complete", {"n": 10}),
    ("gamma", "type2", {"n": 20, "r": 5}),
    ("gamma", "type1", {"n": 20, "time": 0.4}),
    ("triangular, free shape", "complete", {"n": 20}),
    ("exponentiated_logistic, free shape", "complete", {"n": 30}),
    ("weibull, free threshold", "complete", {"n": 30}),
]


def case_for(model: str, kind: str, fields: Json, interval: str) -> Json:
    family, stated = FAMILIES[model.split(",")[0]], MODELS[model]
    truth = point_of(family, stated["truth"] | stated.get("known", {}), "")

    def time_by(fraction: float | list[float]) -> object:
        return family.time_at(truth, -np.log1p(-np.atleast_1d(fraction))).reshape(np.shape(fraction)).tolist()

    scheme = {"type": kind} | {key: time_by(value) if key in CLOCKS else value for key, value in fields.items()}
    figures = {"quantiles": [0.1], "reliability_at": [time_by(0.2)]}
    return stated | figures | {"distribution": family.name, "scheme": scheme, "methods": ["mle"], "interval": interval}


def covered(case: Json) -> str:
    mle = case["methods"]["mle"]
    percents = [100 * row["coverage"] for row in (*mle["parameters"].values(), *mle["quantiles"], *mle["reliability"])]
    return f"{min(percents):.1f}–{max(percents):.1f}"


def rows() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as service:
        for model, kind, fields in TESTS:
            has_wald = not model.startswith(("half_logistic, free", "triangular"))
            cases = [case_for(model, kind, fields, interval) for interval in ("auto", "wald")[: 1 + has_wald]]
            study = {"seed": 1, "replications": FEWER.get(model, REPLICATIONS), "cases": cases}
            job_id = service.submit("/v1/simulations", study)
            while (job := service.client.get(f"/v1/jobs/{job_id}").json())["status"] in ("queued", "running"):
                time.sleep(0.5)
            default, *wald = job["result"]["cases"]
            test = f"`{kind}` " + ", ".join(f"{key} = {value}" for key, value in fields.items())
            cells = (
                model,
                test,
                f"{default['mean_failures']:.3g}",
                covered(default),
                covered(*wald) if wald else "refused",
            )
            yield f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    print("| model | test | failures | default | Wald |\n| --- | --- | --- | --- | --- |")
    for row in rows():
        print(row, flush=True)
