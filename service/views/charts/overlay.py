"""Several samples, each with its fitted line, on one probability paper."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from estimators.families.family import Family, Point
from estimators.fitting.nonparametric import Positions, plotting_positions
from estimators.lifedata.sample import Sample
from estimators.types import Array
from service.views import labels
from service.views.charts.canvas import series_style
from service.views.charts.paper import Paper
from service.views.charts.probability import MANY_POINTS, RAREST, failed_range
from service.views.charts.scales import Scale, visibly_apart

LINE_POINTS = 65  # a line is curved where its shape or threshold is not the paper's
_NO_MARKER: dict[str, Any] = {"marker": "none"}
_NO_LINE: dict[str, Any] = {"linestyle": "none"}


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
