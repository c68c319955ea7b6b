"""A regression: one distribution whose location is a weighted sum of coefficients. At a condition it is a life.

Each of its quantities is one of that distribution's, at some weights. For a coefficient, or the log of an acceleration
factor, that quantity is the location itself.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from estimators.arrays import take
from estimators.errors import InvalidRequest
from estimators.families.family import Point
from estimators.families.lifetime import Life
from estimators.fitting.model_surface import ModelSurface
from estimators.fitting.regression.fit import RegressionFit, parameters_at, slices_within
from estimators.fitting.regression.model import Basis, RegressionModel
from estimators.fitting.regression.thinning import Thinned, thinned
from estimators.lifedata.pooling import PooledSamples
from estimators.lifedata.sample import Sample
from estimators.lifedata.termination import Termination
from estimators.models.fitted import EVERY, Curve, Fitted
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds.likelihood_ratio import RatioBounds
from estimators.uncertainty.bounds.maximum import Maximum
from estimators.uncertainty.life_quantities import Asked, family_quantities, parameter_quantities
from estimators.uncertainty.options import IntervalName
from estimators.uncertainty.quantities import QuantityGroup, QuantityStack

INTERCEPT = "intercept"
SAME_WEIGHT = 1e-12


class Conditions(NamedTuple):
    design: Array
    """(condition, estimated term)"""
    offsets: Array
    """The part of each life that is known."""

    def take(self, which: Index) -> "Conditions":
        return Conditions(self.design[which], self.offsets[which])


class RegressionPoint(NamedTuple):
    common: Point
    """The parameters that do not change with the stresses."""
    predictor: Array
    """On a last axis: 1, the location where all covariates are 0, and their coefficients."""

    @classmethod
    def of(cls, model: RegressionModel, point: Point, coefficients: Array) -> "RegressionPoint":
        predictor = np.ones((*np.broadcast(*point, coefficients[:1].sum(axis=0)).shape, 2 + len(coefficients)))
        predictor[..., 1] = point.location
        predictor[..., 2:] = coefficients.transpose(*range(1, coefficients.ndim), 0)
        return cls(model.in_time(point), predictor)

    @property
    def grid(self) -> tuple[int, ...]:
        return self.predictor.shape[:-1]

    def columns(self, columns: slice) -> "RegressionPoint":
        return RegressionPoint(self.common.columns(columns), self.predictor[..., columns, :])

    def location(self, weights: Array) -> Array:
        location: Array = np.vecdot(weights, self.predictor)
        return location

    def point(self, weights: Array) -> Point:
        _, scale, shape, threshold = self.common
        return Point(self.location(weights), scale, shape, threshold)


Group = QuantityGroup[RegressionPoint]


class RegressionQuantities(QuantityStack[RegressionPoint]):
    """In order: the coefficients, the acceleration factors, the life parameter at each use, the common parameters,
    and then each thing that is asked, at every use. A study's stored outcomes are in this order."""

    def __init__(
        self,
        model: RegressionModel,
        basis: Basis,
        terms: Sequence[str],
        asked: Asked,
        use: Conditions,
        accelerated: Conditions | None = None,
        use_name: Callable[[int], str] = str,
        accelerated_name: Callable[[int], str] = str,
    ) -> None:
        """The factors are those of the first use over each `accelerated`. The last two name a condition by its
        number, for a message."""
        if accelerated is None:
            accelerated = use.take(np.arange(0))
        life, *common = parameter_quantities(model.at_condition)
        of_life = family_quantities(model.at_condition, asked)
        self.each: QuantityStack[Point] = QuantityStack([life, *common, *of_life])
        """What is given at one use."""
        self.uses = len(use.offsets)
        self.coefficients = slice(0, 1 + len(terms))
        self.factors = slice(self.coefficients.stop, self.coefficients.stop + len(accelerated.offsets))
        self.common = slice(self.factors.stop + self.uses, self.factors.stop + self.uses + len(common))

        at_use = _weights(basis, use)
        super().__init__(
            [
                _coefficients(basis, terms),
                _factors(model, at_use[:1], _weights(basis, accelerated), accelerated_name),
                _at_each(life, at_use, use_name),
                *(group.through(_common) for group in common),
                *(_at_each(group, at_use, use_name) for group in of_life),
            ]
        )

    def at_use(self, use: int) -> list[int]:
        """The rows of the quantities at one use, in the order of `each`."""
        common = range(self.common.start, self.common.stop)
        asked = range(self.common.stop + use, len(self), self.uses)
        return [self.factors.stop + use, *common, *asked]


