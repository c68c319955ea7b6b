"""The plots of groups: a few samples on one probability paper, their likelihood contours, and all in rank order."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from estimators.analyses.estimate.schema import MethodEstimate
from estimators.analyses.groups.compute import estimate_each, sample_alone
from estimators.analyses.groups.schema import GroupsRequest
from estimators.errors import InvalidRequest, NoEstimate
from estimators.families.family import Point
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model, point_of
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes.scheme import Life
from estimators.limits import Limits
from estimators.types import Array
from estimators.uncertainty.bounds.choice import is_regular
from estimators.uncertainty.contour import contour
from estimators.wording import b_life, counted
from service.views import labels
from service.views.charts import MOST_OVERLAID, Plot
from service.views.charts.canvas import BLUE, INK, Canvas, series_style
from service.views.charts.paper import Paper, Series, draw_overlay
from service.views.charts.scales import Scale
from service.views.numbers import number_text, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes


B10 = 0.1
MOST_NAMED = 40  # rows of the ranking, which each have room for a label
MOST_BARS = 400  # more cannot be told apart
SHORTEST_NAMED = 5
FURTHEST = 30  # times an estimate. On few failures a region runs much further, and off the picture


class Member(NamedTuple):
    number: int
    name: str
    estimate: MethodEstimate

    @property
    def parameters(self) -> dict[str, float]:
        return {name: row.value for name, row in self.estimate.parameters.items() if row.value is not None}

    @property
    def life(self) -> float:
        """Without an estimate, it comes last."""
        value = self.estimate.quantiles[0].value
        return np.inf if value is None else value


class Ranked:
    """The samples that have an estimate or a bound, the shortest B-life first."""

    def __init__(self, request: GroupsRequest, limits: Limits) -> None:
        probability = request.quantiles[0] if request.quantiles else B10
        only_the_life = {"quantiles": [probability], "reliability_at": [], "hazard_at": [], "age": None}
        self.request, self._limits = request.model_copy(update=only_the_life), limits
        self.model = Model.of(request.distribution, request.known, request.estimate)
        self.life_name = b_life(probability)
        samples = estimate_each(self.request, limits)
        members = [
            Member(at, labels.users_text(own.label, 24), fit) for at, own in enumerate(samples) if (fit := own.leading)
        ]
        if not members:
            raise NoEstimate(f"No sample could be fitted. {samples[0].error.detail if samples[0].error else ''}")
        self.members = sorted(members, key=lambda member: member.life)

    def few(self) -> list[Member]:
        """In the request's order, so that a sample has the same colour in each picture."""
        members, half = self.members, MOST_OVERLAID // 2
        return (
            sorted(members, key=lambda each: each.number)
            if len(members) <= MOST_OVERLAID
            else members[:half] + members[-half:]
        )

    def sample(self, member: Member) -> Sample:
        return sample_alone(self.request, member.number, self.model, self._limits)[0]

    def point(self, member: Member) -> Point:
        return point_of(self.model.family, member.parameters, "")

    def frame(self, canvas: Canvas, subject: str, *notes: str, shows_all: bool = False) -> Axes:
        request, size = self.request, len(self.members)
        if size > MOST_OVERLAID and not shows_all:
            notes += (f"The {MOST_OVERLAID // 2} shortest and longest {self.life_name} lives of {size:,} samples.",)
        if missing := len(request.samples) - size:
            notes += (f"Not shown: {counted(missing, 'sample', 'samples')} with no estimate.",)
        subject = f"{labels.distribution_name(request.distribution)} {subject}"
        return canvas.frame(request.title, subject, " ".join(filter(None, notes)))


def draw_overlaid(canvas: Canvas, request: GroupsRequest, _: object, limits: Limits) -> None:
    ranked = Ranked(request.model_copy(update={"interval": "none"}), limits)
    model, request, members = ranked.model, ranked.request, ranked.few()
    axes = ranked.frame(canvas, "probability plot")
    series = [
        Series(
            f"{each.name}: {labels.parameter_values(request.distribution, each.estimate.parameters)}",
            ranked.sample(each),
            Life(model.family, ranked.point(each)),
        )
        for each in members
    ]
    on_paper = members[0].parameters | ({"location": 0.0} if model.frees_threshold else {})
    draw_overlay(axes, Paper.of(model.family, point_of(model.family, on_paper, "")), series, request.unit)
    canvas.add_legend()


