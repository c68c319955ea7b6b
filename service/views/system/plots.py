"""The reliability of a system, beside that of its parts."""

import numpy as np

from estimators.analyses.system.compute import FittedParts
from estimators.analyses.system.schema import SystemRequest
from estimators.analyses.system.structure import formula_of
from estimators.limits import Limits
from service.views import labels
from service.views.charts import MOST_OVERLAID, Plot
from service.views.charts.canvas import INK, Canvas, series_style
from service.views.charts.curves import draw_bounds_at
from service.views.charts.scales import Scale

BAND_POINTS = 31
CURVE_POINTS = 300
FAILED = np.array([0.001, 0.97])
"""The picture spans these quantiles of the system, from its origin if it has one."""


@np.errstate(all="ignore")
def draw(canvas: Canvas, request: SystemRequest, fitted: FittedParts, limits: Limits) -> None:
    fitted.check_work(BAND_POINTS, 0, limits)
    diagram, system = fitted.diagram, fitted.life
    ends = diagram.quantile(FAILED)
    times = Scale.around([*ends, min(ends[0], diagram.origin or 0)], margin=0)
    grid = times.grid(CURVE_POINTS)
    note = labels.users_text(formula_of(fitted.block, list(system.parts)), 150)
    axes = canvas.frame(request.title, "Reliability of the system and its parts", note)

    axes.plot(grid, diagram.reliability(grid), color=INK, linewidth=2, zorder=3, label="System")
    if bounding := system.bounding:
        at = times.grid(BAND_POINTS)
        band = system.reliability(at)
        draw_bounds_at(axes, at, band.lower, band.upper, bounding, "lower", colour=INK)
    names = labels.distinct_names(list(system.parts), 30)
    riskiest = np.argsort(-diagram.shares_of_risk(ends[1:])[:, 0], kind="stable")[:MOST_OVERLAID]
    units = list(fitted.block.units())
    for index, design in enumerate(sorted(riskiest)):
        label = labels.legend_entry(names[design] + (" (one unit)" if units.count(design) > 1 else ""))
        [line] = axes.plot(grid, diagram.modes[design].reliability(grid), label=label, **series_style(index))
        line.set(markevery=(5 * index + 20, 50), markersize=4, linewidth=1.2)
    times.set_x(axes, labels.with_unit("Time", request.unit))
    Scale(0, 1.02).set_y(axes, labels.reliability_axis(None))
    canvas.add_legend()
    canvas.make_room_for_legend()


PLOTS = [
    Plot(
        "system",
        "Draw a system and its parts",
        "The system's R(t) with its band, and that of one unit of each of the ten parts with the most risk.",
        draw,
    )
]
