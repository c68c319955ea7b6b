"""The fitted model: a lifetime with its likelihood, which bounds any function of its parameters.

A model says where its likelihood peaks, and what lifetime any parameters stand for. The choice between Wald's bounds,
the likelihood ratio and r*, and all that can be asked of a life, are here once. A model overrides a step only where
its likelihood is not regular, or it has an exact method.
"""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any, Generic, Self

import numpy as np

from estimators.arrays import take
from estimators.errors import InvalidRequest, NoEstimate
from estimators.families.lifetime import Lifetime
from estimators.fitting.newton import maximise_by_newton
from estimators.fitting.surface import Surface
from estimators.lifedata.termination import Ending, Termination
from estimators.mentions import option
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds import OUTWARD, Bounding, Bounds, unlinked_ends
from estimators.uncertainty.bounds.likelihood_ratio import LikelihoodRatio, RatioBounds, corrected_bounds
from estimators.uncertainty.bounds.maximum import Maximum, wald_ends
from estimators.uncertainty.life_quantities import Asked, Places, lifetime_quantities
from estimators.uncertainty.options import IntervalName
from estimators.uncertainty.quantities import P, QuantityGroup, QuantityStack
from estimators.wording import listed

SEARCHES_AT_ONCE = 1024  # quantities × replications, which bounds the memory
EVERY: Mask = np.ones(1, dtype=bool)
"""A mask of replications that takes all of them."""
NONE: Mask = ~EVERY
FAR = 5.0  # in the coordinates, where a change of 1 is a large one
BY_TIME = np.zeros((1, 1))
"""The `failure_shares` of a test that ended by time."""
_NOWHERE = np.zeros(1)


@dataclass(frozen=True)
class Estimates:
    """Some quantities of a fitted model, as (quantity, replication)."""

    quantities: QuantityStack[Any]
    values: Array
    """NaN where the model has no estimate, as with no failures."""
    bounding: Bounding | None = None
    bounds: Bounds | None = None

    @property
    def uncorrected_names(self) -> list[str]:
        """Of the quantities in the first replication that have a bound on which r* is not defined."""
        return list(compress(self.quantities.names, self.bounds.uncorrected[:, 0])) if self.bounds else []

    def curve(self, rows: slice) -> "Curve":
        """Some rows of the first replication."""
        value = self.values[rows, 0]
        if self.bounding is None or self.bounds is None or self.bounds.links is None:
            unknown = np.full_like(value, np.nan)
            return Curve(value, unknown, unknown, None, np.zeros(len(value), dtype=bool))
        links = self.bounds.links[..., :1]
        with np.errstate(all="ignore"):
            limits = unlinked_ends(OUTWARD * np.full(links.shape, np.inf), self.quantities)
            ends = unlinked_ends(links, self.quantities)
        unasked = ~self.quantities.asked(self.bounding.sides)[..., None]
        lower, upper = np.where(np.isnan(ends) | unasked, limits, ends)[:, rows, 0]
        uncorrected = self.bounds.uncorrected[rows, 0]
        return Curve(value, lower, upper, self, uncorrected)


@dataclass(frozen=True)
class Curve:
    """One quantity at several places. A side that is open, or was not asked for, is at the quantity's limit. Both
    sides are NaN where no bounds were asked for."""

    value: Array
    lower: Array
    upper: Array
    source: Estimates | None
    """What it was bounded with, which tells the method. None where it has no bounds."""
    uncorrected: Mask
    """Where r* is not defined, so that a bound is the plain ratio's."""


