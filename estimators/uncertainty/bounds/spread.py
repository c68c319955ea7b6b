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
        height, (by_a, by_b), ((by_aa, by_ab), (_, by_bb)) = likelihood.derivatives(none, np.ones(1))
        # At an edge or a corner the slope is not 0, and it sets the width.
        in_a, in_b = by_a**2 - by_aa, by_b**2 - by_bb
        ridge = by_ab / in_a if "location" in free else none
        a = in_a**-0.5 if "location" in free else none
        b = (in_b - ridge * by_ab) ** -0.5 if "scale" in free else none
        return cls(likelihood, height, a, b, ridge)
