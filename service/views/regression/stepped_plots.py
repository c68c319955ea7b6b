"""The plots of a test whose stress varies: each profile with its failures, and all units carried to one condition."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from estimators.analyses.regression.compute import Regression
from estimators.analyses.regression.schema import RegressionRequest, Term
from estimators.analyses.regression.stepped_data import SteppedData
from estimators.analyses.regression.steps import profile_name
from estimators.errors import InvalidRequest
from estimators.lifedata.levels import At
from estimators.lifedata.sample import Rows, Sample, stacked
from estimators.limits import Limits
from estimators.mentions import option
from estimators.types import Array
from service.views import labels
from service.views.charts import MOST_OVERLAID, Plot
from service.views.charts.canvas import INK, MOST_PANELS, Canvas, series_style
from service.views.charts.scales import Scale, visibly_apart
from service.views.regression.finding import stress_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKS = {"Failed": ("o", True), "Found failed": ("v", True), "Suspended": (">", False)}
"""Each kind's marker, and whether it is filled."""


def carried_to(condition: At, data: SteppedData, regression: Regression) -> Sample:
    """All units, each at the age that would have given it the same exposure there."""
    life = regression.life(data.design.stresses([condition], "/use/{}")) - regression.fit.point.location
    on_axis, _ = data.steps.to_axis(data.samples, regression.fit.coefficients)
    return on_axis.whole.mapped(lambda log_exposure: np.exp(log_exposure + life))


def draw_profiles(canvas: Canvas, request: RegressionRequest, regression: Regression, _: Limits) -> None:
    data = regression.data
    if not isinstance(data, SteppedData):
        raise InvalidRequest(
            f"This plot is for a test whose stress varies, and no sample has {option('steps')}.", "/samples"
        )
    varied = [term for term in request.terms if np.ptp(data.design.tested[term.stress])]
    terms = varied[:MOST_PANELS] or request.terms[:1]
    shown = np.sort(np.argsort(-data.failed, kind="stable")[:MOST_OVERLAID]).tolist()
    panels = canvas.panels(request.title, "Stress against time, with the failures", len(terms))
    if len(shown) < data.samples.size:
        canvas.add_note(panels[0], f"Of {data.samples.size:,} samples, the {len(shown)} with the most failures")
    names = labels.distinct_names([profile_name(data.stated[number].steps) for number in shown], 70)
    for axes, term in zip(panels, terms, strict=True):
        _draw_stress(axes, term, data, dict(zip(shown, names, strict=True)), request.unit)
    canvas.add_legend(columns=1)
    canvas.make_room_for_legend()


def _draw_stress(axes: Axes, term: Term, data: SteppedData, names: dict[int, str], unit: str | None) -> None:
    def levels_at(time: Array, number: int) -> Array:
        return data.steps.stresses_at(time, np.full(len(time), number))[term.stress]

    samples = {number: data.samples.only(number) for number in names}
    corners = {number: _corners(data, number, stacked(sample).time.max()) for number, sample in samples.items()}
    lines = {number: levels_at(times, number) for number, times in corners.items()}
    across = Scale.around(np.concatenate(list(corners.values())), margin=0.03)
    heights = Scale.around(np.concatenate(list(lines.values())), margin=0.08)
    across.set_x(axes, labels.with_unit("Time", unit), 6)
    heights.set_y(axes, stress_label(term, 30))
    if categories := data.design.levels.get(term.stress):
        axes.set_yticks(range(len(categories)), labels.distinct_names(categories, 16))

    drawn = set()
    for index, (number, name) in enumerate(names.items()):
        style = series_style(index)
        axes.plot(
            corners[number], lines[number], color=style["color"], ls=style["linestyle"], label=labels.legend_entry(name)
        )
        for kind, rows in _by_kind(samples[number]).items():
            time = rows.time[rows.count > 0]
            if len(time):
                level = levels_at(time, number)
                apart = visibly_apart(across.fraction(time), heights.fraction(level))
                _mark(axes, time[apart], level[apart], kind, style["color"], gid=f"{kind}-{index}")
                drawn.add(kind)
    for kind in filter(drawn.__contains__, _MARKS):
        _mark(axes, np.empty(0), np.empty(0), kind, INK, label=kind)


def _corners(data: SteppedData, number: int, last: float) -> Array:
    """Just before and after each change of step, up to the sample's last time."""
    changes = np.array([start for start in data.stated[number].starts[1:] if start < last])
    return np.concatenate([[0], np.column_stack([changes, np.nextafter(changes, np.inf)]).ravel(), [last]])


def _by_kind(sample: Sample) -> dict[str, Rows]:
    found = stacked([sample.left, sample.interval_upper])
    return {"Failed": sample.failures, "Found failed": found, "Suspended": sample.right}


def _mark(axes: Axes, x: Array, y: Array, kind: str, colour: str, label: str = "", gid: str = "") -> None:
    marker, is_filled = _MARKS[kind]
    face = colour if is_filled else "white"
    axes.plot(x, y, marker, color=colour, mfc=face, mew=0.8, ms=5.5, zorder=3, label=label, gid=gid or None)


PROFILE = Plot(
    "stress-profile",
    "Draw the steps and ramps of a test",
    "Each stress against time, with the failures and suspensions of each sample on its line.",
    draw_profiles,
    shows_bounds=False,
)
