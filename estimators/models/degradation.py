"""Fitted paths of wear. At a condition they are a life, and each unit that was read has a life of its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from estimators.arrays import take
from estimators.errors import InvalidRequest
from estimators.fitting.degradation.paths import PathLife, Paths, on_common_axis
from estimators.fitting.degradation.search import PathFit
from estimators.fitting.degradation.surface import PathParameters, PathSurface
from estimators.fitting.regression.model import Basis
from estimators.lifedata.readings import Lines, Scales
from estimators.models.fitted import NONE, Curve, Fitted
from estimators.models.regression import INTERCEPT, Conditions
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds import OUTWARD
from estimators.uncertainty.bounds.likelihood_ratio import LikelihoodRatio, RatioBounds
from estimators.uncertainty.bounds.maximum import Maximum
from estimators.uncertainty.bounds.normal_sample import corrected_scores
from estimators.uncertainty.life_quantities import Asked, lifetime_quantities
from estimators.uncertainty.quantities import QuantityGroup, QuantityStack

Group = QuantityGroup[PathParameters]

TRACE = (
    0.03  # of the mean path's standard error. It moves a bound by about so much of that at most, and mostly far less
)
WIDER_TRACE = 0.15  # for the rare search that does not settle
STEEP = 3.0  # a standardised level whose angle is 45°
NO_NOISE = 1e-6  # of the units' spread, where a reading is taken as the unit's true state
_NO_MEAN = (
    "Normal slopes have no mean life, since some paths are nearly flat and last without limit. Ask for the median, "
    "which is the quantile at 0.5."
)


@dataclass(frozen=True)
class Stressing:
    """How conditions act on the log of the life, from the mean of the test's."""

    basis: Basis
    mean_offset: float
    terms: Sequence[str]
    """The name of each estimated coefficient."""

    def weights(self, conditions: Conditions) -> Array:
        """For each condition, the known part and then the covariates."""
        return np.column_stack([conditions.offsets - self.mean_offset, self.basis.covariates(conditions.design)])


def log_life(parameters: PathParameters, weights: Array) -> Array:
    if weights.shape[-1] == 1:
        return weights[..., 0]
    return np.asarray(weights[..., 0] + np.vecdot(weights[..., 1:], parameters.coefficients))


