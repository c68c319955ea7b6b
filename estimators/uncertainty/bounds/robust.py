"""Bounds that allow for clusters of data, such as the systems of a fleet, that differ by more than the model says.

The robust variance is the sum of the clusters' squared influences (Lawless and Nadeau, 1995), each raised for its
leverage. It is itself uncertain, so it takes Student's t. Wherever that margin exceeds the model's, the excess is added
in quadrature to each side of the model's own bound (Zou and Donner, 2008), which so keeps its shape on few failures.

The mean rate of a few systems more often lies below that of their kind than above. So the excess leans toward more
failures, by the skew that the log of a mean of gamma-distributed rates has.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.fitting.linear_algebra import whitened
from estimators.types import Array
from estimators.uncertainty.bounds import OUTWARD

FEWEST_DEGREES = 4
"""Of freedom. Two or three systems say too little about their kind: Student's t would make any bounds on them useless,
however alike they are."""
NEARLY_1 = 1 - 1e-9


def degrees_of_freedom(clusters: Array | float) -> Array:
    """From the effective number of clusters."""
    return np.asarray(np.maximum(clusters - 1, FEWEST_DEGREES))


def student_score(score: Array, clusters: Array | float) -> Array:
    """The t that leaves the same tail as a normal score."""
    return np.asarray(-special.stdtrit(degrees_of_freedom(clusters), special.ndtr(-score)))


def for_leverage(squares: Array, leverage: Array) -> Array:
    """A cluster draws the fit toward itself, so its residual understates how far it lies from the others."""
    return np.asarray(squares / (1 - np.minimum(leverage, NEARLY_1)))


class Variances(NamedTuple):
    """Of some links. The arrays broadcast against them."""

    model: Array
    robust: Array
    clusters: Array | float

    def excess(self, score: Array) -> Array:
        """The margin that the model's lacks."""
        squared = student_score(score, self.clusters) ** 2 * self.robust - score**2 * self.model
        return np.sqrt(np.fmax(squared, 0))


def leaning(excess: Array, on_log_rate: Array, correlation: Array | float, score: Array) -> Array:
    """The excess on each side. `on_log_rate` is that of the log of the mean rate, with which the link has this
    correlation. To first order, the factors are those of Cornish and Fisher's expansion."""
    skew = np.where(on_log_rate > 0, on_log_rate * (score**2 + 2) / (3 * score**2), 0)
    return np.asarray(excess * (1 + skew) ** (OUTWARD * correlation / 2))


def widened(centre: Array, ends: Array, excess: Array) -> Array:
    """`ends` are the model's bounds on some links, as (side, quantity, replication)."""
    margin = OUTWARD * (ends - centre)
    return np.where(np.isfinite(margin), ends + OUTWARD * (np.hypot(margin, excess) - np.abs(margin)), ends)


@dataclass(frozen=True)
class Sandwich:
    """The robust covariance of one fit, whose first coordinate is the log of a factor on every rate."""

    covariance: Array
    """Of the directions of `Fitted.sensitivities`, in which the model's is the identity."""
    clusters: float
    log_rate_variance: float
    """The model's."""

    @classmethod
    def of(cls, information: Array, scores: Array, count: Array, leverage: Array) -> "Sandwich":
        """`scores` is (coordinate, cluster), and `count` clusters have each. `leverage` is one's share of the
        information, which is (coordinate, coordinate, 1)."""
        influences = whitened(information, scores[..., None])[..., 0]
        covariance = (influences * for_leverage(count, leverage)) @ influences.T
        return cls(covariance, float(1 / (count @ leverage**2)), float(1 / information[0, 0, 0]))

    def excess(self, sensitivities: Array, score: Array) -> Array:
        """As (side, quantity, replication)."""
        covariances = np.tensordot(self.covariance, sensitivities, 1)
        robust = (covariances * sensitivities).sum(axis=0)
        excess = Variances(np.square(sensitivities).sum(axis=0), robust, self.clusters).excess(score)
        inflation = self.covariance[0, 0]
        of_log_rate = Variances(np.ones(1), np.array([inflation]), self.clusters).excess(score)
        correlation = np.nan_to_num(covariances[0] / np.sqrt(robust * inflation))
        return leaning(excess, of_log_rate * np.sqrt(self.log_rate_variance), correlation, score)
