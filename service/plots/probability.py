"""The probability plot."""

import numpy as np
from matplotlib.figure import Figure

from estimators.fitting.nonparametric import Positions, observed_from, plotting_positions
from estimators.types import Array
from service.plots import labels
from service.plots.canvas import INK
from service.plots.chart import draw_fit, frame
from service.plots.fitted import Curves, Fitted
from service.plots.paper import Paper
from service.plots.scales import Scale, visibly_apart

GRID_POINTS = 33
RAREST = 1e-16  # beyond it, 1 less a probability rounds to 1
MANY_POINTS = 150


def draw(figure: Figure, fitted: Fitted) -> None:
    axes = frame(figure, fitted, "probability plot")
    paper = Paper.of(fitted.model.family, fitted.parameters)
    positions = _positions(fitted)
    heights = Scale(*paper.height(failed_range(positions, fitted.marked("quantiles"))))
    curves = fitted.curves("quantiles", np.clip(paper.failed(heights.grid(GRID_POINTS)), RAREST, 1 - RAREST))
    times = Scale.around(_times_to_show(positions, curves) - paper.threshold, paper.log_time)
    times.set_x(axes, labels.with_unit(paper.time_label, fitted.options.unit))
    paper.set_y(axes, heights)

    def place(failed: Array, time: Array) -> tuple[Array, Array]:
        return times.near(time - paper.threshold), paper.height(failed)

    if len(positions.time):
        x, y = place(positions.failed, positions.time)
        shown = visibly_apart(times.fraction(x), heights.fraction(y))
        size = 2.2 if shown.sum() > MANY_POINTS else 4.5
        axes.plot(x[shown], y[shown], "o", color=INK, ms=size, mew=0, zorder=3, label=_label(fitted), gid="points")
    draw_fit(axes, fitted, curves, place, labels.b_life)


def _positions(fitted: Fitted) -> Positions:
    if not fitted.sample.failed().any():
        return Positions(np.empty(0), np.empty(0), np.empty(0))
    if fitted.ranking:
        return fitted.median_ranks(fitted.ranking)
    return plotting_positions(fitted.sample, lambda times: 1 - fitted.reliability(times))


def _label(fitted: Fitted) -> str:
    if fitted.ranking:
        return f"Failures, at {'Benard’s' if fitted.ranking.positions == 'benard' else 'exact'} median ranks"
    entry = observed_from(fitted.sample)
    return "Failures" if entry is None else f"Failures, given the fitted share before {labels.number(entry)}"


def failed_range(positions: Positions, marked: list[float]) -> Array:
    """A little beyond the points and the marks."""
    failed = np.concatenate([positions.failed, marked]) if len(positions.failed) else np.array([0.02, 0.9, *marked])
    low, high = min(failed.min(), 0.05) / 2, failed.max()
    high = 1 - (1 - high) / 3 if high > 0.1 else 5 * high
    return np.array([max(low, RAREST), np.clip(high, 100 * RAREST, 1 - RAREST)])


def _times_to_show(positions: Positions, curves: Curves) -> Array:
    """The points, the lines and the marks. A wider band runs off the sides, unless it is all there is."""
    marks = [value for row in curves.marks.values() for value in (row.lower, row.value) if value is not None]
    lines = curves.lines.values() or (curves.lower, curves.upper)
    return np.concatenate([positions.time, marks, *lines])
