"""A nonparametric estimate as a flat table, with a row for each step."""

from estimators.analyses.nonparametric.reply import NonparametricReply, Step
from estimators.analyses.nonparametric.request import NonparametricRequest
from estimators.types import Json, Table


def nonparametric_table(_: NonparametricRequest, reply: NonparametricReply) -> Table:
    shared: Json = {"confidence": reply.confidence, "sides": reply.sides, "method": reply.method}
    columns = [*Step.__annotations__, *shared]
    return columns, ([*map({**step, **shared}.get, columns)] for step in reply.steps)
