"""The warnings that go with a degradation test that deserves doubt."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from estimators.analyses.degradation.fitted import FittedWear
from estimators.analyses.degradation.schema import DegradationReply, DegradationRequest
from estimators.analyses.regression.stress_warnings import doubtful_units, rising_life, unused_stresses
from estimators.analyses.replies import Caution
from estimators.analyses.unused_options import changed, unused
from estimators.fitting.degradation.search import LEAST_NOISE
from estimators.lifedata.readings import Lines
from estimators.mentions import option
from estimators.types import Array

SIGNIFICANT = 0.01
MUCH_BETTER = 5.0  # in log-likelihood: the readings are then 150 times as likely
NOTABLE_SHARE = 0.01  # of the paths
LEAST_COVERED = 1 / 3  # of the way to the limit
FEW_UNITS = 5  # beyond the coefficients of the stresses
MEDIAN_EFFICIENCY = 0.37  # of the median absolute residual, as an estimate of a normal spread
EXACT_FIT = 1 - 1e-9  # a reading with this leverage has no residual


def wear_warnings(wear: FittedWear) -> Iterator[Caution]:
    data = wear.data
    yield from _of_the_readings(wear)
    if data.model != "pseudo_failures":
        yield from _of_the_spread(wear)
    yield from _better_scales(wear)
    if np.abs(wear.residuals.levels).max() > LEAST_NOISE:
        yield from _stray_reading(wear)
        yield from _bending(wear)
        yield from _growing_noise(wear)
    elif data.model != "pseudo_failures":
        yield Caution(
            code="no_noise",
            message="The readings lie exactly on straight lines, as computed or smoothed values do. The noise is then "
            "0 but for rounding, and the log-likelihood means nothing. If there are raw readings, use those.",
        )
    yield from _far_limit(wear)
    if data.design:
        yield from doubtful_units(data.design)
        yield from rising_life(data.design, wear.log_life)
        yield from wear.warnings_at(*data.uses)
    yield from unused_stresses(data.request.terms, data.tested, data.uses)


def unused_options(request: DegradationRequest, reply: DegradationReply) -> Iterator[Caution]:
    if not request.terms:
        yield from unused(changed(request, "use", "interactions"), f"there are no {option('terms')}.")
    elif not reply.use:  # the command always asks for B10, so `quantiles` shows no wish
        asked = changed(request, "reliability_at", "hazard_at")
        yield from unused(asked, f"a life is given only at a condition. Add one to {option('use')}.")
    if reply.model != "pseudo_failures":
        reason = f"the paths set the distribution of life. It is for {option('model', 'pseudo_failures')}."
        yield from unused(changed(request, "distribution"), reason)
    if request.interval == "none":
        yield from unused(changed(request, "confidence", "sides"), f"{option('interval', 'none')} gives no bounds.")


def _of_the_readings(wear: FittedWear) -> Iterator[Caution]:
    data = wear.data
    if data.baseline is not None:
        yield Caution(
            code="normalised_readings",
            message=f"Every reading at time {data.given.time.min():.10g} is exactly {data.baseline:.10g}, so they were "
            "taken to be a baseline and not measurements, and were left out. They have no noise, and would make the "
            "others' seem smaller.",
        )
    is_destructive = data.model == "destructive"
    if is_destructive and data.readings.counts.max() > 1:
        yield Caution(
            code="readings_as_units",
            message="Some units have several readings, and each was taken to be of another specimen. If a unit was "
            "read again, the bounds are too narrow.",
        )
    units = len(data.readings.time if is_destructive else data.numbers)
    if units < FEW_UNITS + data.unit_weights.shape[1] - 1 + is_destructive:
        yield Caution(
            code="few_units",
            message=f"Just {units} units say little of how units differ, however often each was read. Go by the bounds "
            "and not the estimates.",
        )


def _of_the_spread(wear: FittedWear) -> Iterator[Caution]:
    paths = wear.mean_path.times(np.array([wear.direction]))
    never = float(special.ndtr(-paths.slope / np.abs(paths.slope_sd))[0])
    if never > NOTABLE_SHARE:
        yield Caution(
            code="never_reaches_limit",
            message=f"The slopes vary so much that {never:.1%} of the fitted paths lead away from the limit, and never "
            "reach it. If every unit wears, the slopes are not normal: distrust the later B-lives, and R(t) at long "
            "times.",
        )
    latest = wear.residuals.axis.max(keepdims=True)
    if wear.data.model == "random_paths" and paths.level_sd(latest)[0] < wear.residuals.levels.std():
        yield Caution(
            code="little_spread",
            message="The units differ less than their readings scatter. That scatter is taken for noise, which fails "
            "no unit, so the lives come out close together. If each reading was of another specimen, give "
            f"{option('model', 'destructive')}.",
        )
    at_start = float(special.ndtr(paths.initial / paths.level_sd(np.zeros(1)))[0])
    if at_start > NOTABLE_SHARE and wear.data.scales.power:
        yield Caution(
            code="past_limit_at_start",
            message=f"The initial values vary so much that {at_start:.1%} of the fitted paths are past the limit at "
            "time 0. They count as failed then, so the earliest B-lives are 0.",
        )


def _better_scales(wear: FittedWear) -> Iterator[Caution]:
    if not wear.scales_fits:
        return
    chosen = wear.scales_fits[0]
    best = max(wear.scales_fits, key=lambda each: each.log_likelihood)
    gain = best.log_likelihood - chosen.log_likelihood
    if gain > MUCH_BETTER:
        changes = [
            option(name, getattr(best, name))
            for name in ("time_scale", "value_scale")
            if getattr(best, name) != getattr(chosen, name)
        ]
        effect = ""
        if best.median_life and chosen.median_life:
            effect = f", and make the median life {best.median_life / chosen.median_life:.3g} times as long"
        yield Caution(
            code="better_scales",
            message=f"The paths fit much better with {' and '.join(changes)}. They raise the log-likelihood by "
            f"{gain:,.1f}{effect}. Choose the scales that the physics of the wear suggests.",
        )


def _stray_reading(wear: FittedWear) -> Iterator[Caution]:
    """The largest residual against the median one, which a few strays cannot inflate, by Bonferroni's bound."""
    data, readings = wear.data, wear.data.readings
    _, residuals, leverage = wear.residuals
    [judged] = np.nonzero(leverage < EXACT_FIT)
    freedom = MEDIAN_EFFICIENCY * (1 - leverage).sum()
    if freedom < 1:
        return
    sizes = np.abs(residuals[judged]) / np.sqrt(1 - leverage[judged])
    resolution = np.diff(
        np.unique(data.scales.level(readings.value))
    ).min()  # a coarse gauge leaves many residuals of 0
    ratio = sizes.max() / max(np.median(sizes) / special.ndtri(0.75), resolution / 2)
    if 2 * len(sizes) * special.stdtr(freedom, -ratio) < SIGNIFICANT:
        at = judged[sizes.argmax()]
        yield Caution(
            code="stray_reading",
            message=f"Check the readings of {data.unit_name(readings.unit[at])} at and around time "
            f"{readings.time[at]:.10g}, where it lies {ratio:,.0f} times the usual scatter off its line. One slip, or "
            "a 0 for a unit that was dead or not read, can move every result.",
        )


