"""A life distribution: a standard form, the time axis that it lives on, and the names of its parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from estimators.arrays import take
from estimators.families.form import Form
from estimators.types import Array, Index

Role = Literal["location", "scale", "shape", "threshold"]

LOG_OF_ZERO = -1e30  # finite, so that it vanishes when multiplied by a density of 0


class Point(NamedTuple):
    """Parameters as the estimators see them: z = (axis(t − threshold) − location) / scale. Replications come last."""

    location: Array = np.zeros(1)
    scale: Array = np.ones(1)
    shape: Array = np.ones(1)
    threshold: Array = np.zeros(1)

    @property
    def grid(self) -> tuple[int, ...]:
        """The shape that its arrays have together."""
        return np.broadcast(*self).shape

    def of(self, role: Role) -> Array:
        return self[self._fields.index(role)]

    def having(self, role: Role, values: Array) -> "Point":
        return self._replace(**{role: values})

    def take(self, which: Index) -> "Point":
        return Point(*(take(values, which) for values in self))

    def columns(self, columns: slice) -> "Point":
        return Point(*[values if values.shape[-1] == 1 else values[..., columns] for values in self])


def same(values: Array) -> Array:
    return values


@dataclass(frozen=True)
class Parameter:
    """A parameter as users name it, and how it maps to its role in a `Point`."""

    name: str
    role: Role
    domain: Literal["real", "positive", "fraction"] = "real"
    is_threshold: bool = False
    to_role: Callable[[Array], Array] = same
    from_role: Callable[[Array], Array] = same


LOCATION = Parameter("location", "location")
SCALE = Parameter("scale", "scale", "positive")
SHAPE = Parameter("shape", "shape", "positive")
LOCATION_AS_THRESHOLD = Parameter("location", "location", is_threshold=True)
SHIFT = Parameter("location", "threshold", is_threshold=True)
"""A threshold beside a shape: the model is no longer location-scale once it is free."""
POWER_PARAMETERS = (
    SHIFT,
    Parameter("scale", "location", "positive", to_role=np.log, from_role=np.exp),
    Parameter("shape", "scale", "positive", to_role=np.reciprocal, from_role=np.reciprocal),
)
"""For a CDF in (t / scale)^shape: on log time, its location is log(scale) and its scale 1 / shape."""


@dataclass(frozen=True)
class Family:
    name: str
    cdf: str
    form: type[Form]
    parameters: tuple[Parameter, ...]
    log_time: bool = False

    @property
    def has_origin(self) -> bool:
        """Whether there is a time before which nothing fails."""
        return self.log_time or self.form.support[0] == 0

    @property
    def has_power_tail(self) -> bool:
        """Whether R(t) falls only like a power of t, so that the mean can be infinite."""
        return self.log_time and self.form.has_exponential_tail

    def origin(self, point: Point) -> Array:
        return point.threshold if self.log_time else point.threshold + point.location

    def axis(self, time: Array, threshold: Array) -> Array:
        """Time on the axis where the model is location-scale."""
        shifted = time - threshold if np.count_nonzero(threshold) else time
        return np.fmax(np.log(shifted), LOG_OF_ZERO) if self.log_time else shifted

    def standardised(self, point: Point, time: Array) -> Array:
        return (self.axis(time, point.threshold) - point.location) / point.scale

    def time_at(self, point: Point, cumulative_hazard: Array) -> Array:
        x = point.location + point.scale * self.form(point.shape).quantile(cumulative_hazard)
        return point.threshold + (np.exp(x) if self.log_time else x)

    def cumulative_hazard(self, point: Point, time: Array) -> Array:
        return -self.form(point.shape).log_sf(self.standardised(point, time))

    def log_hazard(self, point: Point, time: Array) -> Array:
        log_hazard = self.form(point.shape).log_hazard(self.standardised(point, time)) - np.log(point.scale)
        if not self.log_time:
            return log_hazard
        # At the threshold itself, the stand-in for log 0 gives the limit: 0, a constant or infinity.
        age = self.axis(time, point.threshold)
        at_limit = np.where(log_hazard == age, -point.location, log_hazard - age)
        return np.where(time < point.threshold, -np.inf, np.where(age > LOG_OF_ZERO, log_hazard - age, at_limit))

    def mean(self, point: Point) -> Array:
        form = self.form(point.shape)
        if self.log_time:
            return point.threshold + np.exp(point.location + form.log_mgf(point.scale))
        return point.threshold + point.location + point.scale * form.mean()
