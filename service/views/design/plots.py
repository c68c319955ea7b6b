"""The large-sample precision of a design, against its low level and against its units."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from estimators.analyses.design.compute import Designs
from estimators.analyses.design.plan import precision_of
from estimators.analyses.design.schema import DesignRequest
from estimators.limits import Limits
from estimators.wording import b_life
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import HALF_PAGE, MUTED, Canvas, series_style
from service.views.charts.scales import Scale
from service.views.numbers import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PLAN_NAMES = {"optimum": "Optimum", "compromise": "Compromise", "given": "Your plan"}
GRID_POINTS = 200
WORST_SHOWN = 1.8  # times the best plan's standard error
UNITS_SHOWN = 4  # times a plan's own, and as many times fewer


@np.errstate(all="ignore")
def draw_against_low_level(canvas: Canvas, request: DesignRequest, designs: Designs, limits: Limits) -> None:
    if not designs.searches:
        return draw_against_units(canvas, request, designs, limits)
    note = "Each level has its best share of the units. Dotted: the chance of no failure there."
    axes = canvas.frame(request.title, "Precision against the low level", note)
    chances = _overlay(axes)
    best = min(plan.standard_error for plan in designs.plans.values())
    worst = max(WORST_SHOWN * best, 1.1 * max(designs.plans[name].standard_error for name in designs.searches))
    shown = []
    for name, search in designs.searches.items():
        units = designs.plans[name].units
        places = np.union1d(np.linspace(0, 1, GRID_POINTS, endpoint=False), search.best_place)
        shares, variances = search.best_shares(places)
        levels, precisions = search.levels(places), precision_of(request, variances / units)
        colour = _colour(name)
        axes.plot(levels, precisions, color=colour, lw=1.9, label=f"{PLAN_NAMES[name]}, {units:,} units")
        axes.plot(levels[places == search.best_place], precisions[places == search.best_place], "o", color=colour)
        chances.plot(levels, 100 * np.exp(-search.hazards(places) * shares * units), color=colour, ls=":", lw=1.3)
        shown += levels[variances / units <= worst**2].tolist()
    if given := designs.plans.get("given"):
        axes.axhline(given.precision, color=_colour("given"), ls="--", label=f"Your plan, {given.units:,} units")
    Scale.around(shown, margin=0).set_x(axes, f"Low level of {labels.users_text(request.terms[0].stress, 40)}")
    _set_precision_axis(axes, request, best, worst)
    Scale(0, 100).set_y(chances, "Chance of no failure (%)")
    canvas.add_legend()
    return None


@np.errstate(all="ignore")
def draw_against_units(canvas: Canvas, request: DesignRequest, designs: Designs, _: Limits) -> None:
    axes = canvas.frame(request.title, "Precision against the units", "Each plan keeps its levels and its shares.")
    sizes = [plan.units for plan in designs.plans.values()]
    scale = Scale.around([max(min(sizes) / UNITS_SHOWN, 1), max(sizes) * UNITS_SHOWN], log=True, margin=0)
    units = scale.grid(GRID_POINTS)
    for name, plan in designs.plans.items():
        precisions = precision_of(request, plan.unit_variance / units)
        axes.plot(units, precisions, color=_colour(name), lw=1.9, label=PLAN_NAMES[name])
        axes.plot([plan.units], [plan.precision], "o", color=_colour(name))
    if request.precision:
        axes.axhline(request.precision, color=MUTED, lw=0.9, label="Asked for")
    errors = [plan.standard_error for plan in designs.plans.values()]
    scale.set_x(axes, "Units on test")
    _set_precision_axis(axes, request, min(errors) / np.sqrt(UNITS_SHOWN), max(errors) * WORST_SHOWN)
    canvas.add_legend()


def _overlay(axes: Axes) -> Axes:
    """With a y axis of its own, on the right. Unlike a twin, it adds no axes to a user's figure."""
    overlay = axes.inset_axes((0, 0, 1, 1), sharex=axes, frame_on=False)
    overlay.xaxis.set_visible(False)
    overlay.yaxis.set(ticks_position="right", label_position="right")
    overlay.grid(visible=False)
    return overlay


def _set_precision_axis(axes: Axes, request: DesignRequest, least_error: float, most_error: float) -> None:
    scale = Scale.around(precision_of(request, np.square([least_error, most_error])), log=True)
    scale.set_y(axes, f"Factor of the {percent(request.confidence)} bounds on {b_life(request.quantile)}")


def _colour(name: str) -> str:
    return str(series_style(list(PLAN_NAMES).index(name))["color"])


PLOTS = [
    Plot(
        "design",
        "Draw a design's precision against its low level",
        "The large-sample precision of the optimum and the compromise plan as their low level moves, with the chance "
        "of no failure there. Where no low level is sought, it is drawn against the units.",
        draw_against_low_level,
        HALF_PAGE,
    ),
    Plot(
        "design-units",
        "Draw a design's precision against its units",
        "The large-sample precision of each plan with more units or fewer, at the same levels and shares.",
        draw_against_units,
        HALF_PAGE,
    ),
]
