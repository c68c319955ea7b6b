"""Prints a table of docs/accuracy/accelerated.md: python -m benchmarks.step_coverage [REPLICATIONS]"""

import sys

from benchmarks.regression_coverage import misses
from estimators.jobs.study import STUDY, StudyRequest, checked
from estimators.types import Json

REPLICATIONS = 8000  # a standard error of 0.17 percentage points on each side
CASE: Json = {
    "distribution": "weibull",
    "terms": [{"stress": "volts", "relationship": "power"}],
    "truth": {"volts": -3, "shape": 2, "scale": 5000},
    "use": [{"volts": 6}],
    "quantiles": [0.1],
    "reliability_at": [2000],
}
THREE_STEPS = [{"at": {"volts": 10}, "until": 600}, {"at": {"volts": 15}, "until": 800}, {"at": {"volts": 22}}]


def ramp(end: float) -> list[Json]:
    return [{"at": {"volts": 5}, "to": {"volts": end}, "until": 3000}]


PLANS: dict[str, list[Json]] = {
    "three steps, 30 units, stopped at time 850": [
        {"steps": THREE_STEPS, "scheme": {"type": "type1", "n": 30, "time": 850}}
    ],
    "the same, stopped at the 24th failure": [{"steps": THREE_STEPS, "scheme": {"type": "type2", "n": 30, "r": 24}}],
    "two ramps, 12 units each, until all fail": [
        {"steps": ramp(end), "scheme": {"type": "complete", "n": 12}} for end in (30, 90)
    ],
}


def studied(samples: list[Json], replications: int) -> Json:
    case = CASE | {"samples": samples, "interval": "auto"}
    request = checked(StudyRequest.model_validate({"seed": 1, "replications": replications, "cases": [case]}))
    result: Json = STUDY.result(request, [[STUDY.run(chunk) for chunk in STUDY.chunks(request, [])]])["cases"][0]
    return result


def main(replications: int = REPLICATIONS) -> None:
    print("| test | failures | no estimate (%) | exponent | shape | B10 | R(t) |")
    print("| --- " * 7 + "|")
    for plan, samples in PLANS.items():
        default = studied(samples, replications)
        failed = 100 * default["methods"]["mle"]["failed"] / replications
        cells = [plan, f"{default['mean_failures']:.1f}", f"{failed:.1f}"]
        cells += [f"{below:.1f}, {above:.1f}" for below, above in misses(default)]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
