"""Probability paper, on which a family's CDF is a straight line, and several samples drawn on one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from estimators.families.family import Family, Point
from estimators.families.form import Form
from estimators.fitting.nonparametric import Positions, plotting_positions
from estimators.lifedata.sample import Sample
from estimators.types import Array
from service.views import labels
from service.views.charts.canvas import (
    series_style,
)
from service.views.charts.scales import Scale, visibly_apart

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_TAILS = [10.0**-power for power in range(2, 16)]
# Failed fractions, in the order in which they earn a label where there is room for one.
_TICKS = [
    *(0.1, 0.5, 0.9),
    *_TAILS,
    *(1 - tail for tail in _TAILS[:8]),
    *(0.05, 0.2, 0.3, 0.7, 0.8, 0.95, 0.02, 0.4, 0.6, 0.98),
    *(multiple * tail for multiple in (5, 2) for tail in _TAILS[1:]),
]
TICK_GAP = 0.045  # of the axis
RAREST = 1e-16  # beyond it, 1 less a probability rounds to 1
MANY_POINTS = 150
LINE_POINTS = 65  # a line is curved where its shape or threshold is not the paper's
_NO_MARKER: dict[str, Any] = {"marker": "none"}
_NO_LINE: dict[str, Any] = {"linestyle": "none"}


@dataclass(frozen=True)
class Paper:
    """Where the form has a shape, or time is logged beyond a threshold, the paper is that of the fitted values."""

    form: Form
    log_time: bool
    log_height: bool
    """For the gamma, whose early lives would crowd into a corner: both axes are logged, and the line stays straight."""
    threshold: float
    shape: float | None

    @classmethod
    def of(cls, family: Family, parameters: dict[str, float]) -> Self:
        by_role = {p.role: parameters[p.name] for p in family.parameters if p.name in parameters}
        shape, log_time = by_role.get("shape"), "threshold" in by_role
        form = family.form(np.array([1.0 if shape is None else shape]))
        return cls(form, log_time, log_time and not family.log_time, by_role.get("threshold", 0), shape)

    @property
    def time_label(self) -> str:
        return f"Time beyond the threshold of {labels.number(self.threshold, 6)}" if self.threshold else "Time"

    def height(self, failed: Array) -> Array:
        z = self.form.quantile(-np.log1p(-failed))
        return np.log(np.maximum(z, 1e-300)) if self.log_height else z

    def failed(self, height: Array) -> Array:
        return -np.expm1(self.form.log_sf(np.exp(height) if self.log_height else height))

    def set_y(self, axes: Axes, scale: Scale) -> None:
        places = scale.fraction(self.height(np.array(_TICKS)))
        ticks: dict[float, float] = {}
        for failed, place in zip(_TICKS, places, strict=True):
            if 0 <= place <= 1 and all(abs(place - other) > TICK_GAP for other in ticks.values()):
                ticks[failed] = place
        on_paper = "" if self.shape is None else f", on paper for shape {labels.number(self.shape)}"
        axes.set(ylim=(scale.low, scale.high), ylabel=f"Failed (%){on_paper}")
        axes.set_yticks(self.height(np.array(list(ticks))), [labels.number(100 * failed, 10) for failed in ticks])


def failed_range(positions: Positions, marked: list[float]) -> Array:
    """A little beyond the points and the marks."""
    failed = np.concatenate([positions.failed, marked]) if len(positions.failed) else np.array([0.02, 0.9, *marked])
    low, high = min(failed.min(), 0.05) / 2, failed.max()
    high = 1 - (1 - high) / 3 if high > 0.1 else 5 * high
    return np.array([max(low, RAREST), np.clip(high, 100 * RAREST, 1 - RAREST)])


@dataclass(frozen=True)
class Series:
    label: str
    sample: Sample | None
    """None for a line with no data, such as that at a use condition."""
    point: Point | None
    """The parameters of its line. None for data with no line."""
    family: Family | None = None
    """That of its line, where the series differ in it."""


class Overlay(NamedTuple):
    """The paper as it was drawn, so that more can be put on it."""

    paper: Paper
    times: Scale
    failed: Array
    """Failed fractions that span the picture."""

    def place(self, failed: Array, time: Array) -> tuple[Array, Array]:
        return self.times.near(time - self.paper.threshold), self.paper.height(failed)


def draw_overlay(
    axes: Axes, family: Family, paper: Paper, series: Sequence[Series], unit: str | None, marked: Sequence[float] = ()
) -> Overlay:
    """Series i has `series_style(i)`. The `marked` failed fractions are in view. The caller adds the legend."""
    positions = [_positions(each.family or family, each) for each in series]
    everyone = Positions(*map(np.concatenate, zip(*positions, strict=True)))
    heights = Scale(*paper.height(failed_range(everyone, list(marked))))
    failed = np.clip(paper.failed(heights.grid(LINE_POINTS)), RAREST, 1 - RAREST)
    # A line is shown where its points are, so that one flat line does not squeeze the rest. A lone point has no span.
    has_span = len(np.unique(everyone.time)) > 1
    shown = [
        (each.family or family).time_at(
            each.point, -np.log1p(-(np.append(own.failed, marked) if len(own.time) and has_span else failed))
        )
        for each, own in zip(series, positions, strict=True)
        if each.point is not None
    ]
    times = Scale.around(np.concatenate([everyone.time, *shown]) - paper.threshold, paper.log_time, margin=0.08)
    times.set_x(axes, labels.with_unit(paper.time_label, unit))
    paper.set_y(axes, heights)
    overlay, size = Overlay(paper, times, failed), 2.2 if len(everyone.time) > MANY_POINTS else 4.5
    for index, (each, own) in enumerate(zip(series, positions, strict=True)):
        style: dict[str, Any] = series_style(index) | {"markersize": size, "markeredgewidth": 0, "linewidth": 1.3}
        if each.point is not None:
            line = (each.family or family).time_at(each.point, -np.log1p(-failed))
            axes.plot(*overlay.place(failed, line), **style | _NO_MARKER)
        if len(own.time):
            x, y = overlay.place(own.failed, own.time)
            apart = visibly_apart(times.fraction(x), heights.fraction(y))
            axes.plot(x[apart], y[apart], **style | _NO_LINE, zorder=3, gid=f"points-{index}")
        key: dict[str, Any] = style | ({} if len(own.time) else _NO_MARKER) | (_NO_LINE if each.point is None else {})
        key["markersize"] = 4.5
        axes.plot([], [], **key, label=labels.legend_entry(each.label))
    return overlay


def _positions(family: Family, series: Series) -> Positions:
    sample, point = series.sample, series.point
    if sample is None or not sample.failed().any():
        return Positions(np.empty(0), np.empty(0), np.empty(0))
    return plotting_positions(sample, point and (lambda times: -np.expm1(-family.cumulative_hazard(point, times))))
