"""The logistic, and the log-logistic, which is that on log time."""

import numpy as np

from estimators.families.family import LOCATION, POWER_PARAMETERS, SCALE, Family
from estimators.families.form import Form, Terms, log1mexp, softplus
from estimators.types import Array


def sigmoid(z: Array) -> tuple[Array, Array]:
    """The logistic CDF and density, accurate in both tails."""
    tail = np.exp(-np.abs(z))
    larger = 1 / (1 + tail)
    smaller = tail * larger
    return np.where(z > 0, larger, smaller), larger * smaller


class Logistic(Form):
    """F(z) = 1 / (1 + e^−z)"""

    has_exponential_tail = True

    def log_pdf(self, z: Array) -> Array:
        far = np.abs(z)
        return -2 * softplus(-far) - far

    def log_pdf_slopes(self, z: Array) -> tuple[Array, Array]:
        cdf, pdf = sigmoid(z)
        return 1 - 2 * cdf, -2 * pdf

    def log_sf(self, z: Array) -> Array:
        return -softplus(z)

    def log_cdf(self, z: Array) -> Array:
        return -softplus(-z)

    def log_hazard(self, z: Array) -> Array:
        return self.log_cdf(z)

    def survivor(self, z: Array) -> Terms:
        cdf, pdf = sigmoid(z)
        return self.log_sf(z), -cdf, -pdf

    def quantile(self, cumulative_hazard: Array) -> Array:
        return cumulative_hazard + log1mexp(-cumulative_hazard)

    def mean(self) -> float:
        return 0.0

    def log_mgf(self, s: Array) -> Array:
        return np.where(s < 1, -np.log(np.sinc(s)), np.inf)


LOGISTIC = Family("logistic", "1 / (1 + e^−z)", Logistic, (LOCATION, SCALE))
LOGLOGISTIC = Family("loglogistic", "1 / (1 + z^−shape)", Logistic, POWER_PARAMETERS, log_time=True)
