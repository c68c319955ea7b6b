"""The maximum over a location, a scale or both, with any shape and threshold held."""

import numpy as np

from estimators.families.family import Point
from estimators.fitting.fit import Fault, Fit
from estimators.fitting.likelihood import Likelihood
from estimators.fitting.mle.start import starting_point
from estimators.fitting.model import Model
from estimators.fitting.newton import climb_line, climb_plane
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
        other = _climb(model, Likelihood.about(model.family, _moved(model, start, shift, factor), sample), replications)
        # A run that never settled counts too, if it got higher: the peak that another run found is then not the top.
        margin = np.where(other.found, -1e-9, 1e-7) * (1 + np.abs(other.log_likelihood))
        higher = np.flatnonzero((other.log_likelihood > best.log_likelihood + margin) & (other.found | best.found))
        best = best.patched(higher, other.take(higher))
    return best


def _moved(model: Model, start: Point, shift: float, factor: float) -> Point:
    location = start.location + shift * start.scale if "location" in model.free else start.location
    return start._replace(location=location, scale=start.scale * factor if "scale" in model.free else start.scale)


def _climb(model: Model, likelihood: Likelihood, replications: int) -> Fit:
    zeros, ones = np.zeros(replications), np.ones(1)
    if len(model.free) == 2:
        (a, b), value, found = climb_plane(likelihood, replications)
    elif model.free == ("scale",):
        log_b, value, found = climb_line(likelihood, along_log_b, zeros, LOG_SCALE_REACH)
        a, b = zeros, np.exp(log_b)
    elif model.free == ("location",):
        (a, value, found), b = climb_line(likelihood, along_a, zeros), ones
    else:
        value = likelihood.value(zeros, ones)
        return Fit(model, model.held, value, np.where(value > -np.inf, Fault.NONE, Fault.IMPOSSIBLE))
    return Fit(model, likelihood.point(a, b), value, np.where(found, 0, Fault.NO_PEAK.value))


def along_a(likelihood: Likelihood, a: Array) -> tuple[Array, Array, Array]:
    slopes = likelihood.slopes(a, np.ones(1))
    return slopes.value, slopes.a + 0 * slopes.value, slopes.aa  # NaN where the data are impossible


def along_log_b(likelihood: Likelihood, log_b: Array) -> tuple[Array, Array, Array]:
    slopes = likelihood.slopes(np.zeros(1), b := np.exp(log_b))
    return slopes.value, b * slopes.b + 0 * slopes.value, b * (b * slopes.bb + slopes.b)
