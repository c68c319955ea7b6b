"""The prediction bounds on a fleet's count of failures, by way of the confidence distribution of its expected count."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from estimators.errors import NoEstimate
from estimators.families.lifetime import Life
from estimators.lifedata.fleet import Fleet
from estimators.models.distribution import FittedDistribution
from estimators.models.fitted import Fitted
from estimators.models.prediction.chances import count_link, log_further_hazards
from estimators.models.prediction.count import CountDistribution
from estimators.types import Array
from estimators.uncertainty.bounds import OUTWARD, Bounding
from estimators.uncertainty.bounds.weibayes import point_expecting
from estimators.uncertainty.options import IntervalName
from estimators.uncertainty.quantities import QuantityGroup

SCORE_STEP = 0.5  # nearer 0 than this, r* is 0/0
FINE_SCORE_STEP = 0.1  # where a score costs no search
BEYOND = 2.0  # how far the scores reach past that of the bound. Under 1% of the bound's tail lies further out
GROUPS_AT_ONCE = 4096  # groups of units × horizons in one search, which bounds the memory


class CountBounds(NamedTuple):
    """On the failures within one horizon."""

    lower: int
    upper: int
    uncorrected: bool = False
    """Whether r* was asked for, but is not defined at the bound's confidence."""
    is_open: bool = False
    """Whether the data set no upper bound on the failure rate."""


class ConfidenceDistribution(NamedTuple):
    """Of the expected count within one horizon: its confidence bounds, at several normal scores."""

    scores: Array
    """They ascend, from negative to positive."""
    for_lower: Array
    """The `count_link` at each score, for the lower prediction bound. It is infinite where the data set no bound."""
    for_upper: Array
    log_hazards: Array
    """Those that the groups of units gather in a typical case. Only how they differ matters."""
    uncorrected: bool = False

    def count_bounds(self, units: Array, bounding: Bounding) -> CountBounds:
        below = above = CountDistribution.over(self.scores, self.for_lower, units, self.log_hazards)
        if self.for_upper is not self.for_lower:
            above = CountDistribution.over(self.scores, self.for_upper, units, self.log_hazards)
        is_open = bool(np.isposinf(self.for_upper[self.scores <= bounding.score]).any())
        return CountBounds(below.lower(bounding.tail), above.upper(bounding.tail), self.uncorrected, is_open)


def prediction_method(fitted: Fitted[Any]) -> IntervalName:
    """The model's own, except that no count has exact conditional bounds. `none` where the model has no bounds."""
    if fitted.bounding is None:
        return "none"
    methods = fitted.methods(fitted.bounding.interval)
    chosen = next(method for method, applies in methods.items() if applies[0])
    if chosen != "conditional":
        return chosen
    return "corrected_likelihood" if "corrected_likelihood" in methods else "likelihood"


