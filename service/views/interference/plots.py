"""The densities of the stress and the strength, and where they overlap."""

import numpy as np

from estimators.analyses.interference.compute import FittedInterference
from estimators.analyses.interference.schema import InterferenceRequest
from estimators.analyses.intervals import rows_of
from estimators.limits import Limits
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import BLUE, MUTED, ORANGE, Canvas
from service.views.charts.curves import density_of, parameters_text
from service.views.charts.scales import Scale
from service.views.numbers import figures, percent

POINTS = 300
SPAN = np.array([0.0005, 0.9995])
BODY = np.linspace(0.02, 0.98, 49)
"""The height is that of the densities at these quantiles, since a density may be infinite at its origin."""


@np.errstate(all="ignore")
def draw(canvas: Canvas, request: InterferenceRequest, fitted: FittedInterference, limits: Limits) -> None:
    fits = {"Stress": fitted.stress, "Strength": fitted.strength}
    lives = [fit.lifetime for fit in fits.values()]
    bodies = [life.quantile(BODY) for life in lives]
    values = Scale.around(bodies).toward([life.quantile(SPAN) for life in lives], reach=0.4)
    # One may be far the narrower, so each gets points of its own.
    own_points = [Scale.around(life.quantile(SPAN), margin=0).grid(POINTS) for life in lives]
    grid = np.unique(np.clip(np.concatenate([values.grid(POINTS), *own_points]), values.low, values.high))
    peaks = [density_of(life, body) for life, body in zip(lives, bodies, strict=True)]
    heights = Scale(0, Scale.around(np.append(peaks, 0), margin=0.08).high)
    densities = [heights.near(density_of(life, grid)) for life in lives]

    axes = canvas.frame(request.title, "Stress against strength", _note(fitted))
    for (name, fit), density, colour, dashes in zip(fits.items(), densities, (ORANGE, BLUE), ("--", "-"), strict=True):
        label = f"{name}: {labels.distribution_in_a_sentence(fit.model.family.name)}, {parameters_text(fit)}"
        axes.plot(grid, density, color=colour, linestyle=dashes, linewidth=1.7, label=label)
    overlap = "Overlap (its area is not the chance of failure)"
    axes.fill_between(grid, np.minimum(*densities), color=MUTED, alpha=0.35, linewidth=0, label=overlap)
    values.set_x(axes, labels.with_unit("Stress or strength", request.unit))
    heights.set_y(axes, "Probability density")
    canvas.add_legend(columns=1)


def _note(fitted: FittedInterference) -> str:
    [[row]] = rows_of(fitted.estimates)
    shown = figures(row["value"], row.get("lower"), row.get("upper"), is_fraction=True)
    bounding = fitted.pair.bounding
    bounds = f" ({percent(bounding.confidence)}: {shown.bounds})" if bounding and shown.bounds else ""
    return f"Chance that the stress exceeds the strength: {shown.value}{bounds}"


PLOTS = [
    Plot(
        "interference",
        "Draw the stress and the strength",
        "The two fitted densities, with their overlap shaded.",
        draw,
    )
]
