"""The failure modes and their system, on one probability paper."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from estimators.analyses.modes.compute import FittedModes
from estimators.analyses.modes.fits import StatedMode
from estimators.analyses.modes.schema import ModesRequest
from estimators.analyses.modes.system import system_estimate
from estimators.analyses.replies import Estimated, SampleSummary
from estimators.families import FAMILIES
from estimators.families.family import Family, Point
from estimators.fitting.fit import Fit
from estimators.lifedata.schemes.scheme import Life
from estimators.limits import Limits
from estimators.types import Array
from estimators.wording import listed
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import INK, Canvas
from service.views.charts.paper import RAREST, Overlay, Paper, Series, draw_overlay
from service.views.numbers import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes


GRID_POINTS = 31
MOST_MODES = 14  # those with the most failures. More lines could not be told apart


def draw(canvas: Canvas, request: ModesRequest, _: object, limits: Limits) -> None:
    on_grid = request.model_copy(update={"reliability_at": [0.0] * GRID_POINTS, "quantiles": [], "hazard_at": []})
    fitted = FittedModes.of(on_grid, limits)
    family = _family_of_paper(fitted.modes)
    what = f"Failure modes on {labels.distribution_in_a_sentence(family.name)} paper"
    shown = sorted(np.argsort([-rows.total()[0] for rows in fitted.sample.failures], kind="stable")[:MOST_MODES])
    left_out = f"; only the {MOST_MODES} most common modes are drawn" if len(shown) < len(fitted.modes) else ""
    axes = canvas.frame(request.title, what, labels.sample_counts(SampleSummary.of(fitted.sample.whole())) + left_out)
    series = []
    for index in shown:
        mode, fit = fitted.modes[index], fitted.fits[index]
        life = Life(mode.model.family, fit.point) if fit.found[0] else None
        series.append(Series(_label(mode, fit, family), fitted.sample.of_mode(index), life))
    overlay = draw_overlay(axes, Paper.of(family, Point()), series, request.unit)
    _draw_system(axes, request, fitted, overlay)
    canvas.add_legend()


def _family_of_paper(modes: list[StatedMode]) -> Family:
    """The modes' own, if that makes every line straight."""
    family, *others = {mode.model.family for mode in modes}
    if not others and all(parameter.role != "shape" for parameter in family.parameters):
        return family
    return FAMILIES["weibull" if all(mode.model.family.has_origin for mode in modes) else "normal"]


def _label(mode: StatedMode, fit: Fit, of_paper: Family) -> str:
    name, family = labels.users_text(mode.label, 30) + ("" if mode.acts else " (designed out)"), mode.model.family
    if not fit.found[0]:
        return f"{name}: no failure"
    values = {key: Estimated(value=float(value[0])) for key, value in mode.model.values(fit.point).items()}
    own = "" if family is of_paper else f"{labels.distribution_in_a_sentence(family.name)}, "
    return f"{name}: {own}{labels.parameter_values(family.name, values)}"


def _draw_system(axes: Axes, request: ModesRequest, fitted: FittedModes, overlay: Overlay) -> None:
    times = overlay.times.grid(GRID_POINTS)
    on_grid = request.model_copy(update={"reliability_at": times.tolist(), "quantiles": [], "hazard_at": []})
    system, _ = system_estimate(on_grid, fitted.modes, fitted.fits, fitted.sample, fitted.bounding)

    def heights(field: str, missing: float) -> Array:
        values = np.array([getattr(row, field) for row in system.reliability], dtype=float)
        return overlay.paper.height(np.clip(1 - np.nan_to_num(values, nan=missing), RAREST, 1 - RAREST))

    without = f" without {labels.users_text(listed(request.without), 40)}" if request.without else ""
    axes.plot(
        times, heights("value", np.nan), color=INK, linewidth=2, zorder=1.9, label=f"System{without}", gid="system"
    )
    if not (interval := system.interval):
        return
    level = percent(interval.confidence)
    if interval.sides == "two":
        label = f"{level} pointwise bounds on the system"
        axes.fill_between(times, heights("upper", 1), heights("lower", 0), color=INK, alpha=0.1, lw=0, label=label)
    else:
        label = f"{level} {interval.sides} bound on the system's R(t)"
        axes.plot(times, heights(interval.sides, np.nan), color=INK, linewidth=1, linestyle=(0, (8, 3)), label=label)


PLOTS = [
    Plot(
        "modes",
        "Draw the modes and the system",
        "Each mode's failures and fitted line on one probability paper, with the system's curve and its band.",
        draw,
    )
]
