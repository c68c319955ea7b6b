"""Bounds on the quantities of a regression, for every replication at once."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from estimators.fitting.model_surface import ModelSurface
from estimators.fitting.regression.climb import RegressionFit, parameters_at
from estimators.fitting.regression.corners import slices_within
from estimators.lifedata.sample import Sample
from estimators.lifedata.termination import MOST_MISSED, may_end_by_failure, missed_failures
from estimators.types import Array, Index, Mask, Sides
from estimators.uncertainty.bounds.likelihood_ratio import LikelihoodRatio, RatioBounds, corrected_bounds
from estimators.uncertainty.bounds.sides import on_sides, unlinked_bounds
from estimators.uncertainty.bounds.wald import delta_method, wald_ends
from estimators.uncertainty.regression_quantities import RegressionQuantities

RegressionInterval = Literal["auto", "corrected_likelihood", "likelihood", "wald", "none"]


class RegressionData(NamedTuple):
    """On the axis."""

    samples: Sequence[Sample]
    covariates: Array
    """(sample, covariate)"""
    pooled: Sample

    def take(self, which: Index) -> "RegressionData":
        return RegressionData([each.take(which) for each in self.samples], self.covariates, self.pooled.take(which))


class RegressionBounds(NamedTuple):
    """Each is (quantity, replication). NaN is a side that is open, or was not asked for."""

    lower: Array
    upper: Array
    uncorrected: Mask


@np.errstate(all="ignore")
def regression_bounds(
    fit: RegressionFit,
    data: RegressionData,
    quantities: RegressionQuantities,
    method: RegressionInterval,
    confidence: float,
    sides: Sides,
) -> RegressionBounds:
    tail = (1 - confidence) / (2 if sides == "two" else 1)
    surface, centre = fit.surface(data.pooled), quantities.links(fit.point, fit.coefficients)
    links, uncorrected = np.array([centre, centre]), np.zeros((2, *centre.shape), dtype=bool)
    if fit.model.family.form.kinked:
        sought = np.flatnonzero(~quantities.is_fixed & np.isfinite(centre).any(axis=1))
        for each in np.arange(len(fit.found))[:, None]:
            own = _with_corners(fit.take(each), data.pooled.take(each), quantities, sought, -special.ndtri(tail))
            links[:, sought, each[0]] = own
    elif method == "wald":
        links = wald_ends(centre, link_changes(surface, quantities, len(fit.found)), tail)
    else:
        # R(t) before the threshold is 1 whatever the data, and a ratio of negative lives does not exist.
        sought = np.flatnonzero(~quantities.is_fixed & (np.isfinite(centre).any(axis=1) | quantities.may_be_infinite))
        ratio = _likelihood_ratio(fit, surface, data.pooled, quantities, sought)
        links[:, sought], uncorrected[:, sought] = _by_ratio(ratio, fit, data, method, -special.ndtri([tail]))
    return RegressionBounds(*unlinked_bounds(links, quantities, sides), on_sides(uncorrected, quantities, sides))


def link_changes(surface: ModelSurface, quantities: RegressionQuantities, replications: int) -> Array:
    """The `delta_method` for every link."""
    return delta_method(surface, surface.centre(replications), lambda at: quantities.links(*parameters_at(surface, at)))


def all_ended_by_failure(fit: RegressionFit, data: RegressionData) -> Mask:
    ended = np.ones(len(fit.found), dtype=bool)
    for sample, covariates in zip(data.samples, data.covariates, strict=True):
        ended &= may_end_by_failure(sample)
        if not ended.any():
            break
        ended &= missed_failures(fit.model.family, fit.at(covariates), sample) < MOST_MISSED
    return ended


def _by_ratio(
    ratio: LikelihoodRatio[ModelSurface],
    fit: RegressionFit,
    data: RegressionData,
    method: RegressionInterval,
    score: Array,
) -> RatioBounds:
    if method == "likelihood":
        return ratio.bounds(score)
    return corrected_bounds(ratio, score, all_ended_by_failure(fit, data))


def _with_corners(
    fit: RegressionFit, sample: Sample, quantities: RegressionQuantities, sought: Index, score: float
) -> Array:
    """For one replication. The region of high likelihood is the union of its slices at each shape."""
    slices, scores = slices_within(fit, sample, score)
    ratio = _likelihood_ratio(slices, slices.surface(sample), sample, quantities, sought)
    lower, upper = ratio.bounds(scores).links
    best = slices.log_likelihood.argmax()  # a thin slice whose search fails is passed over, but not the widest
    ends = np.array([np.fmin.reduce(lower, axis=1), np.fmax.reduce(upper, axis=1)])
    return np.where(np.isnan([lower[:, best], upper[:, best]]), np.nan, ends)


def _likelihood_ratio(
    fit: RegressionFit, surface: ModelSurface, sample: Sample, quantities: RegressionQuantities, sought: Index
) -> LikelihoodRatio[ModelSurface]:
    def links(surface: ModelSurface, at: Array, quantity: Index) -> Array:
        return quantities.own_links(surface, at, sought[quantity])

    # As for one sample. The limits of the exponentiated logistic's shape are distributions too.
    has_limiting_shapes = {"scale", "shape"} <= set(fit.model.free)
    may_be_open = (sample.entries.total() > 0) | (sample.failures.total() == 0) | has_limiting_shapes
    irregular = may_be_open | quantities.may_be_infinite[sought, None]
    parameters = sought.searchsorted(quantities.parameters).tolist()
    return LikelihoodRatio(surface, surface.centre(len(fit.found)), links, irregular, parameters)
