"""The fitted density, over a histogram that allows for censoring."""

import math

import numpy as np
from matplotlib.figure import Figure

from estimators.fitting.nonparametric.steps import flat
from estimators.types import Array
from service.views import labels
from service.views.charts.canvas import RULE
from service.views.charts.chart import add_legend, draw_lines, draw_rug, frame
from service.views.charts.fitted import Fitted
from service.views.charts.hazard import peak
from service.views.charts.reliability import fitted_staircase
from service.views.charts.scales import Scale
from service.views.charts.timeline import time_grid, time_scale

GRID_POINTS = 201  # a density has no bounds, so its points cost little
FEWEST_FAILURES = 10  # for a histogram
MOST_BARS = 40
TAIL = 0.005  # the axis reaches toward the times that leave this fraction of lives on each side


def draw(figure: Figure, fitted: Fitted) -> None:
    axes = frame(figure, fitted, "probability density")
    observed = time_scale(fitted, [])
    times = observed.toward(fitted.quantiles([TAIL, 1 - TAIL]), reach=1)
    grid = time_grid(fitted, times, GRID_POINTS)
    lines, (edges, bars) = fitted.densities(grid), _histogram(fitted, observed)
    heights = np.concatenate([bars, *lines.values()])
    top = max([bars.max(initial=0), *map(peak, lines.values())]) or 1
    densities = Scale.around(heights[heights > 1e-6 * top], log=True) if times.log else Scale(0, 1.08 * top)
    times.set_x(axes, labels.with_unit("Time", fitted.options.unit))
    densities.set_y(axes, labels.per_unit("Density, f(t)", fitted.options.unit))
    if len(bars):
        label = "Histogram, allowing for censoring"
        axes.bar(edges[:-1], bars, np.diff(edges), align="edge", color="#e4e8ec", edgecolor=RULE, lw=0.6, label=label)
    else:
        draw_rug(axes, flat(fitted.sample.failures)[0], times, "Failures", "o")
    draw_rug(axes, flat(fitted.sample.right)[0], times, "Suspensions")
    draw_lines(axes, fitted, {method: (grid, densities.near(line)) for method, line in lines.items()})
    if not lines:
        axes.set_yticks([])
        axes.plot([], [], linestyle="none", label="With no failure, there is no fitted density")
    add_legend(axes)


def _histogram(fitted: Fitted, times: Scale) -> tuple[Array, Array]:
    """Edges and heights. A bar's area is the fall of the nonparametric R(t) across it."""
    failures = float(fitted.sample.failed()[0])
    if failures < FEWEST_FAILURES or len((stairs := fitted_staircase(fitted, times, age=None)).time) < 2:
        return np.empty(0), np.empty(0)
    bars = min(math.ceil(2 * failures ** (1 / 3)), MOST_BARS)  # Rice's rule
    start, end = stairs.time[0], stairs.time[-1]
    if end <= start:
        return np.empty(0), np.empty(0)
    edges = Scale(start, end, times.log).grid(bars + 1)
    reliability = np.interp(edges, stairs.time, stairs.reliability)
    reliability[[0, -1]] = stairs.reliability[[0, -1]]  # a failure at either end belongs to the bar there
    return edges, -np.diff(reliability) / np.diff(edges)
