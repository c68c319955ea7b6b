"""The plots of an estimate."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from estimators.analyses.estimate.compute import FittedEstimate
from estimators.analyses.estimate.schema import EstimateRequest
from estimators.analyses.replies import Estimated, SampleSummary
from estimators.families.family import Point
from estimators.fitting.methods import leading_method
from estimators.fitting.nonparametric import Positions, observed_from, steps_of
from estimators.fitting.nonparametric.steps import flat
from estimators.fitting.rank_regression import RANK_REGRESSIONS, can_be_ranked, check_points, ranked_failures
from estimators.limits import Limits
from estimators.models.distribution import FittedDistribution
from estimators.types import Array
from estimators.uncertainty.life_quantities import Asked
from estimators.wording import b_life
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import HALF_PAGE, MUTED, RULE, Canvas, line_style
from service.views.charts.curves import (
    Band,
    Line,
    Place,
    density_of,
    draw_marks,
    draw_pointwise_bounds,
    draw_rug,
    first_few,
    marks_of,
    parameters_text,
)
from service.views.charts.paper import Paper, draw_failures, failed_range, positions_of
from service.views.charts.scales import Scale
from service.views.charts.staircase import Staircase, draw_staircase, level_scale, span_of_data, staircase_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


PAPER_POINTS, TIME_POINTS = 33, 61  # at which bounds are found
DENSITY_POINTS = 201  # a density has no bounds, so its points cost little
FAILED_AT_SCALE = -np.expm1(-1)
"""63.2% of a Weibull's units fail by its scale, η, whatever its shape."""
LINE_REACH, MARK_REACH = 0.35, 0.75
"""How far beyond the data the time axis goes on each side, for a line and for a B-life, as a share of their span."""
HEADROOM = 2.5  # times the highest line; a band that goes higher runs off the top
FEWEST_FAILURES = 10  # for a histogram
MOST_BARS = 40
TAIL = 0.005  # the axis reaches toward the times that leave this fraction of lives on each side


@dataclass(frozen=True)
class Curves:
    """One quantity, at each of `at`."""

    at: Array
    lines: dict[str, Array]
    """By method. A sample with no failure has none."""
    band: Band | None
    marks: dict[float, Estimated]
    """The first few figures that the request itself asks for."""

    @classmethod
    def of(cls, fitted: FittedEstimate, kind: str, asked: Asked, marked: list[float], limits: Limits) -> Curves:
        """`asked` names the one kind of quantity, at places that include the marked ones."""
        at = np.concatenate([asked.reliability_at, asked.quantiles, asked.hazard_at])
        fitted.check_work(len(at), limits)
        lives = {
            name: life if life is fitted.life else life.with_bounding(None) for name, life in fitted.by_method.items()
        }
        by_method = {method: life.estimates(life.quantities(asked)) for method, life in lives.items()}
        leading = by_method[leading_method(by_method)]
        lines = {method: each.values[-len(at) :, 0] for method, each in by_method.items() if fitted.life.found}
        return cls(at, lines, Band.of(leading, kind), marks_of(leading, kind, marked))

    @property
    def lower(self) -> Array:
        return self.band.lower if self.band else np.empty(0)

    @property
    def upper(self) -> Array:
        return self.band.upper if self.band else np.empty(0)


def draw_probability(canvas: Canvas, request: EstimateRequest, fitted: FittedEstimate, limits: Limits) -> None:
    life = fitted.life
    paper = Paper.of(life.model.family, _known_point(life))
    positions, label = _plotted_failures(request, fitted, limits)
    marked = first_few(request.quantiles)
    is_weibull = life.model.family.name == "weibull"
    lowest, highest = failed_range(positions, marked)
    heights = Scale(*paper.height(np.array([lowest, max(highest, 0.75) if is_weibull else highest])))
    grid = np.union1d(paper.failed_grid(heights, PAPER_POINTS), marked)
    curves = Curves.of(fitted, "quantiles", Asked(quantiles=grid), marked, limits)
    suspensions = flat(life.sample.right)[0] - paper.threshold
    times = _paper_time_scale(paper, positions.time - paper.threshold, suspensions, curves)

    def place(failed: Array, time: Array) -> Line:
        return times.near(time - paper.threshold), paper.height(failed)

    axes = _frame(canvas, request, life, "probability plot")
    paper.set_axes(axes, times, heights, request.unit)
    if len(positions.time):
        draw_failures(axes, place(positions.failed, positions.time), times, heights, label)
    draw_rug(axes, suspensions, times, "Suspensions")
    if is_weibull:
        _mark_the_scale(axes, paper)
    _draw_curves(axes, fitted, curves, place, b_life)
    canvas.add_legend()


