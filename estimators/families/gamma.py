"""The gamma."""

import numpy as np
from scipy import special

from estimators.families.family import SCALE, SHAPE, SHIFT, Family
from estimators.families.form import Form, Terms
from estimators.types import Array, Mask

UNDERFLOW = 1e-280
FRACTION_DEPTH = 12  # ample where a tail underflows, which is far from the mode


class Gamma(Form):
    """F(z) = P(shape, z), the regularised incomplete gamma function."""

    support = (0, np.inf)
    shapes = (1e-3, 1e9)
    usual_shapes = (0.1, 400)

    def log_pdf(self, z: Array) -> Array:
        # Written about the mean, since (k − 1) log z − z − log Γ(k) cancels for a large shape.
        k, ratio = self.shape, z / self.shape
        stirling = np.log(k / (2 * np.pi)) / 2 - 1 / (12 * k) + 1 / (360 * k**3)
        constant = np.where(k > 300, stirling, k * np.log(k) - k - special.gammaln(k)) - np.log(k)
        return np.where(z < 0, -np.inf, special.xlogy(k - 1, ratio) - k * (ratio - 1) + constant)

    def log_pdf_slopes(self, z: Array) -> tuple[Array, Array]:
        power = (self.shape - 1) / z
        return power - 1, -power / z

    def log_sf(self, z: Array) -> Array:
        return self._upper_tail(z)[0]

    def survivor(self, z: Array) -> Terms:
        log_sf, far, fraction = self._upper_tail(z)
        _, slope, curvature = self._tail(z, log_sf, -1)
        if len(fraction):  # there the hazard is a ratio of two vanishing numbers, and its slope would be rounding
            k, x = self._chosen(z, far)
            hazard = (x - k + 1 + fraction) / x
            slope[far] = -hazard
            curvature[far] = -hazard * fraction / x
        return log_sf, slope, curvature

    def _upper_tail(self, z: Array) -> tuple[Array, Mask, Array]:
        """log R; where R itself underflows; and Legendre's continued fraction at those places."""
        z = np.maximum(z, 0)
        sf = special.gammaincc(self.shape, z)
        log_sf: Array = np.log(sf)
        if (nearly_all := sf > 0.999).any():
            log_sf[nearly_all] = np.log1p(-special.gammainc(*self._chosen(z, nearly_all)))
        far = sf < UNDERFLOW
        if not far.any():
            return log_sf, far, np.empty(0)
        k, x = self._chosen(z, far)
        excess = x - k + 1
        fraction = np.zeros_like(x)
        for i in range(FRACTION_DEPTH, 0, -1):
            fraction = i * (k - i) / (excess + 2 * i + fraction)
        log_sf[far] = Gamma(k).log_pdf(x) + np.log(x / (excess + fraction))
        return log_sf, far, fraction

    def log_cdf(self, z: Array) -> Array:
        cdf = special.gammainc(self.shape, np.maximum(z, 0))
        log_cdf: Array = np.log(cdf)
        if (far := (cdf < UNDERFLOW) & (z > 0)).any():
            k, x = self._chosen(z, far)
            fraction = np.zeros_like(x)
            for i in range(FRACTION_DEPTH, 0, -1):
                fraction = i * x / (k - x + i + fraction)
            log_cdf[far] = Gamma(k).log_pdf(x) + np.log(x / (k - x + fraction))
        return log_cdf

    def stays_concave(self) -> Mask:
        """In the rate, a row's curvature is the variance of a life within its span, less that of one past its entry.
        From a shape of 1 the density is log-concave, and the narrower span has the smaller variance."""
        return self.shape >= 1

    def _chosen(self, z: Array, chosen: Mask) -> tuple[Array, Array]:
        return np.broadcast_to(self.shape, chosen.shape)[chosen], np.broadcast_to(z, chosen.shape)[chosen]

    def _tail(self, z: Array, log_mass: Array, sign: int) -> Terms:
        value, slope, curvature = super()._tail(z, log_mass, sign)
        return value, np.where(z > 0, slope, 0), np.where(z > 0, curvature, 0)  # the density may be infinite at 0

    def quantile(self, cumulative_hazard: Array) -> Array:
        early = special.gammaincinv(self.shape, -np.expm1(-cumulative_hazard))
        if (late := np.broadcast_to(cumulative_hazard > 5, early.shape)).any():
            k, hazard = self._chosen(cumulative_hazard, late)
            early[late] = special.gammainccinv(k, np.exp(-hazard))
        return early

    def mean(self) -> Array:
        return self.shape


GAMMA = Family("gamma", "P(shape, z)", Gamma, (SHIFT, SCALE, SHAPE))
