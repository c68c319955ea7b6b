"""The cost rate against the age at replacement."""

import numpy as np

from estimators.analyses.intervals import rows_of
from estimators.analyses.replacement.compute import FittedReplacement
from estimators.analyses.replacement.policy import AGE
from estimators.analyses.replacement.schema import ReplacementRequest
from estimators.analyses.replies import Estimated
from estimators.limits import Limits
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import BLUE, INK, ORANGE, Canvas
from service.views.charts.curves import (
    EDGE_ALPHA,
    MARKERS,
    draw_bounds_at,
    first_few,
    mark_label,
    parameters_text,
)
from service.views.charts.scales import Scale
from service.views.numbers import stated_text

BAND_POINTS = 40
CURVE_POINTS = 300
MOST_FAILED = np.array([0.95])
"""The picture goes on to this quantile, or to six times the best age if that comes first."""


@np.errstate(all="ignore")
def draw(canvas: Canvas, request: ReplacementRequest, fitted: FittedReplacement, limits: Limits) -> None:
    fitted.check_work(BAND_POINTS, limits)
    policy, life = fitted.policy, fitted.life.lifetime
    best = policy.best(life)
    best_age = best.age.item()
    given = np.array(first_few(request.ages)[: len(MARKERS) - 1])
    ends = [min(life.quantile(MOST_FAILED).item(), 6 * best_age), 1.3 * best_age, *1.1 * given]
    ages = Scale(0, Scale.around(ends, margin=0).high)
    run_to_failure = policy.run_to_failure(life).item()
    grid = ages.grid(CURVE_POINTS)[1:]
    curve = policy.cost_rate(life, grid)
    heights = [
        min(1.4 * run_to_failure, 6 * best.cost_rate.item()),
        1.4 * curve[-1],
        *1.1 * policy.cost_rate(life, given),
    ]
    costs = Scale(0, Scale.around([*heights, 1.1 * run_to_failure], margin=0).high)

    note = f"{labels.distribution_name(request.distribution)}: {parameters_text(fitted.part)}. A planned replacement "
    note += f"costs {stated_text(policy.planned)}, and a failure {stated_text(policy.failure)}."
    axes = canvas.frame(request.title, "Cost of planned replacement", note)
    axes.plot(grid, costs.near(curve), color=BLUE, linewidth=1.9, label="Cost rate")
    axes.axhline(run_to_failure, color=ORANGE, linewidth=1.2, linestyle=(0, (5, 2)), label="Run to failure")
    if bounding := fitted.life.bounding:
        at = ages.high * np.linspace(0, 1, BAND_POINTS + 1)[1:] ** 1.5
        band = fitted.life.curve(policy.cost_rates(at).through(fitted.life.lifetime_at))
        lower, upper = costs.near(band.lower), costs.near(band.upper)
        draw_bounds_at(axes, at, lower, upper, bounding, "upper", edge_alpha=EDGE_ALPHA)
    if np.isfinite(best_age):
        row = rows_of(policy.estimates(fitted.life))[0][AGE]
        label = mark_label("Best age", Estimated(value=best_age, lower=row.get("lower"), upper=row.get("upper")))
        is_open = bounding is not None and bounding.sides in ("two", "upper")
        span = [row.get("lower") or best_age, best_age, row.get("upper") or (ages.high if is_open else best_age)]
        axes.plot(span, np.repeat(best.cost_rate, 3), marker=MARKERS[0], markevery=[1], color=INK, lw=0.9, label=label)
    for age, marker in zip(given, MARKERS[1:], strict=False):
        [mark] = axes.plot(age, policy.cost_rate(life, np.array([age])), marker, label=f"At {stated_text(age)}")
        mark.set(color=INK, markerfacecolor="white", markersize=5)
    ages.set_x(axes, labels.with_unit("Age at planned replacement", request.unit))
    costs.set_y(axes, labels.per_unit("Cost", request.unit))
    canvas.add_legend()


PLOTS = [
    Plot(
        "replacement",
        "Draw the cost of planned replacement",
        "The long-run cost rate against the age at replacement, with its band, the best age, and the cost of running "
        "to failure.",
        draw,
    )
]
