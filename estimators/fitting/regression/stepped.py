"""The highest peak of a likelihood under stresses that vary, for every replication at once.

With the coefficients held, the exposures are one sample, which has one peak. So the coefficients are scanned along
lines through 0, each with the best life and spread, and Newton's method starts from the highest few peaks of that scan.
"""

from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from estimators.families.family import Point
from estimators.fitting.linear_algebra import solve_definite
from estimators.fitting.model import Model
from estimators.fitting.newton import maximise_by_newton
from estimators.fitting.regression.fit import RegressionFit, fit_regression
from estimators.fitting.regression.stepped_surface import CELLS_AT_ONCE, SteppedSample, SteppedSurface
from estimators.fitting.surface import units_at
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index

RADII = np.geomspace(0.1, 30, 14)
"""Of the scan, on each side of 0. At 1, a standard deviation of the tested stresses changes the life e-fold."""
PEAKS = 3  # for each coefficient: how many of the scan's are climbed
PROMINENCE = 1e-3  # in log-likelihood. A lesser rise of the scan is a plateau
LEAST_SPREAD = 1e-7  # in log exposure. Less is lost in rounding, as where the later steps add next to nothing
LEAST_CURVATURE = 1e-7  # of the log-likelihood's size. Less is the noise of the differences, on a plateau
MAX_STEPS = 60
SHAPES = np.geomspace(0.2, 200, 5)  # in the scan, for a form whose own shape is free


class SteppedFit(NamedTuple):
    """Its log-likelihoods are on the data's own scale of time."""

    best: RegressionFit
    rivals: list[RegressionFit]
    """The lesser peaks, and the highest point on each side of the scan's rim. A replication that has no such peak has
    a log-likelihood of −inf there."""


def scanned_points(covariates: int) -> int:
    return covariates**2 * (2 * len(RADII) + 1)


@np.errstate(all="ignore")
def fit_stepped(model: Model, stepped: SteppedSample, covariates: int, replications: int = 1) -> SteppedFit:
    """For a model on the axis where the life is a location, and at least one covariate."""
    directions = _directions(covariates)
    lines = directions.T[..., None] * np.concatenate([-RADII[::-1], [0], RADII])
    scan = _scan(model, stepped, lines.reshape(covariates, -1), replications)
    values = scan.log_likelihood.reshape(*lines.shape[1:], replications)
    everyone = np.arange(replications)

    peaks = _climbed(scan, stepped, _starts(values, PEAKS * covariates))
    peak_values = np.array([peak.log_likelihood for peak in peaks])
    best = peaks[0]
    for rank, peak in enumerate(peaks[1:], 1):
        best = best.where(peak_values.argmax(axis=0) == rank, peak)

    rivals = []
    for peak in peaks:
        is_apart = np.abs(peak.coefficients - best.coefficients).max(axis=0) > RADII[0] / 10
        if (is_apart & np.isfinite(peak.log_likelihood)).any():
            rivals.append(replace(peak, log_likelihood=np.where(is_apart, peak.log_likelihood, -np.inf)))
    found = best.found
    for rim in _rims(values):
        rivals.append(scan.take(rim * replications + everyone))
        found = found & (best.log_likelihood > rivals[-1].log_likelihood + PROMINENCE)
    return SteppedFit(replace(best, found=found), rivals)


def _directions(covariates: int) -> Array:
    """Along each axis, and along both diagonals of each two."""
    axes = np.eye(covariates)
    diagonals = [(one + sign * other) / np.sqrt(2) for one, other in combinations(axes, 2) for sign in (1, -1)]
    return np.array([*axes, *diagonals])


