"""The probability plot."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from estimators.fitting.nonparametric import Positions, observed_from, plotting_positions
from estimators.fitting.nonparametric.steps import flat
from estimators.types import Array
from estimators.wording import b_life
from service.views import labels
from service.views.charts.canvas import INK, MUTED
from service.views.charts.chart import draw_fit, draw_rug, frame
from service.views.charts.fitted import Curves, Fitted
from service.views.charts.paper import Paper
from service.views.charts.scales import Scale, visibly_apart

GRID_POINTS = 33
RAREST = 1e-16  # beyond it, 1 less a probability rounds to 1
MANY_POINTS = 150
FAILED_AT_SCALE = -np.expm1(-1)
"""63.2% of a Weibull's units fail by its scale, η, whatever its shape."""
LINE_REACH, MARK_REACH = 0.35, 0.75
"""How far beyond the data the time axis goes on each side, for a line and for a B-life, as a share of their span."""


def draw(figure: Figure, fitted: Fitted) -> None:
    axes = frame(figure, fitted, "probability plot")
    paper = Paper.of(fitted.model.family, fitted.parameters)
    positions = _positions(fitted)
    is_weibull = fitted.model.family.name == "weibull"
    lowest, highest = failed_range(positions, fitted.marked("quantiles"))
    heights = Scale(*paper.height(np.array([lowest, max(highest, 0.75) if is_weibull else highest])))
    curves = fitted.curves("quantiles", np.clip(paper.failed(heights.grid(GRID_POINTS)), RAREST, 1 - RAREST))
    suspensions = flat(fitted.sample.right)[0] - paper.threshold
    times = _time_scale(paper, positions.time - paper.threshold, suspensions, curves)
    times.set_x(axes, labels.with_unit(paper.time_label, fitted.options.unit))
    paper.set_y(axes, heights)

    def place(failed: Array, time: Array) -> tuple[Array, Array]:
        return times.near(time - paper.threshold), paper.height(failed)

    if len(positions.time):
        x, y = place(positions.failed, positions.time)
        shown = visibly_apart(times.fraction(x), heights.fraction(y))
        size = 2.2 if shown.sum() > MANY_POINTS else 4.5
        axes.plot(x[shown], y[shown], "o", color=INK, ms=size, mew=0, zorder=3, label=_label(fitted), gid="points")
    draw_rug(axes, suspensions, times, "Suspensions")
    if is_weibull:
        _mark_the_scale(axes, paper)
    draw_fit(axes, fitted, curves, place, b_life)


def _positions(fitted: Fitted) -> Positions:
    if not fitted.sample.failed().any():
        return Positions(np.empty(0), np.empty(0), np.empty(0))
    if fitted.ranking:
        return fitted.median_ranks(fitted.ranking)
    return plotting_positions(fitted.sample, lambda times: 1 - fitted.reliability(times))


def _label(fitted: Fitted) -> str:
    if fitted.ranking:
        return f"Failures, at {labels.median_ranks(fitted.ranking.positions)}"
    entry = observed_from(fitted.sample)
    return "Failures" if entry is None else f"Failures, given the fitted share before {labels.number(entry)}"


def failed_range(positions: Positions, marked: list[float]) -> Array:
    """A little beyond the points and the marks."""
    failed = np.concatenate([positions.failed, marked]) if len(positions.failed) else np.array([0.02, 0.9, *marked])
    low, high = min(failed.min(), 0.05) / 2, failed.max()
    high = 1 - (1 - high) / 3 if high > 0.1 else 5 * high
    return np.array([max(low, RAREST), np.clip(high, 100 * RAREST, 1 - RAREST)])


def _time_scale(paper: Paper, failures: Array, suspensions: Array, curves: Curves) -> Scale:
    """It follows the data. The lines and the marks widen it only so far, and the bounds not at all."""
    marks = np.array([row.value for row in curves.marks.values() if row.value is not None]) - paper.threshold
    lines = np.concatenate(list(curves.lines.values()) or [curves.lower, curves.upper]) - paper.threshold
    data = np.append(failures, suspensions.max(initial=-np.inf))
    if not len(failures) or np.ptp(data[np.isfinite(data)]) == 0:  # the data have no span to follow
        return Scale.around(np.concatenate([data, marks, lines]), paper.log_time)
    own = Scale.around(data, paper.log_time, margin=0)
    wider = [own.toward(lines, LINE_REACH), own.toward(np.append(marks, suspensions), MARK_REACH)]
    return Scale.around([(scale.low, scale.high) for scale in wider], paper.log_time)


def _mark_the_scale(axes: Axes, paper: Paper) -> None:
    height = float(paper.height(np.array([FAILED_AT_SCALE]))[0])
    axes.axhline(height, color=MUTED, linewidth=0.7, linestyle=(0, (4, 3)), gid="characteristic-life")
    axes.text(0.01, height, "63.2% (η)", transform=axes.get_yaxis_transform(), va="bottom", color=MUTED, fontsize=8)
