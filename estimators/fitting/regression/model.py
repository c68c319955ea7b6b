"""A regression's distribution, the axis of time on which its covariates shift the life, and those covariates."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from estimators.arrays import weighted_sum
from estimators.errors import InvalidRequest
from estimators.families.family import LOG_OF_ZERO, Parameter, Point
from estimators.families.log_scale import with_life_as_location
from estimators.fitting.model import Model, point_of
from estimators.lifedata.pooling import PooledSamples
from estimators.lifedata.sample import Sample, stacked
from estimators.types import Array

BEFORE_ALL = 40.0  # in log time. So far before every other time, a density that jumps at 0 has its value at 0


@dataclass(frozen=True)
class RegressionModel:
    stated: Model
    """As the catalogue has it."""
    at_condition: Model
    """The same, with the life parameter as its location."""

    @classmethod
    def of(cls, distribution: str, known: Mapping[str, float]) -> "RegressionModel":
        stated = Model.of(distribution, known)
        family = with_life_as_location(stated.family)
        free = tuple(p.role for p in family.parameters if not (p.is_threshold or p.name in known))
        model = cls(stated, Model(family, point_of(family, known, "/known"), free))
        if "location" not in free:
            raise InvalidRequest(
                f"In a regression, {model.life.name} changes with the stresses, so it cannot be known. To hold a "
                "coefficient, give known in its term.",
                f"/known/{model.life.name}",
            )
        return model

    @cached_property
    def on_axis(self) -> Model:
        """For samples that are on the axis already."""
        model = self.at_condition
        return Model(replace(model.family, log_time=False), model.held._replace(threshold=np.zeros(1)), model.free)

    @property
    def life(self) -> Parameter:
        return next(p for p in self.at_condition.family.parameters if p.role == "location")

    @property
    def common(self) -> list[Parameter]:
        """The estimated parameters that do not change with the stresses."""
        return [parameter for parameter in self.at_condition.estimated if parameter.role != "location"]

    @property
    def spread_may_vanish(self) -> bool:
        return bool(self.common) and not self.on_axis.family.form.kinked

    @property
    def log_time(self) -> bool:
        return self.at_condition.family.log_time

    def axis(self, time: Array) -> Array:
        return self.at_condition.family.axis(time, self.at_condition.held.threshold)

    def in_time(self, point: Point) -> Point:
        """From a point of `on_axis` to one of `at_condition`."""
        return point._replace(threshold=self.at_condition.held.threshold)

    def to_axis(self, samples: PooledSamples, offsets: Array) -> tuple[PooledSamples, Array]:
        """The samples on the axis, each less the part of its life that is known; and what that change of variable
        adds to a log-likelihood there."""
        moved = samples.mapped(self.axis)
        if self.stated.family.form.jumps:
            moved = replace(moved, whole=_with_failures_after_origin(moved.whole))
        failures = moved.whole.failures
        jacobian = -weighted_sum(failures.count, failures.time) if self.log_time else np.zeros(1)
        return moved.less(offsets), jacobian


def _with_failures_after_origin(sample: Sample) -> Sample:
    """The exponential and the half-logistic allow a failure at time 0, which has no log."""
    if not (sample.failures.time == LOG_OF_ZERO).any():
        return sample
    times = stacked(sample).time
    floor = times[times > LOG_OF_ZERO].min(initial=0) - BEFORE_ALL
    return replace(sample, failures=replace(sample.failures, time=np.maximum(sample.failures.time, floor)))


COLLINEAR = 1e-7  # of a column's spread. The tolerance of R's `lm`; with less left over, rounding would decide


class Collinear(Exception):
    """A column of the design follows from the intercept and the columns before it."""

    def __init__(self, column: int, others: list[int]) -> None:
        self.column, self.others = column, others


@dataclass(frozen=True)
class Basis:
    """Covariates that are centred, uncorrelated and of unit spread, so that no unit or origin of a stress is
    special."""

    mean: Array
    transform: Array
    """A centred row of the design, times this, is its covariates. This, times their coefficients, is the design's."""

    @classmethod
    def of(cls, design: Array) -> "Basis":
        """From (sample, column), by a QR factorisation."""
        samples, columns = design.shape
        mean, span = design.mean(axis=0), np.ptp(design, axis=0)
        if (constant := span <= 4 * np.finfo(float).eps * np.abs(mean)).any():
            raise Collinear(int(constant.argmax()), [])
        triangle = np.zeros((columns, columns))
        triangle[:samples] = np.linalg.qr((design - mean) / span, mode="r") / np.sqrt(samples)
        if (dependent := np.abs(triangle.diagonal()) <= COLLINEAR * np.linalg.norm(triangle, axis=0)).any():
            column = int(dependent.argmax())
            shares = np.linalg.solve(triangle[:column, :column], triangle[:column, column])
            raise Collinear(column, np.flatnonzero(np.abs(shares) > np.sqrt(COLLINEAR)).tolist())
        return cls(mean, np.linalg.inv(triangle) / span[:, None])

    def covariates(self, design: Array) -> Array:
        covariates: Array = (self.transform.T @ (design - self.mean).T).T  # each in one run of memory
        return covariates
