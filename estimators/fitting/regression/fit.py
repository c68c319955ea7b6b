"""The maximum of a regression's likelihood, for every replication at once. It needs no starting value.

Least squares gives a start, and Newton's method climbs from there. With the form's own shape held, the likelihood is
concave, so that finds the one maximum. A free shape is first scanned, and then joins the climb.
"""

from dataclasses import replace

import numpy as np

from estimators.fitting.mle.location_scale import OTHER_STARTS, moved_start
from estimators.fitting.mle.start import starting_point
from estimators.fitting.model import Model
from estimators.fitting.regression.climb import TIE, RegressionFit, climb, higher, least_squares
from estimators.fitting.regression.corners import fit_with_corners
from estimators.lifedata.pooling import PooledSamples
from estimators.lifedata.sample import Sample
from estimators.lifedata.termination import MOST_MISSED, each_may_end_by_failure, missed_failures_in_each
from estimators.types import Array, Mask

SHAPES = np.geomspace(0.03, 3e4, 13)  # tried first. The climb may leave this range
TILT = 3.0  # in scales, along one covariate: it leaves the lives at one end in place, and shortens those at the other


@np.errstate(all="ignore")
def fit_regression(model: Model, sample: Sample) -> RegressionFit:
    """For a model and a pooled sample that are both on the axis where the life is a location."""
    if model.family.form.kinked:
        return fit_with_corners(model, sample)
    coefficients = least_squares(sample)
    if "shape" in model.free:
        return _with_free_shape(model, sample, coefficients)
    return _with_held_shape(model, sample, coefficients)


def all_ended_by_failure(fit: RegressionFit, samples: PooledSamples) -> Mask:
    """The replications in which each sample's test ended at a failure. The samples are on the axis, with their
    covariates."""
    ended = np.broadcast_to(each_may_end_by_failure(samples), len(fit.found))
    if not ended.any():
        return ended
    residuals = replace(samples, whole=samples.whole.less_effects(fit.coefficients))
    missed = missed_failures_in_each(fit.model.family, fit.point, residuals)
    return np.asarray(ended & (missed < MOST_MISSED).all(axis=0))


def _with_held_shape(model: Model, sample: Sample, coefficients: Array) -> RegressionFit:
    start = starting_point(model, sample.less_effects(coefficients))
    best = climb(model, start, coefficients, sample)
    if not len(sample.entries):
        return best
    # Late entry spoils concavity: the likelihood levels off wherever the life is far below the entries.
    for shift, factor in OTHER_STARTS:
        best = higher(best, climb(model, moved_start(model, start, shift, factor), coefficients, sample))
    for tilt in TILT * np.vstack([np.eye(len(coefficients)), -np.eye(len(coefficients))]):
        tilted = coefficients + tilt[:, None] * start.scale
        best = higher(best, climb(model, moved_start(model, start, -TILT, 1), tilted, sample))
    return best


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
