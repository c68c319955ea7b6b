"""The maximum for the triangular, whose likelihood has a corner wherever a failure lies at its sample's mode.

With the shape held, the likelihood is concave. Newton's method climbs it with the corners rounded off, and again with
ever less rounding (Nesterov, 2005). A free shape has many peaks, so a grid of shapes closes in on the highest few.
"""

from dataclasses import replace
from functools import cache
from typing import ClassVar

import numpy as np
from scipy import special

from estimators.families.form import Form, Terms
from estimators.families.log_scale import OnLogTime
from estimators.families.triangular import EDGE
from estimators.fitting.mle.start import starting_point
from estimators.fitting.model import Model
from estimators.fitting.regression.climb import RegressionFit, climb, least_squares
from estimators.lifedata.sample import Sample
from estimators.types import Array

ROUNDINGS = (0.3, 0.1, 0.03, 0.01, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7)  # in the log density
FOR_BOUNDS = ROUNDINGS[:4]  # the search for a bound needs a smooth ridge
FIRST_SHAPES, RIVALS, ZOOMS = 65, 4, 7
BETWEEN = np.linspace(-1, 1, 17)[1:-1]  # about a rival, in steps of the last grid. Each grid is 8 times as fine
LEVEL = 1e-6  # a difference in log-likelihood that the last rounding could make
INSIDE = 10 * EDGE  # in log time. A failure so far within the range is on the rising branch of a shape of 1
THINNEST = 0.05  # in the signed root. A thinner slice of the likelihood region is lost in rounding


class _Rounded(OnLogTime):
    """A failure's log density is the lesser of two branches. Here it is their soft minimum, with a faint barrier at
    the end of the range, along which Newton's method can slide."""

    rounding: ClassVar[float]

    def failure(self, z: Array) -> Terms:
        width, remaining = self.rounding, -np.expm1(z)
        slope, curvature = -np.exp(z) / remaining, -np.exp(z) / remaining**2  # of ln `remaining`
        rising, falling = 2 * z + np.log(2 / self.shape), z + np.log(2 * remaining / (1 - self.shape))
        share = special.expit((rising - falling) / width)  # of the falling branch
        return (
            width**2 * np.log(remaining) - width * np.logaddexp(-rising / width, -falling / width),
            2 + share * (slope - 1) + width**2 * slope,
            (share + width**2) * curvature - share * (1 - share) * (slope - 1) ** 2 / width,
        )


@cache
def _rounded_form(form: type[Form], rounding: float) -> type[Form]:
    return type(f"Rounded{form.__name__}", (_Rounded, form), {"rounding": rounding})


def fit_with_corners(model: Model, sample: Sample) -> RegressionFit:
    if "shape" not in model.free:
        return _exactly(model, sample)
    everyone, step = np.arange(sample.replications), 1 / (FIRST_SHAPES - 1)
    shapes = np.linspace(np.zeros(len(everyone)), 1, FIRST_SHAPES)
    for zoom in range(1 + ZOOMS):
        tried = _exactly(model.holding("shape", shapes.ravel()), sample.take(np.tile(everyone, len(shapes))))
        heights = np.fmax(tried.log_likelihood, -np.inf).reshape(shapes.shape)
        if not zoom:
            at_end = tried.take((len(shapes) - 1) * len(everyone) + everyone)
        order = np.argsort(-heights, axis=0)
        rivals = np.take_along_axis(shapes, order[:RIVALS], axis=0)
        shapes, step = np.clip(rivals[:, None] + step * BETWEEN[:, None], 0, 1).reshape(-1, len(everyone)), step / 8
    best = tried.take(order[0] * len(everyone) + everyone)
    # Once the mode lies beyond all of the data, a later one fits as well, unless the range can end at the data.
    last = sample.less_effects(at_end.coefficients).last_working_at() - at_end.point.location
    unseen = (best.log_likelihood < at_end.log_likelihood + LEVEL) & (last < -np.sqrt(LEVEL))
    return replace(best, model=model, found=best.found & ~unseen)


def slices_within(fit: RegressionFit, sample: Sample, score: float) -> tuple[RegressionFit, Array]:
    """For one replication: rounded fits at shapes that span the region where the signed root is within `score`, and
    the signed root at which each leaves that region."""
    if "shape" not in fit.model.free:
        return _rounded(fit.model, sample, FOR_BOUNDS), np.array([score])
    low, high = 0.0, 1.0
    for _ in range(3):  # each grid spans what the last one found
        shapes = np.union1d(np.linspace(low, high, FIRST_SHAPES), fit.point.shape)
        slices = _rounded(fit.model.holding("shape", shapes), sample, FOR_BOUNDS)
        scores = np.sqrt(score**2 - 2 * (np.nanmax(slices.log_likelihood) - slices.log_likelihood))
        inside = np.flatnonzero(scores >= min(THINNEST, score))
        low, high = shapes[max(inside[0] - 1, 0)], shapes[min(inside[-1] + 1, len(shapes) - 1)]
    return slices.take(inside), scores[inside]


def _exactly(model: Model, sample: Sample) -> RegressionFit:
    fit = replace(_rounded(model, sample, ROUNDINGS), model=model)
    surface = fit.surface(sample)
    height = surface.likelihood.value(*surface.trial(surface.centre(len(fit.found))))
    return replace(fit, log_likelihood=height, found=np.isfinite(height))


def _rounded(model: Model, sample: Sample, roundings: tuple[float, ...]) -> RegressionFit:
    coefficients = least_squares(sample)
    point = starting_point(model, sample.less_effects(coefficients))
    for rounding in roundings if len(sample.failures) else roundings[:1]:  # without failures there are no corners
        form = _rounded_form(model.family.form, rounding) if len(sample.failures) else model.family.form
        fit = climb(replace(model, family=replace(model.family, form=form)), point, coefficients, sample)
        # Newton's last step is not checked, and may have left a failure just beyond the end of the range.
        coefficients, last = fit.coefficients, sample.less_effects(fit.coefficients).last_working_at()
        point = fit.point._replace(location=np.maximum(fit.point.location, last + INSIDE))
    return replace(fit, point=point)
