"""Probability paper: the axes on which a family's CDF is a straight line."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from matplotlib.axes import Axes

from estimators.families.family import Family
from estimators.families.form import Form
from estimators.types import Array
from service.views import labels
from service.views.charts.scales import Scale

_TAILS = [10.0**-power for power in range(2, 16)]
# Failed fractions, in the order in which they earn a label where there is room for one.
_TICKS = [
    *(0.1, 0.5, 0.9),
    *_TAILS,
    *(1 - tail for tail in _TAILS[:8]),
    *(0.05, 0.2, 0.3, 0.7, 0.8, 0.95, 0.02, 0.4, 0.6, 0.98),
    *(multiple * tail for multiple in (5, 2) for tail in _TAILS[1:]),
]
TICK_GAP = 0.045  # of the axis


@dataclass(frozen=True)
class Paper:
    """Where the form has a shape, or time is logged beyond a threshold, the paper is that of the fitted values."""

    form: Form
    log_time: bool
    log_height: bool
    """For the gamma, whose early lives would crowd into a corner: both axes are logged, and the line stays straight."""
    threshold: float
    shape: float | None

    @classmethod
    def of(cls, family: Family, parameters: dict[str, float]) -> Self:
        by_role = {p.role: parameters[p.name] for p in family.parameters if p.name in parameters}
        shape, log_time = by_role.get("shape"), "threshold" in by_role
        form = family.form(np.array([1.0 if shape is None else shape]))
        return cls(form, log_time, log_time and not family.log_time, by_role.get("threshold", 0), shape)

    @property
    def time_label(self) -> str:
        return f"Time beyond the threshold of {labels.number(self.threshold, 6)}" if self.threshold else "Time"

    def height(self, failed: Array) -> Array:
        z = self.form.quantile(-np.log1p(-failed))
        return np.log(np.maximum(z, 1e-300)) if self.log_height else z

    def failed(self, height: Array) -> Array:
        return -np.expm1(self.form.log_sf(np.exp(height) if self.log_height else height))

    def set_y(self, axes: Axes, scale: Scale) -> None:
        places = scale.fraction(self.height(np.array(_TICKS)))
        ticks: dict[float, float] = {}
        for failed, place in zip(_TICKS, places, strict=True):
            if 0 <= place <= 1 and all(abs(place - other) > TICK_GAP for other in ticks.values()):
                ticks[failed] = place
        on_paper = "" if self.shape is None else f", on paper for shape {labels.number(self.shape)}"
        axes.set(ylim=(scale.low, scale.high), ylabel=f"Failed (%){on_paper}")
        axes.set_yticks(self.height(np.array(list(ticks))), [labels.number(100 * failed, 10) for failed in ticks])
