"""The report of an analysis of failure modes."""

from collections.abc import Iterator

from estimators.analyses.modes.schema import ModeEstimate, ModesReply, ModesRequest, SystemEstimate
from estimators.analyses.replies import Estimated
from estimators.types import FlatTable, Json
from estimators.wording import counted, listed
from service.views import labels
from service.views.report import parts
from service.views.report.content import QuantityTable, Report
from service.views.tables import WARNINGS, warnings_cell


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


_COLUMNS = ["of", "mode", "distribution", "failures", "quantity", "probability", "time", "value", "lower", "upper"]
_COLUMNS += ["standard_error", "known", "in_system", "confidence", "sides", "interval", WARNINGS]


def flat_table(request: ModesRequest, reply: ModesReply) -> FlatTable:
    rows: list[Json] = []
    for mode in reply.modes:
        about = {"of": "mode", "mode": mode.label, "distribution": mode.distribution, "failures": mode.failures}
        own = [*_flat_rows(mode), {"quantity": "log_likelihood", "value": mode.log_likelihood}]
        own[0][WARNINGS] = warnings_cell(mode.warnings)
        rows += [row | about | {"in_system": mode.label in reply.system.modes} for row in own]
    rows += [row | {"of": "system"} for row in _flat_rows(reply.system)]
    rows.append({"of": "all modes", "quantity": "log_likelihood", "value": reply.log_likelihood})
    return _COLUMNS, [[*map(row.get, _COLUMNS)] for row in rows]


def _flat_rows(estimate: ModeEstimate | SystemEstimate) -> Iterator[Json]:
    for name, quantity in _flat_quantities(estimate):
        row = quantity.model_dump() | {"quantity": name}
        if (interval := estimate.interval) and not row.get("known"):
            row |= {"confidence": interval.confidence, "sides": interval.sides, "interval": interval.method}
        yield row


def _flat_quantities(estimate: ModeEstimate | SystemEstimate) -> Iterator[tuple[str, Estimated]]:
    if isinstance(estimate, ModeEstimate):
        yield from estimate.parameters.items()
    yield from (("quantile", quantile) for quantile in estimate.quantiles)
    yield "mean", estimate.mean
    yield from (("reliability", point) for point in estimate.reliability)
    yield from (("hazard", point) for point in estimate.hazard)