def _bending(wear: FittedWear) -> Iterator[Caution]:
    """A t-test of one curvature that all paths share, on what their straight lines leave."""
    data, readings = wear.data, wear.data.readings
    axis, residuals, leverage = wear.residuals
    squares = (axis - axis.mean()) ** 2
    if data.model == "destructive":
        stretch = axis if data.scales.power else np.ones(len(axis))
        fitted = np.column_stack([np.ones(len(axis)), axis, data.unit_weights[readings.unit, 1:] * stretch[:, None]])
        bend = squares - fitted @ np.linalg.lstsq(fitted, squares)[0]
        freedom = len(axis) - fitted.shape[1] - 1.0
    else:
        lines = Lines.of(readings, axis[:, None], squares[:, None])
        bend = lines.residuals(readings.unit, axis[:, None], squares[:, None])[:, 0]
        freedom = round((1 - leverage).sum()) - 1.0
    if freedom < 1 or not bend @ bend > np.finfo(float).eps * (squares @ squares):
        return
    statistic = _t_statistic(bend, residuals, freedom)
    p_value = 2 * special.stdtr(freedom, -abs(statistic))
    if p_value < SIGNIFICANT:
        pace, error = ("speeds up", "long") if statistic * wear.direction > 0 else ("slows down", "short")
        yield Caution(
            code="paths_bend",
            message=f"On these scales the paths bend ({_p_phrase(p_value)}): the wear {pace}, so a life beyond the "
            f"readings is likely to come out too {error}. Look at the residuals, and try another "
            f"{option('time_scale')} or {option('value_scale')}.",
        )


def _growing_noise(wear: FittedWear) -> Iterator[Caution]:
    """Koenker's (1981) form of Breusch and Pagan's test: the squared residuals, against time."""
    axis, residuals, leverage = (each[wear.residuals.leverage < EXACT_FIT] for each in wear.residuals)
    freedom = (1 - leverage).sum() - 2
    if freedom < 1:
        return
    squares = residuals**2 / (1 - leverage)
    p_value = special.stdtr(freedom, -_t_statistic(axis - axis.mean(), squares - squares.mean(), freedom))
    if p_value < SIGNIFICANT:
        yield Caution(
            code="noise_grows",
            message=f"The scatter of the readings grows with the wear ({_p_phrase(p_value)}), but the model holds it "
            f"constant. So the bounds and the early B-lives may be too hopeful. Another {option('value_scale')} may "
            "even it out.",
        )


def _far_limit(wear: FittedWear) -> Iterator[Caution]:
    axis = wear.residuals.axis
    start, furthest = wear.mean_path.level(np.array([0 if wear.data.scales.power else axis.min(), axis.max()]))
    covered = 1 - furthest / start
    if 0 < covered < LEAST_COVERED:
        yield Caution(
            code="far_limit",
            message=f"By the last readings, the mean path has gone only {100 * covered:.2g}% of the way to the limit. "
            "Beyond them the scales decide the answer, and the bounds do not allow for their being wrong, or for wear "
            "that speeds up later.",
        )


def _t_statistic(regressor: Array, residuals: Array, freedom: float) -> float:
    correlation = regressor @ residuals / np.sqrt((regressor @ regressor) * (residuals @ residuals))
    return float(correlation * np.sqrt(freedom / np.maximum(1 - correlation**2, 0)))


def _p_phrase(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"
