"""Which sample lasts longest, and the ratios of the samples' B-lives, with bounds that hold for all pairs together."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
from scipy import optimize, special

from estimators.analyses.estimate.reply import is_too_large
from estimators.analyses.groups.schema import GroupsRequest, LifeRatio, LifeRatios
from estimators.analyses.intervals import interval_of, rows_of, uncorrected_bounds
from estimators.analyses.replies import Caution, Interval
from estimators.fitting.fit import Fit
from estimators.fitting.model import Model
from estimators.lifedata.batching import Batch
from estimators.limits import Limits
from estimators.models.distribution import FittedDistribution
from estimators.models.fitted import Estimates
from estimators.models.side_by_side import JointParameters, SideBySide
from estimators.types import Array, Index
from estimators.uncertainty.bounds import MOST_FAILURES, Bounding
from estimators.uncertainty.bounds.choice import is_regular
from estimators.uncertainty.cost import system_bounds_cost
from estimators.uncertainty.options import IntervalName
from estimators.uncertainty.quantities import QuantityGroup, QuantityStack
from estimators.wording import b_life

B10, B50 = 0.1, 0.5
MOST_PAIRED = 8
"""Samples, which make 28 pairs."""
NEAREST_AND_FURTHEST = 5
"""Of more samples, so many at each end of the ranking are set against the longest."""
_NORMAL_GRID = np.linspace(-9, 9, 721)


def life_ratios(
    request: GroupsRequest,
    labels: Sequence[str],
    mles: Sequence[tuple[Batch, Fit]],
    fitted: Callable[[int], FittedDistribution],
    limits: Limits,
) -> tuple[LifeRatios | None, list[Caution]]:
    """`fitted` gives one sample's fit, from its number."""
    if not mles or not mles[0][1].model.free:
        return None, []
    probabilities = np.unique([*(request.quantiles[:1] or [B10]), B50])
    leading = float(probabilities[np.abs(probabilities - _failed_share(mles)).argmin()])
    ranked = _longest_first(mles, leading).tolist()
    if len(ranked) < 2:
        return None, []
    pairs = _pairs(ranked)
    lives = {number: fitted(number) for number in {number for pair in pairs for number in pair}}
    bounding, warnings = _bounding(request, len(ranked), [(lives[a], lives[b]) for a, b in pairs], limits)

    ratios: list[LifeRatio] = []
    intervals: list[Interval] = []
    uncorrected: list[str] = []
    for longer, shorter in pairs:
        names = {"label": labels[longer], "over": labels[shorter], "samples": [longer, shorter]}
        estimates = _ratios_of(lives[longer], lives[shorter], probabilities, bounding)
        if estimates is None:
            continue
        [rows] = rows_of(estimates)
        places = estimates.quantities.at.tolist()
        ratios += [LifeRatio(**names, **row, probability=at) for row, at in zip(rows, places, strict=True)]
        intervals += filter(None, [interval_of(estimates)])
        uncorrected += [
            f'{name} of "{labels[longer]}" over "{labels[shorter]}"' for name in estimates.uncorrected_names
        ]

    count = len(ranked) * (len(ranked) - 1) // 2
    result = LifeRatios(probability=leading, longest=labels[ranked[0]], ratios=ratios, pairs=count)
    if intervals:
        interval = next((each for each in intervals if each.correction), intervals[0])
        result.interval = interval.model_copy(update={"confidence": request.confidence})
    return result, [*warnings, *uncorrected_bounds(uncorrected)]


@cache
def confidence_of_each_pair(confidence: float, samples: int) -> float:
    """At which the bounds on all pairs hold together with that confidence, by the range of so many normal estimates.

    That is Tukey's method. It errs on the safe side where the samples differ in precision (Hayter, 1984).
    """
    if samples == 2:
        return confidence
    below = special.ndtr(_NORMAL_GRID)
    density = np.exp(-(_NORMAL_GRID**2) / 2) / np.sqrt(2 * np.pi)

    def excess(width: float) -> float:
        within = (below - special.ndtr(_NORMAL_GRID - width)) ** (samples - 1)
        return float(samples * np.trapezoid(density * within, _NORMAL_GRID)) - confidence

    return float(special.erf(optimize.brentq(excess, 0, 20) / 2))


