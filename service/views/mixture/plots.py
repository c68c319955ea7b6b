"""A mixture's curve on the probability paper of its distribution, where one population would be a straight line."""

from itertools import compress

import numpy as np

from estimators.analyses.mixture.compute import MixtureAnalysis, reply_without_test
from estimators.analyses.mixture.schema import MixtureRequest
from estimators.analyses.replies import SampleSummary
from estimators.families.lifetime import Life
from estimators.fitting.nonparametric import observed_from
from estimators.fitting.nonparametric.steps import flat
from estimators.limits import Limits
from estimators.models.mixture import FittedMixture
from estimators.types import Array
from estimators.uncertainty.life_quantities import Asked
from estimators.wording import b_life
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import BLUE, ORANGE, Canvas
from service.views.charts.curves import Band, Line, draw_marks, draw_pointwise_bounds, draw_rug, first_few, marks_of
from service.views.charts.paper import RAREST, Paper, draw_failures, failed_range, positions_of
from service.views.charts.scales import Scale

BAND_POINTS = 24  # evenly along each axis, so that the band follows both a steep rise and a plateau
CURVE_POINTS = 300


def draw(canvas: Canvas, request: MixtureRequest, fitted: MixtureAnalysis, limits: Limits) -> None:
    life = fitted.life
    mixture, sample, single = life.estimate, life.sample, life.fit.single
    marked = first_few(request.quantiles)
    fitted.check_work(2 * BAND_POINTS + len(marked), limits)

    paper = Paper.of(mixture.family, single.point if single.found[0] else mixture.points[0])
    positions = positions_of(sample, mixture)
    b_lives = mixture.quantile(np.array(marked))
    heights = Scale(*paper.height(failed_range(positions, list(compress(marked, np.isfinite(b_lives))))))
    in_view = np.concatenate([positions.time, b_lives, sample.right.latest()])
    times = Scale.around(in_view - paper.threshold, paper.log_time)

    rising = mixture.quantile(paper.failed(heights.grid(BAND_POINTS))) - paper.threshold
    grid = np.union1d(times.grid(BAND_POINTS), rising[(rising > times.low) & (rising < times.high)]) + paper.threshold
    estimates = life.estimates(life.quantities(Asked(reliability_at=grid, quantiles=marked)))

    def place(failed: Array, time: Array) -> Line:
        return times.near(time - paper.threshold), heights.near(paper.height(np.clip(failed, RAREST, 1 - RAREST)))

    subject = labels.mixture_name(request.distribution, request.model)
    axes = canvas.frame(request.title, subject, labels.sample_counts(SampleSummary.of(sample)))
    paper.set_axes(axes, times, heights, request.unit)
    label = "Failures" if observed_from(sample) is None else "Failures, given the fitted share before the first entry"
    draw_failures(axes, place(positions.failed, positions.time), times, heights, label)
    draw_rug(axes, flat(sample.right)[0] - paper.threshold, times, "Suspensions")
    fine = np.union1d(times.grid(CURVE_POINTS) + paper.threshold, grid)
    axes.plot(*place(mixture.failed_by(fine), fine), color=BLUE, linewidth=1.9, label=_populations(life), gid="curve")
    if single.found[0]:
        failed = Life(mixture.family, single.point).failed_by(fine)
        axes.plot(*place(failed, fine), color=ORANGE, linewidth=1.1, linestyle=(0, (5, 2)), label="One population")
    if band := Band.of(estimates, "reliability"):
        draw_pointwise_bounds(axes, band, grid, lambda time, reliability: place(1 - reliability, time))
    marks = marks_of(estimates, "quantiles", marked)
    draw_marks(axes, {failed: row for failed, row in marks.items() if row.value is not None}, place, b_life)
    canvas.add_legend()


def _populations(life: FittedMixture) -> str:
    populations = reply_without_test(life.with_bounding(None), Asked()).populations
    return "\n".join(
        f"{labels.number(100 * (population.fraction.value or 0), 3)}% with "
        + labels.parameter_values(life.model.family.name, population.parameters)
        for population in populations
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
