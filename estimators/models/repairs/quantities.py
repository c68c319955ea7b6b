"""What is asked of any model of a repairable system."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from estimators.limits import Limits
from estimators.models.fitted import Estimates
from estimators.models.prediction.bounds import CountBounds
from estimators.types import Array, Side
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.quantities import QuantityGroup

Link = Callable[[Any, Array], Array]
Kinds = Collection[str] | None
"""Those of the quantities that are wanted, or None for all."""


class Forecasts(NamedTuple):
    """Of the whole fleet's failures, within each horizon."""

    expected: Array
    bounds: list[CountBounds] | None


class FittedRepairs(Protocol):
    @property
    def bounding(self) -> Bounding | None: ...

    @property
    def log_likelihood(self) -> float: ...

    @property
    def expected_each(self) -> Array:
        """The failures that the fit expects of one system of each record, over its watch."""

    @property
    def is_robust(self) -> bool:
        """Whether the bounds allow for differences between the systems."""

    def with_bounding(self, bounding: Bounding | None) -> Self: ...

    def estimates_at(self, ages: Array, limits: Limits, kinds: Kinds = None) -> Estimates:
        """The parameters, and then the groups of `quantities_at`."""

    def forecasts(self, horizons: Array, limits: Limits) -> Forecasts: ...


def parameter(name: str, link: Callable[[Any], Array], is_log: bool = True) -> QuantityGroup[Any]:
    unlink = np.exp if is_log else np.positive
    safe_side: Side | None = "lower" if name == "scale" else None
    return QuantityGroup(lambda _: name, lambda at, _: link(at), unlink, keys=(name,), safe_side=safe_side)


def quantities_at(ages: Array, log_rate_now: Callable[[Any], Array], kinds: Kinds) -> list[QuantityGroup[Any]]:
    """Of parameters that have `log_expected` and `log_hazard`. Each group's `kind` is its field in a reply."""

    def log_rate(parameters: Any, age: Array) -> Array:
        return np.asarray(parameters.log_hazard(age))

    def now(parameters: Any, _: Array) -> Array:
        return log_rate_now(parameters)

    def log_expected(parameters: Any, age: Array) -> Array:
        return np.asarray(parameters.log_expected(age))

    groups = [
        _positive("current_rate", "the rate now", now, np.zeros(1)),
        _positive("current_mtbf", "the MTBF now", now, np.zeros(1), is_inverse=True),
        _positive("expected", "the expected failures by {:g}", log_expected, ages),
        _positive("rate", "the rate at {:g}", log_rate, ages),
        _positive("mtbf", "the MTBF at {:g}", log_rate, ages, is_inverse=True),
    ]
    return [group for group in groups if kinds is None or group.kind in kinds]


def _positive(kind: str, name: str, log: Link, at: Array, is_inverse: bool = False) -> QuantityGroup[Any]:
    if is_inverse:
        return QuantityGroup(name.format, log, lambda link: np.exp(-link), at, kind, falls=True, safe_side="lower")
    return QuantityGroup(name.format, log, np.exp, at, kind, safe_side="upper")
