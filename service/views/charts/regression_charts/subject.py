"""A fitted regression as its pictures need it."""

import textwrap
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from estimators.analyses.intervals import interval_fields
from estimators.analyses.regression.design import At, Stresses, condition_name
from estimators.analyses.regression.fitted import bounding_method, fitted_regression
from estimators.analyses.regression.schema import RegressionRequest
from estimators.analyses.regression.work import regression_cost
from estimators.analyses.replies import Interval, SampleSummary
from estimators.lifedata.sample import Rows, Sample, stacked
from estimators.limits import Limits
from estimators.types import Array
from estimators.uncertainty.bounds.regression import regression_bounds
from estimators.uncertainty.quantities import Quantities
from estimators.uncertainty.regression_quantities import RegressionQuantities
from service.views import labels
from service.views.charts.canvas import BLUE, INK, MUTED
from service.views.charts.chart import add_heading
from service.views.charts.paper import Paper
from service.views.charts.scales import CELLS, Scale
from service.views.numbers import percent


class Band(NamedTuple):
    """Bounds on times. An open side is infinite."""

    lower: Array
    upper: Array
    interval: Interval


class Subject:
    def __init__(self, request: RegressionRequest, limits: Limits) -> None:
        self.request, self._limits = request, limits
        self.fitted = fitted_regression(request, limits)
        self.family = self.fitted.model.at_condition.family

    def add_heading(self, figure: Figure, what: str) -> None:
        add_heading(figure, self.request.title, f"{labels.distribution_name(self.request.distribution)} {what}")

    @property
    def counts(self) -> str:
        return labels.sample_counts(SampleSummary.of(self.fitted.data.pooled))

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
        request, fitted = self.request, self.fitted
        if (method := bounding_method(request, fitted.model)) == "none":
            return None
        conditions, sample = fitted.design.conditions(stresses), fitted.data.pooled
        on_grid = request.model_copy(update={"use": [{}] * len(conditions.offsets)})
        cost = regression_cost(
            on_grid, fitted.model, fitted.design, sample.rows, len(failed), bool(len(sample.entries))
        )
        self._limits.check_request_work(cost, "Ask for wald bounds or none.")
        each = Quantities(fitted.model.at_condition, quantiles=failed.tolist())
        quantities = RegressionQuantities(fitted.model, each, fitted.basis, conditions, conditions.take(np.arange(0)))
        bounds = regression_bounds(fitted.fit, fitted.data, quantities, method, request.confidence, request.sides)
        lower, upper, uncorrected = (rows[quantities.common.stop :, 0] for rows in bounds)
        interval = Interval(**interval_fields(method, request.confidence, request.sides, False, not uncorrected.any()))
        return Band(np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper), interval)


def short_name(at: At, length: int = 44) -> str:
    return labels.users_text(condition_name(at), length)


def add_subtitle(axes: Axes, text: str, letters: int = 80) -> None:
    axes.set_title(textwrap.fill(text, letters))


def draw_band(axes: Axes, lower: tuple[Array, Array], upper: tuple[Array, Array], interval: Interval, of: str) -> None:
    """From the x and y of each side."""
    level, method = percent(interval.confidence), interval.method_name
    if interval.sides == "two":
        outline = np.hstack([lower, np.array(upper)[:, ::-1]])
        axes.fill(*outline, color=INK, alpha=0.1, linewidth=0, label=f"{level} bounds {of} ({method})")
    else:
        label, side = f"{level} {interval.sides} bound {of} ({method})", lower if interval.sides == "lower" else upper
        axes.plot(*side, color=INK, linewidth=1, linestyle=(0, (8, 3)), label=label)


def draw_units(axes: Axes, samples: list[Sample], places: Array, x_scale: Scale, y_scale: Scale) -> None:
    """Each sample's times, in a column at its place."""

    def apart(kind: str, *ends: str) -> list[Array]:
        """x, and y at each end, of rows that can be told apart."""
        parts = [[getattr(sample, end) for sample in samples] for end in (kind, *ends)]
        present = stacked(parts[0]).count[:, 0] > 0
        x = np.repeat(places, [len(rows) for rows in parts[0]])[present]
        ys = [y_scale.near(stacked(part).time[present, 0]) for part in parts]
        cells = np.floor(np.array([x_scale.fraction(x), *map(y_scale.fraction, ys)]) * CELLS / 2)
        first = np.unique(cells, axis=1, return_index=True)[1]
        return [values[first] for values in (x, *ys)]

    hollow = {"color": MUTED, "markerfacecolor": "white", "markeredgewidth": 0.8}
    marks = {"failures": ("o", "Failed"), "right": ("^", "Suspended"), "left": ("v", "Found failed")}
    for kind, (marker, label) in marks.items():
        x, y = apart(kind)
        if len(x):
            [line] = axes.plot(x, y, marker, markersize=4.5 if len(x) < 300 else 2, zorder=3, label=label, gid=kind)
            line.set(**({"color": BLUE, "markeredgewidth": 0} if kind == "failures" else hollow))
            line.set_rasterized(len(x) > 3000)
    x, lower, upper = apart("interval_lower", "interval_upper")
    if len(x):
        spans = np.array([lower, upper, lower * np.nan]).T.ravel()
        axes.plot(x.repeat(3), spans, "_-", color=BLUE, linewidth=1.5, zorder=3, label="Failed in an interval")


def times_of(samples: list[Sample]) -> Array:
    rows: Rows = stacked(rows for sample in samples for rows in sample if rows is not sample.entries)
    return rows.time[rows.count > 0]