def _scan(model: Model, stepped: SteppedSample, points: Array, replications: int) -> RegressionFit:
    """The best fit at each of these coefficients, with a replication for each point and replication."""
    at_once = max(1, CELLS_AT_ONCE // (len(stepped.moments.step) * replications))
    coefficients = points[..., None] + np.zeros(replications)
    parts = []
    for start in range(0, points.shape[1], at_once):
        sample, jacobian = stepped.on_axis(coefficients[:, start : start + at_once])
        fit = _best_life_and_spread(model, sample)
        value = np.where(fit.point.scale > LEAST_SPREAD, fit.log_likelihood + jacobian, -np.inf)
        parts.append(np.broadcast_arrays(np.fmax(value, -np.inf), *fit.point))
    value, *point = np.concatenate(parts, axis=1)
    return RegressionFit(model, Point(*point), coefficients.reshape(len(points), -1), value, np.isfinite(value))


def _best_life_and_spread(model: Model, sample: Sample) -> RegressionFit:
    if "shape" not in model.free:
        return fit_regression(model, sample)
    best, *others = (fit_regression(model.holding("shape", shape), sample) for shape in SHAPES[:, None])
    for other in others:
        best = best.where(other.log_likelihood > np.fmax(best.log_likelihood, -np.inf), other)
    return best


def _starts(values: Array, most: int) -> Index:
    """From the scan as (line, place, replication): the points of its highest peaks, as (rank, replication). The
    highest point of all comes first, and −1 stands where there is no further peak."""
    is_peak = np.zeros(values.shape, dtype=bool)
    before, here, after = values[:, :-2], values[:, 1:-1], values[:, 2:]
    is_peak[:, 1:-1] = (here >= np.maximum(before, after)) & (here > np.minimum(before, after) + PROMINENCE)
    is_peak[:, 1:-1] &= np.isfinite(before + after)
    flat = values.reshape(-1, values.shape[-1])
    heights = np.where(is_peak.reshape(flat.shape) | (flat == flat.max(axis=0)), flat, -np.inf)
    order = np.argsort(-heights, axis=0, kind="stable")[:most]
    starts = np.where(np.isfinite(np.take_along_axis(heights, order, axis=0)), order, -1)
    starts[0] = order[0]
    return starts[(starts >= 0).any(axis=1)]


def _rims(values: Array) -> list[Index]:
    """For each replication, the highest of the lines' first points that have a likelihood, and of their last."""
    places = values.shape[1]
    is_finite = np.isfinite(values)
    rims = []
    for ends in (is_finite.argmax(axis=1), places - 1 - is_finite[:, ::-1].argmax(axis=1)):
        line = np.take_along_axis(values, ends[:, None], axis=1)[:, 0].argmax(axis=0)
        rims.append(line * places + np.take_along_axis(ends, line[None], axis=0)[0])
    return rims


def _climbed(scan: RegressionFit, stepped: SteppedSample, starts: Index) -> list[RegressionFit]:
    """From each rank of starts. They are all searched in one batch."""
    replications = starts.shape[1]
    rank, owner = np.nonzero(starts >= 0)
    surface = SteppedSurface.about_fit(scan.take(starts[rank, owner] * replications + owner), stepped.take(owner))
    at, value, found = maximise_by_newton(surface, surface.centre(len(owner)), MAX_STEPS)
    information = -surface.derivatives(at).in_units(units_at(surface, at)).hessian
    curvature = solve_definite(information, information[:, :0])[1].min(axis=0)
    point, coefficients = surface.parameters(at)
    found = found & (curvature > LEAST_CURVATURE * (100 + np.abs(value))) & (point.scale > LEAST_SPREAD)
    low, high = scan.model.family.form.shapes
    if "shape" in scan.model.free:
        found &= (low < point.shape) & (point.shape < high)
    climbed = RegressionFit(scan.model, point, coefficients, np.fmax(value, -np.inf), found)

    columns = np.zeros(starts.shape, dtype=int)
    columns[rank, owner] = np.arange(len(owner))
    peaks = [climbed.take(each) for each in columns]
    return [
        replace(peak, log_likelihood=np.where(each >= 0, peak.log_likelihood, -np.inf))
        for peak, each in zip(peaks, starts, strict=True)
    ]