def draw_ranking(canvas: Canvas, request: GroupsRequest, _: object, limits: Limits) -> None:
    ranked = Ranked(request, limits)
    members, request = ranked.members, ranked.request
    rows = [each.estimate.quantiles[0] for each in members]
    lower, value, upper = np.array([(row.lower, row.value, row.upper) for row in rows], dtype=float).T
    interval = members[0].estimate.interval
    sides = {"two": "bounds", "lower": "lower bounds", "upper": "upper bounds"}[request.sides]
    notes = [f"With {percent(request.confidence)} {sides}, for each sample by itself." if interval else ""]
    shown = np.unique(np.linspace(0, len(members) - 1, MOST_BARS).round().astype(int))
    if len(shown) < len(members) and interval:
        notes.append(f"They are drawn for {len(shown)} of the {len(members):,} samples.")
    if len(members) > MOST_NAMED:
        notes.append(
            f"Shortest: {', '.join(f'{each.name} ({number_text(each.life)})' for each in members[:SHORTEST_NAMED])}."
        )
    axes = ranked.frame(canvas, f"{ranked.life_name} in rank order", *notes, shows_all=True)
    scale = _life_scale(
        lower, value, upper, log=ranked.model.fixed_origin is not None and ranked.model.fixed_origin >= 0
    )
    scale.set_x(axes, labels.with_unit(ranked.life_name, request.unit))
    ranks, is_named = np.arange(1, len(members) + 1), len(members) <= MOST_NAMED
    if interval:  # an open side runs off the picture, and one that was not asked for ends at the estimate
        left = value if request.sides == "upper" else np.nan_to_num(lower, nan=-np.inf)
        right = np.nan_to_num(value if request.sides == "lower" else upper, nan=np.inf)
        width, alpha = (1.6, 1) if is_named else (max(0.6, 120 / len(shown)), 0.4)
        axes.hlines(
            ranks[shown], scale.near(left)[shown], scale.near(right)[shown], BLUE, lw=width, alpha=alpha, gid="bounds"
        )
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
        if len(closed := bounds[np.isfinite(bounds)]):
            ends.append(np.quantile(closed, [share], method="lower" if share < 0.5 else "higher"))
    return Scale.around(np.concatenate(ends), log)


def draw_contours(canvas: Canvas, request: GroupsRequest, _: object, limits: Limits) -> None:
    if not has_contours(Model.of(request.distribution, request.known, request.estimate)):
        raise InvalidRequest(
            "Contours need a smooth likelihood in two estimated parameters, neither of them a threshold. "
            "Use the ranking plot.",
            "/distribution",
        )
    ranked = Ranked(request.model_copy(update={"interval": "none", "methods": ["mle"]}), limits)
    model, request, members = ranked.model, ranked.request, ranked.few()
    note = f"{percent(request.confidence)} joint regions by the likelihood ratio, too small on few failures."
    axes = ranked.frame(canvas, "likelihood contours", note)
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
    canvas.add_legend()


def _in_view(values: Array, estimate: float, log: bool) -> Array:
    if log:
        return np.clip(values, estimate / FURTHEST, estimate * FURTHEST)
    reach = FURTHEST / 3 * np.median(np.abs(values - estimate))
    return np.clip(values, estimate - reach, estimate + reach)


def has_contours(model: Model) -> bool:
    return len(model.free) == 2 and is_regular(model)


OVERLAY = Plot(
    "groups",
    "Draw the samples on one probability plot",
    f"Each sample's failures and fitted line. Of more than {MOST_OVERLAID} samples, it shows those with the shortest "
    "and the longest B10.",
    draw_overlaid,
)
CONTOURS = Plot(
    "groups-contours",
    "Draw each sample's likelihood contour",
    "The joint likelihood-ratio region of the two parameters, at `confidence`, for the overlaid samples.",
    draw_contours,
)
RANKING = Plot(
    "groups-ranking",
    "Draw the samples' B10 in rank order",
    "Each sample's B10 with its bounds, the shortest first. The first of `quantiles` takes the place of B10.",
    draw_ranking,
)
PLOTS = [OVERLAY, CONTOURS, RANKING]
