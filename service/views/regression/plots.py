"""The plots of a regression: its conditions on one probability paper, life against stress, and the residuals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from estimators.analyses.regression.assumptions import MOST_TESTED_CONDITIONS
from estimators.analyses.regression.compute import Regression
from estimators.analyses.regression.data import AnyData, RegressionData
from estimators.analyses.regression.design import Stresses, condition_name
from estimators.analyses.regression.schema import RegressionRequest
from estimators.analyses.regression.stepped_data import SteppedData
from estimators.analyses.replies import SampleSummary
from estimators.errors import InvalidRequest, NoEstimate
from estimators.families.family import Point
from estimators.families.lifetime import Life
from estimators.lifedata.levels import At, combinations
from estimators.lifedata.pooling import OwnedRows, PooledSamples
from estimators.lifedata.sample import Sample, stacked
from estimators.limits import Limits
from estimators.models.fitted import Estimates
from estimators.types import Array, Index
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import BLUE, FULL_SIZE, INK, MUTED, Canvas
from service.views.charts.curves import first_few
from service.views.charts.paper import Paper, Series, draw_overlay
from service.views.charts.scales import CELLS, Scale
from service.views.numbers import percent
from service.views.regression.stepped_plots import PROFILE, carried_to
from service.views.regression.stress_panels import B_LIFE_DASHES, BOUNDED, StressPanel, draw_b_life_band, stress_panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes


MOST_CONDITIONS = 14  # those with the most failures. More lines could not be told apart
MOST_DRAWN = 1000  # samples with a failure, and as many without. More would hide each other and the lines
MOST_USES = 3
CROWDED = 300  # points. More are drawn small, and beneath the lines
RESIDUAL = "Standardised residual"
REACH = 50.0  # a suspension so far before the fitted life, such as one at time 0, is not shown


def draw_conditions(canvas: Canvas, request: RegressionRequest, regression: Regression, _: Limits) -> None:
    data, design = regression.data, regression.data.design
    if isinstance(data, SteppedData):
        return _draw_carried(canvas, request, regression)
    first_samples, condition_of_sample = data.conditions
    failures = np.bincount(condition_of_sample, data.failed)
    shown = np.sort(np.argsort(-failures, kind="stable")[:MOST_CONDITIONS])
    if len(failures) > MOST_TESTED_CONDITIONS and 2 * failures[shown].sum() < failures.sum():
        return _draw_carried(canvas, request, regression)
    note = _counts(regression)
    if len(shown) < len(failures):
        note += f"; of {len(failures):,} conditions, the {len(shown)} with the most failures are drawn"
    axes = canvas.frame(request.title, _subject(request, "probability plot by condition"), note)

    series = []
    by_condition = data.samples.merged(condition_of_sample)
    tested = [data.tested[first_samples[condition]] for condition in shown]
    for condition, at, name in zip(shown, tested, _short_names(tested), strict=True):
        label = name + ("" if failures[condition] else " (no failure)")
        series.append(Series(label, by_condition.only(condition), regression.at(at).lifetime))
    uses = request.use[:MOST_USES]
    use_names = _short_names(uses)
    series += [
        Series(f"Use: {name}", None, regression.at(at).lifetime) for at, name in zip(uses, use_names, strict=True)
    ]
    overlay = draw_overlay(axes, _paper(regression), series, request.unit, first_few(request.quantiles))

    if request.use:
        failed = overlay.failed[::4]
        first_use = {stress: levels[:1] for stress, levels in design.use.items()}
        where = f"at {use_names[0]}" if len(request.use) > 1 else "at use"
        draw_b_life_band(axes, _bounded(regression, first_use, failed), partial(overlay.place, failed), where)
    canvas.add_legend()
    canvas.make_room_for_legend()
    return None


def _draw_carried(canvas: Canvas, request: RegressionRequest, regression: Regression) -> None:
    """No unit ran at one stress, or few ran at the same. So all are carried by the fit to the first use condition, or
    the first tested."""
    data = regression.data
    at = request.use[0] if request.use else data.tested[0]
    [name] = _short_names([at])
    note = f"{_counts(regression)}; each is at the age that gives it the same exposure at {name}"
    axes = canvas.frame(request.title, _subject(request, "probability plot at one condition"), note)
    series = Series(f"Use: {name}" if request.use else name, _carried_to(at, regression), regression.at(at).lifetime)
    overlay = draw_overlay(axes, _paper(regression), [series], request.unit, first_few(request.quantiles))
    failed = overlay.failed[::4]
    bounded = _bounded(regression, data.design.stresses([at], "/use/{}"), failed)
    draw_b_life_band(axes, bounded, partial(overlay.place, failed), "there")
    canvas.add_legend()


def _carried_to(condition: At, regression: Regression) -> Sample:
    data = regression.data
    if isinstance(data, SteppedData):
        return carried_to(condition, data, regression)
    life = regression.life(data.design.stresses([condition], "/use/{}"))
    moved = _moved(data.samples, regression.life(data.design.tested) - life, regression)
    threshold = _paper(regression).threshold
    return moved.whole.mapped(lambda age: age + threshold)


def _moved(samples: PooledSamples, shifts: Array, regression: Regression) -> PooledSamples:
    """The ages since the threshold, if the life parameter of each sample had been less by its shift."""
    model = regression.data.model
    moved = samples.mapped(model.axis).less(shifts)
    return moved.mapped(np.exp) if model.log_time else moved


def _drawn_samples(data: AnyData) -> Index:
    """All, or some at random where they are too many."""
    rng = np.random.default_rng(0)
    kinds = [np.flatnonzero(data.failed > 0), np.flatnonzero(data.failed == 0)]
    return np.sort(np.concatenate([rng.choice(each, min(len(each), MOST_DRAWN), replace=False) for each in kinds]))


def _of_those_drawn(note: str, drawn: Index, data: AnyData) -> str:
    size = data.samples.size
    return note if len(drawn) == size else f"{note}; {len(drawn):,} of {size:,} samples are drawn"


def draw_life_stress(canvas: Canvas, request: RegressionRequest, regression: Regression, _: Limits) -> None:
    data = regression.data
    drawn = _drawn_samples(data)
    for panel in stress_panels(canvas, request, _subject(request, "life against stress"), data.design, data.tested[0]):
        note = _counts(regression)
        if panel.held_at:
            note = f"Adjusted to {panel.held_at}" if regression.found else f"Lower bounds, at {panel.held_at}"
        if isinstance(data, RegressionData):
            note = _of_those_drawn(note, drawn, data)
        canvas.add_note(panel.axes, note, panel.letters)
        _draw_against(panel, request, regression, drawn)
    canvas.add_legend(columns=2)


def _draw_against(panel: StressPanel, request: RegressionRequest, regression: Regression, drawn: Index) -> None:
    """Each unit's time is moved by the fit to where the panel holds the other stresses."""
    data, paper, across = regression.data, _paper(regression), panel.across
    levels = data.design.tested[panel.term.stress]
    moved = None  # a unit under steps has no one stress at which to be drawn
    if isinstance(data, RegressionData):
        shifts = regression.life(data.design.tested_at(drawn)) - regression.life(panel.along(levels[drawn]))
        moved = _moved(data.samples.chosen(drawn), shifts, regression)
    grid = panel.along(across.levels)
    lines = {failed: _b_lives(regression, grid, failed) for failed in B_LIFE_DASHES}
    in_view = [_times_of(moved) if moved else np.empty(0), *(line - paper.threshold for line in lines.values())]
    times = Scale.around(np.concatenate(in_view), paper.log_time)

    panel.set_axes(times, labels.with_unit(paper.time_label, request.unit))
    if moved:
        _draw_units(panel.axes, moved, across.place(levels[drawn]), across.scale, times)
    bounded = _bounded(regression, grid, np.array([BOUNDED]))
    panel.draw_fit(lines, bounded, lambda lives: times.near(lives - paper.threshold), 4 if len(drawn) > CROWDED else 2)


