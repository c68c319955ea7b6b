"""A plan, as a case of a study, and its large-sample precision. Use these with floating-point warnings off."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.analyses.design.schema import DesignRequest
from estimators.analyses.study.regression import RegressionSimulation
from estimators.analyses.study.request import Case, PlannedSample, RegressionCase
from estimators.analyses.study.simulation import Simulation
from estimators.families.family import Role
from estimators.families.lifetime import Life
from estimators.fitting.information import information_until, log_quantile_gradient
from estimators.fitting.linear_algebra import solve_definite
from estimators.lifedata.levels import At
from estimators.lifedata.schemes.classical import Type1
from estimators.types import Array, Json

SINGULAR = 1e-12  # a pivot with a lesser share of its parameter's information may be rounding
MOST_VARIANCE = 1e30  # of one unit. No number of units could make up for more


class Allocation(NamedTuple):
    """Where the units run."""

    conditions: Sequence[At]
    units: Sequence[int]
    shares: Sequence[float]
    """Before rounding."""


@dataclass(frozen=True)
class LargeSample:
    """The variance of the log of the B-life at use, from units at any conditions."""

    request: DesignRequest
    use: Life
    free: tuple[Role, ...]

    @property
    def b_life(self) -> float:
        return float(self.use.quantile(np.array([self.request.quantile]))[0])

    def hazards(self, locations: Array) -> Array:
        """The cumulative hazard at the end of the test, of the lives with these locations."""
        lives = replace(self.use, point=self.use.point._replace(location=locations))
        return lives.cumulative_hazard(np.array([self.request.test_time]))

    def information(self, locations: Array, covariates: Array) -> Array:
        """Of one unit at each condition, as (parameter, parameter, condition). The parameters are those at use, and
        then the coefficients. `covariates` is (condition, covariate), and is 0 at use."""
        of_roles = information_until(self.use, self.free, self.hazards(locations))
        roles = np.array([self.free.index(role) for role in (*self.free, *["location"] * covariates.shape[1])])
        weights = np.vstack([np.ones((len(self.free), len(locations))), covariates.T])
        return np.asarray(of_roles[roles[:, None], roles] * weights[:, None] * weights)

    def variance(self, information: Array) -> Array:
        """Of one unit, from its information as (parameter, parameter, ...). Infinite where that is singular."""
        size, grid = len(information), information.shape[2:]
        matrices = information.reshape(size, size, -1)
        gradient = np.zeros((size, 1, matrices.shape[2]))
        gradient[: len(self.free)] = self._gradient[:, None, None]
        solution, pivots = solve_definite(matrices, gradient)
        variance = (gradient * solution).sum(axis=(0, 1))
        is_definite = (pivots > SINGULAR * matrices.diagonal().T).all(axis=0)
        return np.where(is_definite & (variance < MOST_VARIANCE), variance, np.inf).reshape(grid)

    @cached_property
    def _gradient(self) -> Array:
        return log_quantile_gradient(self.use, self.free, self.request.quantile)


class Plan:
    """An allocation, under one set of true values."""

    def __init__(
        self, request: DesignRequest, allocation: Allocation, truth: Mapping[str, float], interval: str = "auto"
    ) -> None:
        self.request = request
        self.allocation = allocation
        self.units = sum(allocation.units)
        self.study = study = _study(request, allocation, truth, interval)
        if isinstance(study, Simulation):
            self.theory = LargeSample(request, study.life, study.model.free)
            self._locations = study.life.point.location.repeat(len(allocation.units))
            self._covariates = np.empty((len(allocation.units), 0))
        else:
            self.theory = LargeSample(request, study.truth.use[0], study.model.at_condition.free)
            self._locations = np.concatenate([life.point.location for life in study.truth.tested])
            self._covariates = covariates_from_use(study, study.tested.design)

    @cached_property
    def expected_failures(self) -> Array:
        return np.asarray(-np.expm1(-self.theory.hazards(self._locations)) * self.allocation.units)

    @cached_property
    def no_failure_probabilities(self) -> Array:
        return np.asarray(np.exp(-self.theory.hazards(self._locations) * self.allocation.units))

    @cached_property
    def information(self) -> Array:
        """Of one unit, on average."""
        shares = np.array(self.allocation.units) / self.units
        return np.asarray(self.theory.information(self._locations, self._covariates) @ shares, dtype=float)

    @cached_property
    def unit_variance(self) -> float:
        return float(self.theory.variance(self.information))

    @property
    def standard_error(self) -> float:
        return float(np.sqrt(self.unit_variance / self.units))

    @property
    def precision(self) -> float:
        return float(precision_of(self.request, self.unit_variance / self.units))


def covariates_from_use(study: RegressionSimulation, design: Array) -> Array:
    use = study.design.conditions(study.design.use).design
    return np.asarray(study.basis.covariates(design) - study.basis.covariates(use))


def precision_of(request: DesignRequest, variance: Array | float) -> Array:
    return np.asarray(np.exp(_score(request) * np.sqrt(variance)))


def units_for(request: DesignRequest, precision: float, unit_variance: float) -> float:
    return float(np.ceil(unit_variance * (_score(request) / np.log(precision)) ** 2))


def _score(request: DesignRequest) -> float:
    return float(special.ndtri((1 + request.confidence) / 2))


def _study(
    request: DesignRequest, allocation: Allocation, truth: Mapping[str, float], interval: str
) -> Simulation | RegressionSimulation:
    """The request's fields were validated as a case's are."""

    def scheme(units: int) -> Type1:
        return Type1.model_construct(type="type1", n=units, time=request.test_time)

    case: Json = {"truth": dict(truth), "quantiles": [request.quantile], "interval": interval}
    case |= {"distribution": request.distribution, "known": request.known, "confidence": request.confidence}
    if not request.terms:
        return Simulation(Case.model_construct(**case, scheme=scheme(sum(allocation.units)), methods=["mle"]))
    case |= {"terms": request.terms, "interactions": request.interactions, "use": request.use}
    samples = [
        PlannedSample.model_construct(at=dict(at), scheme=scheme(units))
        for at, units in zip(allocation.conditions, allocation.units, strict=True)
    ]
    return RegressionSimulation(RegressionCase.model_construct(**case, samples=samples))
