"""What a plan minimises: a function of the large-sample covariance of the location-scale parameters."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from estimators.families.family import Role
from estimators.families.lifetime import Life
from estimators.types import Array, Probability, Strict


class QuantileVariance(Strict):
    """The variance of a quantile; of its log, for a model on log time."""

    type: Literal["quantile_variance"]
    probability: Probability
    """The failed fraction: 0.1 is B10."""

    def of(self, covariance: Array, life: Life, free: tuple[Role, ...]) -> Array:
        z = life.family.form(life.point.shape).quantile(-np.log1p(np.array([-self.probability])))[0]
        gradient = np.array([1 if role == "location" else z for role in free])
        return np.asarray(covariance @ gradient @ gradient)


class DOptimal(Strict):
    """The determinant of the covariance."""

    type: Literal["d_optimal"]

    def of(self, covariance: Array, life: Life, free: tuple[Role, ...]) -> Array:
        return np.asarray(np.linalg.det(covariance))


class AOptimal(Strict):
    """The trace of the covariance."""

    type: Literal["a_optimal"]

    def of(self, covariance: Array, life: Life, free: tuple[Role, ...]) -> Array:
        return np.asarray(np.trace(covariance, axis1=1, axis2=2))


Criterion = Annotated[QuantileVariance | DOptimal | AOptimal, Field(discriminator="type")]