@dataclass(frozen=True)
class Fitted(ABC, Generic[P]):
    """`P` is how the model holds its parameters. A request has one replication, and a study thousands.

    The methods that take places and return a `Curve` are for one replication.
    """

    bounding: Bounding | None = field(default=None, kw_only=True)
    """None where no bounds are wanted, or nothing was estimated."""

    # What a model must say.

    @property
    @abstractmethod
    def estimate(self) -> P: ...

    @abstractmethod
    def lifetime_at(self, parameters: P) -> Lifetime: ...

    @abstractmethod
    def maximum(self) -> Maximum[P]: ...

    @abstractmethod
    def take(self, which: Index) -> Self:
        """Some of the replications."""

    @abstractmethod
    def parameter_groups(self) -> list[QuantityGroup[P]]:
        """The estimated parameters, as quantities."""

    # What can be asked of it.

    @property
    def lifetime(self) -> Lifetime:
        return self.lifetime_at(self.estimate)

    def with_bounding(self, bounding: Bounding | None) -> Self:
        return replace(self, bounding=bounding)

    def parameters(self) -> dict[str, Curve]:
        """Those that were estimated, by name."""
        estimates = self.estimates(self.quantities(Asked()))
        keys = [key for group in estimates.quantities.groups for key in group.keys]
        return {key: estimates.curve(slice(row, row + 1)) for row, key in enumerate(keys)}

    def reliability(self, times: Places, age: float | None = None) -> Curve:
        return self.curve(*self.life_groups(Asked(reliability_at=times, age=age)))

    def hazard(self, times: Places) -> Curve:
        return self.curve(*self.life_groups(Asked(hazard_at=times)))

    def quantile(self, probabilities: Places) -> Curve:
        return self.curve(*self.life_groups(Asked(quantiles=probabilities)))

    def mean(self) -> Curve:
        return self.curve(*self.life_groups(Asked(mean=True)))

    def bounds(self, function: Callable[..., Any]) -> Curve:
        """On any smooth function of the parameters, which takes by name those of `named` that it needs.

        It is bounded on the log of its size if it keeps one sign, as a life or a cost does, and otherwise as it stands.
        """
        value_of = _by_name(function, list(self.named(self.estimate)))
        keeps_sign = True

        def value(parameters: P, at: Array = _NOWHERE) -> Array:
            return value_of(self.named(parameters)) + np.zeros(parameters.grid) + at

        def log_size(parameters: P, at: Array = _NOWHERE) -> Array:
            nonlocal keeps_sign
            size = sign * value(parameters, at)
            keeps_sign &= not (size < 0).any()
            return np.log(size)

        with np.errstate(all="ignore"):
            sign = -1.0 if value(self.estimate).item() < 0 else 1.0
            keeps_sign = bool(value(self.estimate).item() != 0)
            log_size(self.far_parameters())
            if keeps_sign:
                on_log = QuantityGroup(_the_function, log_size, lambda link: sign * np.exp(link), falls=sign < 0)
                curve = self.for_function(value, is_on_log=True).curve(on_log)
                if keeps_sign:  # wherever the search went, too
                    return curve
            return self.for_function(value, is_on_log=False).curve(QuantityGroup(_the_function, value))

    def curve(self, *groups: QuantityGroup[P]) -> Curve:
        """The parameters are bounded with them, since a search may need those bounds, and so a bound is the same
        here as in a reply."""
        parameters = self.parameter_groups()
        estimates = self.estimates(QuantityStack([*parameters, *groups]))
        return estimates.curve(slice(sum(len(group.at) for group in parameters), None))

    def quantities(self, asked: Asked) -> QuantityStack[P]:
        """The parameters, and then what is asked of the life."""
        return QuantityStack([*self.parameter_groups(), *self.life_groups(asked)])

    @np.errstate(all="ignore")
    def estimates(self, quantities: QuantityStack[P]) -> Estimates:
        """The stack must hold the model's parameters, as those of `quantities` do."""
        values = self.values(quantities)
        if self.bounding is None or not len(quantities):
            return Estimates(quantities, values)
        return Estimates(quantities, values, self.bounding, self.bounds_on(quantities, self.bounding))

    @np.errstate(all="ignore")
    def parameter_sensitivities(self) -> Array:
        """As (direction, parameter, replication). Their lengths are the standard errors, and their inner products the
        covariances. NaN where those do not exist."""
        parameters = QuantityStack(self.parameter_groups())
        if not self.has_standard_errors:
            return np.full((len(parameters), len(parameters), self.replications), np.nan)
        return self.working("wald").sensitivities(parameters.values)

    @np.errstate(all="ignore")
    def links_at_scores(self, group: QuantityGroup[P], scores: Array, corrected: bool) -> RatioBounds:
        """For one replication: the likelihood ratio's bounds where its signed root is each of several scores, as
        (side, place, score). Together they are the quantities' confidence distribution."""
        quantities = QuantityStack([*self.parameter_groups(), group])
        working = self.working("corrected_likelihood" if corrected else "likelihood")
        links, uncorrected = working.ratio_links_at_scores(quantities, scores, corrected)
        return RatioBounds(links[:, -len(group.at) :], uncorrected[:, -len(group.at) :])

    # The one driver of bounds.

    @np.errstate(all="ignore")
    def bounds_on(self, quantities: QuantityStack[P], bounding: Bounding) -> Bounds:
        if bounding.ended_by != self.ended_by:
            return self.with_bounding(bounding).bounds_on(quantities, bounding)
        size = self.replications
        links = np.empty((2, len(quantities), size))
        uncorrected = np.zeros(links.shape, dtype=bool)
        methods = np.empty(size, dtype=object)
        factors = np.ones(size)
        for method, takes_it in self.methods(bounding.interval).items():
            if not np.count_nonzero(takes_it):
                continue
            chosen = np.arange(size) if takes_it.size == 1 else takes_it.nonzero()[0]
            methods[chosen] = method
            if bounding.interval == "auto" and method == "likelihood":
                factors[chosen] = take(self.bartlett_factor(), chosen)
            working = self.working(method)
            at_once = max(1, working.searches_at_once(method) // len(quantities))
            for start in range(0, len(chosen), at_once):
                which = chosen[start : start + at_once]
                batch = working if len(which) == size else working.take(which)
                found = batch.links_by(method, quantities, bounding, bounding.score * np.sqrt(factors[which]))
                links[..., which], uncorrected[..., which] = found
        return Bounds.of(links, uncorrected, quantities, bounding.sides, methods.tolist(), factors)

    def links_by(
        self, method: IntervalName, quantities: QuantityStack[P], bounding: Bounding, score: Array
    ) -> RatioBounds:
        """`score` is the signed root that the likelihood ratio must reach in each replication."""
        if method in ("likelihood", "corrected_likelihood"):
            return self.ratio_links(quantities, score, corrected=method == "corrected_likelihood")
        if method == "wald":
            return RatioBounds.plain(self.wald_links(quantities, score))
        raise InvalidRequest(f"This model has no {method} bounds. Set {option('interval')} to auto.", "/interval")

    # The steps that a model may override.

    @property
    def replications(self) -> int:
        return self.estimate.grid[-1]

    @property
    def origin(self) -> float | None:
        """The time before which nothing fails, if there is one and it is known."""
        return 0.0

    @property
    def has_standard_errors(self) -> bool:
        return True

    def life_groups(self, asked: Asked) -> list[QuantityGroup[P]]:
        return [group.through(self.lifetime_at) for group in lifetime_quantities(asked, self.origin)]

    def named(self, parameters: P) -> dict[str, Any]:
        """The parameters as users name them."""
        stack = QuantityStack(self.parameter_groups())
        keys = [key for group in stack.groups for key in group.keys]
        return dict(zip(keys, stack.values(parameters), strict=True))

    def values(self, quantities: QuantityStack[P]) -> Array:
        return quantities.values(self.estimate)

    def methods(self, interval: IntervalName) -> dict[IntervalName, Mask]:
        """Which replications take which method."""
        return {"corrected_likelihood" if interval == "auto" else interval: EVERY}

    def exact(self) -> Mask:
        """The replications whose conditional bounds are exact."""
        return NONE

    def bartlett_factor(self) -> Array:
        """Where `auto` takes the plain ratio: about how much larger than χ² it runs."""
        return np.ones(1)

    def working(self, method: IntervalName) -> Self:
        """The same fit, with a large sample condensed as far as the method allows."""
        return self

    def searches_at_once(self, method: IntervalName) -> int:
        return SEARCHES_AT_ONCE

    def for_function(self, function: Callable[[P], Array], is_on_log: bool) -> Self:
        """The same fit, with a method of bounds that suits a user's own function."""
        return self

    def far_parameters(self) -> P:
        """Some points well outside any confidence region, on each side of the estimate along each coordinate."""
        maximum = self.maximum()
        steps = FAR * np.hstack([np.eye(len(maximum.at)), -np.eye(len(maximum.at))])[..., None]
        at = maximum.at[:, None]
        far = np.where(maximum.surface.positive[..., None], at * np.exp(steps), at + steps)
        return maximum.parameters(maximum.surface, far)

    def sensitivities(self, function: Callable[[P], Array]) -> Array:
        return self.maximum().sensitivities(function)

    def wald_links(self, quantities: QuantityStack[P], score: Array) -> Array:
        sensitivities = self.sensitivities(quantities.links)
        return wald_ends(quantities.links(self.estimate), sensitivities, score)

    def may_be_open(self) -> Mask:
        """The replications whose region of high likelihood may be open, or not convex. They take a longer search."""
        return EVERY

    def ratio_links(self, quantities: QuantityStack[P], score: Array, corrected: bool) -> RatioBounds:
        ratio = self.maximum().ratio(quantities, self.may_be_open())
        if not ratio.parameters:
            ratio = ratio.with_coordinates()
        links, uncorrected = self.corrected(ratio, score) if corrected else ratio.bounds(score)
        return RatioBounds(links[:, : len(quantities)], uncorrected[:, : len(quantities)])

    def corrected(self, ratio: LikelihoodRatio[Any], score: Array) -> RatioBounds:
        """By r*, in the form that suits how the test ended."""
        return corrected_bounds(ratio, score, self.failure_shares())

    def failure_shares(self) -> Array:
        """How far each row of the surface belongs to a test that a failure ended, as (row or 1, replication or 1)."""
        return BY_TIME if self.termination is None else self.termination.failure_shares

    @cached_property
    @np.errstate(all="ignore")
    def termination(self) -> Termination | None:
        """How the test ended. None unless the surface is a `MovingSurface`, and then r* takes it as ended by time."""
        hazards = getattr(self.maximum().surface, "hazards", None)
        return Termination.of(hazards(), self.ended_by) if hazards else None

    @property
    def ended_by(self) -> Ending | None:
        """As the user stated it."""
        return self.bounding.ended_by if self.bounding else None

    def ended_by_failure(self) -> Mask:
        """The replications that did not run for a set time, for a choice that cannot be blended."""
        return NONE if self.termination is None else self.termination.timed_share < 1

    def ratio_links_at_scores(self, quantities: QuantityStack[P], scores: Array, corrected: bool) -> RatioBounds:
        each = [self.ratio_links(quantities, score, corrected) for score in scores[:, None]]
        links, uncorrected = zip(*each, strict=True)
        return RatioBounds(np.concatenate(links, axis=-1), np.concatenate(uncorrected, axis=-1))


@dataclass(frozen=True)
class FittedSurface(Fitted[Any]):
    """Any model that has a `Surface`, and a `Lifetime` at each of its points. It gets r* if the surface gives each
    row's term, as a `RowSurface` does, and otherwise the plain likelihood ratio."""

    surface: Surface
    at: Array
    lifetime_of: Callable[[Any, Array], Lifetime]
    """From the surface and a grid of its coordinates."""
    groups: tuple[QuantityGroup[Any], ...] = ()
    """The parameters, as quantities of that lifetime."""

    @classmethod
    @np.errstate(all="ignore")
    def maximising(
        cls,
        surface: Surface,
        start: Array,
        lifetime_of: Callable[[Any, Array], Lifetime],
        parameters: tuple[QuantityGroup[Any], ...] = (),
        bounding: Bounding | None = None,
    ) -> "FittedSurface":
        peak = maximise_by_newton(surface, start)
        if not peak.found.all():
            raise NoEstimate("The likelihood has no peak, so these data do not determine the parameters.")
        return cls(surface, peak.at, lifetime_of, parameters, bounding=bounding)

    @cached_property
    def estimate(self) -> Lifetime:
        return self.lifetime_of(self.surface, self.at)

    def lifetime_at(self, parameters: Lifetime) -> Lifetime:
        return parameters

    def maximum(self) -> Maximum[Lifetime]:
        return Maximum(self.surface, self.at, self.lifetime_of)

    def take(self, which: Index) -> "FittedSurface":
        return replace(self, surface=self.surface.take(which), at=self.at[:, which])

    def parameter_groups(self) -> list[QuantityGroup[Any]]:
        return list(self.groups)

    def methods(self, interval: IntervalName) -> dict[IntervalName, Mask]:
        if interval == "auto" and not hasattr(self.surface, "row_values"):
            return {"likelihood": EVERY}
        return super().methods(interval)


def _the_function(_: float) -> str:
    return "the function"


def _by_name(function: Callable[..., Any], names: list[str]) -> Callable[[dict[str, Any]], Array]:
    """The function, made to take all of the parameters, and arrays of them even if it was written for numbers."""
    arguments = inspect.signature(function).parameters.values()
    takes_all = any(argument.kind is argument.VAR_KEYWORD for argument in arguments)
    needed = [each.name for each in arguments if each.default is each.empty and each.kind is not each.VAR_KEYWORD]
    if unknown := [name for name in needed if name not in names]:
        raise InvalidRequest(f"The function takes {listed(unknown)}, but the parameters are {', '.join(names)}.")
    taken = names if takes_all else [argument.name for argument in arguments if argument.name in names]

    def of_numbers(**values: float) -> float:
        try:
            return float(function(**values))
        except (ArithmeticError, ValueError):  # `math` raises where NumPy gives NaN
            return np.nan

    def value_of(parameters: dict[str, Any]) -> Array:
        values = {name: parameters[name] for name in taken}
        if all(isinstance(each, np.ndarray) and each.size == 1 for each in values.values()):
            return _one_number(function(**{name: each.flat[0] for name, each in values.items()}))
        try:
            return np.asarray(function(**values), dtype=float)
        except (TypeError, ValueError):
            return np.asarray(np.vectorize(of_numbers, otypes=[float])(**values))

    return value_of


def _one_number(value: object) -> Array:
    number = np.asarray(value, dtype=float)
    if number.size != 1:
        raise InvalidRequest(f"The function must give one number, and it gave {number.size:,}. Bound each in turn.")
    return number.reshape(())
