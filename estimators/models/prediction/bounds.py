"""The prediction bounds on a fleet's count of failures, by way of the confidence distribution of its expected count."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from estimators.errors import NoEstimate
from estimators.families.lifetime import Lifetime
from estimators.models.distribution import FittedDistribution
from estimators.models.fitted import Fitted
from estimators.models.prediction.chances import FirstFailures
from estimators.models.prediction.count import CountDistribution
from estimators.models.prediction.renewals import Renewals
from estimators.models.regression import FittedRegression, RegressionPoint
from estimators.types import Array
from estimators.uncertainty.bounds import OUTWARD, Bounding
from estimators.uncertainty.bounds.weibayes import point_expecting
from estimators.uncertainty.options import IntervalName
from estimators.uncertainty.quantities import QuantityGroup

SCORE_STEP = 0.5  # nearer 0 than this, r* is 0/0
FINE_SCORE_STEP = 0.1  # where a score costs no search
BEYOND = 2.0  # how far the scores reach past that of the bound. Under 1% of the bound's tail lies further out
GROUPS_AT_ONCE = 4096  # groups of units × horizons in one search, which bounds the memory
FEWEST_GROUPS = 32  # that a horizon counts as, since a renewal takes a grid

Counting = FirstFailures | Renewals


class CountBounds(NamedTuple):
    """On the failures within one horizon."""

    lower: int | None
    upper: int | None
    """None where failed units are replaced, and the data set no bound."""
    uncorrected: bool = False
    """Whether r* was asked for, but is not defined at the bound's confidence."""
    is_open: bool = False
    """Whether the data set no upper bound on the failure rate."""


