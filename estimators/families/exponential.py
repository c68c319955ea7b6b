"""The exponential: a constant hazard."""

import numpy as np

from estimators.families.family import LOCATION_AS_THRESHOLD, SCALE, Family
from estimators.families.form import Form
from estimators.types import Array


class Exponential(Form):
    """F(z) = 1 − e^−z"""

    support = (0, np.inf)
    jumps = True

    def log_pdf(self, z: Array) -> Array:
        return np.where(z < 0, -np.inf, -z)

    def log_pdf_slopes(self, z: Array) -> tuple[Array, Array]:
        return np.full_like(z, -1), np.zeros_like(z)

    def log_sf(self, z: Array) -> Array:
        return -np.maximum(z, 0)

    def quantile(self, cumulative_hazard: Array) -> Array:
        return cumulative_hazard

    def mean(self) -> float:
        return 1.0


EXPONENTIAL = Family("exponential", "1 − e^−z", Exponential, (LOCATION_AS_THRESHOLD, SCALE))
