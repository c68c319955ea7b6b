"""The extreme value forms, and the Weibull and Fréchet, which are those on log time."""

import numpy as np
from scipy import special

from estimators.families.family import LOCATION, POWER_PARAMETERS, SCALE, Family
from estimators.families.form import Form, Terms, log1mexp
from estimators.types import Array

DEEP_TAIL = 40  # beyond it, 1 − exp(−e^−z) is e^−z to the last digit


class SmallestExtremeValue(Form):
    """F(z) = 1 − exp(−eᶻ)"""

    safe = (-np.inf, 8)

    def log_pdf(self, z: Array) -> Array:
        return z - np.exp(z)

    def log_pdf_slopes(self, z: Array) -> tuple[Array, Array]:
        return self.failure(z)[1:]

    def log_sf(self, z: Array) -> Array:
        return -np.exp(z)

    def log_cdf(self, z: Array) -> Array:
        return np.where(z < -DEEP_TAIL, z, log1mexp(-np.exp(z)))

    def log_hazard(self, z: Array) -> Array:
        return z

    def failure(self, z: Array) -> Terms:
        log_sf = self.log_sf(z)
        return z + log_sf, 1 + log_sf, log_sf

    def survivor(self, z: Array) -> Terms:
        log_sf = self.log_sf(z)
        return log_sf, log_sf, log_sf

    def quantile(self, cumulative_hazard: Array) -> Array:
        return np.log(cumulative_hazard)

    def mean(self) -> float:
        return -np.euler_gamma

    def log_mgf(self, s: Array) -> Array:
        return special.gammaln(1 + s)


class LargestExtremeValue(Form):
    """F(z) = exp(−e^−z)"""

    safe = (-8, np.inf)
    has_exponential_tail = True

    def log_pdf(self, z: Array) -> Array:
        return -z - np.exp(-z)

    def log_pdf_slopes(self, z: Array) -> tuple[Array, Array]:
        log_cdf = self.log_cdf(z)
        return -1 - log_cdf, log_cdf

    def log_sf(self, z: Array) -> Array:
        return np.where(z > DEEP_TAIL, -z, log1mexp(-np.exp(-z)))

    def log_cdf(self, z: Array) -> Array:
        return -np.exp(-z)

    def found_failed(self, z: Array) -> Terms:
        log_cdf = self.log_cdf(z)
        return log_cdf, -log_cdf, log_cdf

    def quantile(self, cumulative_hazard: Array) -> Array:
        return np.where(cumulative_hazard > DEEP_TAIL, cumulative_hazard, -np.log(-log1mexp(-cumulative_hazard)))

    def mean(self) -> float:
        return np.euler_gamma

    def log_mgf(self, s: Array) -> Array:
        return np.where(s < 1, special.gammaln(1 - s), np.inf)


SMALLEST_EXTREME_VALUE = Family("smallest_extreme_value", "1 − exp(−e^z)", SmallestExtremeValue, (LOCATION, SCALE))
LARGEST_EXTREME_VALUE = Family("largest_extreme_value", "exp(−e^−z)", LargestExtremeValue, (LOCATION, SCALE))
WEIBULL = Family("weibull", "1 − exp(−z^shape)", SmallestExtremeValue, POWER_PARAMETERS, log_time=True)
FRECHET = Family("frechet", "exp(−z^−shape)", LargestExtremeValue, POWER_PARAMETERS, log_time=True)
