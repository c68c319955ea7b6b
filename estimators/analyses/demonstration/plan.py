"""Solving for whichever of the units and the test time was not given."""

import math
from dataclasses import dataclass

import numpy as np

from estimators.analyses.demonstration.counts import Binomial, FailureCount, Poisson
from estimators.analyses.demonstration.product import Product
from estimators.analyses.demonstration.schema import DemonstrationRequest
from estimators.errors import InvalidRequest
from estimators.types import MAX_COUNT, Array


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

    def pass_probability(self, life_ratios: Array) -> Array:
        assert self.product
        assert self.test_time
        return self.count.pass_probability(self.units, self.product.cumulative_hazard(self.test_time, life_ratios))


def plan_for(request: DemonstrationRequest) -> Plan:
    """Call it with floating-point warnings off. With replacement and no other size, one unit runs the total time."""
    count = (Poisson if request.replacement else Binomial)(request.allowed_failures)
    _check_count(request)
    if request.distribution is None:
        return _success_run(request, count)
    product = Product.of(request.distribution, request)
    units, test_time = request.units, request.test_time
    if test_time is None and (units or request.replacement):
        units = units or 1
        test_time = _time_needed(product, count.hazard_needed(units, request.confidence))
    elif not (test_time := test_time or request.target.time):
        raise InvalidRequest("Give test_time to find the units, or units to find the test time.", "/test_time")
    hazard = product.cumulative_hazard(test_time, np.ones(1))
    return Plan(count, product, units or _units_needed(count, hazard, request.confidence), test_time, hazard)


def _check_count(request: DemonstrationRequest) -> None:
    if request.replacement and (request.distribution != "exponential" or request.known.get("location")):
        raise InvalidRequest(
            "replacement needs a constant failure rate: the exponential distribution, with no threshold.",
            "/replacement",
        )
    if not request.replacement and request.units and request.units <= request.allowed_failures:
        raise InvalidRequest(
            "The test would be passed even if every unit failed. units must be more than allowed_failures.", "/units"
        )


def _success_run(request: DemonstrationRequest, count: FailureCount) -> Plan:
    target = request.target
    needing_a_distribution = {
        "/target/mean": target.mean and "A target for the mean life",
        "/known": request.known and "known",
        "/life_ratios": request.life_ratios and "The chance of passing at a multiple of the target's life",
        "/test_time": request.test_time not in (None, target.time) and "A test_time other than the target's time",
    }
    for pointer, subject in needing_a_distribution.items():
        if subject:
            raise InvalidRequest(f"{subject} needs a distribution, such as weibull with a known shape.", pointer)
    hazard = -np.log([target.reliability or math.nan])
    return Plan(count, None, request.units or _units_needed(count, hazard, request.confidence), target.time, hazard)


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
    if not product.origin < time < math.inf:
        raise InvalidRequest("The test time is too extreme to be written as a number. Check known.", "/known")
    return time
