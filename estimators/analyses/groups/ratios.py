"""Which sample lasts longest, and the ratios of the samples' B-lives, with bounds that hold for all pairs together."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations, compress
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from estimators.analyses.estimate.reply import is_too_large
from estimators.analyses.groups.schema import GroupsRequest, LifeRatio, LifeRatios
from estimators.analyses.intervals import interval_of, rows_of, uncorrected_bounds
from estimators.analyses.replies import Caution, Interval
from estimators.fitting.fit import Fit
from estimators.lifedata.batching import Batch, batched
from estimators.lifedata.condensing import is_large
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

Pair = tuple[int, int]
"""The numbers of the longer-lived sample and of the shorter."""


class PairBatch(NamedTuple):
    """Pairs that are bounded together, each as one replication."""

    pairs: list[Pair]
    longer: FittedDistribution
    shorter: FittedDistribution
    probabilities: tuple[float, ...]


def life_ratios(
    request: GroupsRequest,
    labels: Sequence[str],
    mles: Sequence[tuple[Batch, Fit]],
    limits: Limits,
) -> tuple[LifeRatios | None, list[Caution]]:
    if not mles or not mles[0][1].model.free:
        return None, []
    probabilities = np.unique([*(request.quantiles[:1] or [B10]), B50])
    leading = float(probabilities[np.abs(probabilities - _failed_share(mles)).argmin()])
    ranked = _longest_first(mles, leading).tolist()
    if len(ranked) < 2:
        return None, []
    pairs = _pairs(ranked)
    batches = list(_in_batches(pairs, mles, probabilities))
    bounding, warnings = _bounding(request, len(ranked), batches, limits)

    by_pair: dict[Pair, list[LifeRatio]] = {pair: [] for pair in pairs}
    intervals: list[Interval] = []
    uncorrected: list[str] = []
    for batch in batches:
        estimates = _ratios_of(batch, bounding)
        intervals += filter(None, [interval_of(estimates)])
        for column, rows in enumerate(rows_of(estimates, len(batch.pairs))):
            longer, shorter = batch.pairs[column]
            names = {"label": labels[longer], "over": labels[shorter], "samples": [longer, shorter]}
            for row, probability in zip(rows, batch.probabilities, strict=True):
                by_pair[longer, shorter].append(LifeRatio(**names, **row, probability=probability))
            if estimates.bounds:
                missed = compress(estimates.quantities.names, estimates.bounds.uncorrected[:, column])
                uncorrected += [f'{name} of "{labels[longer]}" over "{labels[shorter]}"' for name in missed]

    ratios = [ratio for of_pair in by_pair.values() for ratio in of_pair]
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


def _pairs(ranked: list[int]) -> list[Pair]:
    if len(ranked) <= MOST_PAIRED:
        return list(combinations(ranked, 2))
    longest, *others = ranked
    ends = dict.fromkeys(others[:NEAREST_AND_FURTHEST] + others[-NEAREST_AND_FURTHEST:])
    return [(longest, other) for other in ends]


def _in_batches(pairs: list[Pair], mles: Sequence[tuple[Batch, Fit]], probabilities: Array) -> Iterator[PairBatch]:
    """Each has the B-lives that are above 0 in both samples, as a normal's may not be."""
    paired = np.unique(pairs)
    fitted = {}
    for batch, fit in mles:
        for place in np.flatnonzero(np.isin(batch.numbers, paired))[:, None]:
            fitted[batch.numbers[place].item()] = FittedDistribution(fit.take(place), batch.sample.take(place))
    is_positive = {number: life.lifetime.quantile(probabilities) > 0 for number, life in fitted.items()}
    # Only a sample that is alone can be condensed.
    kind = {number: number if is_large(life.sample) else (*map(bool, life.sample),) for number, life in fitted.items()}

    alike = defaultdict(list)
    for longer, shorter in pairs:
        if usable := tuple(probabilities[is_positive[longer] & is_positive[shorter]].tolist()):
            alike[kind[longer], kind[shorter], usable].append((longer, shorter))
    for (*_, usable), chosen in alike.items():
        above, below = ([fitted[number] for number in numbers] for numbers in zip(*chosen, strict=True))
        yield PairBatch(chosen, _together(above), _together(below), usable)


def _together(lives: list[FittedDistribution]) -> FittedDistribution:
    """Each as one replication."""
    fit = lives[0].fit.take(np.zeros(len(lives), dtype=int))
    for place, life in enumerate(lives[1:], 1):
        fit = fit.patched(np.array([place]), life.fit)
    return FittedDistribution(fit, batched([life.sample for life in lives]))


def _bounding(
    request: GroupsRequest, samples: int, batches: list[PairBatch], limits: Limits
) -> tuple[Bounding | None, list[Caution]]:
    """For each pair. It is two-sided whatever was asked for, since the data chose which sample is on top."""
    asked = Bounding.of(request)
    if asked is None or not batches:
        return None, []
    model = batches[0].longer.model
    interval = request.interval if request.interval in ("wald", "likelihood") else "corrected_likelihood"
    if any(life.sample.failed().max() > MOST_FAILURES for batch in batches for life in (batch.longer, batch.shorter)):
        interval = "wald"
    if not is_regular(model):
        reason = "those need a smooth likelihood, with any threshold held"
    elif sum(_work(batch, interval) for batch in batches) > limits.max_request_work:
        reason = "those would take too long for so many units"
    else:
        confidence = confidence_of_each_pair(request.confidence, samples)
        return replace(asked, interval=interval, confidence=confidence, sides="two"), []
    return None, [Caution(code="no_ratio_bounds", message=f"The ratios of lives have no bounds, since {reason}.")]


def _work(batch: PairBatch, interval: IntervalName) -> float:
    rows = max(life.working(interval).sample.rows for life in (batch.longer, batch.shorter))
    return len(batch.pairs) * system_bounds_cost([batch.longer.model] * 2, rows, len(batch.probabilities), interval)


def _ratios_of(batch: PairBatch, bounding: Bounding | None) -> Estimates:
    pair = SideBySide({"longer": batch.longer, "shorter": batch.shorter}, bounding=bounding)
    places = np.array(batch.probabilities)

    def log_ratio(parameters: JointParameters, probability: Array) -> Array:
        above, below = (np.maximum(life.quantile(probability), 0) for life in pair.lifetimes_at(parameters).values())
        return np.log(above) - np.log(below)

    may_reach_0 = pair.origin is None or pair.origin < 0
    ratio = QuantityGroup(
        lambda at: f"the ratio of {b_life(at)}", log_ratio, np.exp, places, may_be_infinite=may_reach_0
    )
    return pair.estimates(QuantityStack([ratio]))
