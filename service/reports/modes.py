"""The report of an analysis of failure modes."""

from estimators.analyses.modes.reply import ModeEstimate, ModesReply
from estimators.analyses.modes.request import ModesRequest
from estimators.wording import counted, listed
from service.plots import labels
from service.reports import parts
from service.reports.content import QuantityTable, Report


def describe(request: ModesRequest, reply: ModesReply) -> Report:
    system, without = reply.system, f" without {listed(request.without)}" if request.without else ""
    mean, reliabilities = parts.mean_life(system.mean), parts.reliabilities(system.reliability)
    return Report(
        subject=f"Competing failure modes: the system{without}",
        method="Each mode was fitted by maximum likelihood, with the other modes' failures as suspensions. The modes "
        f"are taken to be independent, and a unit fails by the first. {parts.bounds_sentence(system.interval)}",
        confidence=None if request.interval == "none" else request,
        headlines=[*parts.b10(system.quantiles), mean, *reliabilities[:2]],
        tables=[
            QuantityTable(
                f"The system{without}",
                [*parts.b_lives(system.quantiles), mean, *reliabilities, *parts.hazards(system.hazard)],
                "B10 is the age by which 10% of units fail.",
            ),
            *(_mode_table(mode, mode.label in system.modes) for mode in reply.modes),
        ],
        warnings=[warning for mode in reply.modes for warning in parts.about(mode.label, mode.warnings)],
    )


def _mode_table(mode: ModeEstimate, acts: bool) -> QuantityTable:
    rows = [*parts.parameters(mode.distribution, mode.parameters), *parts.b_lives(mode.quantiles)]
    rows += [parts.mean_life(mode.mean), *parts.reliabilities(mode.reliability), *parts.hazards(mode.hazard)]
    failures = counted(mode.failures, "failure", "failures")
    note = f"{labels.distribution_name(mode.distribution)} distribution, {failures}, as if this mode acted alone."
    return QuantityTable(f"Mode: {mode.label}{'' if acts else ' (designed out)'}", rows, note)
