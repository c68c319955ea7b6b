"""A posterior as a fitted model. Each value is that quantity's own median, and its bounds are credible bounds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from estimators.errors import InvalidRequest
from estimators.families.family import Point
from estimators.families.log_scale import with_life_as_location
from estimators.fitting.fit import Fault, Fit
from estimators.fitting.likelihood import log_likelihood
from estimators.fitting.model import Model
from estimators.fitting.posterior import Draws, draw_posterior
from estimators.fitting.posterior.prior import NormalPrior
from estimators.fitting.regression.fit import RegressionFit
from estimators.fitting.regression.model import RegressionModel
from estimators.lifedata.condensing import condensed
from estimators.lifedata.pooling import PooledSamples
from estimators.lifedata.sample import Sample
from estimators.mentions import option
from estimators.models.distribution import FittedDistribution
from estimators.models.fitted import Estimates, Fitted
from estimators.models.regression import FittedRegression, RegressionPoint
from estimators.types import Array, Index
from estimators.uncertainty.bounds import Bounding, Bounds
from estimators.uncertainty.bounds.credible import posterior_links, weighted_quantiles
from estimators.uncertainty.options import IntervalName
from estimators.uncertainty.quantities import P, QuantityStack

MEDIAN = np.zeros(1)
"""Its normal score."""
LEAST_LEARNT = 0.1  # of a prior's variance. With less, a small shift of the mean would pass for a conflict


@dataclass(frozen=True)
class Posterior(Fitted[P]):
    """Its `estimate` has each parameter at its median."""

    draws: Draws = field(kw_only=True)
    """Of the model with its life as its location, as the priors are."""
    priors: Sequence[NormalPrior] = field(kw_only=True)

    @property
    def points(self) -> P:
        """The draws, as the model holds its parameters."""
        raise NotImplementedError

    @np.errstate(all="ignore")
    def conflicts(self) -> Array:
        """How far the data have moved each prior's mean, as (prior, replication), in standard deviations of that move.

        If the prior is right, the move has a mean of 0, and its variance is what the posterior's falls short of the
        prior's by, on average. In a normal model the result is exactly standard normal (Box, 1980).
        """
        point, coefficients, weights, _ = self.draws
        scores = np.array([prior.score(point, coefficients) for prior in self.priors])
        move = (weights * scores).sum(axis=1)
        variance = (weights * np.square(scores - move[:, None])).sum(axis=1)
        return np.asarray(move / np.sqrt(np.maximum(1 - variance, LEAST_LEARNT)))

    def values(self, quantities: QuantityStack[P]) -> Array:
        return quantities.unlinked(self._links(quantities, MEDIAN)[0])

    @np.errstate(all="ignore")
    def estimates(self, quantities: QuantityStack[P]) -> Estimates:
        """One sorting gives the medians and the bounds."""
        if self.bounding is None:
            return Estimates(quantities, self.values(quantities))
        links = self._links(quantities, self.bounding.score * [-1, 0, 1])
        ends, size = links[::2], self.replications
        uncorrected = np.zeros(ends.shape, dtype=bool)
        bounds = Bounds.of(ends, uncorrected, quantities, self.bounding.sides, ["credible"] * size, np.ones(size))
        return Estimates(quantities, quantities.unlinked(links[1]), self.bounding, bounds)

    def bounds_on(self, quantities: QuantityStack[P], bounding: Bounding) -> Bounds:
        bounds = self.with_bounding(bounding).estimates(quantities).bounds
        assert bounds
        return bounds

    def _links(self, quantities: QuantityStack[P], scores: Array) -> Array:
        return posterior_links(quantities, self.points, self.draws.weights, scores)

    @property
    def has_standard_errors(self) -> bool:
        """With few failures a life's posterior variance is infinite."""
        return False

    @cached_property
    def termination(self) -> None:
        """A posterior does not depend on why a test ended."""

    def far_parameters(self) -> P:
        return self.points

    def for_function(self, function: Any, is_on_log: bool) -> Any:
        return self

    def maximum(self) -> NoReturn:
        """Whatever asks for it would pass over the prior."""
        raise InvalidRequest(f"This analysis cannot stand on a fit that has a {option('prior')}. Leave that out.")


@dataclass(frozen=True)
class DistributionPosterior(Posterior[Point], FittedDistribution):
    @classmethod
    @np.errstate(all="ignore")
    def of(
        cls, model: Model, sample: Sample, priors: Sequence[NormalPrior], known: Mapping[str, float] = {}
    ) -> "DistributionPosterior":
        """With no bounds as yet. Its fit has a fault in each replication that has no posterior."""
        shifted, working = life_as_location(model), condensed(sample)
        if not model.frees_threshold:
            axis = RegressionModel(model, shifted)
            shifted, working = axis.on_axis, axis.to_axis(PooledSamples.of([working]), np.zeros(1))[0].whole
        draws = draw_posterior(shifted, working, priors)
        fault = np.where(draws.found, Fault.NONE, Fault.NO_PEAK)
        fit = Fit(model, _as_stated(model, _medians(draws)[0]), np.full(len(fault), np.nan), fault)
        return cls(fit, sample, known, draws=draws, priors=priors)

    @property
    def points(self) -> Point:
        return _as_stated(self.model, self.draws.point)

    def take(self, which: Index) -> "DistributionPosterior":
        return replace(self, fit=self.fit.take(which), sample=self.sample.take(which), draws=self.draws.take(which))


@dataclass(frozen=True)
class RegressionPosterior(Posterior[RegressionPoint], FittedRegression):
    """For one replication."""

    @property
    def points(self) -> RegressionPoint:
        return RegressionPoint.of(self.model, self.draws.point, self.draws.coefficients)

    def working(self, method: IntervalName) -> "RegressionPosterior":
        return self


def fit_at_medians(model: Model, sample: Sample, draws: Draws) -> RegressionFit:
    point, coefficients = _medians(draws)
    value = log_likelihood(model.family, point, sample.less_effects(coefficients))
    return RegressionFit(model, point, coefficients, value, draws.found)


def life_as_location(model: Model) -> Model:
    """The same model, written so that a change of life is a shift."""
    family = with_life_as_location(model.family)
    estimated = {parameter.name for parameter in model.estimated}
    values = model.values(model.held)
    held = Point()
    for parameter in family.parameters:
        if parameter.name not in estimated:
            held = held.having(parameter.role, parameter.to_role(values[parameter.name]))
    free = tuple(parameter.role for parameter in family.parameters if parameter.name in estimated)
    return model if family is model.family else Model(family, held, free)


def _as_stated(model: Model, shifted: Point) -> Point:
    """The inverse of `life_as_location`, for the parameters that are estimated."""
    parameters = {parameter.name: parameter for parameter in with_life_as_location(model.family).parameters}
    point = model.held
    for stated in model.estimated:
        parameter = parameters[stated.name]
        values = shifted.of(parameter.role)
        point = point.having(stated.role, values if parameter is stated else parameter.from_role(values))
    return point


def _medians(draws: Draws) -> tuple[Point, Array]:
    """Each is smoothed on its link, as a reply's is."""

    def median(values: Array) -> Array:
        return values if values.ndim == 1 else weighted_quantiles(values[None], draws.weights, MEDIAN)[0, 0]

    location, scale, shape, threshold = draws.point
    scale, shape = (values if values.ndim == 1 else np.exp(median(np.log(values))) for values in (scale, shape))
    coefficients = np.array([*map(median, draws.coefficients)]).reshape(-1, len(draws.found))
    return Point(median(location), scale, shape, median(threshold)), coefficients