def _plotted_failures(request: EstimateRequest, fitted: FittedEstimate, limits: Limits) -> tuple[Positions, str]:
    """With their label. They are median ranks where a line was fitted to those, or the request asks for them."""
    sample = fitted.sample
    regressed = any(method in RANK_REGRESSIONS for method in fitted.by_method)
    wants_ranks = regressed or request.plotting_positions or request.ties == "highest"
    if wants_ranks and sample.failed().any() and can_be_ranked(sample):
        check_points(sample, request.ranking, limits)
        points = ranked_failures(sample, request.ranking)
        positions = Positions(*(column[points.weight > 0] for column in points))
        return positions, f"Failures, at {labels.median_ranks(request.ranking.positions)}"
    entry = observed_from(sample)
    label = "Failures" if entry is None else f"Failures, given the fitted share before {labels.number(entry)}"
    return positions_of(sample, fitted.life.lifetime), label


def _paper_time_scale(paper: Paper, failures: Array, suspensions: Array, curves: Curves) -> Scale:
    """It follows the data. The lines and the marks widen it only so far, and the bounds not at all."""
    marks = np.array([row.value for row in curves.marks.values() if row.value is not None]) - paper.threshold
    lines = np.concatenate(list(curves.lines.values()) or [curves.lower, curves.upper]) - paper.threshold
    data = np.append(failures, suspensions.max(initial=-np.inf))
    if not len(failures) or np.ptp(data[np.isfinite(data)]) == 0:  # the data have no span to follow
        return Scale.around(np.concatenate([data, marks, lines]), paper.log_time)
    observed = Scale.around(data, paper.log_time, margin=0)
    wider = [observed.toward(lines, LINE_REACH), observed.toward(np.append(marks, suspensions), MARK_REACH)]
    return Scale.around([(scale.low, scale.high) for scale in wider], paper.log_time)


def _mark_the_scale(axes: Axes, paper: Paper) -> None:
    height = float(paper.height(np.array([FAILED_AT_SCALE]))[0])
    axes.axhline(height, color=MUTED, linewidth=0.7, linestyle=(0, (4, 3)), gid="characteristic-life")
    axes.text(0.01, height, "63.2% (η)", transform=axes.get_yaxis_transform(), va="bottom", color=MUTED, fontsize=8)


def draw_reliability(canvas: Canvas, request: EstimateRequest, fitted: FittedEstimate, limits: Limits) -> None:
    life, age = fitted.life, request.age
    marked = first_few(request.reliability_at)
    times = span_of_data(life.sample, marked, life.origin, age)
    grid = np.union1d(_time_grid(life, times, TIME_POINTS), marked)
    curves = Curves.of(fitted, "reliability", Asked(reliability_at=grid, age=age), marked, limits)
    stairs = _staircase(life, times, age)
    levels = level_scale(np.concatenate([stairs.reliability, curves.lower, *curves.lines.values()]))

    def place(time: Array, reliability: Array) -> Line:
        return times.near(time), np.clip(reliability, 0, 1)

    axes = _frame(canvas, request, life, "reliability")
    times.set_x(axes, labels.with_unit("Time", request.unit))
    levels.set_y(axes, labels.reliability_axis(age))
    if len(stairs.time):
        draw_staircase(axes, stairs, flat(life.sample.right)[0], times, levels)
    _draw_curves(axes, fitted, curves, place, lambda time: f"R({labels.number(time, 10)})")
    canvas.add_legend()


