"""The confidence distribution of a fleet's expected count: its confidence bounds, at a ladder of normal scores."""

from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.families.family import Point, same
from estimators.fitting.fit import Fit
from estimators.fitting.mixture import Mixture, MixtureFit
from estimators.fitting.model import Model
from estimators.lifedata.fleet import Fleet
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes.scheme import Life
from estimators.types import Array, Mask
from estimators.uncertainty.bounds.choice import ended_by_failure
from estimators.uncertainty.bounds.mixture import mixture_bounds
from estimators.uncertainty.bounds.slices import ratio_bounds
from estimators.uncertainty.bounds.weibayes import point_expecting
from estimators.uncertainty.mixture_quantities import MixtureQuantities, MixtureQuantity
from estimators.uncertainty.prediction.chances import count_link, log_further_hazards
from estimators.uncertainty.quantities import Quantities, QuantityGroup, from_log_hazard

RUNG = 0.5  # between scores; nearer 0 than this, r* is 0/0
BEYOND = 2.0  # the ladder's reach past the score of the bound. Under 1% of the bound's tail lies further out
FINE_RUNG = 0.1  # where a rung costs no search


class Ladder(NamedTuple):
    """For one horizon."""

    scores: Array
    """They ascend, from negative to positive."""
    for_lower: Array
    """The `count_link` at each score, for the lower prediction bound. It is infinite where the data set no bound."""
    for_upper: Array
    log_hazards: Array
    """Those that the groups of units gather in a typical case. Only how they differ matters."""
    uncorrected: bool = False
    """Whether r* was asked for, but is not defined at the bound's own score."""

    def is_open_above(self, score: float) -> bool:
        return bool(np.isposinf(self.for_upper[self.scores <= score]).any())


def rungs(score: float) -> Array:
    """The positive scores. `score` is one of them, so that where chance adds nothing, its bound is not interpolated."""
    score = max(score, 2 * RUNG)
    within = np.linspace(RUNG, score, int(np.ceil(score / RUNG)))
    return np.append(within, score + np.arange(RUNG, BEYOND + RUNG / 2, RUNG))


def ratio_ladder(
    fit: Fit, sample: Sample, fleet: Fleet, horizons: Array, score: float, corrected: bool, widening: float = 1
) -> list[Ladder]:
    """By the likelihood ratio, with each rung as one replication. `widening` multiplies the scores to reach."""

    def link(point: Point, horizon: Array) -> Array:
        return count_link(Life(fit.model.family, point), fleet, horizon)

    quantities, scores = Quantities(fit.model), rungs(score)
    quantities.groups.append(QuantityGroup("reliability", horizons, link, from_log_hazard, linear=False, pivotal=False))
    repeated = fit.take(np.zeros(len(scores), dtype=int))
    ended = np.repeat(ended_by_failure(fit, sample), len(scores)) if corrected else None
    links, uncorrected = ratio_bounds(repeated, sample, quantities, widening * scores, ended)
    own, life = slice(-len(horizons), None), Life(fit.model.family, fit.point)
    return _from_sides(
        scores, links[:, own], uncorrected[0, own] | uncorrected[1, own], log_further_hazards(life, fleet, horizons)
    )


def mixture_ladder(
    fit: MixtureFit, sample: Sample, fleet: Fleet, horizons: Array, score: float, corrected: bool
) -> list[Ladder]:
    def link(mixture: Mixture, horizon: Array) -> Array:
        return count_link(mixture, fleet, horizon)

    quantities, scores = MixtureQuantities(fit.model, len(fit.mixture.points)), rungs(score)
    quantities.each += [MixtureQuantity("reliability", "the count", link, same, at=at) for at in horizons.tolist()]
    confidences = (1 - 2 * special.ndtr(-scores)).tolist()
    each = [
        mixture_bounds(fit, sample, quantities, "corrected_likelihood" if corrected else "likelihood", level, "two")
        for level in confidences
    ]
    lower, upper, uncorrected = (np.hstack(columns)[-len(horizons) :] for columns in zip(*each, strict=True))
    return _from_sides(scores, np.array([lower, upper]), uncorrected, log_further_hazards(fit.mixture, fleet, horizons))


def weibayes_ladder(model: Model, sample: Sample, fleet: Fleet, horizons: Array, score: float) -> list[Ladder]:
    """With r failures, the test's own expected failures are gamma(r) for the lower bound and gamma(r + 1) for the
    upper. For a large fleet the result is Nelson's (1982) exact bound on a Poisson count."""
    rises = np.arange(FINE_RUNG / 2, rungs(score)[-1] + FINE_RUNG, FINE_RUNG)
    failures, links = float(sample.failures.total()[0]), np.full((2, len(horizons), 2 * len(rises)), -np.inf)
    for side in range(failures == 0, 2):
        shape, tails = failures + side, special.ndtr(-rises)
        expected = np.append(special.gammaincinv(shape, tails[::-1]), special.gammainccinv(shape, tails)).astype(float)
        life = Life(model.family, point_expecting(model, sample, expected))
        links[side] = np.nan_to_num(
            count_link(life, fleet, horizons[:, None]), nan=np.inf, posinf=np.inf, neginf=-np.inf
        )
    typical = Life(model.family, life.point.take(np.array([len(rises)])))
    each = zip(*links, log_further_hazards(typical, fleet, horizons), strict=True)
    return [Ladder(np.append(-rises[::-1], rises), lower, upper, hazards) for lower, upper, hazards in each]


def _from_sides(scores: Array, links: Array, uncorrected: Mask, log_hazards: Array) -> list[Ladder]:
    """From (side, horizon, rung). Bounds are nested, so a rung that has none takes any from further out."""
    outward = links * np.array([-1.0, 1.0])[:, None, None]
    from_outside = np.fmin.accumulate(outward[..., ::-1], axis=-1)[..., ::-1]
    outward = np.where(outward < np.inf, outward, np.where(np.isnan(from_outside), np.inf, from_outside))
    lower, upper = np.maximum.accumulate(outward, axis=-1)
    each = zip(np.hstack([-lower[:, ::-1], upper]), log_hazards, uncorrected[:, -1 - round(BEYOND / RUNG)], strict=True)
    return [Ladder(np.append(-scores[::-1], scores), own, own, hazards, bool(plain)) for own, hazards, plain in each]
