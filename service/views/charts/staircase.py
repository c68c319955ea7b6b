"""The Kaplan–Meier or Turnbull estimate as a line, and the axes on which R(t) is drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from estimators.fitting.nonparametric import Steps
from estimators.fitting.nonparametric.steps import flat
from estimators.lifedata.sample import Sample
from estimators.types import Array
from service.views import labels
from service.views.charts.canvas import INK
from service.views.charts.scales import Scale, visibly_apart

if TYPE_CHECKING:
    from matplotlib.axes import Axes


MOST_SUSPENSIONS = 200  # more ticks would only thicken the line
CROWDED = 0.03  # where half of the failures would fall in this much of the axis, time is logged


class Staircase(NamedTuple):
    """Its corners. Where a step's time is known only to lie in an interval, the step slopes across it."""

    time: Array
    reliability: Array
    label: str


def staircase_of(sample: Sample, steps: Steps, start: float, levels: Array | None = None) -> Staircase:
    """From the first step, which begins no earlier than `start`, to the end of observation.

    `levels` stands in for R(t) before the first step and after each, as for a bound.
    """
    end = max(sample.last_working_at()[0], steps.time.max(initial=-np.inf))
    time = np.fmax(np.append(np.column_stack([steps.start, steps.time]), end), start)
    level = np.repeat(np.append(1, steps.reliability) if levels is None else levels, 2)[1:]
    return Staircase(time, level, f"{labels.ESTIMATORS[steps.method]} estimate")


def level_scale(levels: Array) -> Scale:
    """From 0 to 1, unless so few units fail that nothing could then be seen."""
    lowest = levels[np.isfinite(levels)].min(initial=1)
    depth = max(1 - lowest, 1e-9) if 0.6 < lowest < 1 else 1
    return Scale(1 - 1.03 * depth, 1 + 0.03 * depth)


def draw_staircase(axes: Axes, stairs: Staircase, suspended: Array, times: Scale, levels: Scale) -> None:
    shown = visibly_apart(times.fraction(stairs.time), levels.fraction(stairs.reliability))
    axes.plot(stairs.time[shown], stairs.reliability[shown], color=INK, lw=1, label=stairs.label, gid="steps")
    suspended = np.unique(suspended[suspended >= stairs.time[0]])
    if 0 < len(suspended) <= MOST_SUSPENSIONS:
        level = np.interp(suspended, stairs.time, stairs.reliability)
        axes.plot(suspended, level, "|", color=INK, markersize=7, label="Suspensions")


def span_of_data(sample: Sample, marked: list[float], origin: float | None, age: float | None = None) -> Scale:
    """The data and the marks; and the start of life, or `age`, unless that would squeeze them."""
    times = np.concatenate([flat(*sample)[0], marked])
    if age is not None:
        return Scale(age, Scale.around([age, max(times.max(), age)]).high)
    failed = flat(sample.failures, sample.left, sample.interval_upper)[0]
    if origin == 0 and len(failed) > 2 and 0 < np.median(failed) < CROWDED * times.max():
        return Scale.around(times, log=True)
    close, wide = Scale.around(times), Scale.around(times, margin=0.6)
    start = min(origin or 0, float(times.min()))
    if origin is None and start < 0:
        return Scale.around(times, margin=0.15)
    if not len(failed) or times.min() == times.max() or wide.low < start + (wide.high - start) / 3:
        return Scale(start, close.high)
    return Scale.around(times, margin=0.2)
