"""What the reply, the warnings and the plots ask of a fitted degradation test, whatever its model."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from estimators.analyses.degradation.data import WearData
from estimators.analyses.degradation.schema import DegradationRequest, ScalesFit
from estimators.analyses.regression.design import Stresses
from estimators.analyses.regression.stress_warnings import far_conditions
from estimators.analyses.replies import Caution
from estimators.errors import NoEstimate
from estimators.fitting.degradation.paths import Paths, on_common_axis
from estimators.lifedata.levels import At
from estimators.limits import Limits
from estimators.mentions import option
from estimators.models.fitted import Curve, Fitted
from estimators.types import Array, Json


class Residuals(NamedTuple):
    """For each reading."""

    axis: Array
    """Its time on the axis that all conditions share."""
    levels: Array
    """About its unit's own line, or in a destructive test about the mean path."""
    leverage: Array


@dataclass(frozen=True)
class FittedWear(ABC):
    data: WearData
    life: Fitted[Any]
    """With terms, it has a life only `at` a condition."""

    @property
    @abstractmethod
    def direction(self) -> float:
        """1 if the paths rise to the limit, and −1 if they fall."""

    @property
    @abstractmethod
    def mean_path(self) -> Paths:
        """On the common axis."""

    @property
    @abstractmethod
    def unit_paths(self) -> Paths:
        """Each unit's, in its own time, as (unit, 1)."""

    @property
    @abstractmethod
    def unit_lives(self) -> Array:
        """As (value or lower or upper, unit). NaN where there is none."""

    @property
    @abstractmethod
    def unit_log_lives(self) -> Array:
        """How much longer life is at each unit's condition than on the common axis."""

    @property
    def scales_fits(self) -> list[ScalesFit]:
        return []

    @abstractmethod
    def at(self, condition: At) -> Fitted[Any]:
        """The life at these levels of the stresses."""

    @abstractmethod
    def log_life(self, stresses: Stresses) -> Array:
        """At some conditions, but for a constant."""

    @abstractmethod
    def b_lives(self, stresses: Stresses, probabilities: Array, bounded: bool) -> Curve:
        """Each B-life at every one of these conditions in turn."""

    @abstractmethod
    def reply_fields(self, request: DegradationRequest, limits: Limits) -> Json:
        """Those that depend on the model."""

    @np.errstate(all="ignore")
    def warnings_at(self, *conditions: At) -> list[Caution]:
        """Those that the life there deserves for lying far outside the test."""
        design = self.data.design
        if design is None:
            return []
        return list(
            far_conditions(conditions, design, design.tested, self.log_life, "in the test", "units were tested")
        )

    @cached_property
    def residuals(self) -> Residuals:
        data, readings = self.data, self.data.readings
        unit, lines = readings.unit, data.lines
        own_axis = data.scales.axis(readings.time)[:, None]
        factor, shift = on_common_axis(self.unit_log_lives[unit], data.scales.power)
        axis = own_axis[:, 0] * factor + shift
        levels = data.scales.level(readings.value)
        if data.model == "destructive":
            return Residuals(axis, levels[:, 0] - self.mean_path.level(axis), np.zeros(len(axis)))
        along = (own_axis - lines.centre[unit]) / np.where(lines.reach > 0, lines.reach, np.inf)[unit]
        leverage = 1 / lines.readings[unit] + along**2
        return Residuals(axis, lines.residuals(unit, own_axis, levels)[:, 0], leverage[:, 0])


def leading_away(data: WearData, initial: float, direction: float) -> NoEstimate:
    return NoEstimate(
        f"The mean path starts near {initial:.4g} and {'rises' if direction > 0 else 'falls'}, so it leads away from "
        f"the limit of {data.request.limit:.10g}. Check that {option('limit')} is in the readings' own units, and is "
        "not a percentage or a change, and that no reading is mistyped.",
        "/limit",
    )
