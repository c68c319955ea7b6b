"""The exponentiated logistic of Han, Kang and Cho (2007)."""

import numpy as np
from scipy import special

from estimators.families.family import LOCATION, SCALE, SHAPE, Family
from estimators.families.form import Form, Terms, log1mexp, softplus
from estimators.families.logistic import sigmoid
from estimators.types import Array

DEEP_TAIL = 200  # beyond it, 1 − F(z) is shape × e^−z to the last digit


class ExponentiatedLogistic(Form):
    """F(z) = (1 + e^−z)^−shape"""

    shapes = (1e-4, 1e5)

    def log_pdf(self, z: Array) -> Array:
        return np.log(self.shape) + self.shape * np.minimum(z, 0) - np.maximum(z, 0) - self._rounding_off(z)

    def _rounding_off(self, z: Array) -> Array:
        return (self.shape + 1) * np.log1p(np.exp(-np.abs(z)))

    def log_pdf_slopes(self, z: Array) -> tuple[Array, Array]:
        beyond, pdf = sigmoid(-z)
        return self.shape * beyond - sigmoid(z)[0], -(self.shape + 1) * pdf

    def log_cdf(self, z: Array) -> Array:
        return -self.shape * softplus(-z)

    def log_sf(self, z: Array) -> Array:
        return np.where(z > DEEP_TAIL, np.log(self.shape) - z, log1mexp(self.log_cdf(z)))

    def found_failed(self, z: Array) -> Terms:
        beyond, pdf = sigmoid(-z)
        return self.log_cdf(z), self.shape * beyond, -self.shape * pdf

    def quantile(self, cumulative_hazard: Array) -> Array:
        log_logistic_cdf = log1mexp(-cumulative_hazard) / self.shape
        return log_logistic_cdf - log1mexp(log_logistic_cdf)

    def mean(self) -> Array:
        return special.digamma(self.shape) + np.euler_gamma


EXPONENTIATED_LOGISTIC = Family(
    "exponentiated_logistic", "(1 + e^−z)^−shape", ExponentiatedLogistic, (LOCATION, SCALE, SHAPE)
)
