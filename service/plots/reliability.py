"""R(t) and its band, over the estimate that assumes no distribution."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from estimators.fitting.nonparametric import observed_from, steps_of
from estimators.fitting.nonparametric.steps import flat
from estimators.types import Array
from service.plots import labels
from service.plots.canvas import INK
from service.plots.chart import draw_fit, frame
from service.plots.fitted import Fitted
from service.plots.scales import Scale, visibly_apart
from service.plots.timeline import time_grid, time_scale

MOST_SUSPENSIONS = 200  # more ticks would only thicken the line


class Staircase(NamedTuple):
    """Its corners. Where a step's time is known only to lie in an interval, the step slopes across it."""

    time: Array
    reliability: Array
    label: str


def draw(figure: Figure, fitted: Fitted) -> None:
    age = fitted.options.age
    axes = frame(figure, fitted, "reliability")
    times = time_scale(fitted, fitted.marked("reliability"), age)
    curves = fitted.curves("reliability", time_grid(fitted, times))
    stairs = _staircase(fitted, times)
    levels = _level_scale(np.concatenate([stairs.reliability, curves.lower, *curves.lines.values()]))
    times.set_x(axes, labels.with_unit("Time", fitted.options.unit))
    levels.set_y(axes, "Reliability, R(t)" if age is None else f"R(t) of a unit that has reached {labels.number(age)}")
    if len(stairs.time):
        _draw_staircase(axes, stairs, flat(fitted.sample.right)[0], times, levels)

    def place(time: Array, reliability: Array) -> tuple[Array, Array]:
        return times.near(time), np.clip(reliability, 0, 1)

    draw_fit(axes, fitted, curves, place, lambda time: f"R({labels.number(time, 10)})")


def _level_scale(levels: Array) -> Scale:
    """From 0 to 1, unless so few units fail that nothing could then be seen."""
    lowest = levels[np.isfinite(levels)].min(initial=1)
    depth = max(1 - lowest, 1e-9) if 0.6 < lowest < 1 else 1
    return Scale(1 - 1.03 * depth, 1 + 0.03 * depth)


def _staircase(fitted: Fitted, times: Scale) -> Staircase:
    """On the curve's own footing: conditional on `age`, and starting on the curve where every unit entered late."""
    steps, age, entry = steps_of(fitted.sample), fitted.options.age, observed_from(fitted.sample)
    label = "Kaplan–Meier estimate" if steps.method == "kaplan_meier" else "Turnbull estimate"
    end = max(fitted.sample.last_working_at()[0], steps.time.max(initial=-np.inf))
    time = np.fmax(np.append(np.column_stack([steps.start, steps.time]), end), times.low)
    level = np.repeat(np.append(1, steps.reliability), 2)[1:]
    start, factor = times.low, 1.0
    if entry is not None and (age is None or age < entry):
        start = entry
        if len(steps.time):
            factor = fitted.reliability(np.array([entry]), age)[0]
            label += f", from the fitted R({labels.number(entry)})"
    elif age is not None:
        factor = 1 / np.append(1, steps.reliability)[np.searchsorted(steps.time, age, side="right")]
        later = np.append(np.repeat(steps.time > age, 2), end > age)
        time, level = time[later], level[later]
    if not len(time) or not np.isfinite(factor):
        return Staircase(np.empty(0), np.empty(0), label)
    return Staircase(np.append(min(start, time[0]), time), factor * np.append(level[0], level), label)


def _draw_staircase(axes: Axes, stairs: Staircase, suspended: Array, times: Scale, levels: Scale) -> None:
    shown = visibly_apart(times.fraction(stairs.time), levels.fraction(stairs.reliability))
    axes.plot(stairs.time[shown], stairs.reliability[shown], color=INK, lw=1, label=stairs.label, gid="steps")
    suspended = np.unique(suspended[suspended >= stairs.time[0]])
    if 0 < len(suspended) <= MOST_SUSPENSIONS:
        level = np.interp(suspended, stairs.time, stairs.reliability)
        axes.plot(suspended, level, "|", color=INK, markersize=7, label="Suspensions")
