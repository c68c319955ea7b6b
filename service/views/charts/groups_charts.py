"""Samples in the order of a B-life: all of them with their bounds, or a few on one probability paper."""

import textwrap
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from estimators.analyses.estimate.schema import MethodEstimate
from estimators.analyses.groups.batches import sample_alone
from estimators.analyses.groups.compute import estimate_each
from estimators.analyses.groups.schema import GroupsRequest
from estimators.errors import NoEstimate
from estimators.families.family import Point
from estimators.fitting.model import Model, point_of
from estimators.lifedata.sample import Sample
from estimators.limits import Limits
from estimators.types import Array
from estimators.wording import b_life, counted
from service.views import labels
from service.views.charts import MOST_OVERLAID
from service.views.charts.canvas import BLUE, INK
from service.views.charts.chart import LINE_LETTERS, add_heading, add_legend
from service.views.charts.overlay import Series, draw_overlay
from service.views.charts.paper import Paper
from service.views.charts.scales import Scale
from service.views.numbers import number_text, percent

B10 = 0.1
MOST_NAMED = 40  # rows of the ranking, which each have room for a label
MOST_BARS = 400  # more cannot be told apart
SHORTEST_NAMED = 5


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

    def frame(self, figure: Figure, subject: str, *notes: str, shows_all: bool = False) -> Axes:
        request, size = self.request, len(self.members)
        add_heading(figure, request.title, f"{labels.distribution_name(request.distribution)} {subject}")
        if size > MOST_OVERLAID and not shows_all:
            notes += (f"The {MOST_OVERLAID // 2} shortest and longest {self.life_name} lives of {size:,} samples.",)
        if missing := len(request.samples) - size:
            notes += (f"Not shown: {counted(missing, 'sample', 'samples')} with no estimate.",)
        axes = figure.add_subplot()
        axes.set_title(textwrap.fill(" ".join(filter(None, notes)), LINE_LETTERS))
        return axes


def draw_overlaid(figure: Figure, ranked: Ranked) -> None:
    model, request, members = ranked.model, ranked.request, ranked.few()
    axes = ranked.frame(figure, "probability plot")
    series = [
        Series(
            f"{each.name}: {labels.parameter_values(request.distribution, each.estimate.parameters)}",
            ranked.sample(each),
            ranked.point(each),
        )
        for each in members
    ]
    on_paper = members[0].parameters | ({"location": 0.0} if model.frees_threshold else {})
    draw_overlay(axes, model.family, Paper.of(model.family, on_paper), series, request.unit)
    add_legend(axes)


def draw_ranking(figure: Figure, ranked: Ranked) -> None:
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
    axes = ranked.frame(figure, f"{ranked.life_name} in rank order", *notes, shows_all=True)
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
