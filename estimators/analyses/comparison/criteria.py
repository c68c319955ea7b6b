"""The information criteria by which models are ranked."""

import math
from typing import NamedTuple

from estimators.fitting.fit import Fit
from estimators.lifedata.sample import Sample


class Criteria(NamedTuple):
    log_likelihood: float
    aic: float
    aicc: float | None
    bic: float

    @property
    def order(self) -> tuple[float, float]:
        """A model that has no AICc comes last."""
        return math.inf if self.aicc is None else self.aicc, self.aic


def criteria(fit: Fit, sample: Sample) -> Criteria:
    log_likelihood, units, k = float(fit.log_likelihood[0]), float(sample.units()[0]), len(fit.model.free)
    aic = 2 * k - 2 * log_likelihood
    aicc = aic + 2 * k * (k + 1) / (units - k - 1) if units > k + 1 else None
    return Criteria(log_likelihood, aic, aicc, bic=k * math.log(units) - 2 * log_likelihood)
