"""The report of a forecast."""

from estimators.analyses.forecast.schema import ForecastReply, ForecastRequest
from estimators.types import FlatTable
from service.views import labels
from service.views.forecast.wording import count_phrase, fleet_phrase, model_phrase, span_phrase
from service.views.report import parts
from service.views.report.content import Cell, Quantity, QuantityTable, Report, Table


def describe(request: ForecastRequest, reply: ForecastReply) -> Report:
    last = max(reply.forecasts, key=lambda row: row.horizon)
    return Report(
        subject=f"Forecast of failures ({model_phrase(request)})",
        data=f"{labels.sample_counts(reply.sample)}. The forecast is for {fleet_phrase(request, reply)}.",
        finding=f"Failures within {span_phrase(last.horizon, request.unit)} from now: {count_phrase(last)}.",
        method="Each running unit's chance of failing follows from its own age. Failed units are not replaced. "
        f"{_bounds_sentence(request, reply)}",
        confidence=None if request.interval == "none" else request,
        tables=[_counts(request, reply), *_fit(reply)],
    )


def _bounds_sentence(request: ForecastRequest, reply: ForecastReply) -> str:
    if request.interval == "none":
        return "No prediction bounds were computed."
    opening = f"The counts have {parts.confidence_text(request)} prediction bounds, which allow for"
    if reply.interval is None:
        return f"{opening} chance alone, since every parameter is known."
    return f"{opening} both chance and the uncertainty of the fit (by {reply.interval.method_name} bounds)."


def _counts(request: ForecastRequest, reply: ForecastReply) -> Table:
    sides = [side for side in ("lower", "upper") if request.interval != "none" and request.sides in ("two", side)]
    rows: list[list[Cell]] = []
    before = 0.0
    for _, row in sorted({row.horizon: row for row in reply.forecasts}.items()):
        since = None if row.expected is None else row.expected - before
        rows.append([row.horizon, row.expected, *(getattr(row, side) for side in sides), since])
        before = row.expected or 0
    bounds = [f"{side.capitalize()} bound" for side in sides]
    columns = [labels.with_unit("Within", request.unit), "Expected failures", *bounds, "Expected in this period"]
    return Table("Failures from now", columns, rows)


def _fit(reply: ForecastReply) -> list[QuantityTable]:
    if reply.parameters:
        return [QuantityTable("The fit", parts.parameters(reply.distribution, reply.parameters))]
    populations = reply.populations or []
    return [
        QuantityTable(
            title, [Quantity("Fraction", own.fraction), *parts.parameters(reply.distribution, own.parameters)]
        )
        for title, own in zip(parts.population_titles(len(populations)), populations, strict=True)
    ]


_COLUMNS = ["distribution", "model", "warranty", "at_risk", "horizon", "expected", "lower", "upper"]
_COLUMNS += ["confidence", "sides"]


def flat_table(request: ForecastRequest, reply: ForecastReply) -> FlatTable:
    about = [reply.distribution, request.model, request.warranty, reply.at_risk]
    level = [None, None] if request.interval == "none" else [request.confidence, request.sides]
    return _COLUMNS, [[*about, row.horizon, row.expected, row.lower, row.upper, *level] for row in reply.forecasts]
