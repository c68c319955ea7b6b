"""The plots of an estimate."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from estimators.analyses.estimate.schema import EstimateRequest
from estimators.fitting.model import point_of
from estimators.fitting.nonparametric import Positions, observed_from, plotting_positions, steps_of
from estimators.fitting.nonparametric.steps import flat
from estimators.limits import Limits
from estimators.types import Array
from estimators.wording import b_life
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import HALF_PAGE, INK, MUTED, RULE, Canvas, line_style
from service.views.charts.curves import MARKERS, Curves, Place, draw_bounds, draw_mark, draw_rug
from service.views.charts.fitted import Fitted
from service.views.charts.paper import MANY_POINTS, RAREST, Paper, failed_range
from service.views.charts.scales import Scale, visibly_apart
from service.views.charts.staircase import Staircase, draw_staircase, level_scale, span_of_data, staircase_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


PAPER_POINTS = 33
FAILED_AT_SCALE = -np.expm1(-1)
"""63.2% of a Weibull's units fail by its scale, η, whatever its shape."""
LINE_REACH, MARK_REACH = 0.35, 0.75
"""How far beyond the data the time axis goes on each side, for a line and for a B-life, as a share of their span."""
HEADROOM = 2.5  # times the highest line; a band that goes higher runs off the top
DENSITY_POINTS = 201  # a density has no bounds, so its points cost little
FEWEST_FAILURES = 10  # for a histogram
MOST_BARS = 40
TAIL = 0.005  # the axis reaches toward the times that leave this fraction of lives on each side
TIME_POINTS = 61


def draw_probability(canvas: Canvas, fitted: Fitted) -> None:
    axes = frame(canvas, fitted, "probability plot")
    paper = Paper.of(fitted.model.family, point_of(fitted.model.family, fitted.parameters, ""))
    positions = _positions(fitted)
    is_weibull = fitted.model.family.name == "weibull"
    lowest, highest = failed_range(positions, fitted.marked("quantiles"))
    heights = Scale(*paper.height(np.array([lowest, max(highest, 0.75) if is_weibull else highest])))
    curves = fitted.curves("quantiles", np.clip(paper.failed(heights.grid(PAPER_POINTS)), RAREST, 1 - RAREST))
    suspensions = flat(fitted.sample.right)[0] - paper.threshold
    times = _paper_time_scale(paper, positions.time - paper.threshold, suspensions, curves)
    paper.set_axes(axes, times, heights, fitted.options.unit)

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
    draw_fit(canvas, axes, fitted, curves, place, b_life)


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


def _paper_time_scale(paper: Paper, failures: Array, suspensions: Array, curves: Curves) -> Scale:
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


def draw_reliability(canvas: Canvas, fitted: Fitted) -> None:
    age = fitted.options.age
    axes = frame(canvas, fitted, "reliability")
    times = time_scale(fitted, fitted.marked("reliability"), age)
    curves = fitted.curves("reliability", time_grid(fitted, times))
    stairs = fitted_staircase(fitted, times, age)
    levels = level_scale(np.concatenate([stairs.reliability, curves.lower, *curves.lines.values()]))
    times.set_x(axes, labels.with_unit("Time", fitted.options.unit))
    levels.set_y(axes, labels.reliability_axis(age))
    if len(stairs.time):
        draw_staircase(axes, stairs, flat(fitted.sample.right)[0], times, levels)

    def place(time: Array, reliability: Array) -> tuple[Array, Array]:
        return times.near(time), np.clip(reliability, 0, 1)

    draw_fit(canvas, axes, fitted, curves, place, lambda time: f"R({labels.number(time, 10)})")


def fitted_staircase(fitted: Fitted, times: Scale, age: float | None) -> Staircase:
    """On the curve's own footing: conditional on `age`, and starting on the curve where every unit entered late."""
    steps, entry = steps_of(fitted.sample), observed_from(fitted.sample)
    time, level, label = staircase_of(fitted.sample, steps, times.low)
    start, factor = times.low, 1.0
    if entry is not None and (age is None or age < entry):
        start = entry
        if len(steps.time):
            factor = fitted.reliability(np.array([entry]), age)[0]
            label += f", from the fitted R({labels.number(entry)})"
    elif age is not None:
        factor = 1 / np.append(1, steps.reliability)[np.searchsorted(steps.time, age, side="right")]
        later = np.append(np.repeat(steps.time > age, 2), time[-1] > age)
        time, level = time[later], level[later]
    if not len(time) or not np.isfinite(factor):
        return Staircase(np.empty(0), np.empty(0), label)
    return Staircase(np.append(min(start, time[0]), time), factor * np.append(level[0], level), label)


