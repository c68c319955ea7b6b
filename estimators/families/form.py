"""A standard form: the distribution of z = (x − location) / scale. It knows nothing of censoring."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from estimators.types import Array, Mask

Terms = tuple[Array, Array, Array]
"""A log probability, with its first and second derivative in z."""

LOG_2 = float(np.log(2))


def log1mexp(x: Array) -> Array:
    """log(1 − eˣ) for x ≤ 0, accurate at both ends."""
    return np.where(x > -LOG_2, np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


def softplus(x: Array) -> Array:
    """log(1 + eˣ); several times faster than `np.logaddexp`."""
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


class Form(ABC):
    support: ClassVar[tuple[float, float]] = (-np.inf, np.inf)
    safe: ClassVar[tuple[float, float]] = (-np.inf, np.inf)
    """A search starts with its data in this range of z, where no term overflows."""
    jumps: ClassVar[bool] = False
    """Whether the density jumps at z = 0."""
    kinked: ClassVar[bool] = False
    """Whether the density has a corner at z = shape."""
    has_exponential_tail: ClassVar[bool] = False
    """Whether it falls only like e^−z for large z. On log time the mean is then infinite for a wide enough spread."""
    shapes: ClassVar[tuple[float, float]] = (1.0, 1.0)
    """The range in which a free shape is sought."""
    usual_shapes: ClassVar[tuple[float, float] | None] = None
    """For a shape whose likelihood has one peak: a range that is quicker to search, and is tried first."""

    def __init__(self, shape: Array) -> None:
        self.shape = shape

    @abstractmethod
    def log_pdf(self, z: Array) -> Array: ...

    @abstractmethod
    def log_pdf_slopes(self, z: Array) -> tuple[Array, Array]:
        """The first and second derivative of `log_pdf`."""

    @abstractmethod
    def log_sf(self, z: Array) -> Array: ...

    @abstractmethod
    def quantile(self, cumulative_hazard: Array) -> Array:
        """The z at which −log_sf takes this value. Unlike a probability, it resolves both tails."""

    @abstractmethod
    def mean(self) -> Array | float: ...

    def log_mgf(self, s: Array) -> Array:
        """log E[exp(s z)], which gives the mean life of a model on log time."""
        raise NotImplementedError(f"{type(self).__name__} is not used on log time")

    def stays_concave(self) -> Mask:
        """The shapes at which late entry leaves the log-likelihood concave."""
        return np.zeros(1, dtype=bool)

    def log_cdf(self, z: Array) -> Array:
        return log1mexp(self.log_sf(z))

    def log_hazard(self, z: Array) -> Array:
        return self.log_pdf(z) - self.log_sf(z)

    def failure(self, z: Array) -> Terms:
        return self.log_pdf(z), *self.log_pdf_slopes(z)

    def survivor(self, z: Array) -> Terms:
        return self._tail(z, self.log_sf(z), -1)

    def found_failed(self, z: Array) -> Terms:
        return self._tail(z, self.log_cdf(z), 1)

    def _tail(self, z: Array, log_mass: Array, sign: int) -> Terms:
        log_pdf, log_pdf_slope, _ = self.failure(z)
        slope = sign * np.exp(log_pdf - log_mass)
        return log_mass, slope, np.where(slope != 0, slope * (log_pdf_slope - slope), 0)
