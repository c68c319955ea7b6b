"""Life against each stress, on the axes on which its relationship is straight."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from estimators.analyses.regression.design import THERMAL, Stresses, transformed
from estimators.analyses.regression.schema import Term
from estimators.types import Array
from estimators.wording import b_life
from service.views import labels
from service.views.charts.canvas import INK, ORANGE
from service.views.charts.regression_charts.subject import (
    Subject,
    add_subtitle,
    draw_band,
    draw_units,
    short_name,
    times_of,
)
from service.views.charts.scales import Scale

MOST_PANELS = 4
GRID_POINTS = 13
LINES = ((0.9, (0, (1.5, 1.5))), (0.5, (0, (5, 2))), (0.1, "-"))  # failed fractions. The last has the band
_DEGREES = {"celsius": "°C", "kelvin": "K", "fahrenheit": "°F"}


def draw(figure: Figure, subject: Subject) -> None:
    terms = subject.request.terms[:MOST_PANELS]
    subject.add_heading(figure, "life against stress")
    columns, rows = min(len(terms), 2), (len(terms) + 1) // 2
    figure.set_figheight(figure.get_figheight() * (1 + rows) / 2)
    for index, term in enumerate(terms):
        _draw_panel(figure.add_subplot(rows, columns, index + 1), subject, term, columns)
    entries = {text: key for axes in figure.axes for key, text in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(entries.values(), entries, loc="outside lower left", ncols=2)


def _draw_panel(axes: Axes, subject: Subject, term: Term, columns: int) -> None:
    """The other stresses are held at the first use condition, and each unit's time is moved there by the fit."""
    request, fitted, design = subject.request, subject.fitted, subject.fitted.design
    reference, at = (design.use, request.use[0]) if request.use else (design.tested, fitted.tested[0])
    others = {other.stress: at[other.stress] for other in request.terms if other is not term}
    add_subtitle(axes, f"Adjusted to {short_name(others, 60)}" if others else subject.counts, 76 // columns)

    def along(levels: Array) -> Stresses:
        return {stress: np.full(len(levels), own[0]) for stress, own in reference.items()} | {term.stress: levels}

    tested, used = design.tested[term.stress], design.use[term.stress][:1]
    shifts = fitted.life(along(tested)) - fitted.life(design.tested)
    paper, axis = subject.paper, fitted.model.axis
    moved = [
        sample.mapped(lambda time, shift=shift: (np.exp if paper.log_time else np.asarray)(axis(time) + shift))  # type: ignore[misc]
        for sample, shift in zip(fitted.samples, shifts, strict=True)
    ]
    across = (
        _Categories(design.levels[term.stress])
        if term.relationship == "categorical"
        else _Stress(term, np.append(tested, used))
    )
    lines = {failed: subject.b_life(fitted.life(along(across.levels)), failed) - paper.threshold for failed, _ in LINES}
    times = Scale.around(np.concatenate([times_of(moved), *lines.values()]), paper.log_time)
    times.set_y(axes, labels.with_unit(paper.time_label, request.unit))
    across.set_x(axes, term, 8 // columns)
    draw_units(axes, moved, across.place(tested), across.scale, times)
    for failed, dashes in LINES:
        x, y = across.line(lines[failed])
        axes.plot(x, times.near(y), color=INK, linewidth=1.2, linestyle=dashes, label=b_life(failed))
    if band := subject.band(along(across.levels), np.array([LINES[-1][0]])):
        lower, upper = (across.line(times.near(side - paper.threshold)) for side in band[:2])
        draw_band(axes, lower, upper, band.interval, f"on {b_life(LINES[-1][0])}")
    if len(used):
        axes.axvline(across.place(used)[0], color=ORANGE, linewidth=1, label="Use condition")


class _Stress:
    """A measured stress. It rises to the right."""

    def __init__(self, term: Term, levels: Array) -> None:
        self._term = term
        low, high = levels.min(), levels.max()
        self.levels = (np.geomspace if term.relationship == "power" else np.linspace)(low, high, GRID_POINTS)
        self.scale = Scale.around(self.place(self.levels), margin=0.06)

    def place(self, levels: Array) -> Array:
        return transformed(self._term, levels) * (-1 if self._term.relationship in THERMAL else 1)

    def line(self, times: Array) -> tuple[Array, Array]:
        return self.place(self.levels), times

    def set_x(self, axes: Axes, term: Term, most: int) -> None:
        name, low, high = labels.users_text(term.stress, 24), self.levels[0], self.levels[-1]
        if term.relationship == "linear":
            return self.scale.set_x(axes, name, most)
        if term.relationship == "power":
            ticks, label = Scale(low * 0.999, high * 1.001, log=True).ticks(most), f"{name}, on a log scale"
        else:
            ticks = list(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
            label = f"{name} ({_DEGREES[term.unit or 'kelvin']}), on a 1/T scale"
        ticks = [tick for tick in ticks if 0 <= self.scale.fraction(self.place(np.array(tick))) <= 1]
        axes.set_xticks(self.place(np.array(ticks)), [labels.number(tick, 8) for tick in ticks])
        axes.set(xlim=(self.scale.low, self.scale.high), xlabel=label)
        return None


class _Categories:
    def __init__(self, names: list[str]) -> None:
        self._names, self.levels = names, np.arange(len(names), dtype=float)
        self.scale = Scale(-0.5, len(names) - 0.5)

    def place(self, levels: Array) -> Array:
        return levels

    def line(self, times: Array) -> tuple[Array, Array]:
        """A step for each level."""
        return (self.levels[:, None] + [-0.5, 0.5]).ravel(), times.repeat(2)

    def set_x(self, axes: Axes, term: Term, most: int) -> None:
        names = [labels.users_text(name, 16) for name in self._names]
        axes.set_xticks(self.levels, names, rotation=90 * (sum(map(len, names)) > 6 * most))
        axes.set(xlim=(self.scale.low, self.scale.high), xlabel=labels.users_text(term.stress, 40))
