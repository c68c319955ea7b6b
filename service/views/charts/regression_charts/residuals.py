"""The standardised residuals. If the model holds, they are a censored sample of the distribution's standard form."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from estimators.families.family import Point
from estimators.lifedata.pooling import pooled
from estimators.lifedata.sample import Sample
from estimators.types import Array
from service.views import labels
from service.views.charts.canvas import INK
from service.views.charts.overlay import Series, draw_overlay
from service.views.charts.regression_charts.subject import Subject, add_subtitle, draw_units, times_of
from service.views.charts.scales import Scale

RESIDUAL = "Standardised residual"
REACH = 50.0  # a suspension so far before the fitted life, such as one at time 0, is not shown


def draw(figure: Figure, subject: Subject) -> None:
    fitted, point = subject.fitted, subject.fitted.fit.point
    subject.add_heading(figure, "residuals")
    figure.set_figheight(0.8 * figure.get_figheight())
    on_paper, by_life = figure.subplots(1, 2)
    lives = fitted.fit.at(fitted.data.covariates).location
    residuals = [_standardised(each, life, point.scale) for each, life in zip(fitted.data.samples, lives, strict=True)]

    standard, paper = Point(shape=point.shape), replace(subject.paper, log_time=False, threshold=0)
    draw_overlay(on_paper, fitted.model.on_axis.family, paper, [Series("", pooled(residuals), standard)], None)
    on_paper.set_xlabel(RESIDUAL)
    add_subtitle(on_paper, "They should follow the line")

    medians = subject.b_life(fitted.life(fitted.design.tested), 0.5)
    across, middle = Scale.around(medians, subject.paper.log_time, margin=0.1), paper.height(np.array([0.5]))
    shown = times_of(residuals)
    heights = Scale.around(np.append(shown[shown > -REACH], middle))
    across.set_x(by_life, labels.with_unit("Fitted median life", subject.request.unit), 4)
    heights.set_y(by_life, RESIDUAL)
    draw_units(by_life, residuals, across.near(medians), across, heights)
    by_life.axhline(middle[0], color=INK, linewidth=1, label="Fitted median")
    add_subtitle(by_life, "Censoring alone can make a trend")
    figure.legend(*by_life.get_legend_handles_labels(), loc="outside lower left", ncols=3)


def _standardised(sample: Sample, life: Array, scale: Array) -> Sample:
    return sample.mapped(lambda time: (time - life) / scale)
