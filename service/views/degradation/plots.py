"""The plots of a degradation test: its paths, the life that they give, life against stress, and the residuals."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from estimators.analyses.degradation.fitted import FittedWear
from estimators.analyses.degradation.schema import DegradationRequest
from estimators.analyses.regression.design import Stresses, condition_name
from estimators.arrays import evenly_spaced
from estimators.errors import InvalidRequest
from estimators.fitting.degradation.paths import on_common_axis
from estimators.lifedata.levels import combinations
from estimators.limits import Limits
from estimators.mentions import option
from estimators.types import Array, Index
from estimators.uncertainty.life_quantities import Asked
from estimators.wording import b_life, counted
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import (
    BLUE,
    FULL_SIZE,
    HALF_PAGE,
    INK,
    MUTED,
    Canvas,
    series_style,
)
from service.views.charts.curves import Band, Line, draw_marks, draw_pointwise_bounds, first_few, marks_of
from service.views.charts.scales import Scale
from service.views.numbers import stated_text
from service.views.regression.stress_panels import B_LIFE_DASHES, BOUNDED, StressPanel, stress_panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PATHS = 60
MOST_POINTS = 3000
MOST_CONDITIONS = 7
FURTHEST = 4.0  # times the latest reading. A longer axis would squeeze the readings out of sight
FAILED = np.array([0.001, 0.004, 0.01, 0.025, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.995])
_TIMES = {"linear": "time", "sqrt": "the square root of time", "log": "log time"}


def scales_phrase(request: DegradationRequest) -> str:
    return f"{'in the log of the value ' * (request.value_scale == 'log')}against {_TIMES[request.time_scale]}"


def draw_paths(canvas: Canvas, request: DegradationRequest, wear: FittedWear, _: Limits) -> None:
    data, scales, readings = wear.data, wear.data.scales, wear.data.readings
    is_destructive = data.model == "destructive"
    units = evenly_spaced(len(data.numbers), MOST_POINTS if is_destructive else MOST_PATHS)
    note = f"{counted(len(data.numbers), 'unit', 'units')}, fitted as straight {scales_phrase(request)}"
    note += f"; {len(units):,} are drawn" * (len(units) < len(data.numbers))
    axes = canvas.frame(request.title, "Paths of wear", note)

    latest = readings.time.max()
    lives = wear.unit_lives[0, units]
    end = np.clip(lives[np.isfinite(lives)].max(initial=latest), latest, latest * (FURTHEST if scales.power else 1e3))
    times = Scale.around([readings.time.min(), end], log=not scales.power, margin=0.03)
    heights = Scale.around([readings.value.min(), readings.value.max(), request.limit], request.value_scale == "log")
    times.set_x(axes, labels.with_unit("Time", request.unit))
    heights.set_y(axes, "Reading")
    grid = np.linspace(0, times.high**0.5, 120) ** 2 if scales.power else times.grid(120)

    def draw_line(levels: Array, last: float, colour: str, width: float) -> None:
        values = heights.near(scales.value(levels))
        is_read = grid <= last
        axes.plot(grid[is_read], values[is_read], color=colour, linewidth=width)
        beyond = slice(max(int(is_read.sum()) - 1, 0), None)
        axes.plot(grid[beyond], values[beyond], color=colour, linewidth=width, linestyle=(0, (3, 2)), alpha=0.7)

    for name, style, members in _conditions(request, wear, units):
        rows = _draw_readings(axes, wear, members, readings.value[:, 0], style, name)
        colour = style["color"]
        if is_destructive:
            factor, shift = on_common_axis(wear.unit_log_lives[members].mean(), scales.power)
            draw_line(wear.mean_path.level(scales.axis(grid) * factor + shift), readings.time[rows].max(), colour, 1.3)
            continue
        levels = wear.unit_paths.level(scales.axis(grid))
        for unit in members:
            draw_line(levels[unit], readings.last_times[unit], colour, 0.7)
    fitted = "Mean path" if is_destructive else "Each unit's path"
    axes.plot([], [], color=MUTED, linewidth=1, linestyle=(0, (3, 2)), label=f"{fitted}, carried on")
    axes.axhline(request.limit, color=INK, linewidth=1.4, label=f"Limit, {stated_text(request.limit)}")
    canvas.add_legend()


def draw_life(canvas: Canvas, request: DegradationRequest, wear: FittedWear, _: Limits) -> None:
    if request.terms and not request.use:
        raise InvalidRequest(
            f"An accelerated test has a life only at a condition. Give one in {option('use')}.", "/use"
        )
    life = wear.at(request.use[0]) if request.terms else wear.life
    note = f"At {labels.users_text(condition_name(request.use[0]), 60)}" if request.terms else ""
    axes = canvas.frame(request.title, "Life to the limit", note)
    marked = first_few(request.quantiles)
    failed = np.union1d(FAILED, marked)
    estimates = life.estimates(life.quantities(Asked(quantiles=failed)))
    values = estimates.values[estimates.quantities.of_kind("quantiles"), 0]
    band = Band.of(estimates, "quantiles")
    times = Scale.around(values[failed <= 0.95])
    times = times.toward([band.lower[0], band.upper[-1]], reach=0.7) if band else times
    times = Scale(max(times.low, 0), times.high)
    times.set_x(axes, labels.with_unit("Time", request.unit), 5)
    Scale(0, 100).set_y(axes, "Past the limit (%)")

    def place(fractions: Array, at_times: Array) -> Line:
        return times.near(at_times), 100 * fractions

    smooth = special.ndtr(np.linspace(-3.5, 3.5, 150))
    axes.plot(*place(smooth, life.lifetime.quantile(smooth)), color=BLUE, linewidth=1.9, label="Fitted life")
    if band:
        draw_pointwise_bounds(axes, band, failed, place)
    draw_marks(axes, marks_of(estimates, "quantiles", marked), place, b_life)
    canvas.add_legend()


def draw_life_stress(canvas: Canvas, request: DegradationRequest, wear: FittedWear, _: Limits) -> None:
    if not request.terms:
        raise InvalidRequest(f"This plot needs a stress. Give one in {option('terms')}.", "/terms")
    assert wear.data.design
    for panel in stress_panels(canvas, request, "Life against stress", wear.data.design, request.units[0].at):
        canvas.add_note(panel.axes, f"Adjusted to {panel.held_at}" if panel.held_at else "", panel.letters)
        _draw_against(panel, request, wear, wear.data.design.tested)
    canvas.add_legend(columns=2)


def _draw_against(panel: StressPanel, request: DegradationRequest, wear: FittedWear, tested: Stresses) -> None:
    """Each unit's life is moved by the fit to where the panel holds the other stresses."""
    data, levels = wear.data, tested[panel.term.stress]
    moves = np.exp(wear.log_life(panel.along(levels)) - wear.log_life(tested))[data.numbers]
    units = np.flatnonzero(data.readings.last_times > 0)
    units = units[evenly_spaced(len(units), MOST_POINTS)]
    lives = (wear.unit_lives[0] * moves)[units]
    grid = panel.along(panel.across.levels)
    curves = {failed: wear.b_lives(grid, np.array([failed]), bounded=failed == BOUNDED) for failed in B_LIFE_DASHES}
    lines = {failed: curve.value for failed, curve in curves.items()}
    times = Scale.around(np.concatenate([lives, *lines.values()]), log=True)

    panel.set_axes(times, labels.with_unit("Time", request.unit))
    places = panel.across.place(levels[data.numbers][units])
    label = "Each unit's predicted life"
    panel.axes.plot(places, times.near(lives), "o", color=BLUE, ms=4, mew=0, zorder=3, label=label)
    panel.draw_fit(lines, curves[BOUNDED].source, times.near)


