"""Standard errors from the observed information, by the delta method."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import special

from estimators.families.family import Point
from estimators.fitting.fit import Fit
from estimators.fitting.mle import maximise
from estimators.fitting.mle.profile import Profile
from estimators.lifedata.sample import Sample
from estimators.types import Array
from estimators.uncertainty.bounds.spread import Spread
from estimators.uncertainty.quantities import Quantities

INNER_STEP = 1e-3
PROFILE_STEP = 5e-3


def wald_links(fit: Fit, sample: Sample, quantities: Quantities, tail: float) -> Array:
    centre = quantities.links(fit.point)
    error = np.sqrt(np.square(sensitivities(fit, sample, quantities.links)).sum(axis=0))
    margin = -special.ndtri(tail) * np.where(np.isinf(centre), 0, error)
    lower, upper = centre - margin, centre + margin
    if fit.model.frees_threshold:
        # Before the estimated threshold R(t) is 1 and has no slope, which is no proof that the true one lies later.
        earliest = fit.point.having(fit.model.estimated[0].role, lower[0])
        upper[np.isneginf(centre) & (quantities.links(earliest) > -np.inf)] = np.nan
    return np.array([lower, upper])


def sensitivities(fit: Fit, sample: Sample, function: Callable[[Point], Array]) -> Array:
    """The function's change per standard error, in each of some uncorrelated directions, which come first."""
    return np.array([(function(plus) - function(minus)) * weight for plus, minus, weight in _directions(fit, sample)])


def _directions(fit: Fit, sample: Sample) -> Iterator[tuple[Point, Point, Array]]:
    """Two points on either side of the estimate, and the standard error as a multiple of their distance."""
    if role := fit.model.outer_role:
        profile, everyone = Profile.over(role, fit.model, sample, maximise), np.arange(len(fit.fault))
        centre = profile.coordinate(fit.point.of(role))
        plus, middle, minus = (profile.fit(centre + step, everyone) for step in (PROFILE_STEP, 0, -PROFILE_STEP))
        fall = 2 * middle.log_likelihood - plus.log_likelihood - minus.log_likelihood
        yield plus.point, minus.point, np.where(plus.found & minus.found, 0.5 / np.sqrt(fall), np.nan)
        yield from _directions(middle, sample)
        return
    spread = Spread.about(fit, sample)
    for free, error, (a, b) in (("location", spread.a, (1, 0)), ("scale", spread.b, (spread.ridge, 1))):
        if free in fit.model.free:
            step = np.minimum(INNER_STEP, error / 20)
            plus_point, minus_point = (spread.likelihood.point(a * move, 1 + b * move) for move in (step, -step))
            yield plus_point, minus_point, error / (2 * step)
