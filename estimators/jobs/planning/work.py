"""A plan as work for the queue: rounds of search, then a study of the best few schemes and the baseline."""

import secrets

import numpy as np

from estimators.analyses.replies import finite
from estimators.jobs.planning import simulation
from estimators.jobs.planning.budget import LOCAL_ROUNDS, SearchBudget
from estimators.jobs.planning.candidates import Candidates, removals_of
from estimators.jobs.planning.problem import FRONTIER_POINTS, Problem
from estimators.jobs.planning.request import PlanRequest
from estimators.jobs.planning.result import table_of
from estimators.jobs.planning.search import enumerated, improved, simple_schemes
from estimators.jobs.work import Work
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.types import FlatTable, Json

SLIGHT_GAIN = 1.01
FEW_FAILURES = 10


def checked(request: PlanRequest, limits: Limits = DEFAULT_LIMITS) -> Json:
    """The request as it is stored, with its seed, once some scheme is known to meet it."""
    problem = Problem.of(request)
    problem.check_feasible()
    limits.check_job_work(SearchBudget(request.n, request.m).work, "Plan for fewer units.")
    seed = secrets.randbits(48) if request.seed is None else request.seed
    simulation.check(problem, limits)
    return request.model_dump(mode="json", exclude_unset=True) | {"seed": seed, "replications": request.replications}


class Planning:
    stages = LOCAL_ROUNDS + 1

    def chunks(self, request: Json, outcomes: list[list[Json]]) -> list[Json]:
        problem = Problem.of(PlanRequest.model_validate(request))
        if len(outcomes) == LOCAL_ROUNDS:
            return simulation.chunks(problem, _found(problem, outcomes))
        budget, shared = SearchBudget(request["n"], request["m"]), {"request": request}
        if not budget.exhaustive:
            shared["start"] = _found(problem, outcomes).to_json()
        return [shared | chunk for chunk in budget.chunks(len(outcomes))]

    def run(self, chunk: Json) -> Json:
        if "study" in chunk:
            return simulation.run(chunk)
        request = PlanRequest.model_validate(chunk["request"])
        problem = Problem.of(request)
        if "numbers" in chunk:
            return problem.shortlist(problem.assess(enumerated(request.n, request.m, *chunk["numbers"]))).to_json()
        rng = np.random.default_rng([*chunk["stream"], chunk["request"]["seed"]])
        return improved(problem, Candidates.from_json(chunk["start"]), chunk["tries"], rng).to_json()

    def result(self, request: Json, outcomes: list[list[Json]]) -> Json:
        problem = Problem.of(PlanRequest.model_validate(request))
        found, budget = _found(problem, outcomes), SearchBudget(request["n"], request["m"])
        simulations = simulation.results(problem, outcomes[-1])
        [baseline] = _designs(problem.baseline())
        plans = [_plan(design, baseline, simulations) for design in _designs(problem.best(found))]
        return {name: request.get(name) for name in ("seed", "replications", "criterion", "max_expected_duration")} | {
            "search": {
                "method": "exhaustive" if budget.exhaustive else "local",
                "schemes": budget.schemes if budget.schemes < 2**53 else float(budget.schemes),
                "evaluated": budget.evaluated,
            },
            "plans": plans,
            "baseline": _plan(baseline, baseline, simulations),
            "frontier": _designs(found.frontier(FRONTIER_POINTS)),
            "warnings": _warnings(plans[0], budget),
        }

    def table(self, result: Json) -> FlatTable:
        return table_of(result)


PLANNING: Work = Planning()


def _found(problem: Problem, outcomes: list[list[Json]]) -> Candidates:
    """The best of the search so far, which starts from the simple schemes. The baseline always keeps to the limit."""
    parts = [Candidates.from_json(outcome) for stage in outcomes[:LOCAL_ROUNDS] for outcome in stage]
    parts = parts or [problem.assess(simple_schemes(problem.request.n, problem.request.m))]
    return problem.shortlist(Candidates.union([*parts, problem.baseline()]))


def _designs(schemes: Candidates) -> list[Json]:
    columns = removals_of(schemes.at_risk).T.tolist(), schemes.criterion.tolist(), schemes.duration.tolist()
    return [
        {"removals": removals, "criterion": criterion, "expected_duration": finite(duration)}
        for removals, criterion, duration in zip(*columns, strict=True)
    ]


def _plan(design: Json, baseline: Json, simulations: dict[tuple[int, ...], Json]) -> Json:
    duration, shortest = design["expected_duration"], baseline["expected_duration"]
    return design | {
        "efficiency": baseline["criterion"] / design["criterion"],
        "duration_ratio": finite(duration / shortest) if duration and shortest and shortest > 0 else None,
        "simulation": simulations.get(tuple(design["removals"])),
    }


def _warnings(best: Json, budget: SearchBudget) -> list[Json]:
    messages = {}
    if not budget.exhaustive:
        messages["local_search"] = "There are too many schemes to try them all, so a better one may exist."
    if best["efficiency"] < SLIGHT_GAIN:
        messages["slight_gain"] = "No scheme that was found gains even 1% on plain Type-II, which is the quickest."
    if best["expected_duration"] is None:
        messages["infinite_duration"] = (
            "The tail of this distribution is so heavy that the best plan's expected duration is infinite. "
            "Set max_expected_duration."
        )
    if budget.m < FEW_FAILURES:
        messages["few_failures"] = (
            "The criterion is a large-sample one, and with so few failures the real errors are larger. "
            "Check the gain against the simulated errors and widths."
        )
    return [{"code": code, "message": message} for code, message in messages.items()]
