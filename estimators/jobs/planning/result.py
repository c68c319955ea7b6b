"""What a plan answers."""

from typing import Literal

from estimators.analyses.replies import Caution, Reply
from estimators.analyses.study.result import MethodResult
from estimators.jobs.planning.criteria import Criterion
from estimators.types import FlatTable, Json


class Design(Reply):
    removals: list[int]
    """How many survivors come off at each failure."""
    criterion: float
    expected_duration: float | None
    """The mean time of the last failure. Null where the tail is so heavy that it is infinite."""


class Plan(Design):
    efficiency: float
    """The baseline's criterion over this one: above 1, the plan is more precise."""
    duration_ratio: float | None
    """This expected duration over the baseline's."""
    simulation: MethodResult | None
    """The real errors of the MLE, and its default bounds, at this sample size. For the best three and the baseline."""


class Search(Reply):
    method: Literal["exhaustive", "local"]
    """Only an exhaustive search proves that its first plan is the best."""
    schemes: float
    """How many there are."""
    evaluated: int
    """A local search may count a scheme more than once."""


class PlanResult(Reply):
    seed: int
    replications: int
    criterion: Criterion
    max_expected_duration: float | None
    search: Search
    plans: list[Plan]
    """The ten best that keep to the limit, the best first. Of two that are equally precise, the shorter comes first."""
    baseline: Plan
    """Plain Type-II: all survivors come off at the last failure."""
    frontier: list[Design]
    """Up to 100 schemes that no other beat in both precision and time, the shortest first, whatever the limit."""
    warnings: list[Caution]


_PLAN_COLUMNS = ["criterion", "expected_duration", "efficiency", "duration_ratio"]
_SIMULATED_COLUMNS = ["bias", "mse", "mse_se", "coverage", "mean_width"]


def table_of(result: Json) -> FlatTable:
    """A row for each plan and the baseline, with columns for each simulated quantity."""
    named = {str(rank): plan for rank, plan in enumerate(result["plans"], 1)} | {"baseline": result["baseline"]}
    rows = [
        {"plan": name, "removals": " ".join(map(str, plan["removals"]))}
        | {column: plan[column] for column in _PLAN_COLUMNS}
        | _simulated(plan["simulation"])
        for name, plan in named.items()
    ]
    header = list(rows[-1])
    return header, ([row.get(column) for column in header] for row in rows)


def _simulated(simulation: Json | None) -> Json:
    if simulation is None:
        return {}
    quantities = simulation["parameters"] | dict(zip(["quantile"], simulation["quantiles"], strict=False))
    return {f"{name}_{column}": row[column] for name, row in quantities.items() for column in _SIMULATED_COLUMNS}
