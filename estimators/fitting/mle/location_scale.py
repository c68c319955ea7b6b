"""The maximum over a location, a scale or both, with any shape and threshold held."""

import numpy as np

from estimators.families.family import Point
from estimators.fitting.fit import Fault, Fit
from estimators.fitting.likelihood import Likelihood
from estimators.fitting.mle.start import starting_point
from estimators.fitting.model import Model
from estimators.fitting.model_surface import ModelSurface
from estimators.fitting.newton import maximise_by_newton
from estimators.fitting.newton_1d import maximise_1d
from estimators.lifedata.sample import Sample
from estimators.types import Array

# Late entry spoils concavity, so the search is repeated from these (shift in scales, factor on the scale).
OTHER_STARTS = ((-2, 3.0), (2, 3.0), (-6, 1.0), (0, 0.4), (-3, 15.0))
LOG_SCALE_REACH = 600


def fit_location_scale(model: Model, sample: Sample, replications: int) -> Fit:
    on_axis = sample.on_axis(model.family, model.held.threshold)
    start = starting_point(model, on_axis) if model.free else model.held
    best = _climb(model, Likelihood.about(model.family, start, sample, on_axis), replications)
    for shift, factor in OTHER_STARTS if len(sample.entries) and model.free else ():
        other = _climb(
            model, Likelihood.about(model.family, moved_start(model, start, shift, factor), sample), replications
        )
        # A run that never settled counts too, if it got higher: the peak that another run found is then not the top.
        margin = np.where(other.found, -1e-9, 1e-7) * (1 + np.abs(other.log_likelihood))
        higher = np.flatnonzero((other.log_likelihood > best.log_likelihood + margin) & (other.found | best.found))
        best = best.patched(higher, other.take(higher))
    return best


def moved_start(model: Model, start: Point, shift: float, factor: float) -> Point:
    location = start.location + shift * start.scale if "location" in model.free else start.location
    return start._replace(location=location, scale=start.scale * factor if "scale" in model.free else start.scale)


def _climb(model: Model, likelihood: Likelihood, replications: int) -> Fit:
    surface, zeros = ModelSurface(likelihood, model.free), np.zeros(replications)
    if len(model.free) == 2:
        at, value, found = maximise_by_newton(surface, surface.centre(replications))
    elif model.free == ("scale",):  # in one dimension a bracket also finds a corner or an edge
        log_b, value, found = maximise_1d(surface, _along_log_b, zeros, LOG_SCALE_REACH)
        at = np.exp(log_b)[None]
    elif model.free == ("location",):
        a, value, found = maximise_1d(surface, _along_coordinate, zeros)
        at = a[None]
    else:
        value = likelihood.value(zeros, np.ones(1))
        return Fit(model, model.held, value, np.where(value > -np.inf, Fault.NONE, Fault.IMPOSSIBLE))
    return Fit(model, surface.point(at), value, np.where(found, 0, Fault.NO_PEAK.value))


def _along_coordinate(surface: ModelSurface, at: Array) -> tuple[Array, Array, Array]:
    value, gradient, hessian = surface.derivatives(at[None])
    return value, np.where(np.isfinite(value), gradient[0], np.nan), hessian[0, 0]


def _along_log_b(surface: ModelSurface, log_b: Array) -> tuple[Array, Array, Array]:
    value, slope, curvature = _along_coordinate(surface, b := np.exp(log_b))
    return value, b * slope, b * (b * curvature + slope)
