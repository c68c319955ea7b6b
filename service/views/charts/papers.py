"""One sample on the papers of several distributions, so that the eye can judge which makes it straightest."""

import math

from matplotlib.figure import Figure

from estimators.analyses.comparison.criteria import criteria
from estimators.analyses.comparison.schema import ComparisonRequest
from estimators.fitting.fit import Fit
from estimators.lifedata.sample import Sample
from service.views import labels
from service.views.charts.canvas import INK
from service.views.charts.chart import add_heading
from service.views.charts.overlay import Series, draw_overlay
from service.views.charts.paper import Paper

MOST_PANELS, COLUMNS = 4, 2
WIDTH, PANEL_HEIGHT, HEADING_HEIGHT = 9, 3, 0.4  # inches


def draw(figure: Figure, subject: tuple[ComparisonRequest, Sample, list[Fit]]) -> None:
    """The fits come best first."""
    request, sample, fits = subject
    shown = fits[:MOST_PANELS]
    rows = math.ceil(len(shown) / COLUMNS)
    if len(shown) > 1:
        figure.set_size_inches(WIDTH, HEADING_HEIGHT + rows * PANEL_HEIGHT)
    best = f" of the best {len(shown)} of {len(fits)} models" if len(fits) > len(shown) else ""
    add_heading(figure, request.title, f"Probability plot{'s' * (len(shown) > 1)}{best}")
    for rank, fit in enumerate(shown, 1):
        axes, family = figure.add_subplot(rows, min(len(shown), COLUMNS), rank), fit.model.family
        paper = Paper.of(family, {name: float(value[0]) for name, value in fit.model.values(fit.point).items()})
        draw_overlay(axes, family, paper, [Series("", sample, fit.point)], request.unit)
        aicc = criteria(fit, sample).aicc
        name = labels.model_name(family.name, fit.model.frees_threshold)
        axes.set_title(f"Rank {rank}: {name}{'' if aicc is None else f', AICc {aicc:.2f}'}", color=INK)
