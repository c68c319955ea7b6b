"""R(t) with no distribution assumed, and its bounds."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from estimators.analyses.nonparametric.schema import NonparametricRequest
from estimators.analyses.replies import SampleSummary
from estimators.fitting.nonparametric import observed_from, steps_of
from estimators.fitting.nonparametric.steps import flat
from estimators.lifedata.sample import Sample
from estimators.types import Array
from service.views import labels
from service.views.charts.canvas import BLUE
from service.views.charts.chart import add_heading, add_legend
from service.views.charts.scales import visibly_apart
from service.views.charts.staircase import Staircase, draw_staircase, level_scale, staircase_of
from service.views.charts.timeline import span_of_data
from service.views.numbers import percent


def draw(figure: Figure, subject: tuple[NonparametricRequest, Sample]) -> None:
    request, sample = subject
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
    add_heading(figure, request.title, f"{stairs.label} of reliability")
    axes = figure.add_subplot()
    axes.set_title(labels.sample_counts(SampleSummary.of(sample)), wrap=True)
    times.set_x(axes, labels.with_unit("Time", request.unit))
    levels.set_y(axes, labels.reliability_axis(entry))
    draw_staircase(axes, stairs, flat(sample.right)[0], times, levels)
    shown = visibly_apart(times.fraction(stairs.time[1:]), levels.fraction(stairs.reliability[1:]))
    _draw_bounds(axes, request, stairs.time[1:][shown], lower[shown], upper[shown])
    add_legend(axes)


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
