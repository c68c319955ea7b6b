"""R(t) with no distribution assumed, and its bounds."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from estimators.analyses.nonparametric.schema import NonparametricRequest
from estimators.analyses.replies import SampleSummary
from estimators.fitting.nonparametric import observed_from, steps_of
from estimators.fitting.nonparametric.steps import flat
from estimators.lifedata.schemes import censored_sample
from estimators.limits import Limits
from estimators.types import Array
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import (
    BLUE,
    Canvas,
)
from service.views.charts.scales import visibly_apart
from service.views.charts.staircase import Staircase, draw_staircase, level_scale, span_of_data, staircase_of
from service.views.numbers import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw(canvas: Canvas, request: NonparametricRequest, _: object, limits: Limits) -> None:
    sample = censored_sample(request.data.observations(limits), request.scheme, limits)
    steps, entry = steps_of(sample), observed_from(sample)
    times = span_of_data(sample, [], origin=0 if flat(*sample)[0].min() >= 0 else None)
    stairs = staircase_of(sample, steps, times.low)
    start = min(times.low if entry is None else entry, stairs.time[0])
    stairs = Staircase(np.append(start, stairs.time), np.append(1, stairs.reliability), stairs.label)
    lower, upper = (
        staircase_of(sample, steps, times.low, np.append(np.nan, bound)).reliability
        for bound in steps.bounds(request.confidence, request.sides)
    )
    levels = level_scale(np.concatenate([stairs.reliability, lower]))
    axes = canvas.frame(request.title, f"{stairs.label} of reliability", labels.sample_counts(SampleSummary.of(sample)))
    times.set_x(axes, labels.with_unit("Time", request.unit))
    levels.set_y(axes, labels.reliability_axis(entry))
    draw_staircase(axes, stairs, flat(sample.right)[0], times, levels)
    shown = visibly_apart(times.fraction(stairs.time[1:]), levels.fraction(stairs.reliability[1:]))
    _draw_bounds(axes, request, stairs.time[1:][shown], lower[shown], upper[shown])
    canvas.add_legend()


def _draw_bounds(axes: Axes, request: NonparametricRequest, time: Array, lower: Array, upper: Array) -> None:
    """There are none before the first failure, nor once R(t) is 0."""
    if np.isnan(lower).all() and np.isnan(upper).all():
        return
    level = percent(request.confidence)
    if request.sides == "two":
        axes.fill_between(time, lower, upper, color=BLUE, alpha=0.13, linewidth=0, label=f"{level} pointwise bounds")
    else:
        bound = lower if request.sides == "lower" else upper
        axes.plot(time, bound, color=BLUE, linewidth=1, linestyle=(0, (8, 3)), label=f"{level} {request.sides} bound")


PLOTS = [
    Plot(
        "nonparametric",
        "Draw R(t) with no distribution assumed",
        "The Kaplan–Meier or Turnbull estimate, with its pointwise bounds and the suspensions.",
        draw,
    )
]