@dataclass(frozen=True)
class FittedPaths(Fitted[PathParameters]):
    fit: PathFit
    scales: Scales
    stressing: Stressing | None
    """None where there are no terms."""
    weights: Array
    """Of the condition at which the slope is stated."""
    has_condition: bool = True
    """Whether the life there is what was asked for. With terms, only `at` makes it so."""

    def at(self, weights: Array) -> "FittedPaths":
        return replace(self, weights=weights, has_condition=True)

    @property
    def surface(self) -> PathSurface:
        return self.fit.surface

    @property
    def is_random(self) -> bool:
        return self.surface.is_random

    @cached_property
    def estimate(self) -> PathParameters:
        return self.surface.parameters(self.fit.at)

    def life_under(self, parameters: PathParameters, weights: Array) -> PathLife:
        return PathLife(parameters.paths.times(parameters.direction), log_life(parameters, weights), self.scales)

    def lifetime_at(self, parameters: PathParameters) -> PathLife:
        if not self.has_condition:
            raise InvalidRequest("An accelerated test has a life only at a condition. Give the stresses.")
        return self.life_under(parameters, self.weights)

    def maximum(self) -> Maximum[PathParameters]:
        return Maximum(self.surface, self.fit.at, PathSurface.parameters)

    def take(self, which: Index) -> "FittedPaths":
        return replace(self, fit=self.fit.take(which))

    # Its quantities.

    def parameter_groups(self) -> list[Group]:
        """Those that have bounds. The mean path's come first, and the coefficients last."""
        scales = self.scales

        def initial(parameters: PathParameters, _: Array) -> Array:
            return parameters.paths.initial

        def log_noise(parameters: PathParameters, _: Array) -> Array:
            return np.log(parameters.noise)

        def slope_sd(parameters: PathParameters, _: Array) -> Array:
            return parameters.paths.slope_sd * self._speed(parameters, self.weights)

        groups = [_parameter("initial", initial, scales.on_value_scale), self.slopes(self.weights[None], ("slope",))]
        if self.is_random:  # the search for its lower bound may pass through 0
            groups.append(_parameter("slope_sd", slope_sd, lambda link: np.maximum(link, 0) * self._slope_unit, True))
        noise = "noise_sd" if self.is_random else "sd"
        groups.append(_parameter(noise, log_noise, lambda link: np.exp(link) * scales.value_unit))
        return [*groups, *self._coefficient_groups()]

    def unbounded_parameters(self, parameters: PathParameters) -> dict[str, Array]:
        """These two often lie at an end of their range, where the likelihood ratio's bounds do not hold."""
        if not self.is_random:
            return {}
        paths = parameters.paths
        initial_sd = np.hypot(paths.with_slope, paths.apart)
        correlation = paths.with_slope * paths.slope_sd / (initial_sd * np.abs(paths.slope_sd))
        return {"initial_sd": initial_sd * self.scales.value_unit, "correlation": correlation}

    def named(self, parameters: PathParameters) -> dict[str, Any]:
        return super().named(parameters) | self.unbounded_parameters(parameters)

    @np.errstate(all="ignore")
    def parameters(self) -> dict[str, Curve]:
        unknown = np.full(1, np.nan)
        unbounded = self.unbounded_parameters(self.estimate).items()
        return super().parameters() | {name: Curve(value, unknown, unknown, None, NONE) for name, value in unbounded}

    def slopes(self, weights: Array, keys: tuple[str, ...] = ()) -> Group:
        """The mean slope at each of some conditions, on the user's scales."""

        def link(parameters: PathParameters, at: Array) -> Array:
            return parameters.paths.slope * self._speed(parameters, weights[at.astype(int)])

        def log_link(parameters: PathParameters, at: Array) -> Array:
            return np.log(parameters.direction * link(parameters, at))

        group: Group = QuantityGroup(lambda _: "slope", link, lambda x: x * self._slope_unit, _numbered(len(weights)))
        if self.stressing and self.stressing.terms and self.replications == 1:  # stress multiplies it
            unit = float(self.surface.direction[0]) * self._slope_unit
            group = replace(group, link=log_link, unlink=lambda x: np.exp(x) * unit, falls=unit < 0, reaches_limit=True)
        return replace(group, kind="parameters", keys=keys)

    def life_groups(self, asked: Asked) -> list[Group]:
        return [group.through(self.lifetime_at) for group in self._of_life(asked)]

    def groups_at(self, asked: Asked, weights: Array, name: Callable[[int], str]) -> list[Group]:
        """Each thing that is asked, at every one of some conditions in turn."""
        return [self._at_each(group, weights, name) for group in self._of_life(asked)]

    def _of_life(self, asked: Asked) -> list[QuantityGroup[Any]]:
        if asked.mean and self.is_random:
            raise InvalidRequest(_NO_MEAN)
        groups: list[QuantityGroup[Any]] = lifetime_quantities(asked, origin=0.0)
        if asked.age is not None:
            return groups
        standardised: dict[str, Any] = {"link": PathLife.standardised, "unlink": _from_standardised}
        return [replace(group, **standardised) if group.kind == "reliability" else group for group in groups]

    def _at_each(self, group: QuantityGroup[Any], weights: Array, name: Callable[[int], str]) -> Group:
        places = group.at.repeat(len(weights))
        tiled = np.tile(weights, (len(group.at), 1))

        def link(parameters: PathParameters, at: Array) -> Array:
            rows = at.astype(int)
            return group.link(self.life_under(parameters, tiled[rows]), places[rows])

        def name_there(at: float) -> str:
            return " at ".join(filter(None, (group.name(places[int(at)]), name(int(at) % len(weights)))))

        return replace(group, name=name_there, link=link, at=_numbered(len(places)))

    def _coefficient_groups(self) -> list[Group]:
        """With the intercept, they add up to the log of the median life, as in a lognormal regression."""
        if not (stressing := self.stressing):
            return []
        terms = stressing.terms
        origin = stressing.weights(Conditions(np.zeros((1, len(terms))), np.zeros(1)))[0]
        weights = np.column_stack([np.zeros(len(terms)), stressing.basis.transform])

        def intercept(parameters: PathParameters, _: Array) -> Array:
            median = self.life_under(parameters, np.zeros(1)).time_of(np.zeros(1))
            return np.asarray(np.log(median) + log_life(parameters, origin))

        coefficients: Group = QuantityGroup(
            lambda at: f"the coefficient of {terms[int(at)]}",
            lambda parameters, at: log_life(parameters, weights[at.astype(int)]),
            at=_numbered(len(terms)),
            kind="coefficients",
            keys=tuple(terms),
        )
        return [
            QuantityGroup(lambda _: "the intercept", intercept, kind="coefficients", keys=(INTERCEPT,)),
            coefficients,
        ]

    def _speed(self, parameters: PathParameters, weights: Array) -> Array:
        return np.exp(-self.scales.power * log_life(parameters, weights))

    @property
    def _slope_unit(self) -> float:
        return float(self.scales.value_unit / self.scales.time_unit**self.scales.power)

    # Its bounds.

    def may_be_open(self) -> Mask:
        return NONE

    def sensitivities(self, function: Callable[[PathParameters], Array]) -> Array:
        return self._sensitivities(function, self.surface.size)

    def wald_links(self, quantities: QuantityStack[PathParameters], score: Array) -> Array:
        links = super().wald_links(quantities, score)
        is_spread = quantities.where(lambda group: group.keys == ("slope_sd",))[:, None]
        centre = links.mean(axis=0)
        on_log = centre * np.exp(links / centre - 1)
        return np.where(is_spread, np.where(centre > 0, on_log, OUTWARD * np.inf), links)

    def ratio_links(self, quantities: QuantityStack[PathParameters], score: Array, corrected: bool) -> RatioBounds:
        searched = QuantityStack(map(_for_search, quantities.groups))
        scores = self._corrected(quantities, score) if corrected else score
        links = self._ratio(searched, TRACE).bounds(scores).links
        if len(which := np.flatnonzero(np.isnan(links).any(axis=(0, 1)))):
            again = self._ratio(searched, WIDER_TRACE).take(which).bounds(take(scores, which)).links
            links[..., which] = np.where(np.isnan(links[..., which]), again, links[..., which])
        standardised = STEEP * np.tan(np.clip(links, -np.pi / 2, np.pi / 2))
        return RatioBounds.plain(np.where(quantities.where(_is_standardised)[:, None], standardised, links))

    def _ratio(self, quantities: QuantityStack[PathParameters], trace: float) -> LikelihoodRatio[Any]:
        """A life has a corner where the spread of the levels is 0, and its upper bound may lie there. So the search
        sees a trace of spread everywhere, which rounds the corner off."""
        share = trace**2 / self.surface.data.units

        def parameters(surface: PathSurface, at: Array) -> PathParameters:
            return surface.parameters(surface.widened(at, share) if self.is_random else at)

        ratio = Maximum(self.surface, self.fit.at, parameters).ratio(quantities, self.may_be_open())
        # Where a spread is 0 the likelihood is level in it, and a search that began there would never leave.
        return replace(ratio, start=self._wider)

    @cached_property
    def effective_units(self) -> Array:
        """How many equal units the slopes are worth. One that was read briefly, or wore little, counts for less."""
        data, (paths, noise, coefficients, _) = self.surface.data, self.estimate
        if not self.is_random:
            return np.full(1, float(data.readings))
        rows, _, reach = data.on_common_axis(coefficients[None])
        precision = reach**2 / ((reach * paths.slope_sd) ** 2 + noise**2)
        share = (rows.units * precision).sum(axis=0) ** 2 / (rows.units * precision**2).sum(axis=0) / data.units
        return np.asarray(self._mean_coefficients + (data.units - self._mean_coefficients) * share[0])

    @property
    def _mean_coefficients(self) -> int:
        """Those that one mean takes. Random paths have two means, of their levels and of their slopes."""
        return self.surface.mean_size - self.is_random

    @property
    def _variance_error(self) -> Array:
        """The relative standard error of a variance among the units."""
        return np.sqrt(2 / self.effective_units)

    @cached_property
    def _wider(self) -> Array:
        return self.surface.widened(self.fit.at, self._variance_error)

    def _corrected(self, quantities: QuantityStack[PathParameters], score: Array) -> Array:
        with_spread = quantities.links(self.surface.parameters(self._wider)) - quantities.links(self.estimate)
        error = np.hypot.reduce(self._sensitivities(quantities.links, self.surface.mean_size), axis=0)
        noncentrality = with_spread / (np.log1p(self._variance_error) / 2) / error
        is_noise = quantities.where(lambda group: group.keys == ("noise_sd",))[:, None]
        observations = np.where(is_noise, self.surface.data.residual_freedom, self.effective_units)
        return corrected_scores(score, noncentrality, observations, np.where(is_noise, 0, self._mean_coefficients))

    def _sensitivities(self, function: Callable[[PathParameters], Array], size: int) -> Array:
        """To the first so many coordinates, with the others held."""
        return self.maximum().sensitivities_to(function, self.fit.information[:size, :size])

    # Each unit's own life.

    def own_paths(self, parameters: PathParameters, lines: Lines, weights: Array) -> Paths:
        """What each unit's line, and the other units, say of its true path, in its own time. It is the normal
        conditional distribution, as (unit, ...) for a grid of parameters."""
        paths = parameters.paths
        noise = parameters.noise * (1 if self.is_random else NO_NOISE)
        grid = (slice(None), *[None] * (noise.ndim - 1))
        factor, shift = on_common_axis(log_life(parameters, weights[(*grid, None)]), self.scales.power)
        centre = lines.centre[grid] * factor + shift
        root_readings = np.sqrt(lines.readings[grid]) / noise
        reach = lines.reach[grid] * factor / noise
        level = root_readings * (lines.level[grid] - paths.level(centre))
        trend = reach * (lines.slope[grid] / factor - paths.slope)

        # The two standard normals behind the path: the first with the second integrated out, then the second given it.
        first = root_readings * (paths.with_slope + paths.slope_sd * centre)
        second = root_readings * paths.apart
        in_trend = reach * paths.slope_sd
        second_precision = 1 + second**2
        first_precision = 1 + in_trend**2 + first**2 / second_precision
        first_mean = (in_trend * trend + first * level / second_precision) / first_precision
        second_mean = second * (level - first * first_mean) / second_precision
        on_axis = Paths(
            paths.initial + paths.with_slope * first_mean + paths.apart * second_mean,
            paths.slope + paths.slope_sd * first_mean,
            paths.slope_sd / np.sqrt(first_precision),
            (paths.with_slope - paths.apart * first * second / second_precision) / np.sqrt(first_precision),
            paths.apart / np.sqrt(second_precision),
        )
        return on_axis.in_own_time(factor, shift)

    def own_lives(self, lines: Lines, weights: Array) -> Array:
        """As (value or lower or upper, unit, replication). The bounds allow for the error in the mean path, and for
        a spread that is a standard error larger than its estimate. They are NaN if none are wanted."""
        own = self.own_paths(self.estimate, lines, weights)
        scores = np.array([0, np.nan, np.nan])
        if self.bounding:

            def lines_of(parameters: PathParameters) -> Array:
                return np.concatenate(np.broadcast_arrays(*self.own_paths(parameters, lines, weights)[:2]))

            wider = self.own_paths(self._wider_paths, lines, weights) if self.is_random else own
            errors = np.split(self._sensitivities(lines_of, self.surface.mean_size), 2, axis=1)
            initial = np.concatenate([errors[0], [wider.initial - own.initial]])
            slope = np.concatenate([errors[1], [wider.slope - own.slope]])
            added = np.array([initial * initial, initial * slope, slope * slope]).sum(axis=1)
            own = Paths.with_covariance(own.initial, own.slope, *(wider.covariance + added))
            data = self.surface.data
            freedom = data.residual_freedom if self.is_random else data.readings - self.surface.mean_size
            scores[1:] = special.stdtrit(freedom, self.bounding.tail) * np.array([1, -1])
        life = self.life_under(self.estimate._replace(paths=own), np.zeros(1))
        return np.where(np.isnan(scores)[:, None, None], np.nan, life.time_of(np.nan_to_num(scores)[:, None, None]))

    @property
    def _wider_paths(self) -> PathParameters:
        return self.surface.parameters(self._wider)._replace(noise=self.estimate.noise)


def _parameter(
    name: str, link: Callable[[PathParameters, Array], Array], unlink: Callable[[Array], Array], may_be_0: bool = False
) -> Group:
    return QuantityGroup(lambda _: name, link, unlink, kind="parameters", keys=(name,), reaches_limit=may_be_0)


def _is_standardised(group: Group) -> bool:
    return group.unlink is _from_standardised


def _from_standardised(z: Array) -> Array:
    return np.asarray(special.ndtr(-z))


def _for_search(group: Group) -> Group:
    """As the spread nears 0, a standardised level grows without limit, and its angle does not. The search for a
    standard deviation ends at 0."""
    link = group.link
    if _is_standardised(group):
        return replace(group, link=lambda parameters, at: np.arctan(link(parameters, at) / STEEP))
    if group.keys == ("slope_sd",):
        return replace(group, link=lambda paths, at: np.where((sd := link(paths, at)) < 0, -np.inf, sd))
    return group


def _numbered(size: int) -> Array:
    return np.arange(size, dtype=float)
