"""A prior on one parameter or coefficient, and priors as one more term on a surface."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from estimators.arrays import take
from estimators.families.family import Point, Role
from estimators.fitting.surface import Derivatives, Surface
from estimators.types import Array, Index, Mask


class NormalPrior(NamedTuple):
    """For a model whose life is its location. It is normal in a location or a threshold, and in the log of a scale or a
    shape. A parameter that has none is flat in the same measure."""

    name: str
    role: Role
    mean: float
    deviation: float
    weights: Array = np.ones(1)
    """It is a prior on this weighted sum of the location and the coefficients, where its role is the location."""

    def score(self, point: Point, coefficients: Array) -> Array:
        """How many standard deviations these parameters lie above its mean."""
        if self.role == "location":
            value = self.weights[0] * point.location + np.tensordot(self.weights[1:], coefficients, axes=1)
        else:
            value = point.threshold if self.role == "threshold" else np.log(point.of(self.role))
        score: Array = (value - self.mean) / self.deviation
        return score


def log_prior(priors: Sequence[NormalPrior], point: Point, coefficients: Array) -> Array | float:
    """Less a constant."""
    return sum(-np.square(prior.score(point, coefficients)) / 2 for prior in priors)


@dataclass(frozen=True)
class WithPriors:
    """A surface, plus the log density of normal priors whose scores are linear in its coordinates."""

    surface: Surface
    scores: Array
    """Where every coordinate is 0, as (prior, replication)."""
    slopes: Array
    """(prior, coordinate, replication)"""

    @property
    def positive(self) -> Mask:
        return self.surface.positive

    def derivatives(self, at: Array) -> Derivatives:
        value, gradient, hessian = self.surface.derivatives(at)
        scores = self.scores + (self.slopes * at).sum(axis=1)
        return Derivatives(
            value - np.square(scores).sum(axis=0) / 2,
            gradient - (self.slopes * scores[:, None]).sum(axis=0),
            hessian - np.einsum("pir,pjr->ijr", self.slopes, self.slopes),
        )

    def take(self, which: Index) -> "WithPriors":
        return WithPriors(self.surface.take(which), take(self.scores, which), take(self.slopes, which))
