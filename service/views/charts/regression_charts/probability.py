"""Every test condition, and the use conditions, on one probability paper."""

import numpy as np
from matplotlib.figure import Figure

from estimators.lifedata.pooling import pooled
from service.views.charts.chart import add_legend
from service.views.charts.overlay import Series, draw_overlay
from service.views.charts.regression_charts.subject import Subject, add_subtitle, draw_band, short_name

MOST_CONDITIONS = 14  # those with the most failures. More lines could not be told apart
MOST_USES = 3
USUAL_LEGEND = 0.7  # its height, in inches


def draw(figure: Figure, subject: Subject) -> None:
    request, fitted, design = subject.request, subject.fitted, subject.fitted.design
    subject.add_heading(figure, "probability plot by condition")
    axes, (firsts, condition) = figure.add_subplot(), fitted.conditions
    failed = np.bincount(condition, fitted.failed)
    shown = np.sort(np.argsort(-failed, kind="stable")[:MOST_CONDITIONS])
    left_out = f"; of {len(firsts):,} conditions, the {len(shown)} with the most failures are drawn"
    add_subtitle(axes, subject.counts + left_out * (len(shown) < len(firsts)))
    series, lives = [], fitted.life(design.tested)
    for each in shown:
        label = short_name(fitted.tested[firsts[each]]) + " (no failure)" * int(not failed[each])
        sample = pooled([fitted.samples[at] for at in np.flatnonzero(condition == each)])
        series.append(Series(label, sample, fitted.point(lives[firsts[each], None])))
    for at, life in zip(request.use[:MOST_USES], fitted.life(design.use)[:, None], strict=False):
        series.append(Series(f"Use: {short_name(at)}", None, fitted.point(life)))
    overlay = draw_overlay(axes, subject.family, subject.paper, series, request.unit, request.quantiles[:4])
    grid, first_use = overlay.failed[::4], {stress: levels[:1] for stress, levels in design.use.items()}
    if request.use and (band := subject.band(first_use, grid)):
        where = f"at {short_name(request.use[0])}" if len(request.use) > 1 else "at use"
        draw_band(axes, overlay.place(grid, band.lower), overlay.place(grid, band.upper), band.interval, where)
    add_legend(axes)
    _make_room_for_legend(figure)


def _make_room_for_legend(figure: Figure) -> None:
    """Many conditions with long names would otherwise squash the paper."""
    inches = figure.legends[0].get_window_extent().height / figure.dpi
    figure.set_figheight(figure.get_figheight() + max(inches - USUAL_LEGEND, 0))
