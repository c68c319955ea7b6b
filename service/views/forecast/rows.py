"""How a forecast is shown. Its plot shares the phrases."""

from estimators.analyses.forecast.schema import Forecast, ForecastCost, ForecastReply, ForecastRequest
from estimators.analyses.modes.schema import ModeEstimate
from estimators.analyses.regression.design import condition_name
from estimators.types import FlatTable, Json
from estimators.wording import counted
from service.views import labels
from service.views.content import Cell, Description, Figure, QuantityTable, Table, View, bounded_sides, confidence_text
from service.views.counts import count_phrase, count_text, expected_phrase, horizon_headings, span_phrase
from service.views.mixture.rows import population_tables
from service.views.numbers import Figures, number_text, percent, stated_text
from service.views.phrases import joined, model_phrase
from service.views.rows import CORRECTION, WARNINGS, LifeRows, correction_of, flat

_COLUMNS = ["distribution", "model", "warranty", "at_risk", "horizon", "expected", "lower", "upper"]
_COLUMNS += ["confidence", "sides", WARNINGS, CORRECTION, "retired", "shipped", "shipments"]
_COLUMNS += ["replacement", "modes", "use", "cost_each", "cost_expected", "cost_lower", "cost_upper"]
_MIXTURES: dict[str | None, str] = {
    "defective": ", in the fraction of units that can fail",
    "two_populations": ", in each of two populations",
}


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
    shared |= {"replacement": request.replacement, "cost_each": request.cost}
    shared["modes"] = "; ".join(mode.label for mode in reply.modes or ()) or None
    shared["use"] = request.use and condition_name(request.use)
    records = (
        dict(row) | shared | {f"cost_{name}": amount for name, amount in row.cost or ()} for row in reply.forecasts
    )
    return flat(_COLUMNS, records)


def describe(request: ForecastRequest, reply: ForecastReply) -> Description:
    confidence = None if request.interval == "none" else request
    sides = bounded_sides(confidence, "upper")
    return Description(
        subject=f"Forecast of {'spares' if request.replacement else 'failures'} ({model_name(request)})",
        data=f"{labels.sample_counts(reply.sample)}. The forecast is for {fleet_phrase(request, reply)}.",
        finding=_finding(request, max(reply.forecasts, key=lambda row: row.horizon)),
        assumptions=f"{_life_sentence(request, reply)} {_replacement_sentence(request)} All units age at one rate.",
        method=f"Each running unit's chance of failing follows from its own age. {_bounds_sentence(request, reply)}",
        confidence=confidence,
        tables=[_counts(request, reply, sides), *_costs(request, reply, sides), *_fit(reply)],
    )


def _finding(request: ForecastRequest, last: Forecast) -> str:
    span = span_phrase(last.horizon, request.unit)
    sentences = [f"Failures within {span} from now: {count_phrase(last)}."]
    if request.replacement and last.upper is not None:
        level = percent((1 + request.confidence) / 2 if request.sides == "two" else request.confidence)
        spares = counted(last.upper, "spare", "spares")
        sentences.insert(0, f"Hold {spares} to last the next {span} with {level} confidence.")
    elif last.lower is not None or last.upper is not None:
        sentences.append(f"The confidence of this prediction is {percent(request.confidence)}.")
    if last.cost and (cost := _cost_phrase(last.cost)):
        sentences.append(f"Their cost, at {stated_text(request.cost or 0)} each: {cost}.")
    return " ".join(sentences)


def _life_sentence(request: ForecastRequest, reply: ForecastReply) -> str:
    if reply.modes:
        modes = [f"{mode.label} ({_mode_model(mode)})" for mode in reply.modes]
        without = request.competing_modes.without if request.competing_modes else []
        gone = f" No unit fails by {joined(without)} any more." if without else ""
        return f"A unit fails by the first of its independent modes: {joined(modes)}.{gone}"
    life = f"Lives follow {model_phrase(request.distribution, request.known)}"
    if not request.regression:
        return f"{life}{_MIXTURES.get(request.model, '')}."
    terms = [
        f"{term.stress} ({term.relationship}{'' if term.known is None else f', held at {stated_text(term.known)}'})"
        for term in request.regression.terms
    ]
    return f"{life}. The dependence on {joined(terms)} holds as far as {condition_name(request.use or {})}."


