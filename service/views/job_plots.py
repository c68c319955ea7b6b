"""The plots of a job's result: a study's MSEs, and the precision that each length of test can buy in a plan."""

from __future__ import annotations

import json
import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from estimators.analyses.options import MethodName
from estimators.lifedata.schemes.shorthand import removals_text
from estimators.types import Array, Json
from estimators.wording import b_life
from service.views import labels
from service.views.charts.canvas import BLUE, INK, MUTED, ORANGE, Canvas, add_title, line_style, marker_style
from service.views.charts.scales import Scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure


Panel = dict[str, Array]
"""One quantity. For each method, three rows: the case's number, its MSE and the standard error of that."""

WIDTH = 8  # inches, as are all sizes here
MOST_NAMED_CASES = 40
MOST_PANELS = 6
COLUMNS = 3
_CRITERIA = {"d_optimal": "the covariance's determinant", "a_optimal": "the covariance's trace"}


def job_plot(result: bytes, kind: str) -> bytes:
    """The stored result of a job of this kind, as SVG."""
    from service.views.charts.figure import image

    return image(partial(_DRAWINGS[kind], result=json.loads(result)), "svg")


def job_figure(result: Json, kind: str, ax: Axes | None = None) -> Figure:
    """As `Plot.figure`. A study's plot has several panels, and so refuses `ax`."""
    from service.views.charts.figure import figure_of

    return figure_of(partial(_DRAWINGS[kind], result=result), ax)


def draw_study(canvas: Canvas, result: Json) -> None:
    """The MSE by case and method, and the MSE of R(t) against R(t) as the papers draw it."""
    from matplotlib.lines import Line2D

    figure = canvas.whole_figure()
    cases = result["cases"]
    panels = _panels(cases)
    curved = [index for index, case in enumerate(cases) if any(len(m["reliability"]) > 1 for m in _methods(case))]
    methods = [name for name in get_args(MethodName) if any(name in case["methods"] for case in cases)]
    rows = _rows(len(panels))
    named_height = rows * (0.8 + len(cases) * (0.14 + 0.04 * len(methods)))
    heights = [0.5 + (named_height if len(cases) <= MOST_NAMED_CASES else 2.1 * min(len(panels), MOST_PANELS))]
    heights += [0.4 + (3 if len(curved) == 1 else 2.3 * _rows(len(curved)))] if curved else []
    figure.set_size_inches(WIDTH, sum(heights) + 0.8)
    add_title(figure, f"Mean squared error over {result['replications']:,} replications (seed {result['seed']})")
    parts = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    if not panels:
        parts[0].text(0.5, 0.5, "Too few replications had an estimate.", color=MUTED, horizontalalignment="center")
    elif len(cases) <= MOST_NAMED_CASES:
        _draw_named_cases(
            parts[0],
            panels,
            [_case_name(cases, index, 44 if len(panels) < 3 else 32) for index in range(len(cases))],
            methods,
        )
    else:
        _draw_numbered_cases(parts[0], panels, len(cases))
    if curved:
        _draw_curves(parts[1], cases, curved)
    handles = [Line2D([], [], linestyle="none", markersize=5, **marker_style(method)) for method in methods]
    figure.legend(handles, map(labels.method_name, methods), loc="outside lower left", ncols=5, handletextpad=0)


def _methods(case: Json) -> list[Json]:
    return list(case["methods"].values())


def _rows(panels: int) -> int:
    return math.ceil(min(max(panels, 1), MOST_PANELS) / COLUMNS)


def _case_name(cases: list[Json], index: int, length: int) -> str:
    return labels.distinct_names([case["label"] or "" for case in cases], length)[index] or f"Case {index}"


def _panels(cases: list[Json]) -> dict[str, Panel]:
    found: dict[str, dict[str, list[tuple[int, float, float]]]] = defaultdict(lambda: defaultdict(list))
    for index, case in enumerate(cases):
        for name, method in case["methods"].items():
            for quantity, row in _quantities(method):
                if row["mse"] is not None:
                    found[quantity][name].append((index, row["mse"], row["mse_se"] or 0))
    return {quantity: {name: np.array(rows).T for name, rows in panel.items()} for quantity, panel in found.items()}


def _quantities(method: Json) -> Iterator[tuple[str, Json]]:
    yield from method["parameters"].items()
    yield from ((b_life(row["probability"]) + _where(row), row) for row in method["quantiles"])
    if len(method["reliability"]) == 1:  # more make a curve
        yield "R(t)", method["reliability"][0]


def _where(row: Json) -> str:
    return f" at {row['condition']}" if "condition" in row else ""


def _error_scale(panel: Panel, errors: float = 0) -> Scale:
    """Logged, unless an MSE is 0 or all are of a size."""
    _, mse, error = np.hstack(list(panel.values()))
    log = 0 < 5 * mse.min() < mse.max()
    return Scale.around([np.maximum(mse - errors * error, mse / 2), np.minimum(mse + errors * error, 2 * mse)], log)


