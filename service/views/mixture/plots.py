"""A mixture's curve on the probability paper of its distribution, where one population would be a straight line."""

import numpy as np

from estimators.analyses.mixture.compute import fitted, untested_reply
from estimators.analyses.mixture.schema import MixtureReply, MixtureRequest
from estimators.fitting.nonparametric import observed_from, plotting_positions
from estimators.fitting.nonparametric.steps import flat
from estimators.limits import Limits
from estimators.types import Array
from estimators.wording import b_life
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import BLUE, INK, ORANGE, Canvas
from service.views.charts.curves import MARKERS, MOST_MARKS, Curves, draw_bounds, draw_mark, draw_rug
from service.views.charts.paper import MANY_POINTS, RAREST, Paper, failed_range
from service.views.charts.scales import Scale, visibly_apart

BAND_POINTS = 24  # evenly along each axis, so that the band follows both a steep rise and a plateau
CURVE_POINTS = 300


def draw(canvas: Canvas, request: MixtureRequest, _: object, limits: Limits) -> None:
    marked = list(dict.fromkeys(request.quantiles))[:MOST_MARKS]
    request = request.model_copy(update={"quantiles": marked, "hazard_at": [], "reliability_at": [0] * 2 * BAND_POINTS})
    fit, sample, _ = fitted(request, limits)
    mixture, family = fit.mixture, fit.model.family
    straight = fit.single.point if fit.single.found[0] else mixture.points[0]
    paper = Paper.of(family, straight)
    positions = plotting_positions(sample, mixture.failed_by)
    lives = mixture.time_at(-np.log1p(-np.array(marked)))
    heights = Scale(*paper.height(failed_range(positions, np.array(marked)[np.isfinite(lives)].tolist())))
    times = Scale.around(
        np.concatenate([positions.time, lives, sample.right.latest()]) - paper.threshold, paper.log_time
    )

    rising = mixture.time_at(-np.log1p(-paper.failed(heights.grid(BAND_POINTS)))) - paper.threshold
    grid = np.union1d(times.grid(BAND_POINTS), rising[(rising > times.low) & (rising < times.high)]) + paper.threshold
    reply = untested_reply(fit, sample, request.model_copy(update={"reliability_at": grid.tolist()}))
    axes = canvas.frame(
        request.title, labels.mixture_name(reply.distribution, reply.model), labels.sample_counts(reply.sample)
    )
    paper.set_axes(axes, times, heights, request.unit)

    def place(failed: Array, time: Array) -> tuple[Array, Array]:
        return times.near(time - paper.threshold), heights.near(paper.height(np.clip(failed, RAREST, 1 - RAREST)))

    x, y = place(positions.failed, positions.time)
    shown = visibly_apart(times.fraction(x), heights.fraction(y))
    label = "Failures" if observed_from(sample) is None else "Failures, given the fitted share before the first entry"
    size = 2.2 if shown.sum() > MANY_POINTS else 4.5
    axes.plot(x[shown], y[shown], "o", color=INK, ms=size, mew=0, zorder=3, label=label, gid="points")
    draw_rug(axes, flat(sample.right)[0] - paper.threshold, times, "Suspensions")
    fine = np.union1d(times.grid(CURVE_POINTS) + paper.threshold, grid)
    axes.plot(*place(mixture.failed_by(fine), fine), color=BLUE, linewidth=1.9, label=_populations(reply), gid="curve")
    if fit.single.found[0]:
        failed = -np.expm1(-family.cumulative_hazard(straight, fine))
        axes.plot(*place(failed, fine), color=ORANGE, linewidth=1.1, linestyle=(0, (5, 2)), label="One population")
    if reply.interval:
        lower = np.array([-np.inf if row.lower is None else row.lower for row in reply.reliability])
        upper = np.array([np.inf if row.upper is None else row.upper for row in reply.reliability])
        band = Curves(grid, {"mle": grid}, reply.interval, lower, upper, {})
        draw_bounds(axes, band, reply.interval, lambda time, reliability: place(1 - reliability, time))
    for row, marker in zip(reply.quantiles, MARKERS, strict=False):
        if row.value is not None:
            draw_mark(axes, row.probability, row, place, marker, b_life(row.probability))
    canvas.add_legend()


def _populations(reply: MixtureReply) -> str:
    return "\n".join(
        f"{labels.number(100 * (population.fraction.value or 0), 3)}% with "
        + labels.parameter_values(reply.distribution, population.parameters)
        for population in reply.populations
    )


PLOTS = [
    Plot(
        "mixture",
        "Draw a mixture on probability paper",
        "The data, the mixture's curve and its band, and the straight line of one population. The first four "
        "`quantiles` are marked.",
        draw,
    )
]
