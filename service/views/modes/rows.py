"""How an analysis of failure modes is shown."""

from collections.abc import Iterator, Mapping

from estimators.analyses.modes.schema import Limiting, ModeEstimate, ModesReply, ModesRequest
from estimators.types import FlatTable, Json
from estimators.wording import b_life, counted
from service.views import labels
from service.views.content import Cell, Description, Figure, QuantityTable, Table, View, bounds_sentence
from service.views.lives import life_records, models_sentence, short_names
from service.views.numbers import number_text
from service.views.phrases import called, capitalised, estimate_phrase, joined, lowered, time_phrase, value_phrase
from service.views.rows import CORRECTION, WARNINGS, LifeRows, Row, flat

ROUGH_DIGITS = 3
"""Of a life whose bounds are not at hand."""
_COLUMNS = ["of", "mode", "distribution", "failures", "quantity", "probability", "time", "value", "lower", "upper"]
_COLUMNS += ["standard_error", "known", "in_system", "confidence", "sides", "interval", WARNINGS, CORRECTION]


def flat_table(request: ModesRequest, reply: ModesReply) -> FlatTable:
    system = reply.system
    records = [record for mode in reply.modes for record in _mode_records(mode, mode.label in system.modes)]
    records += [row.fields(system.interval) | {"of": "system"} for row in LifeRows(system).all]
    records.append({"of": "all modes", "quantity": "log_likelihood", "value": reply.log_likelihood})
    return flat(_COLUMNS, [*records, *_limiting_records(reply.limiting)])


def _limiting_records(limiting: Limiting | None) -> Iterator[Json]:
    if limiting is None:
        return
    shared = {"of": "system without mode", "probability": limiting.probability}
    for mode in limiting.without:
        yield shared | {"mode": mode.label, "quantity": "quantile_without_mode", "value": mode.value}
    if gain := limiting.gain:
        yield Row("gain", "", gain).fields(gain.interval) | shared | {"mode": limiting.without[0].label}


def _mode_records(mode: ModeEstimate, acts: bool) -> list[Json]:
    shared = {"of": "mode", "mode": mode.label, "distribution": mode.distribution, "failures": mode.failures}
    shared["in_system"] = acts
    return [*life_records(mode, shared), shared | {"quantity": "log_likelihood", "value": mode.log_likelihood}]


def describe(request: ModesRequest, reply: ModesReply) -> Description:
    system = LifeRows(reply.system)
    names = short_names([mode.label for mode in reply.modes])
    without = f" without {joined([names[label] for label in request.without])}" if request.without else ""
    return Description(
        subject=f"Competing failure modes: the system{without}",
        finding=capitalised(_finding(request, reply, names)),
        assumptions=_assumptions(reply, names),
        method="Each mode was fitted by maximum likelihood, with the other modes' failures as suspensions. A unit "
        f"fails by whichever mode comes first. {bounds_sentence(reply.system.interval)}",
        confidence=None if request.interval == "none" else request,
        tables=[
            QuantityTable(f"The system{without}", system.shown, "B10 is the age by which 10% of units fail."),
            *_gains_table(request, reply, names),
            *(_mode_table(names[mode.label], mode, mode.label in reply.system.modes) for mode in reply.modes),
        ],
        headlines=system.b10 + system.mean + system.reliabilities[:2],
    )


def _finding(request: ModesRequest, reply: ModesReply, names: Mapping[str, str]) -> str:
    system = LifeRows(reply.system)
    names = {label: called("mode", name) for label, name in names.items()}
    limiting = reply.limiting
    if limiting is None:
        row = (system.b10 or system.b_lives or system.mean)[0]
        estimated = [names[mode.label] for mode in reply.modes if mode.label in reply.system.modes and mode.failures]
        life = f"The system's {lowered(row.label)} is {estimate_phrase(row, reply.system.interval, request.unit)}."
        if len(estimated) != 1:
            return life
        mode = "mode left" if request.without else "mode"
        return f"{life} {capitalised(estimated[0])} is the only {mode} that has caused a failure."
    name = b_life(limiting.probability)
    first = limiting.without[0]
    as_it_stands = next((row for row in system.b_lives if row.label == name), None)
    before = value_phrase(as_it_stands) if as_it_stands else number_text(limiting.value, ROUGH_DIGITS)
    after = time_phrase(number_text(first.value, ROUGH_DIGITS), request.unit)
    gain = f": {estimate_phrase(limiting.gain, limiting.gain.interval, 'times')}" if limiting.gain else ""
    return f"{names[first.label]} limits {name}. Without it, {name} rises from {before} to {after}{gain}."


def _assumptions(reply: ModesReply, names: Mapping[str, str]) -> str:
    models = models_sentence({names[mode.label]: mode for mode in reply.modes if mode.label in reply.system.modes})
    return f"This assumes that the modes are independent, so that removing one leaves the others as they are. {models}"


def _gains_table(request: ModesRequest, reply: ModesReply, names: Mapping[str, str]) -> list[Table]:
    limiting = reply.limiting
    if limiting is None:
        return []
    failures = {mode.label: mode.failures for mode in reply.modes}
    lines: list[list[Cell]] = [
        [names[mode.label], failures[mode.label], Figure(number_text(mode.value, ROUGH_DIGITS))]
        for mode in limiting.without
    ]
    heading = labels.with_unit(f"{b_life(limiting.probability)} without it", request.unit)
    note = "These are estimates. For their bounds, analyse the system with that mode designed out."
    return [Table("If one mode were designed out", ["Mode", "Failures", heading], lines, note)]


def _mode_table(name: str, mode: ModeEstimate, acts: bool) -> QuantityTable:
    failures = counted(mode.failures, "failure", "failures")
    return QuantityTable(
        f"Mode: {name}{'' if acts else ' (designed out)'}",
        LifeRows(mode, mode.distribution).shown if mode.interval or mode.log_likelihood is not None else [],
        f"{labels.distribution_name(mode.distribution)} distribution, {failures}, as if this mode acted alone.",
    )


VIEW = View(flat_table=flat_table, describe=describe)