@dataclass(frozen=True)
class FittedRegression(Fitted[RegressionPoint]):
    model: RegressionModel
    fit: RegressionFit
    samples: PooledSamples
    """On the axis, with their covariates."""
    basis: Basis
    terms: Sequence[str]
    """The name of each estimated coefficient but the intercept."""
    known: Mapping[str, float]
    """The held parameters, as they were stated."""
    condition: Conditions | None = None
    """Set by `at`."""

    def at(self, condition: Conditions) -> "FittedRegression":
        """The life at one condition."""
        return replace(self, condition=condition)

    @property
    def sample(self) -> Sample:
        """All conditions pooled."""
        return self.samples.whole

    @property
    def residuals(self) -> Sample:
        """On the axis: all units, moved to the condition where the covariates are 0."""
        return self.sample.less_effects(self.fit.coefficients)

    @cached_property
    def estimate(self) -> RegressionPoint:
        return RegressionPoint.of(self.model, self.fit.point, self.fit.coefficients)

    @property
    def held(self) -> dict[str, float]:
        """The parameters that were not estimated."""
        estimated = [parameter.name for parameter in self.model.at_condition.estimated]
        names = [parameter.name for parameter in self.model.stated.family.parameters]
        return {name: self.known.get(name, 0.0) for name in names if name not in estimated}

    @property
    def origin(self) -> float | None:
        return self.model.at_condition.fixed_origin

    @property
    def has_standard_errors(self) -> bool:
        return not self._has_corners

    @property
    def _has_corners(self) -> bool:
        return self.fit.model.family.form.kinked

    @cached_property
    def _at_condition(self) -> Array:
        if self.condition is None:
            raise InvalidRequest("A regression has a life only at a condition. Give the stresses.")
        weights: Array = _weights(self.basis, self.condition)[0]
        return weights

    @cached_property
    def _surface(self) -> ModelSurface:
        return self.fit.surface(self.sample)

    def point_at(self, parameters: RegressionPoint) -> Point:
        """Of `model.at_condition`."""
        return parameters.point(self._at_condition)

    def lifetime_at(self, parameters: RegressionPoint) -> Life:
        return Life(self.model.at_condition.family, self.point_at(parameters))

    def maximum(self) -> Maximum[RegressionPoint]:
        def parameters(surface: ModelSurface, at: Array) -> RegressionPoint:
            return RegressionPoint.of(self.model, *parameters_at(surface, at))

        return Maximum(self._surface, self._surface.centre(self.replications), parameters)

    def take(self, which: Index) -> "FittedRegression":
        return replace(self, fit=self.fit.take(which), samples=self.samples.take(which))

    def parameter_groups(self) -> list[Group]:
        _, *common = parameter_quantities(self.model.at_condition)
        return [_coefficients(self.basis, self.terms), *(group.through(_common) for group in common)]

    def parameters(self) -> dict[str, Curve]:
        """At a condition, the distribution's estimated parameters there. Otherwise the coefficients, and the common
        ones."""
        if self.condition is None:
            return super().parameters()
        life = replace(parameter_quantities(self.model.at_condition)[0], keys=()).through(self.point_at)
        estimates = self.estimates(QuantityStack([*self.parameter_groups(), life]))
        names = [*(parameter.name for parameter in self.model.common), self.model.life.name]
        curves = {name: estimates.curve(slice(row, row + 1)) for row, name in enumerate(names, 1 + len(self.terms))}
        return {each.name: curves[each.name] for each in self.model.stated.family.parameters if each.name in curves}

    def life_groups(self, asked: Asked) -> list[Group]:
        return [group.through(self.point_at) for group in family_quantities(self.model.at_condition, asked)]

    def named(self, parameters: RegressionPoint) -> dict[str, Any]:
        """At a condition, the distribution's parameters there. Otherwise the coefficients, and the common ones."""
        if self.condition is not None:
            return self.model.at_condition.values(self.point_at(parameters))
        common = self.model.at_condition.values(parameters.common)
        del common[self.model.life.name]
        return common | super().named(parameters)

    def methods(self, interval: IntervalName) -> dict[IntervalName, Mask]:
        return {"likelihood": EVERY} if self._has_corners else super().methods(interval)

    def working(self, method: IntervalName) -> "FittedRegression":
        """Wald's bounds pass over the rows only once, and thinning would lose a likelihood's corners."""
        is_searched = method in ("likelihood", "corrected_likelihood")
        if not is_searched or not self.terms or self._has_corners:
            return self
        return self._thinned or self

    @cached_property
    @np.errstate(all="ignore")
    def _thinned(self) -> "FittedRegression | None":
        """None where it would be this model, which would then refer to itself, and outlast its use."""
        stand_in = thinned(self.fit, self.sample)
        if stand_in is None:
            return None
        stated = (self.model, self.fit, self.samples, self.basis, self.terms, self.known, self.condition)
        return _ThinnedRegression(*stated, bounding=self.bounding, whole=self, stand_in=stand_in)

    def may_be_open(self) -> Mask:
        """As for one sample. The limits of the exponentiated logistic's shape are distributions too."""
        has_limiting_shapes = {"scale", "shape"} <= set(self.fit.model.free)
        may_be: Mask = (self.sample.entries.total() > 0) | (self.sample.failures.total() == 0) | has_limiting_shapes
        return may_be

    def ratio_links(self, quantities: QuantityStack[RegressionPoint], score: Array, corrected: bool) -> RatioBounds:
        centre = quantities.links(self.estimate)
        # R(t) before the threshold is 1 whatever the data, and a ratio of negative lives does not exist.
        exists = np.isfinite(centre).any(axis=1) | (quantities.may_be_infinite & (not self._has_corners))
        sought = exists & ~quantities.fixed
        sought[quantities.parameters] = True
        searched = quantities if sought.all() else quantities.only(sought)
        bounds = RatioBounds.plain(np.array([centre, centre]))
        if self._has_corners:
            for replication in np.arange(self.replications)[:, None]:
                links = self.take(replication)._links_with_corners(searched, float(take(score, replication)[0]))
                bounds.links[:, sought, replication[0]] = links
        else:
            bounds.links[:, sought], bounds.uncorrected[:, sought] = super().ratio_links(searched, score, corrected)
        return bounds

    def _links_with_corners(self, quantities: QuantityStack[RegressionPoint], score: float) -> Array:
        """For one replication. The region of high likelihood is the union of its slices at each shape."""
        slices, scores = slices_within(self.fit, self.sample, score)
        sliced = replace(self, fit=slices)
        lower, upper = sliced.maximum().ratio(quantities, sliced.may_be_open()).bounds(scores).links
        widest = slices.log_likelihood.argmax()  # a thin slice whose search fails is passed over, but not this one
        ends = np.array([np.fmin.reduce(lower, axis=1), np.fmax.reduce(upper, axis=1)])
        return np.where(np.isnan([lower[:, widest], upper[:, widest]]), np.nan, ends)


