"""A regression's fit, and the steps that every search for one takes."""

from dataclasses import dataclass

import numpy as np

from estimators.arrays import take
from estimators.families.family import Point
from estimators.fitting.likelihood import Likelihood
from estimators.fitting.linear_algebra import solve_definite
from estimators.fitting.model import Model
from estimators.fitting.model_surface import ModelSurface
from estimators.fitting.newton import maximise_by_newton
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index, Mask

LEAST_SPREAD = 1e-10  # of the start's. A fit that shrinks it further is fitting the rounding of the times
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


def higher(best: RegressionFit, other: RegressionFit) -> RegressionFit:
    """A climb that never settled counts too, if it got higher: a peak that another found is then not the top."""
    margin = np.where(other.found, -TIE, 100 * TIE) * (1 + np.abs(other.log_likelihood))
    return best.where(other.log_likelihood > best.log_likelihood + margin, other)