def _staircase(life: FittedDistribution, times: Scale, age: float | None) -> Staircase:
    """On the curve's own footing: conditional on `age`, and starting on the curve where every unit entered late."""
    steps, entry = steps_of(life.sample), observed_from(life.sample)
    time, level, label = staircase_of(life.sample, steps, times.low)
    start, factor = times.low, 1.0
    if entry is not None and (age is None or age < entry):
        start = entry
        if len(steps.time):
            factor = life.with_bounding(None).reliability([entry], age).value[0]
            label += f", from the fitted R({labels.number(entry)})"
    elif age is not None:
        factor = 1 / np.append(1, steps.reliability)[np.searchsorted(steps.time, age, side="right")]
        later = np.append(np.repeat(steps.time > age, 2), time[-1] > age)
        time, level = time[later], level[later]
    if not len(time) or not np.isfinite(factor):
        return Staircase(np.empty(0), np.empty(0), label)
    return Staircase(np.append(min(start, time[0]), time), factor * np.append(level[0], level), label)


def draw_hazard(canvas: Canvas, request: EstimateRequest, fitted: FittedEstimate, limits: Limits) -> None:
    life = fitted.life
    marked = first_few(request.hazard_at)
    times = span_of_data(life.sample, marked, life.origin)
    grid = np.union1d(_time_grid(life, times, TIME_POINTS), marked)
    curves = Curves.of(fitted, "hazard", Asked(hazard_at=grid), marked, limits)
    rates = _rate_scale(curves, times.log)

    def place(time: Array, rate: Array) -> Line:
        return times.near(time), rates.near(np.maximum(rate, 0))

    axes = _frame(canvas, request, life, "hazard rate")
    times.set_x(axes, labels.with_unit("Time", request.unit))
    rates.set_y(axes, labels.per_unit("Hazard rate", request.unit))
    draw_rug(axes, flat(life.sample.right)[0], times, "Suspensions")
    _draw_curves(axes, fitted, curves, place, lambda time: f"h({labels.number(time, 10)})")
    canvas.add_legend()


def _rate_scale(curves: Curves, log: bool) -> Scale:
    lines = np.concatenate(list(curves.lines.values()) or [curves.upper])
    if log:
        return Scale.around(lines, log, margin=0.15)
    marks = [row.value for row in curves.marks.values() if row.value]
    highest = max([_highest(lines), *marks])
    top = np.clip(_highest(curves.upper), highest, HEADROOM * highest) or 1
    return Scale(-0.02 * top, 1.05 * top)


def _highest(rates: Array) -> float:
    """The highest, less the spike where a hazard is infinite at the start of life or at its end."""
    rates = rates[np.isfinite(rates) & (rates > 0)]
    return float(min(rates.max(), HEADROOM * np.quantile(rates, 0.88))) if len(rates) else 0


def draw_density(canvas: Canvas, request: EstimateRequest, fitted: FittedEstimate, _: Limits) -> None:
    life = fitted.life
    observed = span_of_data(life.sample, [], life.origin)
    times = observed.toward(life.lifetime.quantile(np.array([TAIL, 1 - TAIL])) if life.found else [], reach=1)
    grid = _time_grid(life, times, DENSITY_POINTS)
    lines = {method: density_of(each.lifetime, grid) for method, each in fitted.by_method.items() if each.found}
    edges, bars = _histogram(life, observed)
    heights = np.concatenate([bars, *lines.values()])
    top = max([bars.max(initial=0), *map(_highest, lines.values())]) or 1
    densities = Scale.around(heights[heights > 1e-6 * top], log=True) if times.log else Scale(0, 1.08 * top)

    axes = _frame(canvas, request, life, "probability density")
    times.set_x(axes, labels.with_unit("Time", request.unit))
    densities.set_y(axes, labels.per_unit("Density, f(t)", request.unit))
    if len(bars):
        label = "Histogram, allowing for censoring"
        axes.bar(edges[:-1], bars, np.diff(edges), align="edge", color="#e4e8ec", edgecolor=RULE, lw=0.6, label=label)
    else:
        draw_rug(axes, flat(life.sample.failures)[0], times, "Failures", "o")
    draw_rug(axes, flat(life.sample.right)[0], times, "Suspensions")
    _draw_lines(axes, fitted, {method: (grid, densities.near(line)) for method, line in lines.items()})
    if not lines:
        axes.set_yticks([])
        axes.plot([], [], linestyle="none", label="With no failure, there is no fitted density")
    canvas.add_legend()


