"""The quantities that are reported of a system of failure modes, each with the link on which its bounds are found."""

from collections.abc import Sequence

import numpy as np

from estimators.families.family import same
from estimators.fitting.system.distribution import System
from estimators.types import Array
from estimators.uncertainty.quantities import QuantityGroup, QuantityStack, from_log_hazard


class SystemQuantities(QuantityStack[System]):
    def __init__(
        self,
        origin: float | None,
        reliability_at: Sequence[float] = (),
        quantiles: Sequence[float] = (),
        hazard_at: Sequence[float] = (),
        mean: bool = True,
    ) -> None:
        def link(system: System, age: Array) -> Array:
            time_from_origin = age + ((system.origin or 0) - (origin or 0))  # a system may lack the earliest mode
            return time_from_origin if origin is None else np.log(time_from_origin)

        def mean_life(system: System, _: Array) -> Array:
            return link(system, system.mean_age())

        def life(system: System, probability: Array) -> Array:
            return link(system, system.age_at(-np.log1p(-probability)))

        to_time = same if origin is None else lambda log_age: origin + np.exp(log_age)
        groups: list[QuantityGroup[System]] = [
            QuantityGroup("mean", np.zeros(int(mean)), mean_life, to_time),
            QuantityGroup("reliability", np.array(reliability_at, dtype=float), _log_cumulative, from_log_hazard),
            QuantityGroup("hazard", np.array(hazard_at, dtype=float), System.log_hazard, np.exp),
            QuantityGroup("quantiles", np.array(quantiles, dtype=float), life, to_time),
        ]
        self.groups = [group for group in groups if len(group.at)]

    def _grid_shape(self, point: System) -> tuple[int, ...]:
        return point.shape

    def _columns(self, point: System, columns: slice) -> System:
        return point.columns(columns)


def _log_cumulative(system: System, time: Array) -> Array:
    return np.log(system.cumulative_hazard(time))