def _grid(part: SubFigure, panels: int, sharey: bool = False) -> list[Axes]:
    """As many axes as are shown of so many panels."""
    shown, rows = min(panels, MOST_PANELS), _rows(panels)
    grid = list(part.subplots(rows, math.ceil(shown / rows), sharey=sharey, squeeze=False).flat)
    for unused in grid[shown:]:
        unused.remove()
    return grid[:shown]


def _heading(part: SubFigure, text: str, count: int, things: str) -> None:
    rest = f" (the first {MOST_PANELS} of {count:,} {things}; the table has all)" if count > MOST_PANELS else ""
    add_title(part, text + rest, size=9)


def _draw_named_cases(part: SubFigure, panels: dict[str, Panel], names: list[str], methods: list[str]) -> None:
    _heading(part, "MSE by case, ± 2 standard errors", len(panels), "quantities")
    grid = _grid(part, len(panels), sharey=True)
    for axes, (quantity, panel) in zip(grid, panels.items(), strict=False):
        scale = _error_scale(panel, errors=2)
        scale.set_x(axes, f"MSE of {labels.users_text(quantity, 32)}", ticks={1: 7, 2: 4}.get(len(grid), 3))
        for method, (index, mse, error) in panel.items():
            row = index + 0.7 * ((methods.index(method) + 0.5) / len(methods) - 0.5)
            style = marker_style(method)
            axes.hlines(row, scale.near(mse - 2 * error), scale.near(mse + 2 * error), style["color"], linewidth=0.8)
            axes.plot(scale.near(mse), row, linestyle="none", markersize=3.5, **style)
        axes.set_yticks(range(len(names)), names)
        axes.set_ylim(len(names) - 0.5, -0.5)
        axes.tick_params(axis="y", length=0, labelsize=8)
        axes.grid(False, axis="y")
        for index in range(1, len(names), 2):
            axes.axhspan(index - 0.5, index + 0.5, color="#f3f5f7", linewidth=0, zorder=0)


def _draw_numbered_cases(part: SubFigure, panels: dict[str, Panel], cases: int) -> None:
    _heading(part, "MSE by case", len(panels), "quantities")
    column = part.subplots(min(len(panels), MOST_PANELS), sharex=True, squeeze=False)[:, 0]
    largest = 5 if cases <= 200 else 2.8
    for axes, (quantity, panel) in zip(column, panels.items(), strict=False):
        scale = _error_scale(panel)
        scale.set_y(axes, f"MSE of {labels.users_text(quantity, 32)}", ticks=6)
        axes.set_rasterization_zorder(1 if cases > 200 else None)  # thousands of markers would take megabytes
        sizes = largest * np.linspace(1, 0.5, len(panel))  # so that methods that agree do not hide each other
        for size, (method, (index, mse, _)) in zip(sizes, panel.items(), strict=True):
            axes.plot(index, scale.near(mse), linestyle="none", ms=size, mew=0, zorder=0.9, **marker_style(method))
    column[-1].set_xlabel("Case, numbered as in the table")
    column[-1].locator_params("x", nbins=10, integer=True, steps=[1, 2, 5, 10])


def _draw_curves(part: SubFigure, cases: list[Json], curved: list[int]) -> None:
    _heading(part, "MSE of R(t) against R(t)", len(curved), "cases")
    grid = _grid(part, len(curved))
    for axes, index in zip(grid, curved, strict=False):
        curves = {name: _curve(method["reliability"]) for name, method in cases[index]["methods"].items()}
        highest = max(mse.max(initial=0) for _, mse in curves.values())
        axes.set_title(_case_name(cases, index, 84 // min(len(grid), COLUMNS)), fontsize=8)
        Scale(0, 1).set_x(axes, "True R(t)", ticks=5)
        Scale(0, 1.08 * highest or 1).set_y(axes, "MSE", ticks=6)
        for method, (truth, mse) in curves.items():
            style = line_style(method) | marker_style(method)
            axes.plot(truth, mse, markersize=3 if len(truth) <= 30 else 0, **style)


def _curve(rows: list[Json]) -> Array:
    points = sorted((row["truth"], row["mse"]) for row in rows if None not in (row["truth"], row["mse"]))
    return np.array(points).reshape(-1, 2).T


def draw_plan(canvas: Canvas, result: Json) -> None:
    baseline, (best, *others), limit = result["baseline"], result["plans"], result["max_expected_duration"]
    axes = canvas.frame(None, "Precision against duration", _subtitle(result))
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
    canvas.add_legend(columns=1)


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


_DRAWINGS = {"simulation": draw_study, "plan": draw_plan}
