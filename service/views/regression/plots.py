"""The plots of a regression: its conditions on one probability paper, life against stress, and the residuals."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from estimators.analyses.intervals import interval_of
from estimators.analyses.regression.compute import Regression
from estimators.analyses.regression.design import THERMAL, Stresses, condition_name, transformed
from estimators.analyses.regression.schema import RegressionRequest, Term
from estimators.analyses.replies import Interval, SampleSummary
from estimators.families.family import Point
from estimators.lifedata.levels import At
from estimators.lifedata.pooling import OwnedRows, PooledSamples
from estimators.lifedata.sample import stacked
from estimators.lifedata.schemes.scheme import Life
from estimators.limits import Limits
from estimators.types import Array
from estimators.wording import b_life
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import BLUE, FULL_SIZE, INK, MUTED, ORANGE, Canvas
from service.views.charts.paper import Paper, Series, draw_overlay
from service.views.charts.scales import CELLS, Scale
from service.views.numbers import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes


MOST_CONDITIONS = 14  # those with the most failures. More lines could not be told apart
MOST_USES = 3
USUAL_LEGEND = 0.7  # its height, in inches
MOST_PANELS = 4
GRID_POINTS = 13
LINES = ((0.9, (0, (1.5, 1.5))), (0.5, (0, (5, 2))), (0.1, "-"))  # failed fractions. The last has the band
_DEGREES = {"celsius": "°C", "kelvin": "K", "fahrenheit": "°F"}
RESIDUAL = "Standardised residual"
REACH = 50.0  # a suspension so far before the fitted life, such as one at time 0, is not shown


class Band(NamedTuple):
    """Bounds on times. An open side is at the limit of the times."""

    lower: Array
    upper: Array
    interval: Interval


class Subject:
    def __init__(self, request: RegressionRequest, regression: Regression) -> None:
        self.request = request
        self.fitted = regression
        self.data = regression.data
        self.family = regression.data.model.at_condition.family

    def panels(self, canvas: Canvas, what: str, count: int) -> list[Axes]:
        return canvas.panels(self.request.title, f"{labels.distribution_name(self.request.distribution)} {what}", count)

    @property
    def counts(self) -> str:
        return labels.sample_counts(SampleSummary.of(self.data.samples.whole))

    @property
    def paper(self) -> Paper:
        """On it, the lines of all conditions are straight and parallel."""
        point = self.fitted.point(np.zeros(1))
        shape = float(point.shape[0]) if any(p.role == "shape" for p in self.family.parameters) else None
        return Paper(self.family.form(point.shape), self.family.log_time, False, float(point.threshold[0]), shape)

    def b_life(self, life: Array, failed: float) -> Array:
        return self.family.time_at(self.fitted.point(life), -np.log1p(-np.array([failed])))

    def band(self, stresses: Stresses, failed: Array) -> Band | None:
        """On these B-lives at these conditions, one of which is single."""
        if self.request.interval == "none":
            return None
        curve = self.fitted.b_lives(stresses, failed)
        interval = interval_of(curve.source) if curve.source else None
        assert interval
        if curve.uncorrected.any():  # the legend must not claim r* for all of the band
            interval.correction = None
        return Band(curve.lower, curve.upper, interval)


def short_name(at: At, length: int = 44) -> str:
    return labels.users_text(condition_name(at), length)


def draw_band(axes: Axes, lower: tuple[Array, Array], upper: tuple[Array, Array], interval: Interval, of: str) -> None:
    """From the x and y of each side."""
    level, method = percent(interval.confidence), interval.method_name
    if interval.sides == "two":
        outline = np.hstack([lower, np.array(upper)[:, ::-1]])
        axes.fill(*outline, color=INK, alpha=0.1, linewidth=0, label=f"{level} bounds {of} ({method})")
    else:
        label, side = f"{level} {interval.sides} bound {of} ({method})", lower if interval.sides == "lower" else upper
        axes.plot(*side, color=INK, linewidth=1, linestyle=(0, (8, 3)), label=label)


def draw_units(axes: Axes, samples: PooledSamples, places: Array, x_scale: Scale, y_scale: Scale) -> None:
    """Each sample's times, in a column at its place."""

    failures, right, left, interval_lower, interval_upper, _ = samples

    def apart(*ends: OwnedRows) -> list[Array]:
        """x, and y at each end, of rows that can be told apart."""
        present = ends[0].rows.count[:, 0] > 0
        x = places[ends[0].owner[present]]
        ys = [y_scale.near(end.rows.time[present, 0]) for end in ends]
        cells = np.floor(np.array([x_scale.fraction(x), *map(y_scale.fraction, ys)]) * CELLS / 2)
        first = np.unique(cells, axis=1, return_index=True)[1]
        return [values[first] for values in (x, *ys)]

    hollow = {"color": MUTED, "markerfacecolor": "white", "markeredgewidth": 0.8}
    marks = {
        "failures": (failures, "o", "Failed"),
        "right": (right, "^", "Suspended"),
        "left": (left, "v", "Found failed"),
    }
    for kind, (rows, marker, label) in marks.items():
        x, y = apart(rows)
        if len(x):
            [line] = axes.plot(x, y, marker, markersize=4.5 if len(x) < 300 else 2, zorder=3, label=label, gid=kind)
            line.set(**({"color": BLUE, "markeredgewidth": 0} if kind == "failures" else hollow))
            line.set_rasterized(len(x) > 3000)
    x, lower, upper = apart(interval_lower, interval_upper)
    if len(x):
        spans = np.array([lower, upper, lower * np.nan]).T.ravel()
        axes.plot(x.repeat(3), spans, "_-", color=BLUE, linewidth=1.5, zorder=3, label="Failed in an interval")