def draw_residuals(canvas: Canvas, request: DegradationRequest, wear: FittedWear, _: Limits) -> None:
    data, readings = wear.data, wear.data.readings
    by_time, on_paper = canvas.panels(request.title, "Residuals of the paths", 2)
    canvas.resize(height=0.8 * FULL_SIZE[1])
    residuals = wear.residuals.levels * data.scales.value_unit
    heights = Scale.around(np.array([-1, 1]) * np.abs(residuals).max())
    about = "the mean path" if data.model == "destructive" else "its unit's own line"
    heights.set_y(by_time, f"{'Log of the reading' if request.value_scale == 'log' else 'Reading'}, less {about}")
    Scale.around(readings.time, log=not data.scales.power).set_x(by_time, labels.with_unit("Time", request.unit), 4)
    for name, style, members in _conditions(request, wear, np.arange(len(data.numbers))):
        _draw_readings(by_time, wear, members, residuals, style, name)
    by_time.axhline(0, color=INK, linewidth=1)
    canvas.add_note(by_time, "They should neither bend nor fan out", letters=38)

    ranks = evenly_spaced(len(residuals), MOST_POINTS)
    scores = special.ndtri((ranks + 0.5) / len(residuals))
    heights.set_y(on_paper, "")
    Scale.around(scores).set_x(on_paper, "Normal score", 4)
    on_paper.plot(scores, np.sort(residuals)[ranks], "o", color=MUTED, ms=3, mew=0)
    on_paper.plot(scores, scores * residuals.std(), color=INK, linewidth=1)
    canvas.add_note(on_paper, "They should follow the line")
    if request.terms:
        canvas.add_legend(columns=3, panels=[by_time])


def _draw_readings(
    axes: Axes, wear: FittedWear, units: Index, values: Array, style: dict[str, str], name: str
) -> Index:
    """Those of these units, against time. Gives the rows that were drawn."""
    readings = wear.data.readings
    rows = np.flatnonzero(np.isin(readings.unit, units))
    rows = rows[evenly_spaced(len(rows), MOST_POINTS)]
    axes.plot(readings.time[rows], values[rows], style["marker"], color=style["color"], ms=3, mew=0, label=name)
    return rows


def _conditions(request: DegradationRequest, wear: FittedWear, units: Index) -> list[tuple[str, dict[str, str], Index]]:
    """The name, the style and the units of each. Many conditions are drawn as one."""
    first, condition = combinations(list(wear.data.unit_weights[units].T))
    if not request.terms or len(first) > MOST_CONDITIONS:
        return [("Readings", series_style(0), units)]
    tested = [request.units[number].at for number in wear.data.numbers[units[first]]]
    names = labels.distinct_names([*map(condition_name, tested)], 36)
    return [(labels.legend_entry(name), series_style(at), units[condition == at]) for at, name in enumerate(names)]


PATHS = Plot(
    "wear",
    "Draw the paths of wear",
    "The readings, their fitted paths carried on toward the limit, and the limit.",
    draw_paths,
    HALF_PAGE,
    shows_bounds=False,
)
LIFE = Plot(
    "wear-life",
    "Draw the life that wear gives",
    "The share of units that are past the limit at each time, with its band, at the first use condition.",
    draw_life,
    HALF_PAGE,
)
LIFE_STRESS = Plot(
    "wear-stress",
    "Draw the life from wear against stress",
    "For each of the first four terms, each unit's predicted life and the fitted B-lives.",
    draw_life_stress,
)
RESIDUALS = Plot(
    "wear-residuals",
    "Draw the residuals of the paths of wear",
    "The residuals against time, and against their normal scores.",
    draw_residuals,
    shows_bounds=False,
)
PLOTS = [PATHS, LIFE, LIFE_STRESS, RESIDUALS]
