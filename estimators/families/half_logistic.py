"""The half-logistic of Kang, Cho and Han (2008) and Lee, Park and Cho (2011)."""

import numpy as np

from estimators.families.family import LOCATION_AS_THRESHOLD, SCALE, Family
from estimators.families.form import LOG_2, Form
from estimators.types import Array


class HalfLogistic(Form):
    """F(z) = tanh(z / 2)"""

    support = (0, np.inf)
    jumps = True

    def log_pdf(self, z: Array) -> Array:
        return np.where(z < 0, -np.inf, LOG_2 - z - 2 * np.log1p(np.exp(-z)))

    def log_pdf_slopes(self, z: Array) -> tuple[Array, Array]:
        cdf = np.tanh(z / 2)
        return -cdf, (cdf * cdf - 1) / 2

    def log_sf(self, z: Array) -> Array:
        z = np.maximum(z, 0)
        return -z - np.log1p(np.expm1(-z) / 2)

    def log_hazard(self, z: Array) -> Array:
        return np.where(z < 0, -np.inf, -np.log1p(np.exp(-z)))

    def quantile(self, cumulative_hazard: Array) -> Array:
        return cumulative_hazard + np.log1p(-np.expm1(-cumulative_hazard))

    def mean(self) -> float:
        return 2 * LOG_2


HALF_LOGISTIC = Family("half_logistic", "tanh(z/2)", HalfLogistic, (LOCATION_AS_THRESHOLD, SCALE))
