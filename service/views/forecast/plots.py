"""The cumulative count of future failures, with its prediction band."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from estimators.analyses.forecast.compute import FittedForecast, write_reply
from estimators.analyses.forecast.schema import Forecast, ForecastRequest
from estimators.limits import Limits
from estimators.types import sides_on
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import BLUE, INK, Canvas
from service.views.charts.curves import EDGE_ALPHA, bounds_name, draw_band
from service.views.charts.scales import Scale
from service.views.counts import count_phrase, span_phrase
from service.views.forecast.rows import fleet_phrase, model_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes


GRID_POINTS = 25
MOST_MARKS = 12
LEAST_HEIGHT = 5  # failures, so that the ticks are whole numbers
MOST_HEADROOM = 10  # times the expected count. A band that reaches further runs off the picture


def draw(canvas: Canvas, request: ForecastRequest, fitted: FittedForecast, limits: Limits) -> None:
    asked = sorted(set(request.horizons))
    marks = asked if len(asked) <= MOST_MARKS else asked[-1:]
    grid = np.union1d(np.linspace(0, asked[-1], GRID_POINTS), marks).tolist()
    reply = write_reply(request.model_copy(update={"horizons": grid}), fitted, limits)
    axes = canvas.frame(request.title, "Forecast of failures", fleet_phrase(request, reply))
    counted = "Spares used" if request.replacement else "Failures"
    rows = [(row.horizon, row.expected, row.lower, row.upper) for row in reply.forecasts]
    horizons, expected, lower, upper = np.array(rows, dtype=float).T
    top = np.fmax(expected[-1], np.fmin(upper[-1], MOST_HEADROOM * max(expected[-1], LEAST_HEIGHT)))
    Scale(0, 1.02 * horizons[-1] or 1).set_x(axes, labels.with_unit("Time from now", request.unit))
    Scale(0, 1.05 * float(np.fmax(top, LEAST_HEIGHT))).set_y(axes, f"{counted}, cumulative")
    if not np.isnan(expected).all():
        axes.plot(horizons, expected, color=BLUE, linewidth=1.9, label=f"Expected ({model_name(request)})")
    if request.interval != "none":
        sides = sides_on(request.sides, "upper")
        label = bounds_name(request.confidence, sides, "prediction bound")
        draw_band(axes, (horizons, lower), (horizons, upper), sides, label, edge_alpha=EDGE_ALPHA)
    for row in reply.forecasts:
        if row.horizon in marks:
            _draw_mark(axes, row, request.unit, is_named=row.horizon == marks[-1] or len(marks) <= 4)
    canvas.add_legend()


def _draw_mark(axes: Axes, row: Forecast, unit: str | None, is_named: bool) -> None:
    counts = [count for count in (row.lower, row.expected, row.upper) if count is not None]
    [line] = axes.plot([row.horizon] * len(counts), counts, color=INK, lw=0.9, mfc="white", ms=5, zorder=4)
    if row.expected is not None:
        line.set(marker="o", markevery=[int(row.lower is not None)])
    if is_named:
        line.set_label(f"Within {span_phrase(row.horizon, unit)}: {count_phrase(row)}")


PLOTS = [
    Plot(
        "forecast",
        "Draw a forecast",
        "The cumulative count of failures from now to the longest horizon, with its prediction band.",
        draw,
    )
]