def _failed_share(mles: Sequence[tuple[Batch, Fit]]) -> float:
    failed = sum(np.broadcast_to(batch.sample.failed(), len(batch.numbers)).sum() for batch, _ in mles)
    units = sum(np.broadcast_to(batch.sample.units(), len(batch.numbers)).sum() for batch, _ in mles)
    return float(failed / units)


def _longest_first(mles: Sequence[tuple[Batch, Fit]], probability: float) -> Index:
    """The numbers of the samples that have an estimate."""
    numbers = [np.empty(0, dtype=int)]
    b_lives = [np.empty(0)]
    for batch, fit in mles:
        found = np.flatnonzero(fit.found)
        if not len(found):
            continue
        fitted = FittedDistribution(fit, batch.sample).take(found)
        time = fitted.lifetime.quantile(np.full(len(found), probability))
        is_finite = np.isfinite(time) & ~is_too_large(fitted)
        numbers.append(batch.numbers[found[is_finite]])
        b_lives.append(time[is_finite])
    every = np.concatenate(numbers)
    return every[np.lexsort((every, -np.concatenate(b_lives)))]


def _pairs(ranked: list[int]) -> list[tuple[int, int]]:
    if len(ranked) <= MOST_PAIRED:
        return list(combinations(ranked, 2))
    longest, *others = ranked
    ends = dict.fromkeys(others[:NEAREST_AND_FURTHEST] + others[-NEAREST_AND_FURTHEST:])
    return [(longest, other) for other in ends]


def _bounding(
    request: GroupsRequest, samples: int, pairs: list[tuple[FittedDistribution, FittedDistribution]], limits: Limits
) -> tuple[Bounding | None, list[Caution]]:
    """For each pair. It is two-sided whatever was asked for, since the data chose which sample is on top."""
    asked = Bounding.of(request)
    if asked is None:
        return None, []
    model = pairs[0][0].model
    interval = request.interval if request.interval in ("wald", "likelihood") else "corrected_likelihood"
    if any(life.sample.failed()[0] > MOST_FAILURES for pair in pairs for life in pair):
        interval = "wald"
    if not is_regular(model):
        reason = "those need a smooth likelihood, with any threshold held"
    elif _work(model, pairs, interval) > limits.max_request_work:
        reason = "those would take too long for so many units"
    else:
        confidence = confidence_of_each_pair(request.confidence, samples)
        return replace(asked, interval=interval, confidence=confidence, sides="two"), []
    return None, [Caution(code="no_ratio_bounds", message=f"The ratios of lives have no bounds, since {reason}.")]


def _work(model: Model, pairs: list[tuple[FittedDistribution, FittedDistribution]], interval: IntervalName) -> float:
    rows = (max(life.working(interval).sample.rows for life in pair) for pair in pairs)
    return sum(system_bounds_cost([model, model], each, 2, interval) for each in rows)


def _ratios_of(
    longer: FittedDistribution, shorter: FittedDistribution, probabilities: Array, bounding: Bounding | None
) -> Estimates | None:
    """At those B-lives that are above 0 in both, as a normal's may not be. None if there is no such B-life."""
    pair = SideBySide({"longer": longer, "shorter": shorter}, bounding=bounding)
    places = probabilities[np.minimum(*(life.lifetime.quantile(probabilities) for life in (longer, shorter))) > 0]
    if not len(places):
        return None

    def log_ratio(parameters: JointParameters, probability: Array) -> Array:
        above, below = (np.maximum(life.quantile(probability), 0) for life in pair.lifetimes_at(parameters).values())
        return np.log(above) - np.log(below)

    may_reach_0 = longer.origin is None or longer.origin < 0
    ratio = QuantityGroup(
        lambda at: f"the ratio of {b_life(at)}", log_ratio, np.exp, places, may_be_infinite=may_reach_0
    )
    return pair.estimates(QuantityStack([ratio]))
