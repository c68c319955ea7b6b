"""A forecast in words, for its plot and its report."""

from estimators.analyses.forecast.schema import Forecast, ForecastReply, ForecastRequest
from estimators.wording import counted
from service.views import labels


def fleet_phrase(request: ForecastRequest, reply: ForecastReply) -> str:
    phrase = f"{counted(reply.at_risk, 'unit', 'units')} running"
    if shipped := sum(shipment.count for shipment in request.shipments):
        phrase += f", and {shipped:,} to be shipped"
    return f"{phrase}; failures count up to the age of {request.warranty:.10g}" if request.warranty else phrase


def model_phrase(request: ForecastRequest) -> str:
    name = labels.distribution_in_a_sentence(request.distribution)
    if request.model is None:
        return name
    return f"{name} defective fraction" if request.model == "defective" else f"two {name} populations"


def span_phrase(horizon: float, unit: str | None) -> str:
    """As in "1 month" and "3 months". A symbol such as "ms" keeps its last letter."""
    unit = labels.users_text(unit or "", 20)
    return f"{labels.number(horizon, 10)} {unit.removesuffix('s') if horizon == 1 and len(unit) > 3 else unit}".rstrip()


def count_phrase(row: Forecast) -> str:
    """As in "12.3 expected (5 to 22)"."""
    if row.lower is not None and row.upper is not None:
        bounds = f"{row.lower:,} to {row.upper:,}"
    else:
        bounds = f"at least {row.lower:,}" if row.lower is not None else ""
        bounds += f"at most {row.upper:,}" if row.upper is not None else ""
    if row.expected is None:
        return bounds
    return f"{labels.number(row.expected, 3)} expected" + (f" ({bounds})" if bounds else "")
