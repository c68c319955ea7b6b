"""One sample on the papers of several distributions, so that the eye can judge which makes it straightest."""

import math

from estimators.analyses.comparison.compute import Comparison
from estimators.analyses.comparison.schema import ComparisonRequest
from estimators.errors import NoEstimate
from estimators.families.lifetime import Life
from estimators.limits import Limits
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import INK, MOST_PANELS, PANELS_ACROSS, Canvas
from service.views.charts.paper import Paper, Series, draw_overlay

WIDTH, PANEL_HEIGHT, HEADING_HEIGHT = 9, 3, 0.4  # inches


def draw(canvas: Canvas, request: ComparisonRequest, comparison: Comparison, _: Limits) -> None:
    if not comparison.models:
        raise NoEstimate(f"No distribution could be fitted. {comparison.not_fitted[0].marked}")
    shown = comparison.models[:MOST_PANELS]
    subject = "Probability plots" if len(shown) > 1 else "Probability plot"
    if len(shown) < len(comparison.models):
        subject += f" of the best {len(shown)} of {len(comparison.models)} models"
    if len(shown) > 1:
        canvas.resize(WIDTH, HEADING_HEIGHT + PANEL_HEIGHT * math.ceil(len(shown) / PANELS_ACROSS))
    panels = canvas.panels(request.title, subject, len(shown))
    for rank, (axes, ranked) in enumerate(zip(panels, shown, strict=True), 1):
        model, point = ranked.fit.model, ranked.fit.point
        series = Series("", comparison.sample, Life(model.family, point))
        draw_overlay(axes, Paper.of(model.family, point), [series], request.unit)
        aicc = "" if ranked.criteria.aicc is None else f", AICc {ranked.criteria.aicc:.2f}"
        name = labels.model_name(model.family.name, model.frees_threshold)
        canvas.add_note(axes, f"Rank {rank}: {name}{aicc}", color=INK)


PLOTS = [
    Plot(
        "comparison",
        "Draw the best distributions' probability plots",
        "The data on the paper of each of the four distributions that have the lowest AICc.",
        draw,
    )
]