def times_of(samples: PooledSamples) -> Array:
    *kinds, _ = samples.whole  # but not the entries
    rows = stacked(kinds)
    return rows.time[rows.count > 0]


def draw_conditions(canvas: Canvas, request: RegressionRequest, regression: Regression, _: Limits) -> None:
    subject = Subject(request, regression)
    request, fitted, design = subject.request, subject.fitted, subject.fitted.data.design
    [axes] = subject.panels(canvas, "probability plot by condition", 1)
    firsts, condition = fitted.data.conditions
    failed = np.bincount(condition, fitted.data.failed)
    shown = np.sort(np.argsort(-failed, kind="stable")[:MOST_CONDITIONS])
    left_out = f"; of {len(firsts):,} conditions, the {len(shown)} with the most failures are drawn"
    canvas.add_note(axes, subject.counts + left_out * (len(shown) < len(firsts)))
    series = []
    lives = fitted.life(design.tested)
    by_condition = fitted.data.samples.merged(condition)
    for each in shown:
        label = short_name(fitted.data.tested[firsts[each]]) + " (no failure)" * int(not failed[each])
        sample = by_condition.only(each)
        series.append(Series(label, sample, Life(subject.family, fitted.point(lives[firsts[each], None]))))
    for at, life in zip(request.use[:MOST_USES], fitted.life(design.use)[:, None], strict=False):
        series.append(Series(f"Use: {short_name(at)}", None, Life(subject.family, fitted.point(life))))
    overlay = draw_overlay(axes, subject.paper, series, request.unit, request.quantiles[:4])
    grid, first_use = overlay.failed[::4], {stress: levels[:1] for stress, levels in design.use.items()}
    if request.use and (band := subject.band(first_use, grid)):
        where = f"at {short_name(request.use[0])}" if len(request.use) > 1 else "at use"
        draw_band(axes, overlay.place(grid, band.lower), overlay.place(grid, band.upper), band.interval, where)
    canvas.add_legend()
    canvas.make_room_for_legend(USUAL_LEGEND)


def draw_life_stress(canvas: Canvas, request: RegressionRequest, regression: Regression, _: Limits) -> None:
    subject = Subject(request, regression)
    terms = subject.request.terms[:MOST_PANELS]
    panels = subject.panels(canvas, "life against stress", len(terms))
    columns, rows = min(len(terms), 2), (len(terms) + 1) // 2
    canvas.resize(height=FULL_SIZE[1] * (1 + rows) / 2)
    for axes, term in zip(panels, terms, strict=True):
        _draw_panel(canvas, axes, subject, term, columns)
    canvas.add_legend(columns=2)


