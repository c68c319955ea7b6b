"""A forecast as a flat table, with a row for each horizon."""

from estimators.analyses.forecast.reply import ForecastReply
from estimators.analyses.forecast.request import ForecastRequest
from estimators.types import Table

_COLUMNS = ["distribution", "model", "warranty", "at_risk", "horizon", "expected", "lower", "upper"]
_COLUMNS += ["confidence", "sides"]


def forecast_table(request: ForecastRequest, reply: ForecastReply) -> Table:
    about = [reply.distribution, request.model, request.warranty, reply.at_risk]
    level = [None, None] if request.interval == "none" else [request.confidence, request.sides]
    return _COLUMNS, [[*about, row.horizon, row.expected, row.lower, row.upper, *level] for row in reply.forecasts]
