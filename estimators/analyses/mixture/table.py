"""A mixture as a flat table, with a row for each quantity."""

from estimators.analyses.mixture.reply import MixtureReply
from estimators.analyses.mixture.request import MixtureRequest
from estimators.types import Json, Table

_COLUMNS = ["distribution", "model", "population", "quantity", "probability", "time", "value", "lower", "upper"]
_COLUMNS += ["standard_error", "known", "confidence", "sides", "interval", "p_value"]


def mixture_table(request: MixtureRequest, reply: MixtureReply) -> Table:
    rows: list[Json] = [
        row.model_dump() | {"population": number, "quantity": name} for number, name, row in reply.of_populations()
    ]
    rows += [row.model_dump() | {"quantity": name} for name, row in reply.of_whole()]
    for row in rows:
        if (interval := reply.interval) and not row.get("known"):
            row |= {"confidence": interval.confidence, "sides": interval.sides, "interval": interval.method}
    rows += [{"quantity": "log_likelihood", "value": reply.log_likelihood}, {"quantity": "aic", "value": reply.aic}]
    if test := reply.tests.one_population:
        rows.append({"quantity": "one_population", "value": test.statistic, "p_value": test.p_value})
    return _COLUMNS, [[reply.distribution, reply.model, *map(row.get, _COLUMNS[2:])] for row in rows]