def draw_residuals(canvas: Canvas, request: RegressionRequest, regression: Regression, _: Limits) -> None:
    """If the model holds, they are a censored sample of the distribution's standard form."""
    if not regression.found:
        raise NoEstimate("No unit failed, so there are no residuals to draw.")
    data, point, paper = regression.data, regression.fit.point, _paper(regression)
    if not isinstance(data, RegressionData):
        raise InvalidRequest("Under steps, the probability plot of the regression shows the residuals.", "/samples")
    on_paper, by_life = canvas.panels(request.title, _subject(request, "residuals"), 2)
    canvas.resize(height=0.8 * FULL_SIZE[1])
    locations = regression.fit.at(data.covariates).location[:, 0]
    residuals = data.on_axis.less(locations).mapped(lambda time: time / point.scale)

    series = Series("", residuals.whole, Life(data.model.on_axis.family, Point(shape=point.shape)))
    draw_overlay(on_paper, replace(paper, log_time=False, threshold=0), [series], None)
    on_paper.set_xlabel(RESIDUAL)
    canvas.add_note(on_paper, "They should follow the line")

    drawn = _drawn_samples(data)
    residuals = residuals.chosen(drawn)
    medians = _b_lives(regression, data.design.tested_at(drawn), 0.5)
    median_residual = paper.height(np.array([0.5]))[0]
    across = Scale.around(medians, paper.log_time, margin=0.1)
    shown = _times_of(residuals)
    heights = Scale.around(np.append(shown[shown > -REACH], median_residual))
    across.set_x(by_life, labels.with_unit("Fitted median life", request.unit), 4)
    heights.set_y(by_life, RESIDUAL)
    _draw_units(by_life, residuals, across.near(medians), across, heights)
    by_life.axhline(
        median_residual, color=INK, linewidth=1, label="Fitted median", zorder=4 if len(drawn) > CROWDED else 2
    )
    canvas.add_note(by_life, _of_those_drawn("Censoring alone can make a trend", drawn, data), letters=38)
    canvas.add_legend(columns=3, panels=[by_life])


