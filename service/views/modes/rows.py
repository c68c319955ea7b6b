"""How an analysis of failure modes is shown."""

from estimators.analyses.modes.schema import ModeEstimate, ModesReply, ModesRequest
from estimators.types import FlatTable, Json
from estimators.wording import counted, listed
from service.views import labels
from service.views.content import Description, QuantityTable, View, bounds_sentence
from service.views.rows import WARNINGS, LifeRows, flat, warnings_cell

_COLUMNS = ["of", "mode", "distribution", "failures", "quantity", "probability", "time", "value", "lower", "upper"]
_COLUMNS += ["standard_error", "known", "in_system", "confidence", "sides", "interval", WARNINGS]


def flat_table(request: ModesRequest, reply: ModesReply) -> FlatTable:
    system = reply.system
    records = [record for mode in reply.modes for record in _mode_records(mode, mode.label in system.modes)]
    records += [row.fields(system.interval) | {"of": "system"} for row in LifeRows(system).all]
    records.append({"of": "all modes", "quantity": "log_likelihood", "value": reply.log_likelihood})
    return flat(_COLUMNS, records)


def _mode_records(mode: ModeEstimate, acts: bool) -> list[Json]:
    records = [row.fields(mode.interval) for row in LifeRows(mode, mode.distribution).all]
    records[0][WARNINGS] = warnings_cell(mode.warnings)
    records.append({"quantity": "log_likelihood", "value": mode.log_likelihood})
    shared = {"of": "mode", "mode": mode.label, "distribution": mode.distribution, "failures": mode.failures}
    return [record | shared | {"in_system": acts} for record in records]


def describe(request: ModesRequest, reply: ModesReply) -> Description:
    system = LifeRows(reply.system)
    without = f" without {listed(request.without)}" if request.without else ""
    return Description(
        subject=f"Competing failure modes: the system{without}",
        method="Each mode was fitted by maximum likelihood, with the other modes' failures as suspensions. The modes "
        f"are taken to be independent, and a unit fails by the first. {bounds_sentence(reply.system.interval)}",
        confidence=None if request.interval == "none" else request,
        tables=[
            QuantityTable(f"The system{without}", system.shown, "B10 is the age by which 10% of units fail."),
            *(_mode_table(mode, mode.label in reply.system.modes) for mode in reply.modes),
        ],
        headlines=system.b10 + system.mean + system.reliabilities[:2],
    )


def _mode_table(mode: ModeEstimate, acts: bool) -> QuantityTable:
    failures = counted(mode.failures, "failure", "failures")
    return QuantityTable(
        f"Mode: {mode.label}{'' if acts else ' (designed out)'}",
        LifeRows(mode, mode.distribution).shown,
        f"{labels.distribution_name(mode.distribution)} distribution, {failures}, as if this mode acted alone.",
    )


VIEW = View(flat_table=flat_table, describe=describe)
