"""The forecast, as the service offers it."""

from estimators.analyses.analysis import Analysis
from estimators.analyses.forecast.compute import forecast
from estimators.analyses.forecast.reply import ForecastReply
from estimators.analyses.forecast.request import ForecastRequest
from estimators.analyses.forecast.table import forecast_table
from estimators.types import Json

_FLEET: Json = {  # months; these lives are made up
    "distribution": "weibull",
    "data": {
        "failures": [2.1, 3.8, 5.2, 6.5, 7.9, 9.4, 10.3, 11.6, 13.0, 14.8, 16.1, 17.5],
        "right_censored": [{"time": 6, "count": 398}, {"time": 12, "count": 396}, {"time": 18, "count": 394}],
    },
    "horizons": [3, 6, 12],
    "unit": "months",
}

ANALYSIS = Analysis(
    name="forecast",
    path="/v1/forecasts",
    tag="Field data",
    summary="Forecast how many units will fail",
    description="Fits the data, and gives the number of failures to expect within each horizon among the units that "
    "are still running, and any that are yet to be shipped. The prediction bounds allow for both chance and the "
    "uncertainty of the fit.\n\nFailed units are not replaced.",
    examples={
        "A fleet of mixed ages": _FLEET,
        "Warranty returns, with more shipments": _FLEET | {"warranty": 24, "shipments": [{"start": 3, "count": 400}]},
    },
    request=ForecastRequest,
    reply=ForecastReply,
    compute=forecast,
    table=forecast_table,
    csv_only=("distribution", "model", "warranty"),
)
