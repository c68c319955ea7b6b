"""The triangular of Kang, Han and Jung (2008)."""

import numpy as np

from estimators.families.family import SCALE, Family, Parameter
from estimators.families.form import Form
from estimators.types import Array

EDGE = 1e-10  # a mode at either end is moved in by this, so that both sides exist


class Triangular(Form):
    """F(z) = z² / shape up to the mode at z = shape, and 1 − (1 − z)² / (1 − shape) from there to 1."""

    support = (0, 1)
    kinked = True
    shapes = (0, 1)

    def __init__(self, shape: Array) -> None:
        super().__init__(np.clip(shape, EDGE, 1 - EDGE))

    def log_pdf(self, z: Array) -> Array:
        pdf: Array = 2 * np.minimum(z / self.shape, (1 - z) / (1 - self.shape))
        return np.log(np.maximum(pdf, 0))

    def log_pdf_slopes(self, z: Array) -> tuple[Array, Array]:
        # The paper takes the upper branch at the mode itself; rounding must not decide that.
        slope = 1 / np.where(z < self.shape * (1 - 1e-13), z, z - 1)
        return slope, -slope * slope

    def log_sf(self, z: Array) -> Array:
        z = np.clip(z, 0, 1)
        return np.where(z < self.shape, np.log1p(-z * z / self.shape), np.log(np.square(1 - z) / (1 - self.shape)))

    def log_hazard(self, z: Array) -> Array:
        return np.where(z < 1, super().log_hazard(z), np.inf)

    def quantile(self, cumulative_hazard: Array) -> Array:
        failed = -np.expm1(-cumulative_hazard)
        falling = 1 - np.sqrt(np.exp(-cumulative_hazard) * (1 - self.shape))
        return np.where(failed < self.shape, np.sqrt(failed * self.shape), falling)

    def mean(self) -> Array:
        return (1 + self.shape) / 3


TRIANGULAR = Family(
    "triangular",
    "z²/shape up to z = shape, then 1 − (1 − z)²/(1 − shape) up to z = 1; z = t/scale",
    Triangular,
    (SCALE, Parameter("shape", "shape", "fraction")),
)
