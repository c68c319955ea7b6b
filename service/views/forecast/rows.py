"""How a forecast is shown. Its plot shares the phrases."""

from estimators.analyses.forecast.schema import Forecast, ForecastReply, ForecastRequest
from estimators.types import FlatTable, Json
from estimators.wording import counted
from service.views import labels, phrases
from service.views.content import Cell, Description, Figure, QuantityTable, Table, View, bounded_sides, confidence_text
from service.views.mixture.rows import population_tables
from service.views.numbers import number_text
from service.views.rows import CORRECTION, WARNINGS, LifeRows, correction_of, flat

_COLUMNS = ["distribution", "model", "warranty", "at_risk", "horizon", "expected", "lower", "upper"]
_COLUMNS += ["confidence", "sides", WARNINGS, CORRECTION, "retired", "shipped", "shipments"]


def flat_table(request: ForecastRequest, reply: ForecastReply) -> FlatTable:
    shared: Json = {"distribution": reply.distribution, "model": request.model}
    shared |= {"warranty": request.warranty, "at_risk": reply.at_risk}
    if request.interval != "none":
        shared |= {"confidence": request.confidence, "sides": request.sides}
    if reply.interval:
        shared[CORRECTION] = correction_of(reply.interval)
    shipments = reply.shipments or []
    shared |= {"retired": reply.retired or 0, "shipped": sum(each.count for each in shipments)}
    shared["shipments"] = "; ".join(f"start={each.start:.15g},count={each.count}" for each in shipments) or None
    return flat(_COLUMNS, (dict(forecast) | shared for forecast in reply.forecasts))


def describe(request: ForecastRequest, reply: ForecastReply) -> Description:
    last = max(reply.forecasts, key=lambda row: row.horizon)
    return Description(
        subject=f"Forecast of failures ({model_phrase(request)})",
        data=f"{labels.sample_counts(reply.sample)}. The forecast is for {fleet_phrase(request, reply)}.",
        finding=f"Failures within {span_phrase(last.horizon, request.unit)} from now: {count_phrase(last)}.",
        assumptions=f"Lives follow {phrases.model_phrase(request.distribution, request.known)}. Failed units are not "
        "replaced, and every unit ages at the same rate.",
        method=f"Each running unit's chance of failing follows from its own age. {_bounds_sentence(request, reply)}",
        confidence=None if request.interval == "none" else request,
        tables=[_counts(request, reply), *_fit(reply)],
    )


def _bounds_sentence(request: ForecastRequest, reply: ForecastReply) -> str:
    if request.interval == "none":
        return "No prediction bounds were computed."
    opening = f"The counts have {confidence_text(request)} prediction bounds, which allow for"
    if reply.interval is None:
        return f"{opening} chance alone, since every parameter is known."
    return f"{opening} both chance and the uncertainty of the fit (by {reply.interval.method_name} bounds)."


def _counts(request: ForecastRequest, reply: ForecastReply) -> Table:
    sides = [] if request.interval == "none" else bounded_sides(request, "upper")
    rows: list[list[Cell]] = []
    before = 0.0
    for _, row in sorted({row.horizon: row for row in reply.forecasts}.items()):
        since = None if row.expected is None else row.expected - before
        rows.append([row.horizon, _count(row.expected), *(getattr(row, side) for side in sides), _count(since)])
        before = row.expected or 0
    bounds = [f"{side.capitalize()} bound" for side in sides]
    columns = [labels.with_unit("Within", request.unit), "Expected failures", *bounds, "Expected in this period"]
    return Table("Failures from now", columns, rows)


def _count(expected: float | None) -> Figure:
    return Figure(count_text(expected))


def count_text(expected: float | None) -> str:
    """Chance moves a count by more than a unit, so one of ten or more is written whole."""
    if expected is None or expected < 10:
        return number_text(expected, 2)
    return f"{expected:,.0f}"


def _fit(reply: ForecastReply) -> list[QuantityTable]:
    if reply.populations:
        return population_tables(reply.distribution, reply.populations, ["Fraction"] * len(reply.populations))
    return [QuantityTable("The fit", LifeRows(reply, reply.distribution).parameters)]


def fleet_phrase(request: ForecastRequest, reply: ForecastReply) -> str:
    phrase = f"{counted(reply.at_risk, 'unit', 'units')} running"
    if reply.retired:
        phrase += f" (not the {reply.retired:,} retired)"
    if shipped := sum(shipment.count for shipment in reply.shipments or ()):
        phrase += f", and {shipped:,} to be shipped"
    return f"{phrase}; failures count up to the age of {request.warranty:.10g}" if request.warranty else phrase


def model_phrase(request: ForecastRequest) -> str:
    name = labels.distribution_in_a_sentence(request.distribution)
    if request.model is None:
        return name
    return f"{name} defective fraction" if request.model == "defective" else f"two {name} populations"


def span_phrase(horizon: float, unit: str | None) -> str:
    """As in "1 month" and "3 months". A symbol such as "ms" keeps its last letter."""
    unit = labels.users_text(unit or "", 20)
    return f"{labels.number(horizon, 10)} {unit.removesuffix('s') if horizon == 1 and len(unit) > 3 else unit}".rstrip()


def count_phrase(row: Forecast) -> str:
    """As in "12.3 expected (5 to 22)"."""
    if row.lower is not None and row.upper is not None:
        bounds = f"{row.lower:,} to {row.upper:,}"
    else:
        bounds = f"at least {row.lower:,}" if row.lower is not None else ""
        bounds += f"at most {row.upper:,}" if row.upper is not None else ""
    if row.expected is None:
        return bounds
    return f"{count_text(row.expected)} expected" + (f" ({bounds})" if bounds else "")


VIEW = View(flat_table=flat_table, describe=describe)
