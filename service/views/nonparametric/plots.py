"""R(t) with no distribution assumed, and its bounds."""

import numpy as np

from estimators.analyses.nonparametric.compute import FittedSteps
from estimators.analyses.nonparametric.schema import NonparametricRequest
from estimators.analyses.replies import SampleSummary
from estimators.fitting.nonparametric import observed_from
from estimators.fitting.nonparametric.steps import flat
from estimators.limits import Limits
from estimators.types import sides_on
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import Canvas
from service.views.charts.curves import draw_bounds_at
from service.views.charts.scales import visibly_apart
from service.views.charts.staircase import Staircase, draw_staircase, level_scale, span_of_data, staircase_of


def draw(canvas: Canvas, request: NonparametricRequest, fitted: FittedSteps, _: Limits) -> None:
    sample, steps = fitted.sample, fitted.steps
    sides = sides_on(request.sides, "lower")
    entry = observed_from(sample)
    times = span_of_data(sample, [], origin=0 if flat(*sample)[0].min() >= 0 else None)
    stairs = staircase_of(sample, steps, times.low)
    start = min(times.low if entry is None else entry, stairs.time[0])
    stairs = Staircase(np.append(start, stairs.time), np.append(1, stairs.reliability), stairs.label)
    lower, upper = (
        staircase_of(sample, steps, times.low, np.append(np.nan, bound)).reliability
        for bound in steps.bounds(request.confidence, sides)
    )
    levels = level_scale(np.concatenate([stairs.reliability, lower]))
    axes = canvas.frame(request.title, f"{stairs.label} of reliability", labels.sample_counts(SampleSummary.of(sample)))
    times.set_x(axes, labels.with_unit("Time", request.unit))
    levels.set_y(axes, labels.reliability_axis(entry))
    draw_staircase(axes, stairs, flat(sample.right)[0], times, levels)
    shown = visibly_apart(times.fraction(stairs.time[1:]), levels.fraction(stairs.reliability[1:]))
    shown &= np.isfinite(lower) | np.isfinite(upper)  # there are none before the first failure, nor once R(t) is 0
    if shown.any():
        draw_bounds_at(axes, stairs.time[1:][shown], lower[shown], upper[shown], request, "lower")
    canvas.add_legend()


PLOTS = [
    Plot(
        "nonparametric",
        "Draw R(t) with no distribution assumed",
        "The Kaplan–Meier or Turnbull estimate, with its pointwise bounds and the suspensions.",
        draw,
    )
]
