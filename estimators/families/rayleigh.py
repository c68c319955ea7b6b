"""The Rayleigh of Han and Kang (2006)."""

import numpy as np

from estimators.families.family import LOCATION_AS_THRESHOLD, SCALE, Family
from estimators.families.form import Form
from estimators.types import Array


class Rayleigh(Form):
    """F(z) = 1 − exp(−z² / 2)"""

    support = (0, np.inf)

    def log_pdf(self, z: Array) -> Array:
        return self.log_hazard(z) - z * z / 2

    def log_pdf_slopes(self, z: Array) -> tuple[Array, Array]:
        inverse = 1 / z
        return inverse - z, -inverse * inverse - 1

    def log_sf(self, z: Array) -> Array:
        return -np.square(np.maximum(z, 0)) / 2

    def log_hazard(self, z: Array) -> Array:
        return np.log(np.maximum(z, 0))

    def quantile(self, cumulative_hazard: Array) -> Array:
        return np.sqrt(2 * cumulative_hazard)

    def mean(self) -> float:
        return float(np.sqrt(np.pi / 2))


RAYLEIGH = Family("rayleigh", "1 − exp(−z²/2)", Rayleigh, (LOCATION_AS_THRESHOLD, SCALE))
