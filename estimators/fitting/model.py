"""A distribution, with each of its parameters either held at a value or left to be estimated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.errors import InvalidRequest
from estimators.families import FAMILIES
from estimators.families.family import Family, Parameter, Point, Role
from estimators.lifedata.observations import Observations
from estimators.lifedata.sample import Sample
from estimators.mentions import option
from estimators.types import Array, Index

SMALLEST_POSITIVE = 1e-100


@dataclass(frozen=True, eq=False)
class Model:
    family: Family
    held: Point
    """The values of the roles that are not free."""
    free: tuple[Role, ...]

    @classmethod
    def of(cls, distribution: str, known: Mapping[str, float] = {}, estimate: Sequence[str] = ()) -> "Model":
        family = FAMILIES[distribution]
        held = point_of(family, known, "/known")
        for index, name in enumerate(estimate):
            parameter_named(family, name, f"/estimate/{index}")
            if name in known:
                raise InvalidRequest(f"{name} is both known and to be estimated. Drop one.", f"/estimate/{index}")
        free = (p.role for p in family.parameters if p.name in estimate or not (p.is_threshold or p.name in known))
        return cls(family, held, tuple(free))

    @cached_property
    def estimated(self) -> list[Parameter]:
        return [parameter for parameter in self.family.parameters if parameter.role in self.free]

    @property
    def outer_role(self) -> Role | None:
        """A free parameter that keeps this from being a location-scale model. It is searched from outside."""
        return "threshold" if "threshold" in self.free else "shape" if "shape" in self.free else None

    @property
    def life_role(self) -> Role:
        """The parameter that moves the whole life."""
        return "scale" if self.family.form.support[0] == 0 else "location"

    @cached_property
    def frees_threshold(self) -> bool:
        return any(parameter.is_threshold for parameter in self.estimated)

    @property
    def frees_jump(self) -> bool:
        """Whether the density jumps at a free threshold, where the usual large-sample theory fails."""
        return self.family.form.jumps and "location" in self.free

    @cached_property
    def fixed_origin(self) -> float | None:
        """The time before which nothing fails, if there is one and it is known."""
        return float(self.family.origin(self.held)[0]) if self.family.has_origin and not self.frees_threshold else None

    def holding(self, role: Role, values: Array) -> "Model":
        return Model(self.family, self.held.having(role, values), tuple(free for free in self.free if free != role))

    def take(self, which: Index) -> "Model":
        return Model(self.family, self.held.take(which), self.free)

    def values(self, point: Point) -> dict[str, Array]:
        """The parameters as users name them."""
        return {parameter.name: parameter.from_role(point.of(parameter.role)) for parameter in self.family.parameters}

    def check(self, observations: Observations) -> None:
        """Refuses times that no distribution of this model can produce."""
        if (origin := self.fixed_origin) is None:
            return
        lower, upper = observations.lower, observations.upper
        if not np.count_nonzero(lower <= origin):
            return
        present, name = observations.count > 0, self.family.name
        may_fail_at_origin = self.family.form.jumps & (lower == upper)
        way_out = "Check that time, or use a distribution that allows it, such as normal."
        if origin:
            way_out = f"Check that time, and the threshold in {option('known')}."
        observations.refuse(
            present & (upper < origin),
            f"A unit failed by {{upper}}, but this {name} model allows no failure before {origin:.10g}. {way_out}",
        )
        observations.refuse(
            present & (upper == origin) & ~may_fail_at_origin,
            f"A unit failed at {{upper}}, but this {name} model allows failures only after that. If it failed before "
            "the first inspection, give it as left_censored there; if it was dead on arrival, leave it out.",
        )
        observations.refuse(
            present & (lower < min(origin, 0)) & (lower > -np.inf),
            f"A time of {{lower}} is given, but a life cannot be negative under this {name} model. {way_out}",
        )

    def check_scheme(self, sample: Sample) -> None:
        """The same, for the censored units that a scheme yields."""
        if (origin := self.fixed_origin) is None:
            return
        if len(sample.left) and (by := sample.left.earliest()[0]) <= origin:
            problem = f"has unrecorded failures by {by:.10g}, but this model allows failures only after {origin:.10g}"
        elif len(sample.right) and (at := sample.right.earliest()[0]) < min(origin, 0):
            problem = f"takes units off the test at {at:.10g}, but a life cannot be negative under this model"
        else:
            return
        raise InvalidRequest(f"The scheme {problem}. Check its fields and the failures.", "/scheme")


def parameter_named(family: Family, name: str, pointer: str) -> Parameter:
    for parameter in family.parameters:
        if parameter.name == name:
            return parameter
    names = ", ".join(parameter.name for parameter in family.parameters)
    raise InvalidRequest(f"{family.name} has no parameter {name[:40]!a}. Its parameters are {names}.", pointer)


def point_of(family: Family, values: Mapping[str, float], pointer: str) -> Point:
    """The point with these named values, once each is found to be in its domain."""
    point = Point()
    for name, value in values.items():
        at = f"{pointer}/{name}" if name.isascii() and name.isidentifier() and len(name) < 40 else pointer
        parameter = parameter_named(family, name, at)
        if parameter.domain == "positive" and value < SMALLEST_POSITIVE:
            raise InvalidRequest(f"{name} must be positive (at least {SMALLEST_POSITIVE:g}), not {value:.10g}.", at)
        if parameter.role == "shape" and not family.form.shapes[0] <= value <= family.form.shapes[1]:
            low, high = family.form.shapes
            raise InvalidRequest(f"The {family.name} {name} must lie from {low:g} to {high:g}, not {value:.10g}.", at)
        point = point.having(parameter.role, parameter.to_role(np.array([float(value)])))
    return point