def _histogram(life: FittedDistribution, times: Scale) -> tuple[Array, Array]:
    """Edges and heights. A bar's area is the fall of the nonparametric R(t) across it."""
    failures = float(life.sample.failed()[0])
    if failures < FEWEST_FAILURES:
        return np.empty(0), np.empty(0)
    stairs = _staircase(life, times, age=None)
    if len(stairs.time) < 2 or stairs.time[-1] <= stairs.time[0]:
        return np.empty(0), np.empty(0)
    bars = min(math.ceil(2 * failures ** (1 / 3)), MOST_BARS)  # Rice's rule
    edges = Scale(stairs.time[0], stairs.time[-1], times.log).grid(bars + 1)
    reliability = np.interp(edges, stairs.time, stairs.reliability)
    reliability[[0, -1]] = stairs.reliability[[0, -1]]  # a failure at either end belongs to the bar there
    return edges, -np.diff(reliability) / np.diff(edges)


def _time_grid(life: FittedDistribution, scale: Scale, points: int) -> Array:
    """Even along the axis, and closer just after the start of life, where a curve may jump or turn sharply."""
    grid, family = scale.grid(points), life.model.family
    if scale.log or not family.has_origin:
        return grid
    step = (scale.high - scale.low) / points
    close = family.origin(_known_point(life)) + step * np.array([-1e-3, 1e-3, 0.03, 0.15, 0.5, 1.5])
    return np.union1d(grid, close[(close > scale.low) & (close < scale.high)])


def _known_point(life: FittedDistribution) -> Point:
    """Without a failure, only the held parameters have values."""
    return life.estimate if life.found else life.model.held


def _frame(canvas: Canvas, request: EstimateRequest, life: FittedDistribution, subject: str) -> Axes:
    note = labels.sample_counts(SampleSummary.of(life.sample))
    # Without a failure there is no line, and so no entry in the legend to state what the bound rests on.
    held = "" if life.sample.failed().any() else parameters_text(life)
    if held:
        note += f"; no failure; {held}"
    return canvas.frame(request.title, f"{labels.distribution_name(request.distribution)} {subject}", note)


def _draw_curves(
    axes: Axes, fitted: FittedEstimate, curves: Curves, place: Place, mark_name: Callable[[float], str]
) -> None:
    _draw_lines(axes, fitted, {method: place(curves.at, values) for method, values in curves.lines.items()})
    if curves.band:
        draw_pointwise_bounds(axes, curves.band, curves.at, place, has_line=bool(curves.lines))
    draw_marks(axes, curves.marks, place, mark_name)


def _draw_lines(axes: Axes, fitted: FittedEstimate, lines: dict[str, Line]) -> None:
    for method, (x, y) in lines.items():
        label = f"{labels.method_name(method)}: {parameters_text(fitted.by_method[method])}"
        axes.plot(x, y, **line_style(method), label=label)


def _draw_for_report(
    plot: Plot, canvas: Canvas, request: EstimateRequest, fitted: FittedEstimate, limits: Limits
) -> None:
    """With the other methods only where the request names them."""
    alone = replace(fitted, by_method={leading_method(fitted.by_method): fitted.life})
    plot.draw(canvas, request, fitted if request.methods else alone, limits)


PLOTS = [
    Plot(
        "probability",
        "Draw the probability plot",
        "The data on the distribution's own paper, with each method's line, the band, and the first four `quantiles`.",
        draw_probability,
    ),
    Plot(
        "reliability",
        "Draw R(t)",
        "R(t) and its band over the Kaplan–Meier or Turnbull estimate, with the first four of `reliability_at`.",
        draw_reliability,
    ),
    Plot(
        "hazard",
        "Draw the hazard rate",
        "The hazard rate and its band, with the first four of `hazard_at`.",
        draw_hazard,
    ),
    Plot(
        "density",
        "Draw the probability density",
        "Each method's density, over a histogram that allows for censoring.",
        draw_density,
    ),
]
REPORT_PLOTS = [plot._replace(draw=partial(_draw_for_report, plot), size=HALF_PAGE) for plot in PLOTS[:2]]
