"""A distribution that has only a scale, seen on log time, where the log of its scale is a location."""

from dataclasses import replace
from functools import cache
from typing import ClassVar

import numpy as np

from estimators.families.family import POWER_PARAMETERS, Family
from estimators.families.form import Form, Terms
from estimators.types import Array


class OnLogTime(Form):
    """The distribution of w = ln z. It is log-concave for every form of the catalogue, the gamma at any shape too."""

    base: ClassVar[type[Form]]
    safe = (-np.inf, 25)  # a gamma of the largest shape lies at 21

    def __init__(self, shape: Array) -> None:
        self._of_z = self.base(shape)
        super().__init__(self._of_z.shape)

    def log_pdf(self, z: Array) -> Array:
        return self._of_z.log_pdf(np.exp(z)) + z

    def log_pdf_slopes(self, z: Array) -> tuple[Array, Array]:
        time = np.exp(z)
        slope, curvature = _in_log(time, *self._of_z.log_pdf_slopes(time))
        return slope + 1, curvature

    def log_sf(self, z: Array) -> Array:
        return self._of_z.log_sf(np.exp(z))

    def log_cdf(self, z: Array) -> Array:
        return self._of_z.log_cdf(np.exp(z))

    def log_hazard(self, z: Array) -> Array:
        return self._of_z.log_hazard(np.exp(z)) + z

    def survivor(self, z: Array) -> Terms:
        value, slope, curvature = self._of_z.survivor(time := np.exp(z))
        return value, *_in_log(time, slope, curvature)

    def quantile(self, cumulative_hazard: Array) -> Array:
        return np.log(self._of_z.quantile(cumulative_hazard))

    def mean(self) -> float:
        raise NotImplementedError("The mean of log time is never reported")

    def log_mgf(self, s: Array) -> Array:
        """At s = 1, which is the only scale that this form takes."""
        return np.log(self._of_z.mean()) + np.zeros_like(s)


def _in_log(time: Array, slope: Array, curvature: Array) -> tuple[Array, Array]:
    """From two derivatives in z to those in ln z."""
    return time * slope, time * (slope + time * curvature)


@cache
def with_life_as_location(family: Family) -> Family:
    """The same distribution, with the same names for its parameters, written so that a change of life is a shift."""
    base = family.form
    if base.support[0] != 0:
        return family
    end = float(np.log(base.support[1]))
    traits = {"base": base, "support": (-np.inf, end), "kinked": base.kinked, "shapes": base.shapes}
    form = type(f"{base.__name__}OnLogTime", (OnLogTime,), traits)
    threshold, scale, _ = POWER_PARAMETERS
    renamed = {"location": threshold, "scale": scale}
    parameters = tuple(renamed.get(parameter.name, parameter) for parameter in family.parameters)
    return replace(family, form=form, parameters=parameters, log_time=True)
