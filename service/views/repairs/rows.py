"""The tables and sentences of an analysis of repairable systems. Its plots share the phrases."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from estimators.analyses.repairs.schema import McfStep, RepairsReply, RepairsRequest, RepairsTest
from estimators.analyses.replies import Estimated
from estimators.arrays import evenly_spaced
from estimators.types import FlatTable, Json
from estimators.wording import users_text
from service.views import labels
from service.views.content import (
    Cell,
    Description,
    Figure,
    PointEstimate,
    QuantityTable,
    Table,
    View,
    bounded_sides,
    confidence_text,
)
from service.views.counts import count_phrase, count_text, horizon_headings, span_phrase
from service.views.numbers import number_text, stated_text
from service.views.phrases import estimate_phrase, is_significant, joined, p_phrase, p_text
from service.views.repairs.phrases import fleet_phrase, model_phrase
from service.views.repairs.plots import COST, PLOTS
from service.views.rows import CORRECTION, WARNINGS, Row, flat

MOST_STEPS = 10
MOST_SYSTEMS = 10
_PARAMETERS = {
    "scale": "Scale η",
    "shape": "Shape β",
    "intercept": "Intercept (log rate at age 0)",
    "slope": "Slope (of the log rate)",
    "age_kept": "Share of age kept",
}
_TESTS = {
    "trend": "Trend",
    "laplace": "Trend, by Laplace",
    "mil_hdbk_189": "Trend, by MIL-HDBK-189",
    "fit": "Lack of fit",
    "same_rate": "Systems differ",
    "same_mcf": "Groups differ",
}
_COLUMNS = ["model", "quantity", "group", "system", "age", "horizon", "value", "lower", "upper", "standard_error"]
_COLUMNS += ["at_risk", "expected", "p_value", "confidence", "sides", "interval", WARNINGS, CORRECTION]


def flat_table(request: RepairsRequest, reply: RepairsReply) -> FlatTable:
    return flat(_COLUMNS, ({"model": reply.model} | record for record in _records(request, reply)))


def _records(request: RepairsRequest, reply: RepairsReply) -> Iterator[Json]:
    level: Json = {"confidence": request.confidence, "sides": request.sides} if reply.interval else {}
    for row in (*_parameters(reply), *_now(reply), *_at_ages(reply)):
        yield row.fields(reply.interval)
    for row in _handbook(reply):
        yield row.fields() | ({} if row.quantity == "lambda" or not level else level | {"interval": "crow"})
    for each in reply.forecasts:
        bounds = {"lower": each.lower, "upper": each.upper}
        yield {"quantity": "forecast", "horizon": each.horizon, "value": each.expected} | bounds | level
    for name, test in _tests(reply):
        yield {"quantity": f"test_{name}", "value": test.statistic, "p_value": test.p_value}
    yield from _step_records(reply.mcf, level)
    for group in reply.groups:
        shared = level | {"group": group.label}
        yield from _step_records(group.mcf, shared)
        yield from ({"quantity": "mcf_difference", "age": each["time"], **each, **shared} for each in group.difference)
    for system in reply.systems:
        named = {"system": system["label"], "value": system["failures"], "at_risk": system["count"]}
        yield {"quantity": "failures", **named, **system}


def _step_records(steps: list[McfStep], shared: Json) -> Iterator[Json]:
    for step in steps:
        yield {"quantity": "mcf", "age": step["time"], **step, **shared}
        if "cost" in step:
            yield {"quantity": "mcf_cost", "age": step["time"], "at_risk": step["at_risk"], **step["cost"], **shared}


def describe(request: RepairsRequest, reply: RepairsReply) -> Description:
    parameters = _parameters(reply)
    crow = "These are the handbooks' figures, with Crow's bounds. They take all systems to be alike."
    return Description(
        subject="Repairable systems" if reply.fleet.systems > 1 else "Repairable system",
        data=f"{fleet_phrase(reply.fleet)}, in a total time of {labels.number(reply.fleet.total_time)}.",
        finding=" ".join(filter(None, [_trend(reply), _mtbf_now(request, reply), _to_come(request, reply)])),
        evidence=" ".join(
            filter(None, (write(reply) for write in (_across_systems, _bad_actors, _group_finding, _cost)))
        ),
        assumptions=_assumptions(request),
        method=f"The model was fitted by maximum likelihood. {_bounds_sentence(request, reply)}",
        confidence=reply.interval,
        headlines=[_now(reply)[0], *(row for row in parameters if row.quantity in ("shape", "slope", "age_kept"))],
        tables=[
            QuantityTable(f"The fit: {model_phrase(request)}", [*parameters, *_now(reply)]),
            QuantityTable("One system, by age", _at_ages(reply)),
            _forecasts(request, reply),
            _tests_table(reply),
            _systems(reply),
            _groups(request, reply),
            _steps(request, reply),
            QuantityTable("As in MIL-HDBK-189", _handbook(reply), crow),
        ],
        plots=[plot for plot in PLOTS if plot is not COST or "cost" in reply.mcf[0]],
    )


def _trend(reply: RepairsReply) -> str:
    test = reply.tests.trend
    if test is None:
        return "These failures are too few to show a trend."
    if reply.trend == "worsening":
        return f"Reliability is getting worse: failures come faster with age ({p_phrase(test.p_value)})."
    if reply.trend == "improving":
        return f"Reliability is getting better: failures come more slowly with age ({p_phrase(test.p_value)})."
    return f"No trend is shown in how often failures come ({p_phrase(test.p_value)})."


def _mtbf_now(request: RepairsRequest, reply: RepairsReply) -> str:
    whose = "A system's MTBF" if reply.fleet.systems > 1 else "The MTBF"
    now = f"{whose} is now {estimate_phrase(_now(reply)[0], reply.interval, request.unit)}"
    if request.model == "constant":
        return f"{now}, if the rate is constant."
    return f"{now}, against {number_text(reply.fleet.cumulative_mtbf, 3)} on average so far."


def _to_come(request: RepairsRequest, reply: RepairsReply) -> str:
    if not reply.forecasts:
        return ""
    last = max(reply.forecasts, key=lambda row: row.horizon)
    return f"Failures within the next {span_phrase(last.horizon, request.unit)}: {count_phrase(last)}."


def _bad_actors(reply: RepairsReply) -> str:
    names = [name for name, system in _worst_first(reply) if system["stands_out"]]
    if not names:
        return ""
    return f"{joined(names)} {'fails' if len(names) == 1 else 'fail'} more often than the others."


def _worst_first(reply: RepairsReply) -> list[tuple[str, Mapping[str, Any]]]:
    """Each system after its name."""
    named: list[tuple[str, Mapping[str, Any]]] = []
    for number, system in enumerate(reply.systems, 1):
        unnamed = f"System {number}" if system["count"] == 1 else f"Each of {system['count']:,} more"
        named.append((users_text(system["label"], 40) if system["label"] else unnamed, system))
    return sorted(named, key=lambda entry: entry[1]["p_value"])


def _group_finding(reply: RepairsReply) -> str:
    if (test := reply.tests.same_mcf) is None:
        return ""
    verdict = "The groups differ" if is_significant(test.p_value) else "The data do not show that the groups differ"
    sentence = f"{verdict} ({p_phrase(test.p_value)})."
    if len(reply.groups) != 2 or not reply.groups[1].difference:
        return sentence
    first, second = (users_text(group.label, 40) for group in reply.groups)
    last = reply.groups[1].difference[-1]
    excess = _estimated(last)
    if last["value"] < 0:
        first, second = second, first
        lower, upper = (None if bound is None else -bound for bound in (excess.upper, excess.lower))
        excess = Estimated(value=-last["value"], lower=lower, upper=upper)
    return (
        f"{sentence} By the age of {stated_text(last['time'])}, a system in {second} has had more failures than one in "
        f"{first}, by {estimate_phrase(excess, reply.interval)}."
    )


def _across_systems(reply: RepairsReply) -> str:
    """The test of trend compares each system only with itself, and the fit also compares the old with the young."""
    growth = reply.parameters.get("slope") or (reply.parameters["shape"] if reply.model == "power_law" else None)
    if growth is None or reply.trend != "none_shown" or reply.fleet.systems == 1:
        return ""
    level = 1 if reply.model == "power_law" else 0
    if growth.lower is not None and growth.lower > level:
        return "The fitted rate does rise with age, but the fit also compares older systems with younger ones."
    if growth.upper is not None and growth.upper < level:
        return "The fitted rate does fall with age, but the fit also compares older systems with younger ones."
    return ""


def _cost(reply: RepairsReply) -> str:
    last = reply.mcf[-1]
    if "cost" not in last:
        return ""
    cost = estimate_phrase(_estimated(last["cost"]), reply.interval)
    return f"By the age of {stated_text(last['time'])}, a system's repairs have cost {cost} on average."


def _assumptions(request: RepairsRequest) -> str:
    if request.model == "imperfect_repair":
        undone = "the wear since the last one" if request.kijima == 1 else "all the wear so far"
        return f"Each repair is taken to undo the same share of {undone}, and the hazard to be a Weibull's."
    course = {"power_law": "follow a power of age", "log_linear": "change exponentially with age"}
    return (
        f"The rate of failures is taken to {course.get(request.model, 'be constant')}, and each repair to leave the "
        "system as it was just before it failed."
    )


def _bounds_sentence(request: RepairsRequest, reply: RepairsReply) -> str:
    if reply.interval is None:
        return "No bounds were computed."
    opening = f"The bounds are {confidence_text(reply.interval)} {reply.interval.method_name} bounds"
    if request.model == "imperfect_repair":
        return f"{opening} on the parameters. Those on the rest are simulated. They take all systems to be alike."
    if reply.interval.robust:
        return f"{opening}, widened where the systems differ by more than chance."
    return f"{opening}, which take all systems to be alike." if reply.fleet.systems > 1 else f"{opening}."


def _parameters(reply: RepairsReply) -> list[Row]:
    names = _PARAMETERS | ({"scale": "Scale η (the MTBF)"} if reply.model == "constant" else {})
    rows = [Row(name, names[name], estimate, is_time=name == "scale") for name, estimate in reply.parameters.items()]
    return rows + ([Row("growth_rate", "Growth rate, 1 − β", reply.growth_rate)] if reply.growth_rate else [])


def _now(reply: RepairsReply) -> list[Row]:
    now = reply.current
    return [
        Row("current_mtbf", "MTBF now", now.mtbf, is_time=True, age=now.age),
        Row("current_rate", "Failure rate now", now.rate, age=now.age),
    ]


def _at_ages(reply: RepairsReply) -> list[Row]:
    rows = []
    for each in reply.ages:
        age = stated_text(each.age)
        rows.append(Row("expected", f"Failures expected by {age}", each.expected, age=each.age))
        rows.append(Row("rate", f"Failure rate at {age}", each.rate, age=each.age))
        rows.append(Row("mtbf", f"MTBF at {age}", each.mtbf, is_time=True, age=each.age))
    return rows


def _handbook(reply: RepairsReply) -> list[Row]:
    if (handbook := reply.handbook) is None:
        return []
    rows = [Row("lambda", "λ", Estimated(value=handbook.coefficient))]
    if handbook.unbiased_shape:
        rows.append(Row("unbiased_shape", "Unbiased shape β", handbook.unbiased_shape))
    if handbook.mtbf:
        rows.append(Row("crow_mtbf", "MTBF now", handbook.mtbf, is_time=True, age=reply.current.age))
    return rows


def _forecasts(request: RepairsRequest, reply: RepairsReply) -> Table:
    sides = bounded_sides(reply.interval, "upper")
    rows: list[list[Cell]] = [
        [row.horizon, Figure(count_text(row.expected)), *(getattr(row, side) for side in sides)]
        for row in sorted(reply.forecasts, key=lambda row: row.horizon)
    ]
    columns = horizon_headings(request.unit, "Expected", sides)
    note = "Of all systems together, each running on from the end of its record."
    return Table("Failures to come", columns, rows, note + (" The bounds allow for chance too." if sides else ""))


def _tests(reply: RepairsReply) -> list[tuple[str, RepairsTest]]:
    return [(name, test) for name, test in reply.tests if test is not None]


def _tests_table(reply: RepairsReply) -> Table:
    rows: list[list[Cell]] = [
        [_TESTS[name], PointEstimate(test.statistic), Figure(p_text(test.p_value))] for name, test in _tests(reply)
    ]
    return Table("Tests", ["Test for", "Statistic", "p-value"], rows, "A small p-value shows what the test looks for.")


def _systems(reply: RepairsReply) -> Table:
    ranked = _worst_first(reply) if reply.fleet.systems > 1 else []
    rows: list[list[Cell]] = [
        [name, each["failures"], Figure(count_text(each["expected"])), "yes" if each["stands_out"] else ""]
        for name, each in ranked[:MOST_SYSTEMS]
    ]
    note = f"These are the worst {MOST_SYSTEMS}. The CSV table has the others." if len(ranked) > MOST_SYSTEMS else ""
    return Table("Systems, the worst first", ["System", "Failures", "Expected", "Stands out"], rows, note)


def _groups(request: RepairsRequest, reply: RepairsReply) -> Table:
    rows: list[list[Cell]] = []
    for group in reply.groups:
        last = group.difference[-1] if group.difference else None
        difference: list[Cell] = [last["time"], _estimated(last)] if last else [None, None]
        rows.append([group.label, group.fleet.systems, group.fleet.failures, *difference])
    columns = ["Group", "Systems", "Failures", labels.with_unit("By age", request.unit), "More failures a system"]
    return Table("Groups", columns, rows, "Each is compared with the first, for as long as both were watched.")


def _steps(request: RepairsRequest, reply: RepairsReply) -> Table:
    count = len(reply.mcf)
    has_costs = "cost" in reply.mcf[0]
    rows: Sequence[list[Cell]] = [
        [step["time"], step["at_risk"], _estimated(step), *([_estimated(step["cost"])] if has_costs else [])]
        for step in (reply.mcf[index] for index in evenly_spaced(count, MOST_STEPS))
    ]
    columns = [labels.with_unit("Age", request.unit), "Systems", "Failures a system", *["Cost a system"] * has_costs]
    note = f"These are {MOST_STEPS} of its {count:,} steps. The CSV table has the others." if count > MOST_STEPS else ""
    return Table("Mean cumulative function", columns, rows, f"It assumes no model. {note}".strip())


def _estimated(row: Mapping[str, Any]) -> Estimated:
    return Estimated(**{name: row[name] for name in ("value", "lower", "upper") if name in row})


VIEW = View(flat_table=flat_table, describe=describe)