def _draw_panel(canvas: Canvas, axes: Axes, subject: Subject, term: Term, columns: int) -> None:
    """The other stresses are held at the first use condition, and each unit's time is moved there by the fit."""
    request, fitted, design = subject.request, subject.fitted, subject.fitted.data.design
    reference, at = (design.use, request.use[0]) if request.use else (design.tested, fitted.data.tested[0])
    others = {other.stress: at[other.stress] for other in request.terms if other is not term}
    canvas.add_note(axes, f"Adjusted to {short_name(others, 60)}" if others else subject.counts, 76 // columns)

    def along(levels: Array) -> Stresses:
        return {stress: np.full(len(levels), own[0]) for stress, own in reference.items()} | {term.stress: levels}

    tested, used = design.tested[term.stress], design.use[term.stress][:1]
    shifts = fitted.life(along(tested)) - fitted.life(design.tested)
    paper, axis = subject.paper, fitted.data.model.axis
    moved = subject.data.samples.mapped(axis).less(-shifts)
    if paper.log_time:
        moved = moved.mapped(np.exp)
    across = (
        _Categories(design.levels[term.stress])
        if term.relationship == "categorical"
        else _Stress(term, np.append(tested, used))
    )
    lines = {failed: subject.b_life(fitted.life(along(across.levels)), failed) - paper.threshold for failed, _ in LINES}
    times = Scale.around(np.concatenate([times_of(moved), *lines.values()]), paper.log_time)
    times.set_y(axes, labels.with_unit(paper.time_label, request.unit))
    across.set_x(axes, term, 8 // columns)
    draw_units(axes, moved, across.place(tested), across.scale, times)
    for failed, dashes in LINES:
        x, y = across.line(lines[failed])
        axes.plot(x, times.near(y), color=INK, linewidth=1.2, linestyle=dashes, label=b_life(failed))
    if band := subject.band(along(across.levels), np.array([LINES[-1][0]])):
        lower, upper = (across.line(times.near(side - paper.threshold)) for side in band[:2])
        draw_band(axes, lower, upper, band.interval, f"on {b_life(LINES[-1][0])}")
    if len(used):
        axes.axvline(across.place(used)[0], color=ORANGE, linewidth=1, label="Use condition")


class _Stress:
    """A measured stress. It rises to the right."""

    def __init__(self, term: Term, levels: Array) -> None:
        self._term = term
        low, high = levels.min(), levels.max()
        self.levels = (np.geomspace if term.relationship == "power" else np.linspace)(low, high, GRID_POINTS)
        self.scale = Scale.around(self.place(self.levels), margin=0.06)

    def place(self, levels: Array) -> Array:
        return transformed(self._term, levels) * (-1 if self._term.relationship in THERMAL else 1)

    def line(self, times: Array) -> tuple[Array, Array]:
        return self.place(self.levels), times

    def set_x(self, axes: Axes, term: Term, most: int) -> None:
        from matplotlib.ticker import MaxNLocator

        name, low, high = labels.users_text(term.stress, 24), self.levels[0], self.levels[-1]
        if term.relationship == "linear":
            return self.scale.set_x(axes, name, most)
        if term.relationship == "power":
            ticks, label = Scale(low * 0.999, high * 1.001, log=True).ticks(most), f"{name}, on a log scale"
        else:
            ticks = list(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
            label = f"{name} ({_DEGREES[term.unit or 'kelvin']}), on a 1/T scale"
        ticks = [tick for tick in ticks if 0 <= self.scale.fraction(self.place(np.array(tick))) <= 1]
        axes.set_xticks(self.place(np.array(ticks)), [labels.number(tick, 8) for tick in ticks])
        axes.set(xlim=(self.scale.low, self.scale.high), xlabel=label)
        return None


class _Categories:
    def __init__(self, names: list[str]) -> None:
        self._names, self.levels = names, np.arange(len(names), dtype=float)
        self.scale = Scale(-0.5, len(names) - 0.5)

    def place(self, levels: Array) -> Array:
        return levels

    def line(self, times: Array) -> tuple[Array, Array]:
        """A step for each level."""
        return (self.levels[:, None] + [-0.5, 0.5]).ravel(), times.repeat(2)

    def set_x(self, axes: Axes, term: Term, most: int) -> None:
        names = [labels.users_text(name, 16) for name in self._names]
        axes.set_xticks(self.levels, names, rotation=90 * (sum(map(len, names)) > 6 * most))
        axes.set(xlim=(self.scale.low, self.scale.high), xlabel=labels.users_text(term.stress, 40))


def draw_residuals(canvas: Canvas, request: RegressionRequest, regression: Regression, _: Limits) -> None:
    subject = Subject(request, regression)
    fitted, point = subject.fitted, subject.fitted.fit.point
    on_paper, by_life = subject.panels(canvas, "residuals", 2)
    canvas.resize(height=0.8 * FULL_SIZE[1])
    lives = fitted.fit.at(fitted.data.covariates).location
    residuals = fitted.data.on_axis.less(lives[:, 0]).mapped(lambda time: time / point.scale)

    standard, paper = Point(shape=point.shape), replace(subject.paper, log_time=False, threshold=0)
    draw_overlay(on_paper, paper, [Series("", residuals.whole, Life(fitted.data.model.on_axis.family, standard))], None)
    on_paper.set_xlabel(RESIDUAL)
    canvas.add_note(on_paper, "They should follow the line")

    medians = subject.b_life(fitted.life(fitted.data.design.tested), 0.5)
    across, middle = Scale.around(medians, subject.paper.log_time, margin=0.1), paper.height(np.array([0.5]))
    shown = times_of(residuals)
    heights = Scale.around(np.append(shown[shown > -REACH], middle))
    across.set_x(by_life, labels.with_unit("Fitted median life", subject.request.unit), 4)
    heights.set_y(by_life, RESIDUAL)
    draw_units(by_life, residuals, across.near(medians), across, heights)
    by_life.axhline(middle[0], color=INK, linewidth=1, label="Fitted median")
    canvas.add_note(by_life, "Censoring alone can make a trend")
    canvas.add_legend(columns=3, panels=[by_life])


PLOTS = [
    Plot(
        "regression",
        "Draw every condition on one probability plot",
        "Each test condition's failures and fitted line, the lines at the first use conditions, and the first's band.",
        draw_conditions,
    ),
    Plot(
        "life-stress",
        "Draw life against stress",
        "For each of the first four terms, the data and the fitted B-lives on the relationship's own axes.",
        draw_life_stress,
    ),
    Plot(
        "residuals",
        "Draw a regression's residuals",
        "The standardised residuals on probability paper, and against the fitted life.",
        draw_residuals,
    ),
]
