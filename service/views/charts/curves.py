"""What is drawn over a picture's data: a band of bounds, a marked figure, and a rug of times."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from estimators.analyses.intervals import interval_of, rows_of
from estimators.analyses.replies import Estimated, EstimatedParameter
from estimators.errors import InvalidRequest
from estimators.families.lifetime import Lifetime
from estimators.models.distribution import FittedDistribution
from estimators.models.fitted import Estimates
from estimators.types import Array, Side, Sides, sides_on
from estimators.uncertainty.bounds.bootstrap import TOO_FEW_REFITS
from estimators.uncertainty.life_quantities import safe_side_of
from service.views import labels
from service.views.charts.canvas import BLUE, INK, MUTED
from service.views.charts.scales import Scale
from service.views.numbers import Confidence, figures, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes


Line = tuple[Array, Array]
"""Its x and y."""
Place = Callable[[Array, Array], Line]
"""From where a quantity was asked for, and its values, to x and y."""

MARKERS = "DsP^"
RUG_PLACES = 80  # along an axis; closer marks would merge
EDGE_ALPHA = 0.45
_BAND_ALPHA = {BLUE: 0.13, INK: 0.1}


class Band(NamedTuple):
    """Bounds on one quantity at several places. A side that is open, or was not asked for, is infinite."""

    lower: Array
    upper: Array
    confidence: float
    sides: Sides
    method: str
    """As it stands before the word "bounds"."""

    @classmethod
    def of(cls, estimates: Estimates, kind: str) -> Band | None:
        """On the quantities of this kind. None where the model has no bounds."""
        interval, bounds = interval_of(estimates), estimates.bounds
        if interval is None or bounds is None:
            return None
        if bounds.refused()[0]:
            raise InvalidRequest(TOO_FEW_REFITS, "/interval")
        rows = estimates.quantities.of_kind(kind)
        lower, upper = bounds.lower[rows, 0], bounds.upper[rows, 0]
        is_partly_corrected = interval.correction and bounds.uncorrected[rows].any()
        return cls(
            np.where(np.isnan(lower), -np.inf, lower),
            np.where(np.isnan(upper), np.inf, upper),
            interval.confidence,
            sides_on(interval.sides, safe_side_of(kind)),
            f"partly {interval.method_name}" if is_partly_corrected else interval.method_name,
        )


def first_few(asked: Sequence[float]) -> list[float]:
    """The places that get a mark."""
    return list(dict.fromkeys(asked))[: len(MARKERS)]


def marks_of(estimates: Estimates, kind: str, places: list[float]) -> dict[float, Estimated]:
    """The quantities of this kind at these places, as a reply would give them."""
    quantities = estimates.quantities
    rows = dict(compress(zip(quantities.at.tolist(), rows_of(estimates)[0], strict=True), quantities.of_kind(kind)))
    return {place: Estimated(**rows[place]) for place in places}


def parameters_text(fitted: FittedDistribution) -> str:
    """As in "β 2 (known), η 1,163"."""
    family, held = fitted.model.family, fitted.held
    values = {name: float(value[0]) for name, value in fitted.model.values(fitted.estimate).items()}
    values = (values if fitted.found else {}) | held
    rows = {
        parameter.name: EstimatedParameter(value=values.get(parameter.name), known=parameter.name in held)
        for parameter in family.parameters
    }
    return labels.parameter_values(family.name, rows)


def density_of(lifetime: Lifetime, times: Array) -> Array:
    """Past the end of life, an infinite hazard meets an R(t) of 0."""
    return np.nan_to_num(lifetime.hazard(times) * lifetime.reliability(times), posinf=np.inf)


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


def draw_bounds_at(
    axes: Axes, at: Array, lower: Array, upper: Array, asked: Confidence, safe_side: Side, **style: Any
) -> None:
    """On a curve against `at`, and named by their confidence. `style` is as for `draw_band`."""
    sides = sides_on(asked.sides, safe_side)
    draw_band(axes, (at, lower), (at, upper), sides, bounds_name(asked.confidence, sides), **style)


def draw_pointwise_bounds(axes: Axes, band: Band, at: Array, place: Place, has_line: bool = True) -> None:
    """They run off the picture where the data leave them open."""
    if band.sides != "two" and np.isfinite(getattr(band, band.sides)).sum() < 2:  # R(0) is known without data
        axes.plot([], [], linestyle="none", label=f"These data set no {band.sides} bound")
        return
    label = f"{bounds_name(band.confidence, band.sides)} ({band.method})"
    edge_alpha = EDGE_ALPHA if has_line else 1
    draw_band(axes, place(at, band.lower), place(at, band.upper), band.sides, label, edge_alpha=edge_alpha)


def draw_marks(axes: Axes, marks: dict[float, Estimated], place: Place, name: Callable[[float], str]) -> None:
    """Each is a marker at the estimate, on a line between its bounds."""
    style: dict[str, Any] = {"color": INK, "linewidth": 0.9, "markerfacecolor": "white", "markersize": 5, "zorder": 4}
    for (at, row), marker in zip(marks.items(), MARKERS, strict=False):
        values = [value for value in (row.lower, row.value, row.upper) if value is not None]
        if values:
            x, y = place(np.full(len(values), at), np.array(values))
            marked = int(row.lower is not None and row.value is not None)
            axes.plot(x, y, marker=marker, markevery=[marked], label=mark_label(name(at), row), **style)


def mark_label(name: str, row: Estimated) -> str:
    """As in "B10 = 210 (96 to 330)"."""
    shown = figures(row.value, row.lower, row.upper, is_fraction=name.startswith("R("))
    bounds = shown.bounds
    if row.value is None:
        return f"{name}: {bounds}"
    return f"{name} = {shown.value}" + (f" ({bounds})" if bounds else "")
