"""The product under test: its distribution of lives, if it just meets the target, or beats it by some ratio."""

from dataclasses import dataclass

import numpy as np

from estimators.analyses.demonstration.schema import DemonstrationRequest
from estimators.errors import InvalidRequest
from estimators.families.family import Point
from estimators.fitting.model import Model
from estimators.types import Array


@dataclass(frozen=True)
class Product:
    model: Model
    """With only the parameter that moves the whole life left free."""
    target_life: float
    """The target's time or mean."""
    target_z: Array
    """That life on the family's standard form, which the known parameters fix."""

    @classmethod
    def of(cls, distribution: str, request: DemonstrationRequest) -> "Product":
        model, target = Model.of(distribution, request.known), request.target
        _check_known(model)
        if target.life is None:
            raise InvalidRequest("With a distribution, the target's reliability needs its time.", "/target/time")
        if model.fixed_origin is not None and target.life <= model.fixed_origin:
            raise InvalidRequest("The target's life must lie beyond the threshold in known.", "/target")
        form, scale = model.family.form(model.held.shape), model.held.scale
        if target.reliability:
            z = form.quantile(-np.log([target.reliability]))
        else:
            z = form.log_mgf(scale) / scale if model.family.log_time else np.ones(1) * form.mean()
        if not np.isfinite(z).all():
            raise InvalidRequest(
                f"With these known parameters, the {distribution} has no finite mean. State the target as a "
                "reliability at a time.",
                "/known",
            )
        return cls(model, target.life, z)

    def cumulative_hazard(self, time: float, life_ratios: Array) -> Array:
        """A life that does not lie beyond the threshold is one at which every unit fails at once."""
        hazard, origin = self.model.family.cumulative_hazard(self._point(life_ratios), np.array([time])), self.origin
        return np.where(time <= origin, 0, np.where(life_ratios * self.target_life > origin, hazard, np.inf))

    def time_at(self, cumulative_hazard: float) -> float:
        """For a product that just meets the target."""
        return float(self.model.family.time_at(self._point(np.ones(1)), np.array([cumulative_hazard]))[0])

    @property
    def origin(self) -> float:
        return -np.inf if self.model.fixed_origin is None else self.model.fixed_origin

    def _point(self, life_ratios: Array) -> Point:
        held = self.model.held
        x = self.model.family.axis(life_ratios * self.target_life, held.threshold)
        if self.model.life_role == "location":
            return held.having("location", x - held.scale * self.target_z)
        return held.having("scale", (x - held.location) / self.target_z)


def _check_known(model: Model) -> None:
    family = model.family
    if model.life_role not in model.free:
        name = next(parameter.name for parameter in family.parameters if parameter.role == model.life_role)
        raise InvalidRequest(f"The target sets the {family.name}'s {name}, so leave it out of known.", f"/known/{name}")
    if missing := [parameter.name for parameter in model.estimated if parameter.role != model.life_role]:
        raise InvalidRequest(
            f"A demonstration has too few failures to estimate the {family.name}'s {' and '.join(missing)}, so known "
            "must give a value from earlier tests. Or leave out distribution, and test for the target's own time.",
            "/known",
        )