def _subject(request: RegressionRequest, what: str) -> str:
    return f"{labels.distribution_name(request.distribution)} {what}"


def _counts(regression: Regression) -> str:
    counts = labels.sample_counts(SampleSummary.of(regression.data.samples.whole))
    bounding = regression.fitted.bounding
    if regression.found or bounding is None:
        return counts
    return f"{counts}; the lines are {percent(1 - bounding.tail)} lower bounds on life"


def _short_names(conditions: Sequence[At]) -> list[str]:
    return labels.distinct_names([*map(condition_name, conditions)], 44)


def _paper(regression: Regression) -> Paper:
    """On it, the lines of all conditions are straight and parallel."""
    family = regression.data.model.at_condition.family
    return replace(Paper.of(family, regression.point(np.zeros(1))), log_time=family.log_time, log_height=False)


def _b_lives(regression: Regression, stresses: Stresses, failed: float) -> Array:
    """At each of some conditions, with no bounds."""
    lives = Life(regression.data.model.at_condition.family, regression.point(regression.life(stresses)))
    return lives.quantile(np.array([failed]))


def _bounded(regression: Regression, stresses: Stresses, failed: Array) -> Estimates | None:
    """The B-lives at some conditions, where they have a band."""
    has_band = regression.found and regression.fitted.bounding
    return regression.b_lives(stresses, failed).source if has_band else None


def _draw_units(axes: Axes, samples: PooledSamples, places: Array, x_scale: Scale, y_scale: Scale) -> None:
    """Each sample's times, in a column at its place."""
    failures, right, left, interval_lower, interval_upper, _ = samples

    def apart(*ends: OwnedRows) -> list[Array]:
        """x, and y at each end, of rows that can be told apart."""
        present = ends[0].rows.count[:, 0] > 0
        x = places[ends[0].owner[present]]
        ys = [y_scale.near(end.rows.time[present, 0]) for end in ends]
        cells = np.floor(np.array([x_scale.fraction(x), *map(y_scale.fraction, ys)]) * CELLS / 2)
        first, _ = combinations(list(cells))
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
            [line] = axes.plot(x, y, marker, markersize=4.5 if len(x) < CROWDED else 2, zorder=3, label=label, gid=kind)
            line.set(**({"color": BLUE, "markeredgewidth": 0} if kind == "failures" else hollow))
            line.set_rasterized(len(x) > 3000)
    x, lower, upper = apart(interval_lower, interval_upper)
    if len(x):
        spans = np.array([lower, upper, lower * np.nan]).T.ravel()
        axes.plot(x.repeat(3), spans, "_-", color=BLUE, linewidth=1.5, zorder=3, label="Failed in an interval")


def _times_of(samples: PooledSamples) -> Array:
    *kinds, _ = samples.whole  # but not the entries
    rows = stacked(kinds)
    return rows.time[rows.count > 0]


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
    PROFILE,
]
