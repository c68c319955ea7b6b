"""Each sample's joint region of its two parameters."""

import numpy as np
from matplotlib.figure import Figure

from estimators.fitting.mle import maximise
from estimators.types import Array
from estimators.uncertainty.contour import contour
from service.views import labels
from service.views.charts.canvas import series_style
from service.views.charts.chart import add_legend
from service.views.charts.groups_charts import Ranked
from service.views.charts.scales import Scale
from service.views.numbers import percent

FURTHEST = 30  # times an estimate. On few failures a region runs much further, and off the picture


def draw(figure: Figure, ranked: Ranked) -> None:
    model, request, members = ranked.model, ranked.request, ranked.few()
    note = f"{percent(request.confidence)} joint regions by the likelihood ratio, too small on few failures."
    axes = ranked.frame(figure, "likelihood contours", note)
    across, up = sorted(model.estimated, key=lambda parameter: parameter.role != model.life_role)
    samples = map(ranked.sample, members)
    regions = [model.values(contour(maximise(model, sample), sample, request.confidence)) for sample in samples]
    scales = []
    for parameter, place in ((across, Scale.set_x), (up, Scale.set_y)):
        name, log = parameter.name, parameter.domain == "positive"
        in_view = [
            _in_view(region[name], each.parameters[name], log) for region, each in zip(regions, members, strict=True)
        ]
        scales.append(scale := Scale.around(np.concatenate(in_view), log))
        unit = request.unit if name in ("scale", "location") else None
        place(scale, axes, labels.with_unit(labels.parameter_label(request.distribution, name), unit))
    for index, (member, region) in enumerate(zip(members, regions, strict=True)):
        style, (x, y) = (
            series_style(index),
            (scale.near(region[own.name]) for scale, own in zip(scales, (across, up), strict=True)),
        )
        axes.fill(x, y, color=style["color"], alpha=0.08, linewidth=0)
        axes.plot(x, y, color=style["color"], linestyle=style["linestyle"], linewidth=1.3, gid=f"contour-{index}")
        estimate = member.parameters[across.name], member.parameters[up.name]
        axes.plot(*estimate, **style, markersize=4.5, markeredgewidth=0, label=labels.legend_entry(member.name))
    add_legend(axes)


def _in_view(values: Array, estimate: float, log: bool) -> Array:
    if log:
        return np.clip(values, estimate / FURTHEST, estimate * FURTHEST)
    reach = FURTHEST / 3 * np.median(np.abs(values - estimate))
    return np.clip(values, estimate - reach, estimate + reach)
