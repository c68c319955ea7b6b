"""The chance of passing a demonstration test, against how good the product truly is."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from estimators.analyses.demonstration.compute import PlannedTest
from estimators.analyses.demonstration.plan import Plan
from estimators.analyses.demonstration.schema import DemonstrationRequest
from estimators.limits import Limits
from estimators.types import Array
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import INK, MUTED, Canvas, series_style
from service.views.charts.scales import Scale
from service.views.demonstration.rows import plan_phrase, target_phrase

if TYPE_CHECKING:
    from matplotlib.axes import Axes


GRID_POINTS = 200
LIKELY = 0.97  # the axis ends where a pass is this likely
MOST_MARKS = 8


def draw(canvas: Canvas, request: DemonstrationRequest, planned: PlannedTest, _: Limits) -> None:
    plan = planned.plan
    axes = canvas.frame(request.title, "Chance of passing the test", f"To show {target_phrase(request)}")
    truths = _set_life_axis(axes, plan, request) if plan.product else _set_reliability_axis(axes, plan)
    Scale(0, 102).set_y(axes, "Chance of passing (%)")
    for index, each in enumerate([plan, *planned.more_lenient]):
        chance = each.pass_probability(truths) if each.product else _success_run_chance(each, truths)
        colour, width = series_style(index)["color"], 1.1 if index else 2.2
        label = labels.legend_entry(textwrap.fill(plan_phrase(request, each), 90))
        axes.plot(truths, 100 * chance, color=colour, lw=width, ls=("-", "--", ":")[index], label=label)
    if plan.product and request.ratios:
        marks = np.array(request.ratios[:MOST_MARKS])
        _mark(axes, marks, 100 * plan.pass_probability(marks))
    canvas.add_legend(columns=1)


def _set_life_axis(axes: Axes, plan: Plan, request: DemonstrationRequest) -> Array:
    trials = 1 + np.geomspace(1e-4, 1e3, GRID_POINTS)
    likely = trials[min(int(np.searchsorted(plan.pass_probability(trials), LIKELY)), GRID_POINTS - 1)]
    scale = Scale.around([1, likely, *request.ratios[:MOST_MARKS]], log=True, margin=0.08)
    scale.set_x(axes, "True life, as a multiple of the target's")
    _mark_target(axes, 1)
    return scale.grid(GRID_POINTS)


def _set_reliability_axis(axes: Axes, plan: Plan) -> Array:
    target = 100 * float(np.exp(-plan.cumulative_hazard[0]))
    scale = Scale(max(target - (100 - target) / 4, 0), 100)
    scale.set_x(axes, "True reliability (%)")
    _mark_target(axes, target)
    return scale.grid(GRID_POINTS)


def _success_run_chance(plan: Plan, percent_reliable: Array) -> Array:
    return plan.count.pass_probability(plan.units, -np.log(percent_reliable / 100))


def _mark_target(axes: Axes, place: float) -> None:
    axes.axvline(place, color=MUTED, linewidth=0.9)
    axes.annotate("Target", (place, 100), (4, -4), textcoords="offset points", color=MUTED, va="top")


def _mark(axes: Axes, ratios: Array, percents: Array) -> None:
    axes.plot(ratios, percents, "o", color=INK, mfc="white", ms=5, zorder=4)
    for ratio, chance in zip(ratios, percents, strict=True):
        text = ">99%" if chance > 99 else "<1%" if chance < 1 else f"{chance:.0f}%"
        axes.annotate(text, (ratio, chance), (5, -11 if chance > 8 else 5), textcoords="offset points")


PLOTS = [
    Plot(
        "demonstration",
        "Draw the chance of passing a demonstration test",
        "The chance of passing against the product's true life, or in a success run its true reliability. Plans "
        "that allow one and two more failures stand beside it.",
        draw,
    )
]
