"""Tests that stop by a mix of the clock and the count of failures."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from estimators.lifedata.schemes.stopping import Failure, StoppingScheme, check_ascending
from estimators.types import Array, Number, PositiveCount


class Hybrid(StoppingScheme):
    n: PositiveCount
    r: PositiveCount

    @model_validator(mode="after")
    def _r_within_n(self) -> Self:
        check_ascending(r=self.r, n=self.n)
        return self

    @property
    def units(self) -> int:
        return self.n


class HybridType1(Hybrid):
    """Stops at the r-th failure or at `time`, whichever comes first."""

    type: Literal["hybrid_type1"]
    time: Number

    def stop(self, failure: Failure) -> Array:
        return np.minimum(failure(self.r), self.time)


class HybridType2(Hybrid):
    """Stops at the r-th failure or at `time`, whichever comes last."""

    type: Literal["hybrid_type2"]
    time: Number

    def stop(self, failure: Failure) -> Array:
        return np.maximum(failure(self.r), self.time)


class GeneralizedHybridType1(Hybrid):
    """Stops at the r-th failure or at `time`, whichever comes first, but not before the k-th failure."""

    type: Literal["generalized_hybrid_type1"]
    k: PositiveCount
    time: Number

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        check_ascending(k=self.k, r=self.r)
        return self

    def stop(self, failure: Failure) -> Array:
        return np.maximum(failure(self.k), np.minimum(failure(self.r), self.time))


class GeneralizedHybridType2(Hybrid):
    """Stops at the r-th failure, but not before `t1` nor after `t2`."""

    type: Literal["generalized_hybrid_type2"]
    t1: Number
    t2: Number

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        check_ascending(t1=self.t1, t2=self.t2)
        return self

    def stop(self, failure: Failure) -> Array:
        return np.clip(failure(self.r), self.t1, self.t2)
