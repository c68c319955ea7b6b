"""Standard errors from the observed information, by the delta method."""

from collections.abc import Callable

import numpy as np
from scipy import special

from estimators.families.family import Point
from estimators.fitting.fit import Fit
from estimators.fitting.linear_algebra import whitened
from estimators.fitting.mle import maximise
from estimators.fitting.mle.profile import Profile
from estimators.fitting.model_surface import ModelSurface
from estimators.fitting.surface import Surface
from estimators.lifedata.sample import Sample
from estimators.types import Array
from estimators.uncertainty.quantities import Quantities

SPACING = 1e-4  # of a central difference, which then errs by about its square
PROFILE_SPACING = 5e-3  # wider, since each height of a profile is itself the end of a search


def delta_method(surface: Surface, estimate: Array, function: Callable[[Array], Array]) -> Array:
    """The function's change per standard error in each of k uncorrelated directions, as (direction, entry,
    replication). `function` takes a grid of points, and puts its entries on a new first axis."""
    size = len(estimate)
    values = function(estimate[:, None] + SPACING * np.hstack([np.eye(size), -np.eye(size)])[..., None])
    slopes = (values[:, :size] - values[:, size:]).swapaxes(0, 1) / (2 * SPACING)
    return whitened(-surface.derivatives(estimate).hessian, slopes)


def wald_ends(centre: Array, changes: Array, tail: float) -> Array:
    """Both bounds on links, from their `delta_method`."""
    margin = -special.ndtri(tail) * np.where(np.isinf(centre), 0, np.sqrt(np.square(changes).sum(axis=0)))
    return np.array([centre - margin, centre + margin])


def wald_links(fit: Fit, sample: Sample, quantities: Quantities, tail: float) -> Array:
    centre = quantities.links(fit.point)
    lower, upper = wald_ends(centre, sensitivities(fit, sample, quantities.links), tail)
    if fit.model.frees_threshold:
        # Before the estimated threshold R(t) is 1 and has no slope, which is no proof that the true one lies later.
        earliest = fit.point.having(fit.model.estimated[0].role, lower[0])
        upper[np.isneginf(centre) & (quantities.links(earliest) > -np.inf)] = np.nan
    return np.array([lower, upper])


def sensitivities(fit: Fit, sample: Sample, function: Callable[[Point], Array]) -> Array:
    """The `delta_method` for one sample's model. A threshold's direction is that of its profile."""
    if "threshold" not in fit.model.free:
        surface = ModelSurface.about(fit, sample)
        return delta_method(surface, surface.centre(len(fit.fault)), lambda at: function(surface.point(at)))
    profile, everyone = Profile.over("threshold", fit.model, sample, maximise), np.arange(len(fit.fault))
    centre = profile.coordinate(fit.point.threshold)
    plus, middle, minus = (profile.fit(centre + step, everyone) for step in (PROFILE_SPACING, 0, -PROFILE_SPACING))
    fall = np.where(
        plus.found & minus.found, 2 * middle.log_likelihood - plus.log_likelihood - minus.log_likelihood, np.nan
    )
    along_profile = (function(plus.point) - function(minus.point))[None] / (2 * np.sqrt(fall))
    return (
        np.concatenate([along_profile, sensitivities(middle, sample, function)]) if middle.model.free else along_profile
    )
