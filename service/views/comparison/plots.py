"""One sample on the papers of several distributions, so that the eye can judge which makes it straightest."""

import math

from estimators.analyses.comparison.compute import ranked_fits
from estimators.analyses.comparison.criteria import criteria
from estimators.analyses.comparison.schema import ComparisonRequest
from estimators.errors import NoEstimate
from estimators.lifedata.schemes import censored_sample
from estimators.limits import Limits
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import (
    INK,
    Canvas,
)
from service.views.charts.paper import Paper, Series, draw_overlay

MOST_PANELS, COLUMNS = 4, 2
WIDTH, PANEL_HEIGHT, HEADING_HEIGHT = 9, 3, 0.4  # inches


def draw(canvas: Canvas, request: ComparisonRequest, _: object, limits: Limits) -> None:
    observations = request.data.observations(limits)
    sample = censored_sample(observations, request.scheme, limits)
    fits, not_fitted = ranked_fits(request, observations, sample, limits)
    if not fits:
        raise NoEstimate(f"No distribution could be fitted. {not_fitted[0].detail}")
    shown = fits[:MOST_PANELS]
    rows = math.ceil(len(shown) / COLUMNS)
    if len(shown) > 1:
        canvas.resize(WIDTH, HEADING_HEIGHT + rows * PANEL_HEIGHT)
    best = f" of the best {len(shown)} of {len(fits)} models" if len(fits) > len(shown) else ""
    panels = canvas.panels(request.title, f"Probability plot{'s' * (len(shown) > 1)}{best}", len(shown))
    for rank, (axes, fit) in enumerate(zip(panels, shown, strict=True), 1):
        family = fit.model.family
        paper = Paper.of(family, {name: float(value[0]) for name, value in fit.model.values(fit.point).items()})
        draw_overlay(axes, family, paper, [Series("", sample, fit.point)], request.unit)
        aicc = criteria(fit, sample).aicc
        name = labels.model_name(family.name, fit.model.frees_threshold)
        canvas.add_note(axes, f"Rank {rank}: {name}{'' if aicc is None else f', AICc {aicc:.2f}'}", color=INK)


PLOTS = [
    Plot(
        "comparison",
        "Draw the best distributions' probability plots",
        "The data on the paper of each of the four distributions that have the lowest AICc.",
        draw,
    )
]
