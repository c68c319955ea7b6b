"""Groups as a flat table: the tests, and then each sample's rows as in the table of an estimate."""

from collections.abc import Iterator

from estimators.analyses.estimate.table import ESTIMATE_COLUMNS, estimate_rows
from estimators.analyses.groups.reply import GroupsReply
from estimators.analyses.groups.request import GroupsRequest
from estimators.analyses.tables import WARNINGS
from estimators.types import Json, Table

_COLUMNS = ["distribution", "label", "units", "failed", *ESTIMATE_COLUMNS[1:-1]]
_COLUMNS += ["degrees_of_freedom", "p_value", "calibration", WARNINGS]


def groups_table(request: GroupsRequest, reply: GroupsReply) -> Table:
    return _COLUMNS, ([reply.distribution, *map(row.get, _COLUMNS[1:])] for row in _rows(request, reply))


def _rows(request: GroupsRequest, reply: GroupsReply) -> Iterator[Json]:
    yield from (test.model_dump() | {"quantity": name, "value": test.statistic} for name, test in reply.tests if test)
    for sample in reply.samples:
        own: Json = {"label": sample.label}
        if counts := sample.sample:
            own |= {"units": counts.units, "failed": counts.units - counts.right_censored}
        if sample.error:
            yield own | {WARNINGS: f"Not fitted: {sample.error.detail}"}
        yield from (row | own for row in estimate_rows(sample.estimates, sample.not_fitted, request.age))
