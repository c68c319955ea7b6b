"""The plan of a demonstration test: whichever of the units and the test time was not given is solved for.

A pass shows the target with confidence C if a product that only just meets the target passes with probability 1 − C.
"""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from scipy import special

from estimators.analyses.demonstration.schema import DemonstrationRequest
from estimators.errors import InvalidRequest
from estimators.families.family import Point
from estimators.fitting.model import Model
from estimators.mentions import option
from estimators.types import MAX_COUNT, Array

ROUNDING = 1e-9  # of the risk; so that two units at a reliability of 0.1 do give 99% confidence


@dataclass(frozen=True)
class FailureCount(ABC):
    """The law of the number of failures in a test, from each unit's cumulative hazard at its end. The sums of binomial
    and Poisson terms are incomplete beta and gamma functions."""

    allowed: int

    @abstractmethod
    def pass_probability(self, units: int, cumulative_hazard: Array) -> Array: ...

    @abstractmethod
    def hazard_needed(self, units: int, confidence: float) -> float:
        """The cumulative hazard at which a test of this many units has this confidence."""

    def reaches(self, confidence: float, units: int, cumulative_hazard: Array) -> bool:
        return bool(self.pass_probability(units, cumulative_hazard)[0] <= (1 - confidence) * (1 + ROUNDING))

    def units_needed(self, cumulative_hazard: Array, confidence: float) -> int | None:
        """None if no count of units that can be stated is enough."""
        units = bisect_left(range(MAX_COUNT + 1), True, 1, key=lambda n: self.reaches(confidence, n, cumulative_hazard))
        return units if units <= MAX_COUNT else None


class Binomial(FailureCount):
    """Each unit runs until it fails, or the test ends."""

    def pass_probability(self, units: int, cumulative_hazard: Array) -> Array:
        if units <= self.allowed:
            return np.ones_like(cumulative_hazard)
        return np.asarray(special.betaincc(self.allowed + 1, units - self.allowed, -np.expm1(-cumulative_hazard)))

    def hazard_needed(self, units: int, confidence: float) -> float:
        return float(-np.log1p(-special.betaincinv(self.allowed + 1, units - self.allowed, confidence)))


class Poisson(FailureCount):
    """Failed units are replaced, and the failure rate is constant."""

    def pass_probability(self, units: int, cumulative_hazard: Array) -> Array:
        return np.asarray(special.gammaincc(self.allowed + 1, units * cumulative_hazard))

    def hazard_needed(self, units: int, confidence: float) -> float:
        return float(special.gammaincinv(self.allowed + 1, confidence) / units)


@dataclass(frozen=True)
class Product:
    """The distribution of lives of a product that just meets the target, or beats it by some ratio."""

    model: Model
    """With only the parameter that moves the whole life left free."""
    target_life: float
    """The target's time or mean."""
    target_z: Array
    """That life on the family's standard form, which the known parameters fix."""
    acceleration_factor: float
    """The model and the target are in use, and the times of the methods below are on test."""

    @classmethod
    def of(cls, distribution: str, request: DemonstrationRequest) -> "Product":
        model = Model.of(distribution, request.known)
        target = request.target
        _check_known(model)
        if target.life is None:
            raise InvalidRequest("With a distribution, the target's reliability needs its time.", "/target/time")
        if model.fixed_origin is not None and target.life <= model.fixed_origin:
            raise InvalidRequest(f"The target's life must lie beyond the threshold in {option('known')}.", "/target")
        scale = model.held.scale
        form = model.family.form(model.held.shape)
        if target.reliability:
            z = form.quantile(-np.log([target.reliability]))
        elif model.family.log_time:
            z = form.log_mgf(scale) / scale
        else:
            z = np.ones(1) * form.mean()
        if not np.isfinite(z).all():
            raise InvalidRequest(
                f"With these known parameters, the {distribution} has no finite mean. State the target as a "
                "reliability at a time.",
                "/known",
            )
        return cls(model, target.life, z, request.acceleration_factor)

    def cumulative_hazard(self, time: float, life_ratios: Array) -> Array:
        """A life that does not lie beyond the threshold is one at which every unit fails at once."""
        time_in_use = time * self.acceleration_factor
        hazard = self.model.family.cumulative_hazard(self._point(life_ratios), np.array([time_in_use]))
        hazard = np.where(life_ratios * self.target_life > self.origin, hazard, np.inf)
        return np.where(time_in_use <= self.origin, 0, hazard)

    def time_at(self, cumulative_hazard: float) -> float:
        """For a product that just meets the target."""
        time_in_use = self.model.family.time_at(self._point(np.ones(1)), np.array([cumulative_hazard]))
        return float(time_in_use[0]) / self.acceleration_factor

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
        raise InvalidRequest(
            f"The target sets the {family.name}'s {name}, so leave it out of {option('known')}.", f"/known/{name}"
        )
    if missing := [parameter.name for parameter in model.estimated if parameter.role != model.life_role]:
        raise InvalidRequest(
            f"A demonstration has too few failures to estimate the {family.name}'s {' and '.join(missing)}, so "
            f"{option('known')} must give a value from earlier tests. Or leave out {option('distribution')}, and test "
            "for the target's own time.",
            "/known",
        )


