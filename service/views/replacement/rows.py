"""How the best replacement age is shown."""

from estimators.analyses.replacement.schema import CostedAge, ReplacementReply, ReplacementRequest
from estimators.analyses.replies import Estimated
from estimators.types import FlatTable
from service.views import labels
from service.views.content import Cell, Description, Figure, QuantityTable, Table, View, bounds_sentence
from service.views.lives import BOUND_COLUMNS, life_records, life_table, model_of
from service.views.numbers import stated_text
from service.views.phrases import estimate_phrase, value_phrase
from service.views.rows import Row, flat

_COLUMNS = ["of", "distribution", "planned_cost", "failure_cost", "quantity", "age", *BOUND_COLUMNS]


def _at_best(reply: ReplacementReply) -> list[Row]:
    return [
        Row("age", "Best age", reply.age, is_time=True),
        Row("cost_rate", "Lowest cost rate", reply.cost_rate),
        Row("run_to_failure", "Cost rate if run to failure", reply.run_to_failure),
        Row("saving", "Saving", reply.saving),
    ]


def _at_age(costed: CostedAge) -> list[Row]:
    return [Row(name, "", getattr(costed, name), age=costed.age) for name in ("cost_rate", "saving")]


def flat_table(request: ReplacementRequest, reply: ReplacementReply) -> FlatTable:
    records = [row.fields(reply.interval) | {"of": "best age"} for row in _at_best(reply)]
    records += [row.fields(reply.interval) | {"of": "given age"} for each in reply.ages for row in _at_age(each)]
    records += life_records(reply.life, {"of": "life"}, with_warnings=False)
    costs = {"planned_cost": request.costs.planned, "failure_cost": request.costs.failure}
    return flat(_COLUMNS, (record | costs | {"distribution": request.distribution} for record in records))


def describe(request: ReplacementRequest, reply: ReplacementReply) -> Description:
    rows = _at_best(reply)
    sample = reply.life.sample
    lines: list[list[Cell]] = [[Figure(stated_text(each.age)), *_at_age(each)] for each in reply.ages]
    headings = [labels.with_unit("Age", request.unit), "Cost rate", "Saving"]
    return Description(
        subject="Planned replacement",
        data=f"{labels.sample_counts(sample)}." if sample else "The parameters are taken as known.",
        finding=_finding(request, reply),
        assumptions=f"This assumes that a planned replacement costs {stated_text(request.costs.planned)} and a failure "
        f"{stated_text(request.costs.failure)}, that each leaves the part as new, and that lives follow "
        f"{model_of(reply.life)}.",
        method="A part is replaced when it fails or reaches the age, whichever comes first. The cost rate is the mean "
        f"cost of such a cycle, divided by its mean length. {bounds_sentence(reply.interval)}",
        confidence=reply.interval,
        tables=[
            QuantityTable(
                "At the best age", rows, "A cost rate is the long-run cost for each unit of time in service."
            ),
            Table("At the ages given", headings, lines, "A negative saving is a loss against running to failure."),
            life_table("The part's life", reply.life),
        ],
        headlines=rows if reply.age.value is not None else rows[2:],
    )


def _finding(request: ReplacementRequest, reply: ReplacementReply) -> str:
    age, cost_rate, run_to_failure, saving = _at_best(reply)
    interval, unit = reply.interval, request.unit
    if reply.age.value is None:
        finding = "Run to failure: under this model there is too little wear-out for planned replacement to pay."
        if reply.saving.upper:
            most = Row("saving", "", Estimated(value=None, upper=reply.saving.upper))
            return f"{finding} The data do not rule it out, and it could save {estimate_phrase(most, interval)}."
        return finding
    if any(warning.code == "doubtful_wear_out" for warning in reply.warnings):
        return (
            "The data do not establish that planned replacement pays. By the estimates it is best at "
            f"{estimate_phrase(age, interval, unit)} and saves {value_phrase(saving)}, but it may save nothing."
        )
    return (
        f"Replace at {'' if unit else 'age '}{estimate_phrase(age, interval, unit)}. That saves "
        f"{estimate_phrase(saving, interval)} over running to failure: the cost rate falls from "
        f"{value_phrase(run_to_failure)} to {value_phrase(cost_rate)} {labels.per(unit)}."
    )


VIEW = View(flat_table=flat_table, describe=describe)
