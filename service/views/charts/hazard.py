"""The hazard rate and its band."""

import numpy as np
from matplotlib.figure import Figure

from estimators.fitting.nonparametric.steps import flat
from estimators.types import Array
from service.views import labels
from service.views.charts.chart import draw_fit, draw_rug, frame
from service.views.charts.fitted import Curves, Fitted
from service.views.charts.scales import Scale
from service.views.charts.timeline import time_grid, time_scale

HEADROOM = 2.5  # times the highest line; a band that goes higher runs off the top


def draw(figure: Figure, fitted: Fitted) -> None:
    axes = frame(figure, fitted, "hazard rate")
    times = time_scale(fitted, fitted.marked("hazard"))
    curves = fitted.curves("hazard", time_grid(fitted, times))
    rates = _rate_scale(curves, times.log)
    times.set_x(axes, labels.with_unit("Time", fitted.options.unit))
    rates.set_y(axes, labels.per_unit("Hazard rate", fitted.options.unit))

    def place(time: Array, rate: Array) -> tuple[Array, Array]:
        return times.near(time), rates.near(np.maximum(rate, 0))

    draw_rug(axes, flat(fitted.sample.right)[0], times, "Suspensions")
    draw_fit(axes, fitted, curves, place, lambda time: f"h({labels.number(time, 10)})")


def _rate_scale(curves: Curves, log: bool) -> Scale:
    lines = np.concatenate(list(curves.lines.values()) or [curves.upper])
    if log:
        return Scale.around(lines, log, margin=0.15)
    marks = [row.value for row in curves.marks.values() if row.value]
    highest = max([peak(lines), *marks])
    top = np.clip(peak(curves.upper), highest, HEADROOM * highest) or 1
    return Scale(-0.02 * top, 1.05 * top)


def peak(rates: Array) -> float:
    """The highest, less the spike where a hazard is infinite at the start of life or at its end."""
    rates = rates[np.isfinite(rates) & (rates > 0)]
    return float(min(rates.max(), HEADROOM * np.quantile(rates, 0.88))) if len(rates) else 0
