"""What the three pictures of a fit share: the frame, each method's line, the band, the marks and the legend."""

import textwrap
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from estimators.analyses.estimate.reply import MethodEstimate
from estimators.analyses.replies import Estimated, Interval
from estimators.types import Array
from service.plots import labels
from service.plots.canvas import BLUE, INK, add_title, line_style
from service.plots.fitted import Curves, Fitted

Place = Callable[[Array, Array], tuple[Array, Array]]
"""From where a quantity was asked for, and its values, to x and y."""

_MARKERS = "DsP^"


def frame(figure: Figure, fitted: Fitted, subject: str) -> Axes:
    what, title = f"{labels.distribution_name(fitted.reply.distribution)} {subject}", fitted.options.title
    add_title(figure, textwrap.fill(f"{labels.users_text(title, 120)}: {what}", 56) if title else what)
    axes = figure.add_subplot()
    counts = labels.sample_counts(fitted.reply.sample)
    # Without a failure there is no line, and so no entry in the legend to state what the bound rests on.
    held = "" if fitted.sample.failed().any() else _parameters(next(iter(fitted.reply.estimates.values())))
    axes.set_title(textwrap.fill(f"{counts}; no failure; {held}" if held else counts, 80))
    return axes


def draw_fit(axes: Axes, fitted: Fitted, curves: Curves, place: Place, mark_name: Callable[[float], str]) -> None:
    """Call it last: it ends with the legend."""
    for method, values in curves.lines.items():
        label = f"{labels.method_name(method)}: {_parameters(fitted.reply.estimates[method])}"
        axes.plot(*place(curves.at, values), **line_style(method), label=label)
    if curves.interval:
        _draw_bounds(axes, curves, curves.interval, place)
    for (at, row), marker in zip(curves.marks.items(), _MARKERS, strict=False):
        _draw_mark(axes, at, row, place, marker, mark_name(at))
    add_legend(axes)


def _parameters(estimate: MethodEstimate) -> str:
    """A threshold that is held at 0 goes without saying."""
    rows = estimate.parameters.items()
    return ", ".join(
        f"{name} {labels.number(row.value)}{' (known)' * row.known}"
        for name, row in rows
        if row.value is not None and (row.value or not row.known)
    )


def _draw_bounds(axes: Axes, curves: Curves, interval: Interval, place: Place) -> None:
    """Two bounds are a band, which runs off the picture where the data leave it open. One is a line."""
    lower, upper = np.array(place(curves.at, curves.lower)), np.array(place(curves.at, curves.upper))
    level, method = f"{100 * interval.confidence:.6g}%", interval.method_name
    if interval.sides == "two":
        label = f"{level} pointwise bounds ({method})"
        axes.fill(*np.hstack([lower, upper[:, ::-1]]), color=BLUE, alpha=0.13, linewidth=0, label=label)
        axes.plot(*lower, *upper, color=BLUE, alpha=0.45 if curves.lines else 1, linewidth=0.7)
    elif np.isfinite(getattr(curves, interval.sides)).sum() < 2:  # at time 0, a figure is known without data
        axes.plot([], [], linestyle="none", label=f"These data set no {interval.sides} bound")
    else:
        label = f"{level} {interval.sides} bound ({method})"
        bound = lower if interval.sides == "lower" else upper
        axes.plot(*bound, color=BLUE, linewidth=1, linestyle=(0, (8, 3)), label=label)


def _draw_mark(axes: Axes, at: float, row: Estimated, place: Place, marker: str, name: str) -> None:
    figures = [value for value in (row.lower, row.value, row.upper) if value is not None]
    if not figures:
        return
    x, y = place(np.full(len(figures), at), np.array(figures))
    shown = int(row.lower is not None and row.value is not None)
    label = _statement(name, row, dict(zip(figures, labels.distinct_numbers(figures), strict=True)))
    axes.plot(x, y, marker=marker, markevery=[shown], label=label, color=INK, lw=0.9, mfc="white", ms=5, zorder=4)


def _statement(name: str, row: Estimated, texts: dict[float, str]) -> str:
    lower, value, upper = (None if figure is None else texts[figure] for figure in (row.lower, row.value, row.upper))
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
        axes.figure.legend(loc="outside lower left", ncols=2 if width <= 80 else 1)
