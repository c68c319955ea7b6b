"""The normal, and the lognormal, which is that on log time."""

import numpy as np
from scipy import special

from estimators.families.family import LOCATION, SCALE, SHIFT, Family, Parameter
from estimators.families.form import Form, Terms
from estimators.types import Array

LOG_ROOT_2PI = float(np.log(2 * np.pi) / 2)


class Normal(Form):
    """F(z) = Φ(z)"""

    def log_pdf(self, z: Array) -> Array:
        return -0.5 * z * z - LOG_ROOT_2PI

    def log_pdf_slopes(self, z: Array) -> tuple[Array, Array]:
        return -z, np.full_like(z, -1)

    def log_sf(self, z: Array) -> Array:
        return special.log_ndtr(-z)

    def log_cdf(self, z: Array) -> Array:
        return special.log_ndtr(z)

    def log_hazard(self, z: Array) -> Array:
        far = np.log(np.sqrt(2 / np.pi) / special.erfcx(z / np.sqrt(2)))
        return np.where(z > 0, far, super().log_hazard(z))

    def survivor(self, z: Array) -> Terms:
        log_sf = self.log_sf(z)
        hazard = np.exp(self.log_pdf(z) - log_sf)
        return log_sf, -hazard, hazard * (z - hazard)

    def quantile(self, cumulative_hazard: Array) -> Array:
        return -special.ndtri_exp(-cumulative_hazard)

    def mean(self) -> float:
        return 0.0

    def log_mgf(self, s: Array) -> Array:
        return s * s / 2


NORMAL = Family("normal", "Φ(z)", Normal, (LOCATION, SCALE))
LOGNORMAL = Family(
    "lognormal",
    "Φ((ln(t − location) − mu) / sigma)",
    Normal,
    (SHIFT, Parameter("mu", "location"), Parameter("sigma", "scale", "positive")),
    log_time=True,
)
