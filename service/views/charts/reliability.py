"""R(t) and its band, over the estimate that assumes no distribution."""

import numpy as np
from matplotlib.figure import Figure

from estimators.fitting.nonparametric import observed_from, steps_of
from estimators.fitting.nonparametric.steps import flat
from estimators.types import Array
from service.views import labels
from service.views.charts.chart import draw_fit, frame
from service.views.charts.fitted import Fitted
from service.views.charts.scales import Scale
from service.views.charts.staircase import Staircase, draw_staircase, level_scale, staircase_of
from service.views.charts.timeline import time_grid, time_scale


def draw(figure: Figure, fitted: Fitted) -> None:
    age = fitted.options.age
    axes = frame(figure, fitted, "reliability")
    times = time_scale(fitted, fitted.marked("reliability"), age)
    curves = fitted.curves("reliability", time_grid(fitted, times))
    stairs = fitted_staircase(fitted, times, age)
    levels = level_scale(np.concatenate([stairs.reliability, curves.lower, *curves.lines.values()]))
    times.set_x(axes, labels.with_unit("Time", fitted.options.unit))
    levels.set_y(axes, labels.reliability_axis(age))
    if len(stairs.time):
        draw_staircase(axes, stairs, flat(fitted.sample.right)[0], times, levels)

    def place(time: Array, reliability: Array) -> tuple[Array, Array]:
        return times.near(time), np.clip(reliability, 0, 1)

    draw_fit(axes, fitted, curves, place, lambda time: f"R({labels.number(time, 10)})")


def fitted_staircase(fitted: Fitted, times: Scale, age: float | None) -> Staircase:
    """On the curve's own footing: conditional on `age`, and starting on the curve where every unit entered late."""
    steps, entry = steps_of(fitted.sample), observed_from(fitted.sample)
    time, level, label = staircase_of(fitted.sample, steps, times.low)
    start, factor = times.low, 1.0
    if entry is not None and (age is None or age < entry):
        start = entry
        if len(steps.time):
            factor = fitted.reliability(np.array([entry]), age)[0]
            label += f", from the fitted R({labels.number(entry)})"
    elif age is not None:
        factor = 1 / np.append(1, steps.reliability)[np.searchsorted(steps.time, age, side="right")]
        later = np.append(np.repeat(steps.time > age, 2), time[-1] > age)
        time, level = time[later], level[later]
    if not len(time) or not np.isfinite(factor):
        return Staircase(np.empty(0), np.empty(0), label)
    return Staircase(np.append(min(start, time[0]), time), factor * np.append(level[0], level), label)