def _mode_model(mode: ModeEstimate) -> str:
    held = {name: row.value for name, row in mode.parameters.items() if row.known and row.value}
    return model_phrase(mode.distribution, held)


def _replacement_sentence(request: ForecastRequest) -> str:
    if not request.replacement:
        return "Failed units are not replaced."
    inherits = ", and has what is left of the first unit's warranty" if request.warranty else ""
    return f"Each failed unit is replaced at once by a new one, which may fail in turn{inherits}."


def _bounds_sentence(request: ForecastRequest, reply: ForecastReply) -> str:
    if request.interval == "none":
        return "No prediction bounds were computed."
    opening = f"The counts have {confidence_text(request)} prediction bounds, which allow for"
    if reply.interval is None:
        return f"{opening} chance alone, since every parameter is known."
    return f"{opening} both chance and the uncertainty of the fit (by {reply.interval.method_name} bounds)."


def _counts(request: ForecastRequest, reply: ForecastReply, sides: list[str]) -> Table:
    rows: list[list[Cell]] = []
    before = 0.0
    for _, row in sorted({row.horizon: row for row in reply.forecasts}.items()):
        since = None if row.expected is None else row.expected - before
        bounds = [getattr(row, side) for side in sides]
        rows.append([row.horizon, Figure(count_text(row.expected)), *bounds, Figure(count_text(since))])
        before = row.expected or 0
    columns = [*horizon_headings(request.unit, "Expected failures", sides), "Expected in this period"]
    return Table("Failures from now", columns, rows)


def _costs(request: ForecastRequest, reply: ForecastReply, sides: list[str]) -> list[Table]:
    if request.cost is None:
        return []
    rows: list[list[Cell]] = [
        [horizon, *(Figure(_money(getattr(cost, name))) for name in ("expected", *sides))]
        for horizon, cost in sorted({row.horizon: row.cost for row in reply.forecasts if row.cost}.items())
    ]
    columns = horizon_headings(request.unit, "Expected cost", sides)
    return [Table("Cost from now", columns, rows, f"One failure costs {stated_text(request.cost)}.")]


def _money(amount: float | None) -> str:
    return number_text(amount, 3) if amount is None or amount < 100 else f"{amount:,.0f}"


def _cost_phrase(cost: ForecastCost) -> str:
    expected, lower, upper = ("" if each is None else _money(each) for each in (cost.expected, cost.lower, cost.upper))
    return expected_phrase(Figures(expected, lower, upper))


def _fit(reply: ForecastReply) -> list[QuantityTable]:
    if reply.populations:
        return population_tables(reply.distribution, reply.populations, ["Fraction"] * len(reply.populations))
    if reply.modes:
        return [
            QuantityTable(f"Mode: {mode.label}", LifeRows(mode, mode.distribution).parameters) for mode in reply.modes
        ]
    title = "The life at the use condition" if reply.coefficients else "The fit"
    return [QuantityTable(title, LifeRows(reply, reply.distribution).parameters)]


def fleet_phrase(request: ForecastRequest, reply: ForecastReply) -> str:
    phrase = f"{counted(reply.at_risk, 'unit', 'units')} running"
    if reply.retired:
        phrase += f" (not the {reply.retired:,} retired)"
    if shipped := sum(shipment.count for shipment in reply.shipments or ()):
        phrase += f", and {shipped:,} to be shipped"
    return f"{phrase}; failures count up to the age of {request.warranty:.10g}" if request.warranty else phrase


def model_name(request: ForecastRequest) -> str:
    name = labels.distribution_in_a_sentence(request.distribution)
    if request.competing_modes:
        return "competing modes"
    if request.use:
        return f"{name}, at {condition_name(request.use)}"
    if request.model is None:
        return name
    return f"{name} defective fraction" if request.model == "defective" else f"two {name} populations"


VIEW = View(flat_table=flat_table, describe=describe)
