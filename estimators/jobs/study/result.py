"""What a study answers. Each quantity comes with its Monte Carlo standard error, and is null where too few
replications had an estimate."""

from collections.abc import Iterator

from estimators.analyses.replies import Reply
from estimators.types import Json, Table


class Performance(Reply):
    truth: float | None
    bias: float | None
    bias_se: float | None
    mse: float | None
    mse_se: float | None
    coverage: float | None = None
    """Of the MLE's bounds, where the case names an `interval`. An open side never misses."""
    coverage_se: float | None = None
    truth_below: float | None = None
    """How often the truth lay below the lower bound."""
    truth_above: float | None = None
    mean_width: float | None = None
    """Over the replications with two finite bounds."""
    unbounded: float | None = None
    """How often a side that was asked for was open."""


class PerformanceAtTime(Performance):
    time: float


class PerformanceAtProbability(Performance):
    probability: float


class MethodResult(Reply):
    used: int
    failed: int
    """Replications with no estimate. They enter no quantity."""
    parameters: dict[str, Performance]
    reliability: list[PerformanceAtTime]
    quantiles: list[PerformanceAtProbability]


class CaseResult(Reply):
    label: str | None
    distribution: str
    mean_failures: float
    """Units known to have failed, per replication."""
    methods: dict[str, MethodResult]


class StudyResult(Reply):
    seed: int
    replications: int
    cases: list[CaseResult]


def table_of(result: Json) -> Table:
    bounded = any("coverage" in row for case in result["cases"] for row in _rows(case))
    quantities = [name for name, field in Performance.model_fields.items() if bounded or field.is_required()]
    header = ["case", "label", "distribution", "method", "used", "failed", "quantity", "at", *quantities]
    rows = (row | case | {"case": index} for index, case in enumerate(result["cases"]) for row in _rows(case))
    return header, ([row.get(column) for column in header] for row in rows)


def _rows(case: Json) -> Iterator[Json]:
    for name, method in case["methods"].items():
        rows = [row | {"quantity": parameter} for parameter, row in method["parameters"].items()]
        rows += [row | {"quantity": "reliability", "at": row["time"]} for row in method["reliability"]]
        rows += [row | {"quantity": "quantile", "at": row["probability"]} for row in method["quantiles"]]
        yield from (row | {"method": name, "used": method["used"], "failed": method["failed"]} for row in rows)
