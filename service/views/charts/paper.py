"""Probability paper, on which a family's CDF is a straight line, and several samples drawn on one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from estimators.errors import InvalidRequest
from estimators.families.family import Family, Point
from estimators.families.form import Form
from estimators.families.lifetime import Lifetime
from estimators.fitting.nonparametric import Positions, plotting_positions
from estimators.lifedata.sample import Sample
from estimators.types import Array
from service.views import labels
from service.views.charts.canvas import INK, series_style
from service.views.charts.curves import Line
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
    def of(cls, family: Family, point: Point) -> Self:
        roles = {parameter.role for parameter in family.parameters}
        shape = float(point.shape[0]) if "shape" in roles else None
        log_time = "threshold" in roles
        log_height = log_time and not family.log_time
        return cls(family.form(point.shape), log_time, log_height, float(point.threshold[0]), shape)

    @property
    def time_label(self) -> str:
        return f"Time beyond the threshold of {labels.number(self.threshold, 6)}" if self.threshold else "Time"

    def height(self, failed: Array) -> Array:
        z = self.form.quantile(-np.log1p(-failed))
        return np.log(np.maximum(z, 1e-300)) if self.log_height else z

    def failed(self, height: Array) -> Array:
        return -np.expm1(self.form.log_sf(np.exp(height) if self.log_height else height))

    def failed_grid(self, heights: Scale, points: int) -> Array:
        """Failed fractions, evenly up the paper."""
        return np.clip(self.failed(heights.grid(points)), RAREST, 1 - RAREST)

    def set_axes(self, axes: Axes, times: Scale, heights: Scale, unit: str | None) -> None:
        self._claim(axes)
        times.set_x(axes, labels.with_unit(self.time_label, unit))
        places = heights.fraction(self.height(np.array(_TICKS)))
        ticks: dict[float, float] = {}
        for failed, place in zip(_TICKS, places, strict=True):
            if 0 <= place <= 1 and all(abs(place - other) > TICK_GAP for other in ticks.values()):
                ticks[failed] = place
        on_paper = "" if self.shape is None else f", on paper for shape {labels.number(self.shape)}"
        axes.set(ylim=(heights.low, heights.high), ylabel=f"Failed (%){on_paper}")
        axes.set_yticks(self.height(np.array(list(ticks))), [labels.number(100 * failed, 10) for failed in ticks])

    def _claim(self, axes: Axes) -> None:
        """A user's axes may hold a plot on other paper, which this paper's ticks would mislabel."""
        name = f"paper {self.height(np.array([0.1, 0.9])).tolist()} beyond {self.threshold}"
        earlier = str(axes.yaxis.label.get_label())
        if axes.lines and earlier.startswith("paper") and earlier != name:
            raise InvalidRequest("These axes already hold a plot on other probability paper. Give it its own.", "/ax")
        axes.yaxis.label.set_label(name)


def draw_failures(axes: Axes, points: Line, times: Scale, heights: Scale, label: str) -> None:
    x, y = points
    shown = visibly_apart(times.fraction(x), heights.fraction(y))
    axes.plot(
        x[shown], y[shown], "o", color=INK, ms=_point_size(shown.sum()), mew=0, zorder=3, label=label, gid="points"
    )


def _point_size(points: int) -> float:
    return 2.2 if points > MANY_POINTS else 4.5


def positions_of(sample: Sample | None, life: Lifetime | None) -> Positions:
    """Where every unit entered late, `life` gives the share that had failed before."""
    if sample is None or not sample.failed().any():
        return Positions(np.empty(0), np.empty(0), np.empty(0))
    return plotting_positions(sample, life.failed_by if life else None)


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
    life: Lifetime | None
    """None for data with no line."""


class Overlay(NamedTuple):
    """The paper as it was drawn, so that more can be put on it."""

    paper: Paper
    times: Scale
    heights: Scale
    failed: Array
    """Failed fractions that span the picture."""

    def place(self, failed: Array, time: Array) -> Line:
        return self.times.near(time - self.paper.threshold), self.paper.height(failed)


def draw_overlay(
    axes: Axes, paper: Paper, series: Sequence[Series], unit: str | None, marked: Sequence[float] = ()
) -> Overlay:
    """Series i has `series_style(i)`. The `marked` failed fractions are in view. The caller adds the legend."""
    positions = [positions_of(each.sample, each.life) for each in series]
    pooled = Positions(*map(np.concatenate, zip(*positions, strict=True)))
    heights = Scale(*paper.height(failed_range(pooled, list(marked))))
    failed = paper.failed_grid(heights, LINE_POINTS)

    # A line is shown where its points are, so that one flat line does not squeeze the rest. A lone point has no span.
    has_span = len(np.unique(pooled.time)) > 1
    in_view = [pooled.time]
    for each, points in zip(series, positions, strict=True):
        if each.life is not None:
            shown = np.append(points.failed, marked) if len(points.time) and has_span else failed
            in_view.append(each.life.quantile(shown))
    times = Scale.around(np.concatenate(in_view) - paper.threshold, paper.log_time, margin=0.08)
    paper.set_axes(axes, times, heights, unit)

    overlay = Overlay(paper, times, heights, failed)
    for index, (each, points) in enumerate(zip(series, positions, strict=True)):
        _draw_series(axes, overlay, index, each, points, _point_size(len(pooled.time)))
    return overlay


def _draw_series(axes: Axes, overlay: Overlay, index: int, series: Series, points: Positions, size: float) -> None:
    style: dict[str, Any] = series_style(index) | {"markersize": size, "markeredgewidth": 0, "linewidth": 1.3}
    in_legend: dict[str, Any] = style | {"markersize": 4.5}
    if series.life is None:
        in_legend |= _NO_LINE
    else:
        line = series.life.quantile(overlay.failed)
        axes.plot(*overlay.place(overlay.failed, line), **style | _NO_MARKER)
    if len(points.time):
        x, y = overlay.place(points.failed, points.time)
        apart = visibly_apart(overlay.times.fraction(x), overlay.heights.fraction(y))
        axes.plot(x[apart], y[apart], **style | _NO_LINE, zorder=3, gid=f"points-{index}")
    else:
        in_legend |= _NO_MARKER
    axes.plot([], [], **in_legend, label=labels.legend_entry(series.label))
