"""How a system of parts is shown."""

from collections.abc import Mapping

from estimators.analyses.system.schema import SystemReply, SystemRequest
from estimators.types import FlatTable
from estimators.wording import counted
from service.views import labels
from service.views.content import Cell, Description, PointEstimate, QuantityTable, Table, View, bounds_sentence
from service.views.lives import BOUND_COLUMNS, life_records, life_table, models_sentence, short_names
from service.views.numbers import number_text, percent_text, stated_text
from service.views.phrases import called, estimate_phrase, lowered, time_phrase
from service.views.rows import LifeRows, flat

_COLUMNS = ["of", "structure", "part", "units", "distribution", "quantity", "probability", "time", *BOUND_COLUMNS]
LONGEST_FORMULA = 400
NEARLY_EQUAL = 0.01  # a difference between two shares


def flat_table(request: SystemRequest, reply: SystemReply) -> FlatTable:
    records = [
        row.fields(reply.interval) | {"of": "system", "structure": reply.structure} for row in LifeRows(reply).all
    ]
    for part in reply.parts:
        of_part = {"of": "part", "part": part.label, "units": part.units, "distribution": part.distribution}
        records += life_records(part, of_part)
        if reply.limiting:
            records.append(of_part | {"quantity": "share", "time": reply.limiting.time, "value": part.share})
    return flat(_COLUMNS, records)


def describe(request: SystemRequest, reply: SystemReply) -> Description:
    system = LifeRows(reply)
    names = short_names([part.label for part in reply.parts])
    used = [part for part in reply.parts if part.units]
    units = counted(sum(part.units for part in used), "unit", "units")
    leading = (system.reliabilities or system.b10 or system.b_lives or system.mean)[0]
    life = f"The system's {lowered(leading.label)} is {estimate_phrase(leading, reply.interval, request.unit)}."
    return Description(
        subject="A system of parts",
        data=f"{units} of {counted(len(used), 'design', 'designs')}: "
        f"{labels.users_text(reply.structure, LONGEST_FORMULA)}.",
        finding=f"{life} {_limiting(request, reply, names)}".strip(),
        assumptions="This assumes that the units fail independently, with no common cause or shared load; that all run "
        f"from the start; and that none is repaired. {models_sentence({names[part.label]: part for part in used})}",
        method="Each part with data was fitted to its own, by maximum likelihood, and units of one design share that "
        f"fit. The system's bounds come from all of the data together. {bounds_sentence(reply.interval)}",
        confidence=None if request.interval == "none" else request,
        tables=[
            QuantityTable("The system", system.shown, "B10 is the age by which 10% of systems fail."),
            *_shares_table(request, reply, names),
            *(life_table(f"Part: {names[part.label]}", part) for part in used),
        ],
        headlines=system.reliabilities[:2] + system.b10 + system.mean,
    )


def _limiting(request: SystemRequest, reply: SystemReply, names: Mapping[str, str]) -> str:
    if reply.limiting is None:
        return ""
    names = {label: called("part", name) for label, name in names.items()}
    first, second, *_ = sorted(reply.parts, key=lambda part: -(part.share or 0))
    share = f"{percent_text(first.share, 2)} of the failures by {_time(request, reply.limiting.time)}"
    if (first.share or 0) - (second.share or 0) < NEARLY_EQUAL:
        return f"No one part limits it: {names[first.label]} and {names[second.label]} each cause about {share}."
    return f"The part that limits it is {names[first.label]}, with an estimated {share}."


def _time(request: SystemRequest, time: float) -> str:
    text = stated_text(time) if time in request.reliability_at else number_text(time, 3)
    return time_phrase(text, request.unit, "age ")


def _shares_table(request: SystemRequest, reply: SystemReply, names: Mapping[str, str]) -> list[Table]:
    if reply.limiting is None:
        return []
    ranked = sorted(reply.parts, key=lambda part: -(part.share or 0))
    lines: list[list[Cell]] = [[names[part.label], part.units, PointEstimate(part.share, True)] for part in ranked]
    note = f"Of the system's failures by {_time(request, reply.limiting.time)}, those in which this part fails last. "
    return [
        Table("Shares of the risk", ["Part", "Units", "Share"], lines, f"{note}These are estimates, with no bounds.")
    ]


VIEW = View(flat_table=flat_table, describe=describe)
