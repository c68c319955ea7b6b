"""The pictures of repairable systems: the mean cumulative function, the events, the rate, and Duane's plot."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from estimators.analyses.repairs.compute import FittedFleet, fleet_summary
from estimators.analyses.repairs.schema import RepairsRequest
from estimators.arrays import evenly_spaced
from estimators.errors import InvalidRequest
from estimators.fitting.nonparametric.mean_cumulative import Recurrences
from estimators.limits import Limits
from estimators.mentions import option
from estimators.models.fitted import Curve
from estimators.models.repairs.band import Band, band_at
from estimators.types import Array
from estimators.uncertainty.bounds import Bounding
from service.views import labels
from service.views.charts import MOST_OVERLAID, Plot
from service.views.charts.canvas import BLUE, HALF_PAGE, INK, MUTED, ORANGE, RULE, Canvas, series_style
from service.views.charts.curves import EDGE_ALPHA, draw_bounds_at
from service.views.charts.scales import Scale
from service.views.repairs.phrases import fleet_phrase, model_phrase

if TYPE_CHECKING:
    from matplotlib.axes import Axes

GRID_POINTS = 30
MOST_STEPS = 500
MOST_SYSTEMS = 40
MOST_MARKS = 200  # on one system's line
MOST_CLASSES = 12
MOST_HEADROOM = 2.5  # times the highest estimate. A band that reaches further runs off the picture


def draw_mcf(canvas: Canvas, request: RepairsRequest, fitted: FittedFleet, limits: Limits) -> None:
    axes, ages = _frame(canvas, request, fitted, "Mean cumulative failures")
    recurrences, first = fitted.recurrences, float(fitted.histories.start.min())
    style: dict[str, Any] = {"color": ORANGE, "linewidth": 1.6}
    if 1 < len(fitted.groups) <= MOST_OVERLAID:
        style = {"color": INK, "linewidth": 1.1, "linestyle": (0, (5, 2))}
        top = _draw_groups(axes, fitted)
    else:
        top = _draw_steps(axes, recurrences, recurrences.failures, fitted.process.bounding)
    grid = np.linspace(first, ages.high, 4 * GRID_POINTS)[1:]
    expected = _curve(fitted, "expected", np.append(grid, first or grid[0]), limits, is_bounded=False).value
    since_first = expected[:-1] - (expected[-1] if first else 0)
    axes.plot([first, *grid], [0, *since_first], label=f"Fitted {model_phrase(request)}", **style)
    Scale(0, 1.05 * top).set_y(axes, "Failures of one system" + (f" since age {first:.4g}" if first else ""))
    canvas.add_legend()


def draw_cost(canvas: Canvas, request: RepairsRequest, fitted: FittedFleet, _: Limits) -> None:
    recurrences = fitted.recurrences
    if recurrences.cost is None:
        raise InvalidRequest(
            f"This plot needs the cost of each failure. In a file, name it with {option('cost_column')}."
        )
    axes, _ages = _frame(canvas, request, fitted, "Mean cumulative cost")
    top = _draw_steps(axes, recurrences, recurrences.cost, fitted.process.bounding)
    Scale(0, 1.05 * top or 1).set_y(axes, "Cost of one system's repairs")
    canvas.add_legend()


def draw_events(canvas: Canvas, request: RepairsRequest, fitted: FittedFleet, _: Limits) -> None:
    histories = fitted.histories
    expected = fitted.process.expected_each
    shown = np.arange(len(histories))
    note = ""
    if len(histories) > MOST_SYSTEMS:
        shown = np.argsort((expected - histories.failures_each) / np.sqrt(expected + 1))[:MOST_SYSTEMS]
        note = f"; the {MOST_SYSTEMS} with the most above those expected"
    axes, _ages = _frame(canvas, request, fitted, "Failures of each system", note)
    rows = np.arange(len(shown))
    axes.hlines(rows, histories.start[shown], histories.end[shown], color=RULE, linewidth=2.5, label="Watched")
    for row, record in enumerate(shown):
        ages = histories.failures.age[histories.failures.system == record]
        ages = ages[evenly_spaced(len(ages), MOST_MARKS)]
        axes.plot(ages, np.full(len(ages), row), "|", color=BLUE, ms=8, mew=1.4, label="_" * row + "Failure")
        periods = histories.periods.take(histories.periods.system == record)
        for lower, upper, count, _system in list(zip(*periods, strict=True))[: 2 * MOST_CLASSES]:
            axes.plot([upper], [row], "|", color=MUTED, ms=6)
            axes.text((lower + upper) / 2, row, f"{count:,.0f}", ha="center", va="bottom", fontsize=7)
    names = labels.distinct_names(histories.names(shown.tolist()), 24)
    counts = histories.count[shown].tolist()
    texts = [name + (f" (× {count:,.0f})" if count > 1 else "") for name, count in zip(names, counts, strict=True)]
    axes.set_yticks(rows, texts, fontsize=8 if len(rows) <= 20 else 6)
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)
    canvas.add_legend()


def draw_rate(canvas: Canvas, request: RepairsRequest, fitted: FittedFleet, limits: Limits) -> None:
    axes, ages = _frame(canvas, request, fitted, "Failure rate against age")
    edges, seen = _rates_seen(fitted)
    axes.stairs(seen, edges, baseline=None, color=INK, linewidth=1, label="Seen in each span of age")
    grid = np.linspace(edges[0], ages.high, GRID_POINTS + 1)
    grid[0] += (grid[1] - grid[0]) / 10
    rate = _curve(fitted, "rate", grid, limits)
    axes.plot(grid, rate.value, color=BLUE, linewidth=1.9, label=f"Fitted {model_phrase(request)}")
    if bounding := fitted.process.bounding:
        draw_bounds_at(axes, grid, rate.lower, rate.upper, bounding, "upper", edge_alpha=EDGE_ALPHA)
    top = _top(np.append(seen, rate.value[1:]), rate.upper[1:])
    Scale(0, 1.05 * top).set_y(axes, labels.per_unit("Failures of one system", request.unit))
    canvas.add_legend()


def draw_duane(canvas: Canvas, request: RepairsRequest, fitted: FittedFleet, limits: Limits) -> None:
    """On these axes a power law is two parallel lines. Where no system was watched from new, the fit stands in for the
    failures before the first record."""
    recurrences, histories = fitted.recurrences, fitted.histories
    steps = evenly_spaced(len(recurrences.times), MOST_STEPS)
    times = recurrences.times[steps]
    first = float(histories.start.min())
    ages = Scale.around([times[0], histories.end.max(), *request.ages], log=True)
    grid = np.append(ages.grid(GRID_POINTS), first or times[0])
    expected, mtbf = (_curve(fitted, kind, grid, limits, is_bounded=False).value for kind in ("expected", "mtbf"))
    seen = times / (recurrences.mean_cumulative(recurrences.failures).value[steps] + (expected[-1] if first else 0))

    axes = canvas.frame(
        request.title, "Duane plot", f"{fleet_phrase(fleet_summary(histories))}; {model_phrase(request)}"
    )
    ages.set_x(axes, labels.with_unit("Age", request.unit))
    levels = Scale.around([*seen, *(grid / expected)[:-1], *mtbf[:-1]], log=True)
    levels.set_y(axes, labels.with_unit("MTBF", request.unit))
    axes.plot(times, seen, "o", color=INK, mfc="white", ms=4, label="Cumulative MTBF seen")
    axes.plot(grid[:-1], levels.near(grid / expected)[:-1], color=BLUE, linewidth=1.9, label="Fitted cumulative")
    axes.plot(grid[:-1], levels.near(mtbf[:-1]), color=ORANGE, linestyle=(0, (5, 2)), label="Fitted instantaneous")
    canvas.add_legend()


def _frame(
    canvas: Canvas, request: RepairsRequest, fitted: FittedFleet, subject: str, note: str = ""
) -> tuple[Axes, Scale]:
    axes = canvas.frame(request.title, subject, fleet_phrase(fleet_summary(fitted.histories)) + note)
    ages = Scale(0, 1.02 * float(fitted.histories.end.max()))
    ages.set_x(axes, labels.with_unit("Age", request.unit))
    return axes, ages


def _curve(fitted: FittedFleet, kind: str, ages: Array, limits: Limits, is_bounded: bool = True) -> Curve:
    process = fitted.process if is_bounded else fitted.process.with_bounding(None)
    estimates = process.estimates_at(ages, limits, kinds=(kind,))
    return next(estimates.curve(rows) for group, rows in estimates.quantities if group.kind == kind)


def _staircase(recurrences: Recurrences, values: Array, bounding: Bounding | None) -> tuple[Array, Band]:
    """The corners, from the first age watched to the last. The bounds begin at the first failure."""
    steps = evenly_spaced(len(recurrences.times), MOST_STEPS)
    band = band_at(steps, recurrences, recurrences.mean_cumulative(values), bounding or Bounding())
    histories = recurrences.histories
    ages = np.concatenate([[histories.start.min()], recurrences.times[steps].repeat(2), [histories.end.max()]])
    value, lower, upper = (
        np.append(before, each).repeat(2) for before, each in zip((0, np.nan, np.nan), band, strict=True)
    )
    return ages, Band(value, lower, upper)


def _draw_steps(axes: Axes, recurrences: Recurrences, values: Array, bounding: Bounding | None) -> float:
    """Gives the height that the picture needs."""
    ages, band = _staircase(recurrences, values, bounding)
    axes.plot(ages, band.value, color=INK, linewidth=1.1, label="Seen, with no model")
    if bounding:
        draw_bounds_at(axes, ages[2:], band.lower[2:], band.upper[2:], bounding, "upper", edge_alpha=EDGE_ALPHA)
    return _top(band.value, band.upper if bounding else band.value)


def _draw_groups(axes: Axes, fitted: FittedFleet) -> float:
    bounding = fitted.process.bounding
    names = labels.distinct_names(list(fitted.groups), 30)
    tops = []
    for number, (name, group) in enumerate(zip(names, fitted.groups.values(), strict=True)):
        ages, band = _staircase(group, group.failures, bounding)
        style: dict[str, Any] = series_style(number) | {"marker": None}
        axes.plot(ages, band.value, linewidth=1.3, label=labels.legend_entry(name), **style)
        if has_band := bounding and bounding.sides == "two" and len(names) <= 3:
            axes.fill_between(ages, band.lower, band.upper, color=style["color"], alpha=0.12, linewidth=0)
        tops.append(_top(band.value, band.upper if has_band else band.value))
    return max(tops)


def _top(values: Array, upper: Array) -> float:
    highest = float(values[np.isfinite(values)].max())
    return min(float(np.fmax.reduce(upper, initial=highest)), MOST_HEADROOM * highest)


def _rates_seen(fitted: FittedFleet) -> tuple[Array, Array]:
    """The edges of some spans of age, and the failures in each over the time watched in it."""
    histories, recurrences = fitted.histories, fitted.recurrences
    first, last = histories.start.min(), histories.end.max()
    edges = np.linspace(first, last, int(np.clip(np.sqrt(histories.total_failures), 2, MOST_CLASSES)) + 1)
    if histories.has_periods:
        ends = np.unique(np.concatenate([[first, last], histories.periods.upper]))
        edges = ends[evenly_spaced(len(ends), MOST_CLASSES + 1)]
    watched = [histories.count @ (np.clip(edge, histories.start, histories.end) - histories.start) for edge in edges]
    so_far = np.append(0, np.cumsum(recurrences.totals(recurrences.failures)))
    return edges, np.diff(so_far[recurrences.times.searchsorted(edges, "right")]) / np.diff(watched)


MCF = Plot(
    "mcf",
    "Draw the mean cumulative function",
    "The mean failures of one system by each age, with their band and the fitted model. Groups are drawn apart.",
    draw_mcf,
    HALF_PAGE,
)
EVENTS = Plot(
    "events", "Draw each system's failures", "A line for each watch, with its failures.", draw_events, HALF_PAGE, False
)
RATE = Plot(
    "repair-rate",
    "Draw the failure rate of repairable systems",
    "The fitted rate against age, with its bounds and the rates that were seen.",
    draw_rate,
    HALF_PAGE,
)
DUANE = Plot(
    "duane",
    "Draw a Duane plot",
    "The cumulative and the instantaneous MTBF against age, on logarithmic axes.",
    draw_duane,
    HALF_PAGE,
    shows_bounds=False,
)
COST = Plot(
    "repair-cost", "Draw the mean cumulative cost", "Of one system's repairs, with its band.", draw_cost, HALF_PAGE
)
PLOTS = [MCF, EVENTS, RATE, DUANE, COST]
