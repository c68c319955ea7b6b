"""A plan's picture: what precision each length of test can buy."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from estimators.lifedata.schemes.shorthand import removals_text
from estimators.types import Array, Json
from estimators.wording import b_life
from service.views import labels
from service.views.charts.canvas import BLUE, INK, MUTED, ORANGE, add_title
from service.views.charts.scales import Scale

_CRITERIA = {"d_optimal": "the covariance's determinant", "a_optimal": "the covariance's trace"}


def draw(figure: Figure, result: Json) -> None:
    baseline, (best, *others), limit = result["baseline"], result["plans"], result["max_expected_duration"]
    add_title(figure, "Precision against duration")
    axes = figure.add_subplot()
    axes.set_title(_subtitle(result))
    durations, precisions = _places([baseline, best, *others, *result["frontier"]], baseline)
    shortest, longest = np.nanmin([*durations, np.inf]), np.nanmax([*durations, 0])
    shows_limit = limit is not None and limit < 2 * longest  # a limit far beyond every scheme would squeeze them
    times = Scale.around([*durations, limit] if shows_limit else durations, log=0 < 20 * shortest < longest)
    times.set_x(axes, "Expected duration of the test")
    Scale.around(precisions, margin=0.08).set_y(axes, "Precision, relative to plain Type-II")
    if result["frontier"]:
        label = "The most precise scheme found for each duration"
        axes.plot(*_places(result["frontier"], baseline), ".-", color=MUTED, lw=0.9, ms=3, label=label)
    _mark(axes, best, baseline, "Best plan", color=BLUE, marker="o", markersize=10)
    if others:
        axes.plot(*_places(others, baseline), "o", color=BLUE, mfc="white", ms=5, label="The next best", zorder=2.5)
    _mark(axes, baseline, baseline, "Plain Type-II", color=ORANGE, marker="s", markersize=5.5)  # it may be the best too
    if shows_limit:
        axes.axvline(limit, color=INK, linewidth=0.9, linestyle="--", label=f"The limit, {labels.number(limit)}")
        axes.axvspan(limit, times.high, color=INK, alpha=0.04, linewidth=0)
    figure.legend(loc="outside lower left")


def _subtitle(result: Json) -> str:
    removals, criterion = result["baseline"]["removals"], result["criterion"]
    measure = _CRITERIA.get(criterion["type"]) or f"the variance of {b_life(criterion['probability'])}"
    units, failures = len(removals) + sum(removals), len(removals)
    return f"{units:,} units, {failures:,} failures; by {measure}; {result['search']['method']} search"


def _places(designs: list[Json], baseline: Json) -> Array:
    """An infinite duration is NaN, which is not drawn."""
    places = [(design["expected_duration"], design["criterion"]) for design in designs]
    durations, criteria = np.array(places, dtype=float).T
    return np.array([durations, baseline["criterion"] / criteria])


def _mark(axes: Axes, plan: Json, baseline: Json, name: str, **style: Any) -> None:
    label = f"{name}: removals {labels.users_text(removals_text(plan['removals']), 44)}"
    if plan["expected_duration"] is None:
        axes.axhline(plan["efficiency"], color=style["color"], label=f"{label}; infinite expected duration")
    else:
        axes.plot(*_places([plan], baseline), linestyle="none", label=label, zorder=3, **style)
