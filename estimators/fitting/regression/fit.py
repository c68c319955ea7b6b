"""The maximum of a regression's likelihood, for every replication at once. It needs no starting value.

Least squares gives a start for Newton's method. With the form's own shape held, the likelihood is concave, so that
finds the one maximum. A free shape is first scanned, and then joins the search.

The triangular's likelihood has a corner wherever a failure lies at its sample's mode. Newton's method maximises it with
the corners rounded off, and again with ever less rounding (Nesterov, 2005). Its free shape has many peaks, so a grid of
shapes closes in on the highest few.
"""

from dataclasses import dataclass, replace
from functools import cache, reduce
from typing import ClassVar

import numpy as np
from scipy import special

from estimators.arrays import take
from estimators.families.family import Point
from estimators.families.form import Form, Terms
from estimators.families.log_scale import OnLogTime
from estimators.families.triangular import EDGE
from estimators.fitting.likelihood import Likelihood
from estimators.fitting.linear_algebra import solve_definite
from estimators.fitting.mle.location_scale import OTHER_STARTS, each_search, moved_start, starting_point
from estimators.fitting.model import Model
from estimators.fitting.model_surface import ModelSurface
from estimators.fitting.newton import maximise_by_newton
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index, Mask

LEAST_SPREAD = 1e-10  # of the start's. A fit that shrinks it further is fitting the rounding of the times
TIE = 1e-9  # relative to the log-likelihood; a lesser difference may be rounding
SHAPES = np.geomspace(0.03, 3e4, 13)  # tried first. The search may leave this range
TILT = 3.0  # in scales, along one covariate: it leaves the lives at one end in place, and shortens those at the other

# For the triangular.
ROUNDINGS = (0.3, 0.1, 0.03, 0.01, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7)  # in the log density
FOR_BOUNDS = ROUNDINGS[:4]  # the search for a bound needs a smooth profile
FIRST_SHAPES = 65  # in the first grid
RIVALS = 4  # the best shapes of one grid, about which the next is laid
ZOOMS = 7
BETWEEN = np.linspace(-1, 1, 17)[1:-1]  # about a rival, in steps of the last grid. Each grid is 8 times as fine
LEVEL = 1e-6  # a difference in log-likelihood that the last rounding could make
INSIDE = 10 * EDGE  # in log time. A failure so far within the range is on the rising branch of a shape of 1
THINNEST = 0.05  # in the signed root. A thinner slice of the likelihood region is lost in rounding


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
        return _surface_about(self.model, self.point, self.coefficients, sample)


def _surface_about(model: Model, point: Point, coefficients: Array, sample: Sample) -> ModelSurface:
    centre = coefficients if len(coefficients) else None
    return ModelSurface(Likelihood.about(model.family, point, sample, sample, centre), model.free)


def parameters_at(surface: ModelSurface, at: Array) -> tuple[Point, Array]:
    """The point and the coefficients, at a grid of coordinates."""
    likelihood = surface.likelihood
    a, b, gamma, shape = surface.trial(at)
    point = likelihood.point(a, b) if shape is None else likelihood.point(a, b)._replace(shape=shape)
    if gamma is None or likelihood.coefficients is None:
        return point, at[:0]
    centre = likelihood.coefficients
    return point, centre.reshape(len(centre), *[1] * (at.ndim - 2), -1) + point.scale * gamma


def _least_squares(sample: Sample) -> Array:
    """The coefficients if every unit had failed at its time. A suspension before any failure counts as at the first."""
    kinds = [rows for rows in (sample.failures, sample.right, sample.left, sample.interval_upper) if len(rows)]
    first = sample.first_failed_by()
    replications = sample.replications
    if kinds[0].covariates is None:
        return np.empty((0, replications))
    size = 1 + kinds[0].covariates.shape[1]
    squares, products = np.zeros((size, size, replications)), np.zeros((size, replications))
    for rows in kinds:
        assert rows.covariates is not None
        # Each row counts once, so that a million survivors at one time do not drown the failures.
        present = np.minimum(rows.count, 1)
        design = np.vstack([np.ones(len(rows)), rows.covariates.T])
        squares += ((design * present.T[:, None]) @ design.T).T
        products += design @ (present * np.maximum(rows.time, first))
    return solve_definite(squares, products[:, None])[0][1:, 0]


def _newton_fit(model: Model, start: Point, coefficients: Array, sample: Sample) -> RegressionFit:
    surface = _surface_about(model, start, coefficients, sample)
    replications = max(coefficients.shape[1], *map(len, start))
    at, value, found = maximise_by_newton(surface, surface.centre(replications))
    point, coefficients = parameters_at(surface, at)
    return RegressionFit(model, point, coefficients, value, found & (point.scale > LEAST_SPREAD * start.scale))


def _better(best: RegressionFit, other: RegressionFit) -> RegressionFit:
    """A search that never settled counts too, if it got higher: a peak that another found is then not the top."""
    margin = np.where(other.found, -TIE, 100 * TIE) * (1 + np.abs(other.log_likelihood))
    return best.where(other.log_likelihood > best.log_likelihood + margin, other)


@np.errstate(all="ignore")
def fit_regression(model: Model, sample: Sample) -> RegressionFit:
    """For a model and a pooled sample that are both on the axis where the life is a location."""
    if model.family.form.kinked:
        return _with_corners(model, sample)
    coefficients = _least_squares(sample)
    if "shape" in model.free:
        return _with_free_shape(model, sample, coefficients)
    return _with_held_shape(model, sample, coefficients)