def draw_hazard(canvas: Canvas, fitted: Fitted) -> None:
    axes = frame(canvas, fitted, "hazard rate")
    times = time_scale(fitted, fitted.marked("hazard"))
    curves = fitted.curves("hazard", time_grid(fitted, times))
    rates = _rate_scale(curves, times.log)
    times.set_x(axes, labels.with_unit("Time", fitted.options.unit))
    rates.set_y(axes, labels.per_unit("Hazard rate", fitted.options.unit))

    def place(time: Array, rate: Array) -> tuple[Array, Array]:
        return times.near(time), rates.near(np.maximum(rate, 0))

    draw_rug(axes, flat(fitted.sample.right)[0], times, "Suspensions")
    draw_fit(canvas, axes, fitted, curves, place, lambda time: f"h({labels.number(time, 10)})")


def _rate_scale(curves: Curves, log: bool) -> Scale:
    lines = np.concatenate(list(curves.lines.values()) or [curves.upper])
    if log:
        return Scale.around(lines, log, margin=0.15)
    marks = [row.value for row in curves.marks.values() if row.value]
    highest = max([peak(lines), *marks])
    top = np.clip(peak(curves.upper), highest, HEADROOM * highest) or 1
    return Scale(-0.02 * top, 1.05 * top)


def peak(rates: Array) -> float:
    """The highest, less the spike where a hazard is infinite at the start of life or at its end."""
    rates = rates[np.isfinite(rates) & (rates > 0)]
    return float(min(rates.max(), HEADROOM * np.quantile(rates, 0.88))) if len(rates) else 0


def draw_density(canvas: Canvas, fitted: Fitted) -> None:
    axes = frame(canvas, fitted, "probability density")
    observed = time_scale(fitted, [])
    times = observed.toward(fitted.quantiles([TAIL, 1 - TAIL]), reach=1)
    grid = time_grid(fitted, times, DENSITY_POINTS)
    lines, (edges, bars) = fitted.densities(grid), _histogram(fitted, observed)
    heights = np.concatenate([bars, *lines.values()])
    top = max([bars.max(initial=0), *map(peak, lines.values())]) or 1
    densities = Scale.around(heights[heights > 1e-6 * top], log=True) if times.log else Scale(0, 1.08 * top)
    times.set_x(axes, labels.with_unit("Time", fitted.options.unit))
    densities.set_y(axes, labels.per_unit("Density, f(t)", fitted.options.unit))
    if len(bars):
        label = "Histogram, allowing for censoring"
        axes.bar(edges[:-1], bars, np.diff(edges), align="edge", color="#e4e8ec", edgecolor=RULE, lw=0.6, label=label)
    else:
        draw_rug(axes, flat(fitted.sample.failures)[0], times, "Failures", "o")
    draw_rug(axes, flat(fitted.sample.right)[0], times, "Suspensions")
    draw_lines(axes, fitted, {method: (grid, densities.near(line)) for method, line in lines.items()})
    if not lines:
        axes.set_yticks([])
        axes.plot([], [], linestyle="none", label="With no failure, there is no fitted density")
    canvas.add_legend()


def _histogram(fitted: Fitted, times: Scale) -> tuple[Array, Array]:
    """Edges and heights. A bar's area is the fall of the nonparametric R(t) across it."""
    failures = float(fitted.sample.failed()[0])
    if failures < FEWEST_FAILURES or len((stairs := fitted_staircase(fitted, times, age=None)).time) < 2:
        return np.empty(0), np.empty(0)
    bars = min(math.ceil(2 * failures ** (1 / 3)), MOST_BARS)  # Rice's rule
    start, end = stairs.time[0], stairs.time[-1]
    if end <= start:
        return np.empty(0), np.empty(0)
    edges = Scale(start, end, times.log).grid(bars + 1)
    reliability = np.interp(edges, stairs.time, stairs.reliability)
    reliability[[0, -1]] = stairs.reliability[[0, -1]]  # a failure at either end belongs to the bar there
    return edges, -np.diff(reliability) / np.diff(edges)