@dataclass(frozen=True)
class _ThinnedRegression(FittedRegression):
    """The same fit, with the likelihood of a stand-in for its rows. Only all of them show how the test ended."""

    whole: FittedRegression = field(kw_only=True)
    stand_in: Thinned = field(kw_only=True)

    @property
    def sample(self) -> Sample:
        return self.stand_in.sample

    @cached_property
    def termination(self) -> Termination | None:
        return self.whole.termination

    def failure_shares(self) -> Array:
        shares = super().failure_shares()
        return shares if len(shares) == 1 else shares[self.stand_in.rows]


def _weights(basis: Basis, conditions: Conditions) -> Array:
    """For each condition, those of a `RegressionPoint`'s predictor in its location."""
    design, offsets = conditions
    return np.column_stack([offsets, np.ones(len(offsets)), basis.covariates(design)])


def _common(parameters: RegressionPoint) -> Point:
    return parameters.common


def _numbered(size: int) -> Array:
    """The places of a group whose quantities are told apart by a row of weights."""
    return np.arange(size, dtype=float)


def _coefficients(basis: Basis, terms: Sequence[str]) -> Group:
    intercept = _weights(basis, Conditions(np.zeros((1, len(terms))), np.zeros(1)))
    weights = np.vstack([intercept, np.hstack([np.zeros((len(terms), 2)), basis.transform])])
    return QuantityGroup(
        lambda at: f"the coefficient of {terms[int(at) - 1]}" if at else "the intercept",
        lambda parameters, at: parameters.location(weights[at.astype(int)]),
        at=_numbered(len(weights)),
        kind="parameters",
        keys=(INTERCEPT, *terms),
    )


def _factors(model: RegressionModel, use: Array, accelerated: Array, name: Callable[[int], str]) -> Group:
    """The life at one use over that at each test condition."""
    differences = np.repeat(use, len(accelerated), axis=0) - accelerated

    def log_factor(parameters: RegressionPoint, at: Array) -> Array:
        if model.log_time:
            return parameters.location(differences[at.astype(int)])
        return np.log(parameters.location(use[0])) - np.log(parameters.location(accelerated[at.astype(int)]))

    # A condition may differ from the use only in terms whose coefficients are held.
    estimated = differences[:, 1:] if model.log_time else differences
    is_fixed = np.asarray((np.abs(estimated) < SAME_WEIGHT).all(axis=1))
    return QuantityGroup(
        lambda at: f"the acceleration factor at {name(int(at))}",
        log_factor,
        np.exp,
        _numbered(len(accelerated)),
        kind="parameters",
        safe_side="lower",
        may_be_infinite=not model.log_time,  # on a linear axis a life may reach 0
        fixed=lambda at: is_fixed[at.astype(int)],
    )


def _at_each(group: QuantityGroup[Point], uses: Array, name: Callable[[int], str]) -> Group:
    """Each of the group's quantities, at every use in turn."""
    places = group.at.repeat(len(uses))
    weights = np.tile(uses, (len(group.at), 1))

    def link(parameters: RegressionPoint, at: Array) -> Array:
        rows = at.astype(int)
        return group.link(parameters.point(weights[rows]), places[rows])

    def name_at_use(at: float) -> str:
        return f"{group.name(places[int(at)])} at {name(int(at) % len(uses))}"

    at_uses: QuantityGroup[Any] = group
    return replace(at_uses, name=name_at_use, link=link, at=_numbered(len(places)), keys=())