def _with_held_shape(model: Model, sample: Sample, coefficients: Array) -> RegressionFit:
    start = starting_point(model, sample.less_effects(coefficients))
    if not len(sample.entries):
        return _newton_fit(model, start, coefficients, sample)
    # Late entry spoils concavity: the likelihood levels off wherever the life is far below the entries.
    axes = np.eye(len(coefficients))
    shifts, factors = np.array([(0, 1), *OTHER_STARTS, *[(-TILT, 1)] * (2 * len(axes))]).T
    tilts = TILT * np.hstack([np.zeros((len(axes), 1 + len(OTHER_STARTS))), axes, -axes])

    def search(move: Index, owner: Index) -> RegressionFit:
        own = start.take(owner)
        tilted = take(coefficients, owner) + tilts[:, move] * own.scale
        moved = moved_start(model, own, shifts[move], factors[move])
        return _newton_fit(model.take(owner), moved, tilted, sample.take(owner))

    replications = max(coefficients.shape[1], *map(len, start))
    return reduce(_better, each_search(search, len(shifts), sample.rows, replications))


def _at_each_shape(shapes: Array, model: Model, sample: Sample, coefficients: Array) -> list[RegressionFit]:
    def search(shape: Index, owner: Index) -> RegressionFit:
        held = model.take(owner).holding("shape", shapes[shape])
        return _with_held_shape(held, sample.take(owner), take(coefficients, owner))

    replications = max(coefficients.shape[1], *map(len, model.held))
    return list(each_search(search, len(shapes), sample.rows, replications))


def _with_free_shape(model: Model, sample: Sample, coefficients: Array) -> RegressionFit:
    low, high = model.family.form.shapes
    scan = _at_each_shape(SHAPES, model, sample, coefficients)
    log_likelihoods = np.array([fit.log_likelihood for fit in scan])
    best = scan[0]
    for index, fit in enumerate(scan):
        best = best.where(np.fmax(log_likelihoods, -np.inf).argmax(axis=0) == index, fit)
    peak = _newton_fit(model, best.point, best.coefficients, sample)
    # Toward a limit of the shape the likelihood levels off, and rounding can then pass for a peak.
    at_limits = _at_each_shape(np.array([low, high]), model, sample, peak.coefficients)
    ends = np.fmax(*(fit.log_likelihood for fit in at_limits))
    stands_out = ~(peak.log_likelihood <= ends + TIE * (1 + np.abs(ends)))
    found = peak.found & stands_out & (low < peak.point.shape) & (peak.point.shape < high)
    return RegressionFit(model, peak.point, peak.coefficients, peak.log_likelihood, found)


class _Rounded(OnLogTime):
    """A failure's log density is the lesser of two branches. Here it is their soft minimum, with a faint barrier at
    the end of the range, along which Newton's method can slide."""

    rounding: ClassVar[float]

    def failure(self, z: Array) -> Terms:
        width = self.rounding
        remaining = -np.expm1(z)
        slope, curvature = -np.exp(z) / remaining, -np.exp(z) / remaining**2  # of ln `remaining`
        rising = 2 * z + np.log(2 / self.shape)
        falling = z + np.log(2 * remaining / (1 - self.shape))
        share = special.expit((rising - falling) / width)  # of the falling branch
        return (
            width**2 * np.log(remaining) - width * np.logaddexp(-rising / width, -falling / width),
            2 + share * (slope - 1) + width**2 * slope,
            (share + width**2) * curvature - share * (1 - share) * (slope - 1) ** 2 / width,
        )


@cache
def _rounded_form(form: type[Form], rounding: float) -> type[Form]:
    return type(f"Rounded{form.__name__}", (_Rounded, form), {"rounding": rounding})


def _with_corners(model: Model, sample: Sample) -> RegressionFit:
    if "shape" not in model.free:
        return _exactly(model, sample)
    everyone = np.arange(sample.replications)
    step = 1 / (FIRST_SHAPES - 1)
    shapes = np.linspace(np.zeros(len(everyone)), 1, FIRST_SHAPES)
    for zoom in range(1 + ZOOMS):
        tried = _exactly(model.holding("shape", shapes.ravel()), sample.take(np.tile(everyone, len(shapes))))
        log_likelihoods = np.fmax(tried.log_likelihood, -np.inf).reshape(shapes.shape)
        if not zoom:
            at_end = tried.take((len(shapes) - 1) * len(everyone) + everyone)
        order = np.argsort(-log_likelihoods, axis=0)
        rivals = np.take_along_axis(shapes, order[:RIVALS], axis=0)
        shapes = np.clip(rivals[:, None] + step * BETWEEN[:, None], 0, 1).reshape(-1, len(everyone))
        step /= 8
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
    log_likelihood = surface.likelihood.value(*surface.trial(surface.centre(len(fit.found))))
    return replace(fit, log_likelihood=log_likelihood, found=np.isfinite(log_likelihood))


def _rounded(model: Model, sample: Sample, roundings: tuple[float, ...]) -> RegressionFit:
    coefficients = _least_squares(sample)
    point = starting_point(model, sample.less_effects(coefficients))
    for rounding in roundings if len(sample.failures) else roundings[:1]:  # without failures there are no corners
        form = _rounded_form(model.family.form, rounding) if len(sample.failures) else model.family.form
        fit = _newton_fit(replace(model, family=replace(model.family, form=form)), point, coefficients, sample)
        # Newton's last step is not checked, and may have left a failure just beyond the end of the range.
        coefficients = fit.coefficients
        last = sample.less_effects(coefficients).last_working_at()
        point = fit.point._replace(location=np.maximum(fit.point.location, last + INSIDE))
    return replace(fit, point=point)