def time_scale(fitted: Fitted, marked: list[float], age: float | None = None) -> Scale:
    return span_of_data(fitted.sample, marked, fitted.model.fixed_origin, age)


def time_grid(fitted: Fitted, scale: Scale, points: int = TIME_POINTS) -> Array:
    """Even along the axis, and closer just after the start of life, where a curve may jump or turn sharply."""
    grid, step = scale.grid(points), (scale.high - scale.low) / points
    if scale.log or not fitted.model.family.has_origin:
        return grid
    close = fitted.parameters.get("location", 0) + step * np.array([-1e-3, 1e-3, 0.03, 0.15, 0.5, 1.5])
    return np.union1d(grid, close[(close > scale.low) & (close < scale.high)])


def frame(canvas: Canvas, fitted: Fitted, subject: str) -> Axes:
    counts = labels.sample_counts(fitted.reply.sample)
    # Without a failure there is no line, and so no entry in the legend to state what the bound rests on.
    held = "" if fitted.sample.failed().any() else _parameters(fitted, next(iter(fitted.reply.estimates)))
    subject = f"{labels.distribution_name(fitted.reply.distribution)} {subject}"
    return canvas.frame(fitted.options.title, subject, f"{counts}; no failure; {held}" if held else counts)


def draw_fit(
    canvas: Canvas, axes: Axes, fitted: Fitted, curves: Curves, place: Place, mark_name: Callable[[float], str]
) -> None:
    """Call it last: it ends with the legend."""
    draw_lines(axes, fitted, {method: place(curves.at, values) for method, values in curves.lines.items()})
    if curves.interval:
        draw_bounds(axes, curves, curves.interval, place)
    for (at, row), marker in zip(curves.marks.items(), MARKERS, strict=False):
        draw_mark(axes, at, row, place, marker, mark_name(at))
    canvas.add_legend()


def draw_lines(axes: Axes, fitted: Fitted, lines: dict[str, tuple[Array, Array]]) -> None:
    for method, (x, y) in lines.items():
        axes.plot(x, y, **line_style(method), label=f"{labels.method_name(method)}: {_parameters(fitted, method)}")


def _parameters(fitted: Fitted, method: str) -> str:
    return labels.parameter_values(fitted.reply.distribution, fitted.reply.estimates[method].parameters)


def _draw(
    draw: Callable[[Canvas, Fitted], None], canvas: Canvas, request: EstimateRequest, _: object, limits: Limits
) -> None:
    draw(canvas, Fitted(request.data.observations(limits), request, limits))


def _draw_for_report(plot: Plot, canvas: Canvas, request: EstimateRequest, fitted: object, limits: Limits) -> None:
    """With the AMLEs only where the request names them."""
    plot.draw(canvas, request.model_copy(update={"methods": request.methods or ["mle"]}), fitted, limits)


PLOTS = [
    Plot(
        "probability",
        "Draw the probability plot",
        "The data on the distribution's own paper, with each method's line, the band, and the first four `quantiles`.",
        partial(_draw, draw_probability),
    ),
    Plot(
        "reliability",
        "Draw R(t)",
        "R(t) and its band over the Kaplan–Meier or Turnbull estimate, with the first four of `reliability_at`.",
        partial(_draw, draw_reliability),
    ),
    Plot(
        "hazard",
        "Draw the hazard rate",
        "The hazard rate and its band, with the first four of `hazard_at`.",
        partial(_draw, draw_hazard),
    ),
    Plot(
        "density",
        "Draw the probability density",
        "Each method's density, over a histogram that allows for censoring.",
        partial(_draw, draw_density),
    ),
]
REPORT_PLOTS = [plot._replace(draw=partial(_draw_for_report, plot), size=HALF_PAGE) for plot in PLOTS[:2]]
