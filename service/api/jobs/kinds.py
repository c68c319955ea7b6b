"""The kinds of job that the API offers. An entry here gives a kind its route and its schemas."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from estimators.jobs import planning, study
from estimators.limits import Limits
from estimators.types import Json


@dataclass(frozen=True)
class JobKind:
    name: str
    """Its name in `worker.kinds`. It is submitted to /v1/{name}s."""
    summary: str
    request: type[BaseModel]
    result: type[BaseModel]
    checked: Callable[[Any, Limits], Json]
    """Refuses a bad request, or returns it as it is to be stored and run."""
    example: Json


_STUDY = {
    "seed": 1,
    "replications": 10_000,
    "cases": [
        {
            "distribution": "weibull",
            "truth": {"scale": 1000, "shape": 2},
            "scheme": {"type": "type2", "n": 20, "r": 10},
            "quantiles": [0.1],
        }
    ],
}

_PLAN = {
    "distribution": "weibull",
    "truth": {"scale": 1000, "shape": 2},
    "n": 20,
    "m": 8,
    "criterion": {"type": "quantile_variance", "probability": 0.1},
    "max_expected_duration": 1200,
}

JOB_KINDS = [
    JobKind("simulation", "Start a Monte Carlo study", study.StudyRequest, study.StudyResult, study.checked, _STUDY),
    JobKind("plan", "Plan a progressive test", planning.PlanRequest, planning.PlanResult, planning.checked, _PLAN),
]