@np.errstate(all="ignore")
def count_bounds(fitted: Fitted[Any], fleet: Fleet, horizons: Array, bounding: Bounding) -> dict[float, CountBounds]:
    """By horizon. A model with no `bounding` of its own is taken as known, and then chance alone is allowed for."""
    is_exposed = horizons > fleet.start.min(initial=np.inf)
    bounds = dict.fromkeys(horizons[~is_exposed].tolist(), CountBounds(0, 0))
    exposed = horizons[is_exposed]
    at_once = max(1, GROUPS_AT_ONCE // max(len(fleet), 1))
    for start in range(0, len(exposed), at_once):
        batch = exposed[start : start + at_once]
        bounds.update(zip(batch.tolist(), _bounds_within(batch, fitted, fleet, bounding), strict=True))
    return bounds


def _bounds_within(horizons: Array, fitted: Fitted[Any], fleet: Fleet, bounding: Bounding) -> Iterator[CountBounds]:
    in_service = fleet.count * (fleet.start < horizons[:, None])
    method = prediction_method(fitted)
    if method == "none":
        for units, log_hazards in zip(in_service, log_further_hazards(fitted.lifetime, fleet, horizons), strict=True):
            count = CountDistribution.at(units, log_hazards)
            yield CountBounds(count.lower(bounding.tail), count.upper(bounding.tail))
        return
    scores = _positive_scores(float(bounding.score[0]))
    if method in ("likelihood", "corrected_likelihood"):
        distributions = _by_likelihood_ratio(fitted, fleet, horizons, scores, method)
    elif method == "weibayes" and isinstance(fitted, FittedDistribution):
        distributions = _by_weibayes(fitted, fleet, horizons, scores[-1])
    else:
        raise NoEstimate(f"This model's {method} bounds give no prediction bounds on a count.")
    for units, distribution in zip(in_service, distributions, strict=True):
        yield distribution.count_bounds(units, bounding)


def _positive_scores(score: float) -> Array:
    """`score` is one of them, so that where chance adds nothing, its bound is not interpolated."""
    score = max(score, 2 * SCORE_STEP)
    within = np.linspace(SCORE_STEP, score, int(np.ceil(score / SCORE_STEP)))
    return np.append(within, score + np.arange(SCORE_STEP, BEYOND + SCORE_STEP / 2, SCORE_STEP))


def _by_likelihood_ratio(
    fitted: Fitted[Any], fleet: Fleet, horizons: Array, scores: Array, method: IntervalName
) -> Iterator[ConfidenceDistribution]:
    def link(parameters: Any, horizon: Array) -> Array:
        return count_link(fitted.lifetime_at(parameters), fleet, horizon)

    counts: QuantityGroup[Any] = QuantityGroup(lambda _: "the count", link, at=horizons, reaches_limit=True)
    is_widened = method == "likelihood" and fitted.bounding is not None and fitted.bounding.interval == "auto"
    widening = np.sqrt(fitted.bartlett_factor()) if is_widened else 1
    links, uncorrected = fitted.links_at_scores(counts, widening * scores, corrected=method != "likelihood")
    lower, upper = _nested(links)
    uncorrected_at_bound = (uncorrected[0] | uncorrected[1])[:, -1 - round(BEYOND / SCORE_STEP)]
    all_scores = np.append(-scores[::-1], scores)
    for row, log_hazards in enumerate(log_further_hazards(fitted.lifetime, fleet, horizons)):
        ascending = np.append(lower[row, ::-1], upper[row])
        yield ConfidenceDistribution(all_scores, ascending, ascending, log_hazards, bool(uncorrected_at_bound[row]))


def _nested(links: Array) -> Array:
    """Of (side, horizon, score). Bounds widen with the score, so a score that has none takes any from further out."""
    outward = OUTWARD * links
    from_outside = np.fmin.accumulate(outward[..., ::-1], axis=-1)[..., ::-1]
    outward = np.where(outward < np.inf, outward, np.where(np.isnan(from_outside), np.inf, from_outside))
    return OUTWARD * np.maximum.accumulate(outward, axis=-1)


def _by_weibayes(
    fitted: FittedDistribution, fleet: Fleet, horizons: Array, furthest_score: float
) -> Iterator[ConfidenceDistribution]:
    """With r failures, the test's own expected failures are gamma(r) for the lower bound and gamma(r + 1) for the
    upper. For a large fleet the result is Nelson's (1982) exact bound on a Poisson count."""
    model, sample = fitted.model, fitted.working("weibayes").sample
    scores = np.arange(FINE_SCORE_STEP / 2, furthest_score + FINE_SCORE_STEP, FINE_SCORE_STEP)
    tails = special.ndtr(-scores)

    def lives_at_scores(shape: float) -> Life:
        expected = np.append(special.gammaincinv(shape, tails[::-1]), special.gammainccinv(shape, tails))
        return Life(model.family, point_expecting(model, sample, expected.astype(float)))

    def links_of(lives: Life) -> Array:
        links = count_link(lives, fleet, horizons[:, None])
        return np.where(np.isnan(links), np.inf, links)

    failures = float(sample.failures.total()[0])
    shorter_lives = lives_at_scores(failures + 1)
    for_upper = links_of(shorter_lives)
    for_lower = links_of(lives_at_scores(failures)) if failures else np.full_like(for_upper, -np.inf)
    typical = Life(model.family, shorter_lives.point.take(np.array([len(scores)])))
    for row, log_hazards in enumerate(log_further_hazards(typical, fleet, horizons)):
        yield ConfidenceDistribution(np.append(-scores[::-1], scores), for_lower[row], for_upper[row], log_hazards)