@dataclass(frozen=True)
class Plan:
    count: FailureCount
    product: Product | None
    """None in a success-run test."""
    units: int
    test_time: float | None
    cumulative_hazard: Array
    """Of a unit that just meets the target, by the end of the test."""

    @property
    def confidence(self) -> float:
        return 1 - float(self.count.pass_probability(self.units, self.cumulative_hazard)[0])

    @np.errstate(all="ignore")
    def pass_probability(self, life_ratios: Array) -> Array:
        assert self.product
        assert self.test_time
        return self.count.pass_probability(self.units, self.product.cumulative_hazard(self.test_time, life_ratios))


@np.errstate(all="ignore")
def plan_for(request: DemonstrationRequest) -> Plan:
    """With replacement and no other size, one unit runs the total time."""
    count = (Poisson if request.replacement else Binomial)(request.allowed_failures)
    _check_count(request)
    if request.distribution is None:
        return _success_run(request, count)
    product = Product.of(request.distribution, request)
    units = request.units
    test_time = request.test_time or request.target_time_on_test
    if request.test_time is None and (units or request.replacement):
        units = units or 1
        test_time = _time_needed(product, count.hazard_needed(units, request.confidence))
    elif not test_time:
        raise InvalidRequest(
            f"Give {option('test_time')} to find the units, or {option('units')} to find the test time.", "/test_time"
        )
    hazard = product.cumulative_hazard(test_time, np.ones(1))
    return Plan(count, product, units or _units_needed(count, hazard, request.confidence), test_time, hazard)


def _check_count(request: DemonstrationRequest) -> None:
    if request.replacement and (request.distribution != "exponential" or request.known.get("location")):
        raise InvalidRequest(
            f"{option('replacement')} needs a constant failure rate: the exponential distribution, with no threshold.",
            "/replacement",
        )
    if not request.replacement and request.units and request.units <= request.allowed_failures:
        raise InvalidRequest(
            f"The test would be passed even if every unit failed. {option('units')} must be more than "
            f"{option('allowed_failures')}.",
            "/units",
        )


def _success_run(request: DemonstrationRequest, count: FailureCount) -> Plan:
    target = request.target
    test_time = request.target_time_on_test
    has_other_time = request.test_time is not None and not math.isclose(request.test_time, test_time or 0)
    on_test = f" ({test_time:.10g} on test)" if test_time and request.acceleration_factor != 1 else ""
    needing_a_distribution = {
        "/target/mean": target.mean and "A target for the mean life",
        "/known": request.known and option("known"),
        "/life_ratios": request.life_ratios and "The chance of passing at a multiple of the target's life",
        "/test_time": has_other_time and f"A {option('test_time')} other than the target's time{on_test}",
    }
    for pointer, subject in needing_a_distribution.items():
        if subject:
            raise InvalidRequest(f"{subject} needs a distribution, such as weibull with a known shape.", pointer)
    if request.acceleration_factor != 1 and not test_time:
        raise InvalidRequest(f"{option('acceleration_factor')} needs the target's time, to shorten.", "/target/time")
    hazard = -np.log([target.reliability or math.nan])
    return Plan(count, None, request.units or _units_needed(count, hazard, request.confidence), test_time, hazard)


def _units_needed(count: FailureCount, cumulative_hazard: Array, confidence: float) -> int:
    if units := count.units_needed(cumulative_hazard, confidence):
        return units
    raise InvalidRequest(
        f"Even {MAX_COUNT:.0e} units would not show this target, since too few could fail in so short a test. "
        "Test for longer, or lower the target.",
        "/test_time",
    )


def _time_needed(product: Product, cumulative_hazard: float) -> float:
    time = product.time_at(cumulative_hazard)
    if time <= 0 and product.origin < 0:
        raise InvalidRequest(
            "This model lets so many units fail before time 0 that the test would take no time. Use a distribution "
            "that starts at 0, such as weibull or lognormal.",
            "/distribution",
        )
    if not product.origin < time * product.acceleration_factor < math.inf:
        raise InvalidRequest(
            f"The test time is too extreme to be written as a number. Check {option('known')}.", "/known"
        )
    return time
