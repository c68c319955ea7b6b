"""The panels of life against stress, for a life test and a test of wear alike."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from estimators.analyses.degradation.schema import DegradationRequest
from estimators.analyses.regression.design import THERMAL, Design, Stresses, condition_name, transformed
from estimators.analyses.regression.schema import RegressionRequest, Term
from estimators.lifedata.levels import At
from estimators.models.fitted import Estimates
from estimators.types import Array
from estimators.wording import b_life
from service.views import labels
from service.views.charts.canvas import FULL_SIZE, INK, MOST_PANELS, ORANGE, PANELS_ACROSS, Canvas
from service.views.charts.curves import Band, Line, draw_band
from service.views.charts.scales import Scale
from service.views.numbers import percent
from service.views.regression.finding import stress_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

GRID_POINTS = 13
BOUNDED = 0.1  # the failed fraction whose line has the band
B_LIFE_DASHES = {0.9: (0, (1.5, 1.5)), 0.5: (0, (5, 2)), BOUNDED: "-"}


def stress_panels(
    canvas: Canvas, request: RegressionRequest | DegradationRequest, subject: str, design: Design, first_tested: At
) -> list[StressPanel]:
    """One for each of the first terms. It holds the other stresses at the first use, or else as first tested."""
    terms = request.terms[:MOST_PANELS]
    rows, columns = math.ceil(len(terms) / PANELS_ACROSS), min(len(terms), PANELS_ACROSS)
    all_axes = canvas.panels(request.title, subject, len(terms))
    canvas.resize(height=FULL_SIZE[1] * (1 + rows) / 2)
    reference = request.use[0] if request.use else first_tested
    panels = []
    for axes, term in zip(all_axes, terms, strict=True):
        others = {other.stress: reference[other.stress] for other in request.terms if other is not term}
        panels.append(StressPanel(axes, term, design, others, columns))
    return panels


class StressPanel:
    """Its axis of stress spans the tested levels and the first use."""

    def __init__(self, axes: Axes, term: Term, design: Design, others: At, columns: int) -> None:
        self.axes = axes
        self.term = term
        self.held_at = labels.users_text(condition_name(others), 60) if others else ""
        self.letters = 76 // columns
        """In a line of its note."""
        self._ticks = 8 // columns
        self._used = design.use[term.stress][:1]
        self._reference = design.use if len(self._used) else design.tested
        self.across: _Stress | _Categories
        if term.relationship == "categorical":
            self.across = _Categories(design.levels[term.stress])
        else:
            self.across = _Stress(term, np.append(design.tested[term.stress], self._used))

    def along(self, levels: Array) -> Stresses:
        """The conditions at these levels of its stress."""
        held = {stress: np.full(len(levels), stated[0]) for stress, stated in self._reference.items()}
        return held | {self.term.stress: levels}

    def set_axes(self, times: Scale, label: str) -> None:
        times.set_y(self.axes, label)
        self.across.set_x(self.axes, self.term, self._ticks)

    def draw_fit(
        self,
        b_lives: Mapping[float, Array],
        bounded: Estimates | None,
        height: Callable[[Array], Array],
        zorder: int = 2,
    ) -> None:
        """The lines of `B_LIFE_DASHES`, the band on one, and the use. `height` places a life in the picture."""

        def place(lives: Array) -> Line:
            return self.across.line(height(lives))

        for failed, dashes in B_LIFE_DASHES.items():
            self.axes.plot(*place(b_lives[failed]), color=INK, lw=1.2, ls=dashes, zorder=zorder, label=b_life(failed))
        draw_b_life_band(self.axes, bounded, place, f"on {b_life(BOUNDED)}")
        if len(self._used):
            self.axes.axvline(self.across.place(self._used)[0], color=ORANGE, linewidth=1, label="Use condition")


def draw_b_life_band(axes: Axes, estimates: Estimates | None, place: Callable[[Array], Line], of: str) -> None:
    """On several B-lives at one condition, or on one at several."""
    if estimates and (band := Band.of(estimates, "quantiles")):
        bounds = "bounds" if band.sides == "two" else f"{band.sides} bound"
        label = f"{percent(band.confidence)} {bounds} {of} ({band.method})"
        draw_band(axes, place(band.lower), place(band.upper), band.sides, label, INK)


class _Stress:
    """A measured stress. It rises to the right."""

    def __init__(self, term: Term, levels: Array) -> None:
        self._term = term
        low, high = levels.min(), levels.max()
        self.levels = (np.geomspace if term.relationship == "power" else np.linspace)(low, high, GRID_POINTS)
        self.scale = Scale.around(self.place(self.levels), margin=0.06)

    def place(self, levels: Array) -> Array:
        return transformed(self._term, levels) * (-1 if self._term.relationship in (*THERMAL, "reciprocal") else 1)

    def line(self, times: Array) -> Line:
        return self.place(self.levels), times

    def set_x(self, axes: Axes, term: Term, most: int) -> None:
        from matplotlib.ticker import MaxNLocator

        name = stress_label(term, 24)
        low, high = self.levels[0], self.levels[-1]
        if term.relationship == "linear":
            return self.scale.set_x(axes, name, most)
        if term.relationship == "power":
            ticks = Scale(low * 0.999, high * 1.001, log=True).ticks(most)
            label = f"{name}, on a log scale"
        else:
            ticks = list(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
            label = f"{name}, on a {'1/T' if term.unit else 'reciprocal'} scale"
        ticks = [
            tick
            for tick in ticks
            if (tick > 0 or term.unit) and 0 <= self.scale.fraction(self.place(np.array(tick))) <= 1
        ]
        axes.set_xticks(self.place(np.array(ticks)), [labels.number(tick, 8) for tick in ticks])
        axes.set(xlim=(self.scale.low, self.scale.high), xlabel=label)
        return None


class _Categories:
    def __init__(self, names: list[str]) -> None:
        self._names = names
        self.levels = np.arange(len(names), dtype=float)
        self.scale = Scale(-0.5, len(names) - 0.5)

    def place(self, levels: Array) -> Array:
        return levels

    def line(self, times: Array) -> Line:
        """A step for each level."""
        return (self.levels[:, None] + [-0.5, 0.5]).ravel(), times.repeat(2)

    def set_x(self, axes: Axes, term: Term, most: int) -> None:
        names = labels.distinct_names(self._names, 16)
        axes.set_xticks(self.levels, names, rotation=90 * (sum(map(len, names)) > 6 * most))
        axes.set(xlim=(self.scale.low, self.scale.high), xlabel=labels.users_text(term.stress, 40))
