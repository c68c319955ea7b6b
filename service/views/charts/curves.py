"""What is drawn over a picture's data: a band of bounds, a marked figure, and a rug of times."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from estimators.analyses.replies import Estimated, Interval
from estimators.types import Array, Sides
from service.views.charts.canvas import BLUE, INK, MUTED
from service.views.charts.scales import Scale
from service.views.numbers import number_text, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes


MOST_MARKS = 4

Line = tuple[Array, Array]
"""Its x and y."""
Place = Callable[[Array, Array], Line]
"""From where a quantity was asked for, and its values, to x and y."""

MARKERS = "DsP^"
RUG_PLACES = 80  # along an axis; closer marks would merge
_BAND_ALPHA = {BLUE: 0.13, INK: 0.1}


@dataclass(frozen=True)
class Curves:
    """One quantity, at each of `at`."""

    at: Array
    lines: dict[str, Array]
    """By method. A sample with no failure has none."""
    interval: Interval | None
    lower: Array
    upper: Array
    """With `lower`, the bounds of the MLE. An open side is infinite."""
    marks: dict[float, Estimated]
    """The first few figures that the request itself asks for."""
    partly_uncorrected: bool = False
    """Whether some of the bounds are the plain likelihood ratio's, because r* is not defined there."""


def draw_rug(axes: Axes, times: Array, scale: Scale, label: str, marker: str = ">") -> None:
    """Marks along the foot of the picture, for times that have no height in it."""
    times = times[(times >= scale.low) & (times <= scale.high)]
    _, first = np.unique(np.floor(scale.fraction(times) * RUG_PLACES), return_index=True)
    if len(first):
        [rug] = axes.plot(times[first], np.full(len(first), 0.022), marker, transform=axes.get_xaxis_transform())
        rug.set(label=label, color=MUTED, markerfacecolor="white", markeredgewidth=0.8, markersize=4.5, zorder=3)


def draw_band(
    axes: Axes, lower: Line, upper: Line, sides: Sides, label: str, colour: str = BLUE, edge_alpha: float = 0
) -> None:
    """Two bounds are a band, and one is a dashed line."""
    if sides != "two":
        axes.plot(*(lower if sides == "lower" else upper), color=colour, lw=1, linestyle=(0, (8, 3)), label=label)
        return
    outline = np.hstack([lower, np.array(upper)[:, ::-1]])
    axes.fill(*outline, color=colour, alpha=_BAND_ALPHA[colour], linewidth=0, label=label)
    if edge_alpha:
        axes.plot(*lower, *upper, color=colour, alpha=edge_alpha, linewidth=0.7)


def bounds_name(confidence: float, sides: Sides, noun: str = "bound") -> str:
    return f"{percent(confidence)} pointwise {noun}s" if sides == "two" else f"{percent(confidence)} {sides} {noun}"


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
    """As in "B10 = 210 (96 to 330)"."""
    if row.lower is not None and row.upper is not None:
        bounds = f"{number_text(row.lower)} to {number_text(row.upper)}"
    elif row.lower is not None:
        bounds = f"at least {number_text(row.lower)}"
    elif row.upper is not None:
        bounds = f"at most {number_text(row.upper)}"
    else:
        bounds = ""
    if row.value is None:
        return f"{name}: {bounds}"
    return f"{name} = {number_text(row.value)}" + (f" ({bounds})" if bounds else "")
