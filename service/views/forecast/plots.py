"""The plot of a forecast."""

import numpy as np

from estimators.analyses.forecast.compute import forecast
from estimators.analyses.forecast.schema import ForecastRequest
from estimators.limits import Limits
from service.views.charts import ImageFormat, Plot

GRID_POINTS = 25
MOST_MARKS = 12


def _draw(image_format: ImageFormat, request: ForecastRequest, limits: Limits) -> bytes:
    from service.views.charts import canvas
    from service.views.forecast import chart as forecast_chart

    asked = sorted(set(request.horizons))
    marks = asked if len(asked) <= MOST_MARKS else asked[-1:]
    horizons = np.union1d(np.linspace(0, asked[-1], GRID_POINTS), marks).tolist()
    reply = forecast(request.model_copy(update={"horizons": horizons}), limits)
    return canvas.rendered(forecast_chart.draw, (request, reply, marks), image_format)


PLOTS = [
    Plot(
        "forecast",
        "Draw a forecast",
        "The cumulative count of failures from now to the longest horizon, with its prediction band.",
        _draw,
    )
]
