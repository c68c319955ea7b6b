"""The real errors of the best few schemes and the baseline, since the criteria are only large-sample ones.

Each scheme is a study of its own, with the same seed. All then meet the same random numbers, so the differences between
them are known better than their standard errors suggest.
"""

from collections import defaultdict
from collections.abc import Sequence

from estimators.errors import LifetestError
from estimators.jobs import study
from estimators.jobs.planning.candidates import Candidates, removals_of
from estimators.jobs.planning.criteria import QuantileVariance
from estimators.jobs.planning.problem import Problem
from estimators.jobs.planning.request import PlanRequest
from estimators.limits import Limits
from estimators.types import Json

SIMULATED = 3


def check(problem: Problem, limits: Limits) -> None:
    """What a scheme costs to simulate depends on m alone, so the baseline stands in for those not yet found."""
    if not problem.request.replications:
        return
    request = _study(problem.request, removals_of(problem.baseline().at_risk)[:, 0].tolist())
    try:
        study.checked(
            study.StudyRequest.model_validate(request | {"cases": request["cases"] * (SIMULATED + 1)}), limits
        )
    except LifetestError as error:
        raise type(error)(error.detail, "/truth" if error.pointer else "/replications") from None


def chunks(problem: Problem, found: Candidates) -> list[Json]:
    if not problem.request.replications:
        return []
    chosen = Candidates.union([problem.baseline(), found.best(SIMULATED, problem.request.max_expected_duration)])
    return [
        {"removals": removals, "study": chunk}
        for removals in removals_of(chosen.at_risk).T.tolist()
        for chunk in study.STUDY.chunks(_study(problem.request, removals), [])
    ]


def run(chunk: Json) -> Json:
    return {"removals": chunk["removals"], "study": study.STUDY.run(chunk["study"])}


def results(problem: Problem, outcomes: list[Json]) -> dict[tuple[int, ...], Json]:
    """The MLE's performance, by the scheme's removals."""
    by_scheme = defaultdict(list)
    for outcome in outcomes:
        by_scheme[tuple(outcome["removals"])].append(outcome["study"])
    return {
        removals: study.STUDY.result(_study(problem.request, removals), [own])["cases"][0]["methods"]["mle"]
        for removals, own in by_scheme.items()
    }


def _study(request: PlanRequest, removals: Sequence[int]) -> Json:
    case = request.model_dump(include={"distribution", "truth", "known", "confidence"}) | {
        "scheme": {"type": "progressive_type2", "removals": list(removals)},
        "methods": ["mle"],
        "interval": "auto",
        "quantiles": [request.criterion.probability] if isinstance(request.criterion, QuantileVariance) else [],
    }
    return {"seed": request.seed, "replications": request.replications, "cases": [case]}
