"""The likelihood about its maximum, and how wide its peak is."""

from dataclasses import dataclass

import numpy as np

from estimators.fitting.fit import Fit
from estimators.fitting.likelihood import Likelihood
from estimators.lifedata.sample import Sample
from estimators.types import Array


@dataclass(frozen=True)
class Spread:
    """Standard errors in (a, b), from the observed information. That of a held parameter is 0."""

    likelihood: Likelihood
    height: Array
    a: Array
    """Of a, at a given b."""
    b: Array
    ridge: Array
    """How far the best a moves with b."""

    @classmethod
    def about(cls, fit: Fit, sample: Sample) -> "Spread":
        likelihood, free = Likelihood.about(fit.model.family, fit.point, sample), fit.model.free
        none = np.zeros(len(fit.fault))
        slopes = likelihood.slopes(none, np.ones(1))
        # At an edge or a corner the slope is not 0, and it sets the width.
        in_a, in_b = slopes.a**2 - slopes.aa, slopes.b**2 - slopes.bb
        ridge = slopes.ab / in_a if "location" in free else none
        a = in_a**-0.5 if "location" in free else none
        b = (in_b - ridge * slopes.ab) ** -0.5 if "scale" in free else none
        return cls(likelihood, slopes.value, a, b, ridge)
