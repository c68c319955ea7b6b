"""The maximum of a regression's likelihood, for every replication at once. It needs no starting value.

Least squares gives a start, and Newton's method climbs from there. With the form's own shape held, the likelihood is
concave, so that finds the one maximum. A free shape is first scanned, and then joins the climb.
"""

from dataclasses import dataclass

import numpy as np

from estimators.arrays import take
from estimators.families.family import Point
from estimators.fitting.likelihood import Likelihood
from estimators.fitting.linear_algebra import solve_definite
from estimators.fitting.mle.location_scale import OTHER_STARTS, moved_start
from estimators.fitting.mle.start import starting_point
from estimators.fitting.model import Model
from estimators.fitting.model_surface import ModelSurface
from estimators.fitting.newton import maximise_by_newton
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index, Mask

LEAST_SPREAD = 1e-10  # of the start's. A fit that shrinks it further is fitting the rounding of the times
SHAPES = np.geomspace(0.03, 3e4, 13)  # tried first. The climb may leave this range
TIE = 1e-9  # relative to the log-likelihood; a lesser difference may be rounding


@dataclass(frozen=True)
class RegressionFit:
    model: Model
    point: Point
    """Where all covariates are 0."""
    coefficients: Array
    """(covariate, replication)"""
    log_likelihood: Array
    found: Mask
    """Where it is not set, the rest are as far as the search got."""

    def take(self, which: Index) -> "RegressionFit":
        columns = take(self.coefficients, which), self.log_likelihood[which], self.found[which]
        return RegressionFit(self.model.take(which), self.point.take(which), *columns)

    def where(self, chosen: Mask, other: "RegressionFit") -> "RegressionFit":
        """This fit, with the other's in the chosen replications."""
        point = Point(*(np.where(chosen, theirs, mine) for mine, theirs in zip(self.point, other.point, strict=True)))
        coefficients = np.where(chosen, other.coefficients, self.coefficients)
        value = np.where(chosen, other.log_likelihood, self.log_likelihood)
        return RegressionFit(self.model, point, coefficients, value, np.where(chosen, other.found, self.found))

    def at(self, covariates: Array) -> Point:
        """For one row of covariates; or for several, which then make a first axis of the location."""
        return self.point._replace(location=self.point.location + covariates @ self.coefficients)

    def surface(self, sample: Sample) -> ModelSurface:
        return surface_about(self.model, self.point, self.coefficients, sample)


def surface_about(model: Model, point: Point, coefficients: Array, sample: Sample) -> ModelSurface:
    centre = coefficients if len(coefficients) else None
    return ModelSurface(Likelihood.about(model.family, point, sample, sample, centre), model.free)


def parameters_at(surface: ModelSurface, at: Array) -> tuple[Point, Array]:
    """The point and the coefficients, at a grid of coordinates."""
    likelihood, (a, b, gamma, shape) = surface.likelihood, surface.trial(at)
    point = likelihood.point(a, b) if shape is None else likelihood.point(a, b)._replace(shape=shape)
    if gamma is None or likelihood.coefficients is None:
        return point, at[:0]
    centre = likelihood.coefficients
    return point, centre.reshape(len(centre), *[1] * (at.ndim - 2), -1) + point.scale * gamma


@np.errstate(all="ignore")
def fit_regression(model: Model, sample: Sample) -> RegressionFit:
    """For a model and a pooled sample that are both on the axis where the life is a location."""
    coefficients = least_squares(sample)
    if "shape" in model.free:
        return _with_free_shape(model, sample, coefficients)
    return _with_held_shape(model, sample, coefficients)


def least_squares(sample: Sample) -> Array:
    """The coefficients if every unit had failed at its time. A suspension before any failure counts as at the first."""
    kinds = [rows for rows in (sample.failures, sample.right, sample.left, sample.interval_upper) if len(rows)]
    first, replications = sample.first_failed_by(), sample.replications
    if kinds[0].covariates is None:
        return np.empty((0, replications))
    size = 1 + kinds[0].covariates.shape[1]
    squares, products = np.zeros((size, size, replications)), np.zeros((size, replications))
    for rows in kinds:
        assert rows.covariates is not None
        # Each row counts once, so that a million survivors at one time do not drown the failures.
        design, present = np.vstack([np.ones(len(rows)), rows.covariates.T]), np.minimum(rows.count, 1)
        squares += ((design * present.T[:, None]) @ design.T).T
        products += design @ (present * np.maximum(rows.time, first))
    return solve_definite(squares, products[:, None])[0][1:, 0]


def climb(model: Model, start: Point, coefficients: Array, sample: Sample) -> RegressionFit:
    surface = surface_about(model, start, coefficients, sample)
    replications = max(coefficients.shape[1], *map(len, start))
    at, value, found = maximise_by_newton(surface, surface.centre(replications))
    point, coefficients = parameters_at(surface, at)
    return RegressionFit(model, point, coefficients, value, found & (point.scale > LEAST_SPREAD * start.scale))


def _with_held_shape(model: Model, sample: Sample, coefficients: Array) -> RegressionFit:
    start = starting_point(model, sample.less_effects(coefficients))
    best = climb(model, start, coefficients, sample)
    for shift, factor in OTHER_STARTS if len(sample.entries) else ():
        best = _higher(best, climb(model, moved_start(model, start, shift, factor), coefficients, sample))
    return best


def _higher(best: RegressionFit, other: RegressionFit) -> RegressionFit:
    """A climb that never settled counts too, if it got higher: a peak that another found is then not the top."""
    margin = np.where(other.found, -TIE, 100 * TIE) * (1 + np.abs(other.log_likelihood))
    return best.where(other.log_likelihood > best.log_likelihood + margin, other)


def _with_free_shape(model: Model, sample: Sample, coefficients: Array) -> RegressionFit:
    low, high = model.family.form.shapes
    scan = [_with_held_shape(model.holding("shape", shape), sample, coefficients) for shape in SHAPES[:, None]]
    heights = np.array([fit.log_likelihood for fit in scan])
    best = scan[0]
    for index, fit in enumerate(scan):
        best = best.where(np.fmax(heights, -np.inf).argmax(axis=0) == index, fit)
    peak = climb(model, best.point, best.coefficients, sample)
    # Toward a limit of the shape the likelihood levels off, and rounding can then pass for a peak.
    ends = np.fmax(*(_with_held_shape(model.holding("shape", np.array([end])), sample, peak.coefficients).log_likelihood
                     for end in (low, high)))  # fmt: skip
    stands_out = ~(peak.log_likelihood <= ends + TIE * (1 + np.abs(ends)))
    found = peak.found & stands_out & (low < peak.point.shape) & (peak.point.shape < high)
    return RegressionFit(model, peak.point, peak.coefficients, peak.log_likelihood, found)
