"""The failure modes and their system, on one probability paper."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from estimators.analyses.modes.compute import FittedModes
from estimators.analyses.modes.fits import StatedMode
from estimators.analyses.modes.schema import ModesRequest
from estimators.analyses.replies import SampleSummary
from estimators.families import FAMILIES
from estimators.families.family import Family, Point
from estimators.limits import Limits
from estimators.models.distribution import FittedDistribution
from estimators.models.fitted import Fitted
from estimators.types import Array, sides_on
from estimators.wording import listed
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import INK, Canvas
from service.views.charts.curves import Line, bounds_name, draw_band, parameters_text
from service.views.charts.paper import RAREST, Overlay, Paper, Series, draw_overlay

if TYPE_CHECKING:
    from matplotlib.axes import Axes


GRID_POINTS = 31
MOST_MODES = 14  # those with the most failures. More lines could not be told apart


def draw(canvas: Canvas, request: ModesRequest, fitted: FittedModes, limits: Limits) -> None:
    fitted.check_work(GRID_POINTS, limits)
    family = _family_of_paper(fitted.modes)
    failures = np.array([rows.total()[0] for rows in fitted.sample.failures])
    shown = sorted(np.argsort(-failures, kind="stable")[:MOST_MODES])
    note = labels.sample_counts(SampleSummary.of(fitted.sample.whole()))
    if len(shown) < len(fitted.modes):
        note += f"; only the {MOST_MODES} most common modes are drawn"
    axes = canvas.frame(request.title, f"Failure modes on {labels.distribution_in_a_sentence(family.name)} paper", note)
    names = labels.distinct_names([mode.label for mode in fitted.modes], 30)
    lives = {index: replace(fitted.lives[index], sample=fitted.sample.of_mode(index)) for index in shown}
    series = [_series(names[index], fitted.modes[index], life, family) for index, life in lives.items()]
    overlay = draw_overlay(axes, Paper.of(family, Point()), series, request.unit)
    without = f" without {labels.users_text(listed(request.without), 40)}" if request.without else ""
    _draw_system(axes, fitted.life, overlay, f"System{without}")
    canvas.add_legend()
    canvas.make_room_for_legend()


def _family_of_paper(modes: list[StatedMode]) -> Family:
    """The modes' own, if that makes every line straight."""
    family, *others = {mode.model.family for mode in modes}
    if not others and all(parameter.role != "shape" for parameter in family.parameters):
        return family
    return FAMILIES["weibull" if all(mode.model.family.has_origin for mode in modes) else "normal"]


def _series(name: str, mode: StatedMode, life: FittedDistribution, of_paper: Family) -> Series:
    name += "" if mode.acts else " (designed out)"
    if not life.found:
        return Series(f"{name}: {'not fitted' if life.sample.failed()[0] else 'no failure'}", life.sample, None)
    family = life.model.family
    distribution = "" if family is of_paper else f"{labels.distribution_in_a_sentence(family.name)}, "
    return Series(f"{name}: {distribution}{parameters_text(life)}", life.sample, life.lifetime)


def _draw_system(axes: Axes, system: Fitted[Any], overlay: Overlay, label: str) -> None:
    times = overlay.times.grid(GRID_POINTS)
    curve = system.reliability(times)

    def line(reliability: Array) -> Line:
        return times, overlay.paper.height(np.clip(1 - reliability, RAREST, 1 - RAREST))

    axes.plot(*line(curve.value), color=INK, linewidth=2, zorder=1.9, label=label, gid="system")
    if bounding := system.bounding:
        sides = sides_on(bounding.sides, "lower")
        bounded = "the system" if sides == "two" else "the system's R(t)"
        label = f"{bounds_name(bounding.confidence, sides)} on {bounded}"
        draw_band(axes, line(curve.lower), line(curve.upper), sides, label, INK)


PLOTS = [
    Plot(
        "modes",
        "Draw the modes and the system",
        "Each mode's failures and fitted line on one probability paper, with the system's curve and its band.",
        draw,
    )
]
