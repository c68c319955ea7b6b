"""A fitted life, and the questions that it answers."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import compress
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from estimators.analyses.estimate.reply import method_estimate
from estimators.analyses.intervals import uncorrected_bounds
from estimators.analyses.mixture.warnings import mixture_extrapolation
from estimators.analyses.modes.compute import system_extrapolation
from estimators.analyses.replies import Caution
from estimators.analyses.system.compute import parts_extrapolation
from estimators.errors import InvalidRequest
from estimators.models.distribution import FittedDistribution
from estimators.models.fitted import Curve, Fitted
from estimators.models.mixture import FittedMixture
from estimators.models.side_by_side import SideBySide
from estimators.models.system import FittedSystem
from estimators.types import MAX_MAGNITUDE
from estimators.uncertainty.life_quantities import Asked
from estimators.uncertainty.quantities import QuantityStack
from lifetest._errors import issued, public_call
from service.errors.spelling import Spelling
from service.errors.wording import shown

Floats: TypeAlias = NDArray[np.float64]
T = TypeVar("T")
_TailDoubts: TypeAlias = Callable[[Sequence[float]], Iterable[Caution]]
"""From the fractions of some B-lives to their warnings, where the fitted model alone cannot give those."""

_ABOUT_A_QUANTITY = ("extrapolation", "negative_life")
"""The warnings that depend on what is asked. The analysis has given the others already."""


class Quantity(NamedTuple, Generic[T]):
    """An estimate with its confidence bounds: three numbers, or three arrays. With a prior, they are the posterior
    median and credible bounds.

    A bound that is open, or whose side was not asked for, is infinite or at the quantity's limit, such as 0 or 1. Both
    are NaN where no bounds were found, as with `interval="none"`. `value` is NaN where no unit failed.
    """

    value: T
    lower: T
    upper: T

    def __repr__(self) -> str:
        with np.printoptions(precision=5):
            value, lower, upper = (f"{each:.6g}" if isinstance(each, float) else str(each) for each in self)
        return f"Quantity(value={value}, lower={lower}, upper={upper})"


Quantity.__module__ = "lifetest"


class Life:
    """A fitted distribution of life. Its bounds have the method, the confidence and the sides of its analysis.

    A number gives a `Quantity` of numbers, and an array gives one of arrays of the same shape.
    """

    __module__ = "lifetest"

    _tail_doubts: _TailDoubts | None = None

    def __init__(self, find: Callable[[], Fitted[Any]], spelling: Spelling, tail_doubts: _TailDoubts | None) -> None:
        """`find` gives the fitted model. That holds functions and does not pickle, so it is found again."""
        self._find = find
        self._spelling = spelling
        self._tail_doubts = tail_doubts

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_fitted"}

    @cached_property
    def _fitted(self) -> Fitted[Any]:
        return self._find()

    @property
    def parameters(self) -> dict[str, Quantity[float]]:
        """By name. One that was held at a value has that value as its bounds."""
        return dict(self._parameters)

    @overload
    def quantile(self, probability: float) -> Quantity[float]: ...
    @overload
    def quantile(self, probability: ArrayLike) -> Quantity[Floats]: ...
    def quantile(self, probability: ArrayLike) -> Quantity[Any]:
        """The time by which this fraction of units has failed: 0.1 gives B10."""
        with public_call(self._spelling):
            fractions = _fractions(probability)
            return self._answer(Asked(quantiles=fractions.ravel()), fractions.shape)

    @overload
    def reliability(self, time: float, *, age: float | None = None) -> Quantity[float]: ...
    @overload
    def reliability(self, time: ArrayLike, *, age: float | None = None) -> Quantity[Floats]: ...
    def reliability(self, time: ArrayLike, *, age: float | None = None) -> Quantity[Any]:
        """R(t). For a unit that has survived to `age` it is R(t) / R(age), where t is still the total age."""
        with public_call(self._spelling):
            times = _numbers("time", time)
            reached = None if age is None else _age(age, times)
            return self._answer(Asked(reliability_at=times.ravel(), age=reached), times.shape)

    @overload
    def hazard(self, time: float) -> Quantity[float]: ...
    @overload
    def hazard(self, time: ArrayLike) -> Quantity[Floats]: ...
    def hazard(self, time: ArrayLike) -> Quantity[Any]:
        """The hazard rate, in failures for each unit of time."""
        with public_call(self._spelling):
            times = _numbers("time", time)
            return self._answer(Asked(hazard_at=times.ravel()), times.shape)

    def mean(self) -> Quantity[float]:
        """The mean life (MTTF)."""
        with public_call(self._spelling):
            return self._answer(Asked(mean=True))

    def bounds(self, function: Callable[..., Any]) -> Quantity[float]:
        """Any smooth function of the parameters, which it takes by name: `lambda scale, shape: scale / shape`."""
        with public_call(self._spelling):
            if not callable(function):
                raise InvalidRequest("bounds takes a function of the parameters, such as lambda shape: 1 / shape.")
            return self._with_warnings(self._fitted.bounds(function), [])

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={quantity.value:.6g}" for name, quantity in self.parameters.items())
        return f"Life({values})"

    @cached_property
    def _parameters(self) -> dict[str, Quantity[float]]:
        with public_call(self._spelling):
            estimated = {name: quantity_of(curve) for name, curve in self._fitted.parameters().items()}
        return estimated | {name: Quantity(value, value, value) for name, value in _held(self._fitted).items()}

    def _answer(self, asked: Asked, shape: Sequence[int] = ()) -> Quantity[Any]:
        if 0 in shape:
            return Quantity(np.empty(shape), np.empty(shape), np.empty(shape))
        curve = self._fitted.curve(*self._fitted.life_groups(asked))
        doubts = _doubts(self._fitted, asked, curve)
        if self._tail_doubts and len(asked.quantiles):
            doubts += self._tail_doubts([min(asked.quantiles)])
        return self._with_warnings(curve, doubts, shape)

    def _with_warnings(self, curve: Curve, doubts: list[Caution], shape: Sequence[int] = ()) -> Quantity[Any]:
        if curve.source and curve.uncorrected.any():
            names = curve.source.quantities.names[-len(curve.value) :]
            doubts = [*doubts, *uncorrected_bounds(list(compress(names, curve.uncorrected)))]
        issued(doubts, self._spelling)
        return quantity_of(curve, shape)


def _held(fitted: Fitted[Any]) -> dict[str, float]:
    """The parameters that were not estimated."""
    if not isinstance(fitted, FittedMixture):
        return getattr(fitted, "held", {})
    names = [each.name for each in fitted.model.family.parameters if each.role not in fitted.model.free]
    populations = range(len(fitted.estimate.points))
    return {fitted.key(name, population): fitted.known.get(name, 0.0) for population in populations for name in names}


def _doubts(fitted: Fitted[Any], asked: Asked, curve: Curve) -> list[Caution]:
    """Those that a reply would have about the least and the greatest of what is asked."""
    if isinstance(fitted, FittedMixture):
        ages = _oldest(fitted, asked, curve)
        return list(mixture_extrapolation(ages, fitted.sample, fitted.estimate.is_defective))
    if isinstance(fitted, FittedSystem):
        return list(system_extrapolation(_oldest(fitted, asked, curve), fitted.sample, fitted.origin))
    if isinstance(fitted, SideBySide):
        return list(parts_extrapolation(_oldest(fitted, asked, curve), fitted))
    if not isinstance(fitted, FittedDistribution):
        return []
    times, fractions, hazard_times = ({min(places), max(places)} if len(places) else () for places in asked[:3])
    extremes = asked._replace(reliability_at=sorted(times), quantiles=sorted(fractions), hazard_at=sorted(hazard_times))
    reply = method_estimate(fitted.with_bounding(None), fitted.quantities(extremes), judges_fit=False)
    return [warning for warning in reply.warnings if warning.code in _ABOUT_A_QUANTITY]


def _oldest(fitted: Fitted[Any], asked: Asked, curve: Curve) -> dict[str, float]:
    """The name of the quantity that reaches the greatest age, with that age. A question asks for one kind."""
    ages = [*asked.reliability_at, *asked.hazard_at] or list(curve.value)
    oldest = int(np.argmax(ages))
    return {QuantityStack(fitted.life_groups(asked)).names[oldest]: ages[oldest]}


def quantity_of(curve: Curve, shape: Sequence[int] = ()) -> Quantity[Any]:
    arrays = (np.array(each).reshape(shape) for each in (curve.value, curve.lower, curve.upper))
    return Quantity(*(array if shape else array.item() for array in arrays))


def _numbers(name: str, given: ArrayLike) -> Floats:
    """Dates, durations, text and truth values would all convert to numbers that were never meant."""
    try:
        array = np.asanyarray(given)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "fiu" or np.ma.is_masked(array):
        raise InvalidRequest(f"{name} must be a number or an array of numbers, with none missing.")
    numbers = np.array(array, dtype=float)
    if len(wrong := numbers[~(np.abs(numbers) <= MAX_MAGNITUDE)]):
        raise InvalidRequest(f"{name} must be a finite number within ±{MAX_MAGNITUDE:g}, not {shown(wrong[0])}.")
    return numbers


def _fractions(given: ArrayLike) -> Floats:
    fractions = _numbers("probability", given)
    if len(wrong := fractions[(fractions <= 0) | (fractions >= 1)]):
        raise InvalidRequest(f"probability must lie between 0 and 1, not {wrong[0]:g}. B10 is 0.1.")
    return fractions


def _age(given: float, times: Floats) -> float:
    age = _numbers("age", given)
    if age.ndim:
        raise InvalidRequest("age must be one number.")
    if len(earlier := times[times < age]):
        raise InvalidRequest(
            f"R({earlier[0]:.10g}) is asked for a unit that has already survived to {age:.10g}. "
            "With age, each time is the unit's total age, and not the further time."
        )
    return float(age)