class ConfidenceDistribution(NamedTuple):
    """Of the expected count within one horizon: its confidence bounds, at several normal scores."""

    scores: Array
    """They ascend, from negative to positive."""
    for_lower: Array
    """The link at each score, for the lower prediction bound. It is infinite where the data set no bound."""
    for_upper: Array
    uncorrected: bool = False

    def count_bounds(self, averaged: Callable[[Array, Array], CountDistribution], bounding: Bounding) -> CountBounds:
        below = above = averaged(self.scores, self.for_lower)
        if self.for_upper is not self.for_lower:
            above = averaged(self.scores, self.for_upper)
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
def count_bounds(
    fitted: Fitted[Any], counting: Counting, horizons: Array, bounding: Bounding
) -> dict[float, CountBounds]:
    """By horizon. A model with no `bounding` of its own is taken as known, and then chance alone is allowed for."""
    fleet = counting.fleet.condensed
    is_exposed = horizons > fleet.start.min(initial=np.inf)
    bounds = dict.fromkeys(horizons[~is_exposed].tolist(), CountBounds(0, 0))
    if not is_exposed.any():
        return bounds
    typical = typical_lifetime(fitted)
    at_once = max(1, GROUPS_AT_ONCE // max(len(fleet), FEWEST_GROUPS))
    for way, alike in counting.batches(typical, horizons[is_exposed]):
        for start in range(0, len(alike), at_once):
            batch = alike[start : start + at_once]
            bounds.update(zip(batch.tolist(), _bounds_within(batch, fitted, typical, way, bounding), strict=True))
    return bounds


def typical_lifetime(fitted: Fitted[Any]) -> Lifetime:
    """The estimate. Weibayes bounds need none, and take the life at the median of their upper bound."""
    if prediction_method(fitted) != "weibayes":
        return fitted.lifetime
    return _lives_expecting(fitted, np.full(1, special.gammaincinv(_failures(fitted) + 1, 0.5), float))


def _bounds_within(
    horizons: Array, fitted: Fitted[Any], typical: Lifetime, counting: Counting, bounding: Bounding
) -> Iterator[CountBounds]:
    method = prediction_method(fitted)
    if method == "none":
        for horizon in horizons.tolist():
            count = counting.distribution(typical, horizon)
            yield CountBounds(count.lower(bounding.tail), count.upper(bounding.tail))
        return
    scores = positive_scores(float(bounding.score[0]))
    if method == "weibayes":
        distributions = _by_weibayes(fitted, counting, horizons, scores[-1])
    elif method in ("likelihood", "corrected_likelihood"):
        distributions = _by_likelihood_ratio(fitted, counting, horizons, scores, method)
    else:
        raise NoEstimate(f"This model's {method} bounds give no prediction bounds on a count.")
    for horizon, distribution in zip(horizons.tolist(), distributions, strict=True):
        yield distribution.count_bounds(counting.averaging(typical, horizon), bounding)


def _failures(fitted: Any) -> float:
    return float(fitted.sample.failures.total()[0])


def _lives_expecting(fitted: Fitted[Any], failures: Array) -> Lifetime:
    """For Weibayes bounds: the lives at which the test itself would expect so many failures."""
    if isinstance(fitted, FittedDistribution):
        return fitted.lifetime_at(point_expecting(fitted.model, fitted.working("weibayes").sample, failures))
    if isinstance(fitted, FittedRegression):  # all of whose coefficients are held
        point = point_expecting(fitted.model.on_axis, fitted.sample, failures)
        return fitted.lifetime_at(RegressionPoint.of(fitted.model, point, np.empty((0, *point.grid))))
    raise NoEstimate("This model's Weibayes bounds give no prediction bounds on a count.")


def positive_scores(score: float) -> Array:
    """`score` is one of them, so that where chance adds nothing, its bound is not interpolated."""
    score = max(score, 2 * SCORE_STEP)
    within = np.linspace(SCORE_STEP, score, int(np.ceil(score / SCORE_STEP)))
    return np.append(within, score + np.arange(SCORE_STEP, BEYOND + SCORE_STEP / 2, SCORE_STEP))


def _by_likelihood_ratio(
    fitted: Fitted[Any], counting: Counting, horizons: Array, scores: Array, method: IntervalName
) -> Iterator[ConfidenceDistribution]:
    def link(parameters: Any, horizon: Array) -> Array:
        return counting.link(fitted.lifetime_at(parameters), horizon)

    counts: QuantityGroup[Any] = QuantityGroup(lambda _: "the count", link, at=horizons, reaches_limit=True)
    is_widened = method == "likelihood" and fitted.bounding is not None and fitted.bounding.interval == "auto"
    widening = np.sqrt(fitted.bartlett_factor()) if is_widened else 1
    links, uncorrected = fitted.links_at_scores(counts, widening * scores, corrected=method != "likelihood")
    lower, upper = nested(links)
    uncorrected_at_bound = (uncorrected[0] | uncorrected[1])[:, -1 - round(BEYOND / SCORE_STEP)]
    all_scores = np.append(-scores[::-1], scores)
    for row in range(len(horizons)):
        ascending = np.append(lower[row, ::-1], upper[row])
        yield ConfidenceDistribution(all_scores, ascending, ascending, bool(uncorrected_at_bound[row]))


def nested(links: Array) -> Array:
    """Of (side, horizon, score). Bounds widen with the score, so a score that has none takes any from further out."""
    outward = OUTWARD * links
    from_outside = np.fmin.accumulate(outward[..., ::-1], axis=-1)[..., ::-1]
    outward = np.where(outward < np.inf, outward, np.where(np.isnan(from_outside), np.inf, from_outside))
    return OUTWARD * np.maximum.accumulate(outward, axis=-1)


def _by_weibayes(
    fitted: Fitted[Any], counting: Counting, horizons: Array, furthest_score: float
) -> Iterator[ConfidenceDistribution]:
    """With r failures, the test's own expected failures are gamma(r) for the lower bound and gamma(r + 1) for the
    upper. For a large fleet the result is Nelson's (1982) exact bound on a Poisson count."""
    scores = np.arange(FINE_SCORE_STEP / 2, furthest_score + FINE_SCORE_STEP, FINE_SCORE_STEP)
    tails = special.ndtr(-scores)

    def lives_at_scores(shape: float) -> Lifetime:
        expected = np.append(special.gammaincinv(shape, tails[::-1]), special.gammainccinv(shape, tails))
        return _lives_expecting(fitted, expected.astype(float))

    def links_of(lives: Lifetime) -> Array:
        links = counting.link(lives, horizons[:, None])
        return np.where(np.isnan(links), np.inf, links)

    failures = _failures(fitted)
    for_upper = links_of(lives_at_scores(failures + 1))
    for_lower = links_of(lives_at_scores(failures)) if failures else np.full_like(for_upper, -np.inf)
    for row in range(len(horizons)):
        yield ConfidenceDistribution(np.append(-scores[::-1], scores), for_lower[row], for_upper[row])
