"""What the pictures of a fit share: the frame, each method's line, the band, the marks and the legend."""

import textwrap
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from estimators.analyses.replies import Estimated, Interval
from estimators.types import Array
from service.views import labels
from service.views.charts.canvas import BLUE, FULL_SIZE, INK, MUTED, add_title, line_style
from service.views.charts.fitted import Curves, Fitted
from service.views.charts.scales import Scale
from service.views.numbers import number_text, percent

Place = Callable[[Array, Array], tuple[Array, Array]]
"""From where a quantity was asked for, and its values, to x and y."""

MARKERS = "DsP^"
TITLE_LETTERS, LINE_LETTERS = 56, 80  # that fit across a picture of full size
RUG_PLACES = 80  # along an axis; closer marks would merge


def add_heading(figure: Figure, title: str | None, subject: str) -> None:
    heading = f"{labels.users_text(title, 120)}: {subject}" if title else subject
    add_title(figure, textwrap.fill(heading, _letters_across(figure, TITLE_LETTERS)))


def _letters_across(figure: Figure | SubFigure, at_full_size: int) -> int:
    return round(at_full_size * figure.bbox.width / figure.dpi / FULL_SIZE[0])


def frame(figure: Figure, fitted: Fitted, subject: str) -> Axes:
    add_heading(figure, fitted.options.title, f"{labels.distribution_name(fitted.reply.distribution)} {subject}")
    axes = figure.add_subplot()
    counts = labels.sample_counts(fitted.reply.sample)
    # Without a failure there is no line, and so no entry in the legend to state what the bound rests on.
    held = "" if fitted.sample.failed().any() else _parameters(fitted, next(iter(fitted.reply.estimates)))
    axes.set_title(
        textwrap.fill(f"{counts}; no failure; {held}" if held else counts, _letters_across(figure, LINE_LETTERS))
    )
    return axes


def draw_fit(axes: Axes, fitted: Fitted, curves: Curves, place: Place, mark_name: Callable[[float], str]) -> None:
    """Call it last: it ends with the legend."""
    draw_lines(axes, fitted, {method: place(curves.at, values) for method, values in curves.lines.items()})
    if curves.interval:
        draw_bounds(axes, curves, curves.interval, place)
    for (at, row), marker in zip(curves.marks.items(), MARKERS, strict=False):
        draw_mark(axes, at, row, place, marker, mark_name(at))
    add_legend(axes)


def draw_lines(axes: Axes, fitted: Fitted, lines: dict[str, tuple[Array, Array]]) -> None:
    for method, (x, y) in lines.items():
        axes.plot(x, y, **line_style(method), label=f"{labels.method_name(method)}: {_parameters(fitted, method)}")


def draw_rug(axes: Axes, times: Array, scale: Scale, label: str, marker: str = ">") -> None:
    """Marks along the foot of the picture, for times that have no height in it."""
    times = times[(times >= scale.low) & (times <= scale.high)]
    _, first = np.unique(np.floor(scale.fraction(times) * RUG_PLACES), return_index=True)
    if len(first):
        [rug] = axes.plot(times[first], np.full(len(first), 0.022), marker, transform=axes.get_xaxis_transform())
        rug.set(label=label, color=MUTED, markerfacecolor="white", markeredgewidth=0.8, markersize=4.5, zorder=3)


def _parameters(fitted: Fitted, method: str) -> str:
    return labels.parameter_values(fitted.reply.distribution, fitted.reply.estimates[method].parameters)


def draw_bounds(axes: Axes, curves: Curves, interval: Interval, place: Place) -> None:
    """Two bounds are a band, which runs off the picture where the data leave it open. One is a line."""
    lower, upper = np.array(place(curves.at, curves.lower)), np.array(place(curves.at, curves.upper))
    level, method = percent(interval.confidence), interval.method_name
    if interval.correction and curves.partly_uncorrected:
        method = f"partly {method}"
    if interval.sides == "two":
        label = f"{level} pointwise bounds ({method})"
        axes.fill(*np.hstack([lower, upper[:, ::-1]]), color=BLUE, alpha=0.13, linewidth=0, label=label)
        axes.plot(*lower, *upper, color=BLUE, alpha=0.45 if curves.lines else 1, linewidth=0.7)
    elif np.isfinite(getattr(curves, interval.sides)).sum() < 2:  # at time 0, R(t) is known without data
        axes.plot([], [], linestyle="none", label=f"These data set no {interval.sides} bound")
    else:
        label = f"{level} {interval.sides} bound ({method})"
        bound = lower if interval.sides == "lower" else upper
        axes.plot(*bound, color=BLUE, linewidth=1, linestyle=(0, (8, 3)), label=label)


def draw_mark(axes: Axes, at: float, row: Estimated, place: Place, marker: str, name: str) -> None:
    values = [value for value in (row.lower, row.value, row.upper) if value is not None]
    if not values:
        return
    x, y = place(np.full(len(values), at), np.array(values))
    shown = int(row.lower is not None and row.value is not None)
    label = _statement(name, row)
    axes.plot(x, y, marker=marker, markevery=[shown], label=label, color=INK, lw=0.9, mfc="white", ms=5, zorder=4)


def _statement(name: str, row: Estimated) -> str:
    lower, value, upper = (None if each is None else number_text(each) for each in (row.lower, row.value, row.upper))
    bounds = (
        f"{lower} to {upper}" if lower and upper else f"at least {lower}" if lower else upper and f"at most {upper}"
    )
    if not value:
        return f"{name}: {bounds}"
    return f"{name} = {value} ({bounds})" if bounds else f"{name} = {value}"


def add_legend(axes: Axes) -> None:
    """Below the picture, where it can hide nothing; in two columns where they fit."""
    _, texts = axes.get_legend_handles_labels()
    half = (len(texts) + 1) // 2
    width = sum(max(map(len, column), default=0) for column in (texts[:half], texts[half:]))
    if texts:
        axes.figure.legend(
            loc="outside lower left", ncols=2 if width <= _letters_across(axes.figure, LINE_LETTERS) else 1
        )
