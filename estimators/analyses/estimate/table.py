"""An estimate as a flat table, with a row for each quantity of each method."""

from collections.abc import Iterator

from estimators.analyses.estimate.reply import EstimateReply, MethodEstimate, NotFitted
from estimators.analyses.estimate.request import EstimateRequest
from estimators.analyses.replies import Estimated
from estimators.analyses.tables import WARNINGS, warnings_cell
from estimators.types import Json, Table

ESTIMATE_COLUMNS = ["distribution", "method", "quantity", "probability", "time", "age", "value", "lower", "upper"]
ESTIMATE_COLUMNS += ["standard_error", "known", "confidence", "sides", "interval", "exact", WARNINGS]


def estimate_table(request: EstimateRequest, reply: EstimateReply) -> Table:
    rows = estimate_rows(reply.estimates, reply.not_fitted, request.age)
    return ESTIMATE_COLUMNS, [[reply.distribution, *map(row.get, ESTIMATE_COLUMNS[1:])] for row in rows]


def estimate_rows(estimates: dict[str, MethodEstimate], not_fitted: list[NotFitted], age: float | None) -> list[Json]:
    rows = [row | {"method": name} for name, each in estimates.items() for row in _rows(each, age)]
    return rows + [{"method": missing.method, WARNINGS: f"Not fitted: {missing.detail}"} for missing in not_fitted]


def _rows(estimate: MethodEstimate, age: float | None) -> list[Json]:
    rows = []
    for name, quantity in _quantities(estimate):
        from_age = name.startswith(("reliability", "remaining"))
        row = quantity.model_dump() | {"quantity": name, "age": age if from_age else None}
        if (interval := estimate.interval) and not row.get("known"):
            row |= {"confidence": interval.confidence, "sides": interval.sides, "interval": interval.method}
            row["exact"] = interval.exact and quantity.exact is not False
        rows.append(row)
    rows[0][WARNINGS] = warnings_cell(estimate.warnings)
    rows.append({"quantity": "log_likelihood", "value": estimate.log_likelihood})
    return rows if estimate.r_squared is None else [*rows, {"quantity": "r_squared", "value": estimate.r_squared}]


def _quantities(estimate: MethodEstimate) -> Iterator[tuple[str, Estimated]]:
    yield from estimate.parameters.items()
    yield from (("quantile", quantile) for quantile in estimate.quantiles)
    yield "mean", estimate.mean
    yield from (("reliability", point) for point in estimate.reliability)
    yield from (("hazard", point) for point in estimate.hazard)
    if estimate.remaining:
        yield from (("remaining_quantile", quantile) for quantile in estimate.remaining.quantiles)
        yield "remaining_mean", estimate.remaining.mean
