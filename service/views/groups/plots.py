"""The plots of groups: a few samples on one probability paper, their likelihood contours, and all in rank order."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from estimators.analyses.groups.compute import FittedBatch, Groups
from estimators.analyses.groups.schema import GroupsRequest
from estimators.analyses.replies import Estimated
from estimators.arrays import evenly_spaced
from estimators.errors import InvalidRequest, NoEstimate
from estimators.families.family import Parameter
from estimators.fitting.model import Model
from estimators.limits import Limits
from estimators.types import Array, sides_on
from estimators.uncertainty.bounds.choice import is_regular
from estimators.uncertainty.contour import contour
from estimators.uncertainty.options import IntervalName
from estimators.wording import B10, b_life, counted
from service.views import labels
from service.views.charts import MOST_OVERLAID, Plot
from service.views.charts.canvas import BLUE, INK, Canvas, series_style
from service.views.charts.curves import parameters_text
from service.views.charts.paper import Paper, Series, draw_overlay
from service.views.charts.scales import Scale
from service.views.numbers import number_text, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes


MOST_NAMED = 40  # rows of the ranking, which each have room for a label
MOST_BARS = 400  # more cannot be told apart
SHORTEST_NAMED = 5
FURTHEST = 30  # times an estimate. On few failures a region runs much further, and off the picture


class Member(NamedTuple):
    """A sample that has an estimate or a bound."""

    number: int
    name: str
    b_life: Estimated


def draw_overlaid(canvas: Canvas, request: GroupsRequest, groups: Groups, _: Limits) -> None:
    members, notes = _extremes(request, groups)
    lives = [groups.fitted(member.number) for member in members]
    series = [
        Series(f"{member.name}: {parameters_text(life)}", life.sample, life.lifetime)
        for member, life in zip(members, lives, strict=True)
    ]
    model, point = groups.model, lives[0].estimate
    if model.frees_threshold:  # each sample has its own, so none is taken off the times
        point = point._replace(threshold=np.zeros(1))
    axes = _frame(canvas, request, "probability plot", notes)
    draw_overlay(axes, Paper.of(model.family, point), series, request.unit)
    canvas.add_legend()


def draw_ranking(canvas: Canvas, request: GroupsRequest, groups: Groups, _: Limits) -> None:
    members = _ranked(request, groups, request.interval)
    b_lives = [member.b_life for member in members]
    lower, value, upper = np.array([(row.lower, row.value, row.upper) for row in b_lives], dtype=float).T
    has_bounds = "lower" in b_lives[0].model_fields_set
    sides = sides_on(request.sides, "lower")
    is_named = len(members) <= MOST_NAMED
    ranks = np.arange(1, len(members) + 1)
    shown = evenly_spaced(len(members), MOST_BARS)

    notes = []
    if has_bounds:
        bounds = "bounds" if sides == "two" else f"{sides} bounds"
        notes.append(f"With {percent(request.confidence)} {bounds}, for each sample by itself.")
    if has_bounds and len(shown) < len(members):
        notes.append(f"They are drawn for {len(shown)} of the {len(members):,} samples.")
    if not is_named:
        shortest = (f"{each.name} ({number_text(_value(each))})" for each in members[:SHORTEST_NAMED])
        notes.append(f"Shortest: {', '.join(shortest)}.")
    name = b_life(_probability(request))
    axes = _frame(canvas, request, f"{name} in rank order", [*notes, *_not_shown(request, members)])

    origin = groups.model.fixed_origin
    scale = _life_scale(lower, value, upper, log=origin is not None and origin >= 0)
    scale.set_x(axes, labels.with_unit(name, request.unit))
    if has_bounds:  # an open side runs off the picture, and one that was not asked for ends at the estimate
        left = scale.near(value if sides == "upper" else np.nan_to_num(lower, nan=-np.inf))
        right = scale.near(np.nan_to_num(value if sides == "lower" else upper, nan=np.inf))
        width = 1.6 if is_named else max(0.6, 120 / len(shown))
        axes.hlines(ranks[shown], left[shown], right[shown], BLUE, lw=width, alpha=1 if is_named else 0.4, gid="bounds")
    axes.plot(value[shown], ranks[shown], "o", color=INK, ms=4.5 if is_named else 1.8, mew=0, zorder=3, gid="points")
    room = max(0.6, len(members) / 50)
    axes.set_ylim(len(members) + room, 1 - room)
    if is_named:
        axes.set_yticks(ranks, [each.name for each in members], fontsize=9 if len(members) <= MOST_NAMED / 2 else 6.5)
    else:
        axes.set_ylabel("Rank")


def _life_scale(lower: Array, value: Array, upper: Array, log: bool) -> Scale:
    """It holds every estimate. The widest tenth of the bounds on each side may run off it, so as not to squeeze the
    rest."""
    ends = [value, lower[np.isnan(value)]]
    for bounds, share in ((lower, 0.1), (upper, 0.9)):
        closed = bounds[np.isfinite(bounds)]
        if len(closed):
            ends.append(np.quantile(closed, [share], method="lower" if share < 0.5 else "higher"))
    return Scale.around(np.concatenate(ends), log)


def has_contours(model: Model) -> bool:
    return len(model.free) == 2 and is_regular(model)


def draw_contours(canvas: Canvas, request: GroupsRequest, groups: Groups, _: Limits) -> None:
    model = groups.model
    if not has_contours(model):
        raise InvalidRequest(
            "Contours need a smooth likelihood in two estimated parameters, neither of them a threshold. "
            "Use the ranking plot.",
            "/distribution",
        )
    groups = _by_likelihood(groups)
    members, notes = _extremes(groups.request, groups)
    lives = [groups.fitted(member.number) for member in members]
    estimates = [model.values(life.estimate) for life in lives]
    regions = [model.values(contour(life.fit, life.sample, request.confidence)) for life in lives]

    def scale_of(parameter: Parameter) -> Scale:
        name, log = parameter.name, parameter.domain == "positive"
        pairs = zip(regions, estimates, strict=True)
        return Scale.around(np.concatenate([_in_view(region[name], at[name], log) for region, at in pairs]), log)

    def label_of(parameter: Parameter) -> str:
        unit = request.unit if parameter.name in ("scale", "location") else None
        return labels.with_unit(labels.parameter_label(request.distribution, parameter.name), unit)

    note = f"{percent(request.confidence)} joint regions by the likelihood ratio, too small on few failures."
    axes = _frame(canvas, request, "likelihood contours", [note, *notes])
    across, up = sorted(model.estimated, key=lambda parameter: parameter.role != model.life_role)
    x_scale, y_scale = scale_of(across), scale_of(up)
    x_scale.set_x(axes, label_of(across))
    y_scale.set_y(axes, label_of(up))
    for index, (member, region, estimate) in enumerate(zip(members, regions, estimates, strict=True)):
        style = series_style(index)
        x, y = x_scale.near(region[across.name]), y_scale.near(region[up.name])
        axes.fill(x, y, color=style["color"], alpha=0.08, linewidth=0)
        axes.plot(x, y, color=style["color"], linestyle=style["linestyle"], linewidth=1.3, gid=f"contour-{index}")
        label = labels.legend_entry(member.name)
        axes.plot(estimate[across.name], estimate[up.name], **style, markersize=4.5, markeredgewidth=0, label=label)
    canvas.add_legend()


def _by_likelihood(groups: Groups) -> Groups:
    """With the MLEs, which are there for the tests whichever methods were asked for."""
    batches = [FittedBatch(batch, {"mle": mle}) for batch, mle in zip(groups.samples.batches, groups.mles, strict=True)]
    request = groups.request.model_copy(update={"methods": ["mle"], "interval": "none"})
    return replace(groups, request=request, fitted_batches=batches)


def _in_view(values: Array, estimate: Array, log: bool) -> Array:
    if log:
        return np.clip(values, estimate / FURTHEST, estimate * FURTHEST)
    reach = FURTHEST / 3 * float(np.median(np.abs(values - estimate)))
    return np.clip(values, estimate - reach, estimate + reach)


def _probability(request: GroupsRequest) -> float:
    """Of the B-life by which the samples are ranked."""
    return request.quantiles[0] if request.quantiles else B10


def _value(member: Member) -> float:
    """Without an estimate, it comes last."""
    return np.inf if member.b_life.value is None else member.b_life.value


def _ranked(request: GroupsRequest, groups: Groups, interval: IntervalName) -> list[Member]:
    """The shortest B-life first."""
    only_the_life = {"quantiles": [_probability(request)], "reliability_at": [], "hazard_at": [], "age": None}
    samples = groups.estimates(request.model_copy(update=only_the_life | {"interval": interval}))
    names = labels.distinct_names(groups.labels, 24)
    members = [
        Member(number, names[number], fit.quantiles[0])
        for number, sample in enumerate(samples)
        if (fit := sample.leading or sample.weibayes)
    ]
    if not members:
        raise NoEstimate(f"No sample could be fitted. {samples[0].error.marked if samples[0].error else ''}")
    return sorted(members, key=_value)


def _extremes(request: GroupsRequest, groups: Groups) -> tuple[list[Member], list[str]]:
    """As many as can be overlaid, and notes on the rest. If that is all of them, they keep the request's order."""
    members = _ranked(request, groups, "none")
    notes = _not_shown(request, members)
    if len(members) <= MOST_OVERLAID:
        return sorted(members, key=lambda member: member.number), notes
    half = MOST_OVERLAID // 2
    chosen = f"The {half} shortest and longest {b_life(_probability(request))} lives of {len(members):,} samples."
    return members[:half] + members[-half:], [chosen, *notes]


def _not_shown(request: GroupsRequest, members: list[Member]) -> list[str]:
    missing = len(request.samples) - len(members)
    return [f"Not shown: {counted(missing, 'sample', 'samples')} with no estimate."] if missing else []


def _frame(canvas: Canvas, request: GroupsRequest, subject: str, notes: list[str]) -> Axes:
    return canvas.frame(request.title, f"{labels.distribution_name(request.distribution)} {subject}", " ".join(notes))


OVERLAY = Plot(
    "groups",
    "Draw the samples on one probability plot",
    f"Each sample's failures and fitted line. Of more than {MOST_OVERLAID} samples, it shows those with the shortest "
    "and the longest B10.",
    draw_overlaid,
    shows_bounds=False,
)
CONTOURS = Plot(
    "groups-contours",
    "Draw each sample's likelihood contour",
    "The joint likelihood-ratio region of the two parameters, at `confidence`, for the overlaid samples.",
    draw_contours,
    shows_bounds=False,
)
RANKING = Plot(
    "groups-ranking",
    "Draw the samples' B10 in rank order",
    "Each sample's B10 with its bounds, the shortest first. The first of `quantiles` takes the place of B10.",
    draw_ranking,
)
PLOTS = [OVERLAY, CONTOURS, RANKING]
