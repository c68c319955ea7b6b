"""What a study answers. Each quantity comes with its Monte Carlo standard error, and is null where too few
replications had an estimate. A result that an earlier release stored lacks the fields that came later."""

from collections.abc import Iterator

from estimators.analyses.replies import Caution, Reply
from estimators.types import FlatTable, Json
from estimators.wording import b_life, listed


class Performance(Reply):
    truth: float | None
    bias: float | None
    bias_se: float | None
    mse: float | None
    mse_se: float | None
    coverage: float | None = None
    """Of the MLE's bounds and the credible ones, where the case names an `interval`. An open side never misses."""
    coverage_se: float | None = None
    truth_below: float | None = None
    """How often the truth lay below the lower bound."""
    truth_above: float | None = None
    mean_width: float | None = None
    """Over the replications with two finite bounds."""
    unbounded: float | None = None
    """How often a side that was asked for was open."""
    median_bias: float | None = None
    """The median of the errors. Unlike `bias` and `mse`, it settles however heavy their tails."""
    median_bias_se: float | None = None
    median_absolute_error: float | None = None
    median_absolute_error_se: float | None = None
    dominated: bool | None = None
    """Whether a few replications make up most of `mse`, or it is infinite in truth, so that it, `bias` and their errors
    cannot be trusted."""
    condition: str | None = None
    """In a regression, the use condition of an R(t) or a B-life."""


_OPTIONAL_COLUMNS = [*(name for name in Performance.model_fields if name != "condition"), "bounded", "condition"]


class PerformanceAtTime(Performance):
    time: float


class PerformanceAtProbability(Performance):
    probability: float


class MethodResult(Reply):
    used: int
    failed: int
    """Replications with no estimate. They enter no bias or error."""
    bounded: int | None = None
    """Replications that a request would get bounds for, those with no failure included. Coverage is over these."""
    parameters: dict[str, Performance]
    reliability: list[PerformanceAtTime]
    quantiles: list[PerformanceAtProbability]
    warnings: list[Caution] = []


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
    warnings: list[Caution] = []
    """Those of every case and method, each opening with what it is about."""


def all_warnings(cases: list[Json]) -> list[Json]:
    return [
        warning | {"message": f"{case['label'] or f'Case {index}'}, {name}: {warning['message']}"}
        for index, case in enumerate(cases)
        for name, method in case["methods"].items()
        for warning in method["warnings"]
    ]


def warnings_of(method: Json, shape_tail: float) -> list[Json]:
    """`shape_tail` is the order from which the moments of the shape's estimate are infinite."""
    names = [quantity_name(row) for row in quantity_rows(method) if row["dominated"]]
    findings = []
    if shape_tail <= 2:
        names = [name for name in names if name != "shape"]
        moments = "bias and the MSE of shape are" if shape_tail <= 1 else "MSE of shape is"
        findings.append(
            f"The {moments} infinite in truth. This test can give so few failures that they nearly coincide, and the "
            "estimate is then huge, so no number of replications would settle the figure."
        )
    if names:
        findings.append(
            f"A few replications with very large errors dominate the MSE of {listed(names)}. It may be infinite in "
            "truth, so it, the bias and their standard errors will change with the seed."
        )
    message = " ".join([*findings, "Go by the median bias and median absolute error."])
    return [{"code": "dominated_mse", "message": message}] if findings else []


def table_of(result: Json) -> FlatTable:
    """Each column that some row has. New ones go last, so that the others keep their places."""
    present = {column for case in result["cases"] for row in _rows(case) for column in row}
    header = ["case", "label", "distribution", "method", "used", "failed", "quantity", "at"]
    header += [column for column in _OPTIONAL_COLUMNS if column in present]
    rows = (row | case | {"case": index} for index, case in enumerate(result["cases"]) for row in _rows(case))
    return header, ([row.get(column) for column in header] for row in rows)


def _rows(case: Json) -> Iterator[Json]:
    for name, method in case["methods"].items():
        counts = {count: method[count] for count in ("used", "failed", "bounded") if count in method}
        yield from (row | counts | {"method": name} for row in quantity_rows(method))


def quantity_rows(method: Json) -> Iterator[Json]:
    yield from (row | {"quantity": parameter} for parameter, row in method["parameters"].items())
    yield from (row | {"quantity": "reliability", "at": row["time"]} for row in method["reliability"])
    yield from (row | {"quantity": "quantile", "at": row["probability"]} for row in method["quantiles"])


def quantity_name(row: Json) -> str:
    where = f" at {row['condition']}" if "condition" in row else ""
    if "time" in row:
        return f"R({row['time']:g}){where}"
    return f"{b_life(row['probability'])}{where}" if "probability" in row else str(row["quantity"])
