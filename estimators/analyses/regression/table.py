"""A regression as a flat table, with a row for each quantity."""

from collections.abc import Iterator

from estimators.analyses.regression.design import condition_name
from estimators.analyses.regression.reply import RegressionReply
from estimators.analyses.regression.request import RegressionRequest
from estimators.analyses.replies import Estimated
from estimators.types import Json, Table

_COLUMNS = ["distribution", "part", "at", "quantity", "probability", "time", "value", "lower", "upper"]
_COLUMNS += ["standard_error", "known", "degrees_of_freedom", "p_value", "confidence", "sides", "interval"]


def regression_table(request: RegressionRequest, reply: RegressionReply) -> Table:
    rows = list(_rows(request, reply))
    for row in rows if (interval := reply.interval) else ():
        if interval and (row.get("lower"), row.get("upper")) != (None, None):
            row |= {"confidence": interval.confidence, "sides": interval.sides, "interval": interval.method}
    return _COLUMNS, [[reply.distribution, *map(row.get, _COLUMNS[1:])] for row in rows]


def _rows(request: RegressionRequest, reply: RegressionReply) -> Iterator[Json]:
    yield from (_row("coefficient", name, each) for name, each in reply.coefficients.items())
    for term in request.terms:
        if term.known is not None:
            yield {"part": "coefficient", "quantity": term.stress, "value": term.known, "known": True}
    yield from (_row("model", name, each) for name, each in reply.parameters.items())
    yield {"part": "model", "quantity": "log_likelihood", "value": reply.log_likelihood}
    yield {"part": "model", "quantity": "aic", "value": reply.aic}
    for name, test in reply.tests:
        if test:
            yield test.model_dump() | {"part": "test", "quantity": name, "value": test.statistic}
    for use in reply.use:
        named: list[tuple[str, Estimated]] = [*use.parameters.items(), *(("quantile", row) for row in use.quantiles)]
        named += [("mean", use.mean), *(("reliability", row) for row in use.reliability)]
        named += [("hazard", row) for row in use.hazard]
        yield from (_row("use", name, each) | {"at": condition_name(use.at)} for name, each in named)
    for sample in reply.samples:
        at, counts = {"part": "sample", "at": condition_name(sample.at)}, sample.sample
        yield at | {"quantity": "units", "value": counts.units}
        yield at | {"quantity": "failed", "value": counts.units - counts.right_censored}
        if sample.acceleration_factor:
            yield _row("sample", "acceleration_factor", sample.acceleration_factor) | at


def _row(part: str, name: str, quantity: Estimated) -> Json:
    return quantity.model_dump() | {"part": part, "quantity": name}
