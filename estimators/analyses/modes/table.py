"""An analysis of failure modes as a flat table, with a row for each quantity of each mode and of the system."""

from collections.abc import Iterator

from estimators.analyses.modes.reply import ModeEstimate, ModesReply, SystemEstimate
from estimators.analyses.modes.request import ModesRequest
from estimators.analyses.replies import Estimated
from estimators.analyses.tables import WARNINGS, warnings_cell
from estimators.types import Json, Table

_COLUMNS = ["of", "mode", "distribution", "failures", "quantity", "probability", "time", "value", "lower", "upper"]
_COLUMNS += ["standard_error", "known", "in_system", "confidence", "sides", "interval", WARNINGS]


def modes_table(request: ModesRequest, reply: ModesReply) -> Table:
    rows: list[Json] = []
    for mode in reply.modes:
        about = {"of": "mode", "mode": mode.label, "distribution": mode.distribution, "failures": mode.failures}
        own = [*_rows(mode), {"quantity": "log_likelihood", "value": mode.log_likelihood}]
        own[0][WARNINGS] = warnings_cell(mode.warnings)
        rows += [row | about | {"in_system": mode.label in reply.system.modes} for row in own]
    rows += [row | {"of": "system"} for row in _rows(reply.system)]
    rows.append({"of": "all modes", "quantity": "log_likelihood", "value": reply.log_likelihood})
    return _COLUMNS, [[*map(row.get, _COLUMNS)] for row in rows]


def _rows(estimate: ModeEstimate | SystemEstimate) -> Iterator[Json]:
    for name, quantity in _quantities(estimate):
        row = quantity.model_dump() | {"quantity": name}
        if (interval := estimate.interval) and not row.get("known"):
            row |= {"confidence": interval.confidence, "sides": interval.sides, "interval": interval.method}
        yield row


def _quantities(estimate: ModeEstimate | SystemEstimate) -> Iterator[tuple[str, Estimated]]:
    if isinstance(estimate, ModeEstimate):
        yield from estimate.parameters.items()
    yield from (("quantile", quantile) for quantile in estimate.quantiles)
    yield "mean", estimate.mean
    yield from (("reliability", point) for point in estimate.reliability)
    yield from (("hazard", point) for point in estimate.hazard)
