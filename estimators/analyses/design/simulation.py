"""How a plan really fares, under the guesses and with each of them off: it is run as a case of a study."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from estimators.analyses.design.plan import Plan
from estimators.analyses.design.schema import SimulatedBounds, SimulatedEstimates
from estimators.analyses.replies import finite
from estimators.errors import InvalidRequest
from estimators.fitting.regression.model import RegressionModel
from estimators.models.regression import INTERCEPT
from estimators.types import Array, Json, Sides
from estimators.uncertainty.bounds import Bounds

LIFE_FACTOR = 2.0  # by which a guess at the life is off. On a linear axis, it is off by one scale
OTHER_FACTORS = (0.8, 1.25)


class OffPlan(NamedTuple):
    parameter: str
    value: float
    is_held: bool
    plan: Plan


def off_plans(plan: Plan) -> Iterator[OffPlan]:
    """The plan with each guess too low, and too high. The life at use stays as guessed while the others change."""
    request, use = plan.request, plan.theory.use
    model = RegressionModel.of(request.distribution, {})
    held = request.known | {term.stress: term.known for term in request.terms if term.known is not None}
    truth = {name: value for name, value in (held | request.truth).items() if name != INTERCEPT}
    life = next(parameter for parameter in use.family.parameters if parameter.name == model.life.name)
    truth[life.name] = float(life.from_role(use.point.of(life.role))[0])

    step = np.log(LIFE_FACTOR) if model.log_time else use.point.scale
    lives = model.life.from_role(model.life.to_role(np.array([truth[life.name]])) + step * np.array([-1, 1]))
    changes = [(life.name, value) for value in lives.tolist()]
    unchanged = [life.name, *(parameter.name for parameter in use.family.parameters if parameter.is_threshold)]
    for name, guess in truth.items():
        if guess and name not in unchanged:
            changes += [(name, guess * factor) for factor in OTHER_FACTORS]
    for name, value in changes:
        with suppress(InvalidRequest):  # the value is out of its range
            off = Plan(request, plan.allocation, truth | {name: value}, interval="none")
            if off.theory.b_life > 0:
                yield OffPlan(name, value, name in held, off)


def simulated_estimates(plan: Plan, replications: int) -> SimulatedEstimates:
    return SimulatedEstimates(**_BLives.of(plan, replications).of_estimates(plan, replications))


def simulated_bounds(plan: Plan, replications: int) -> SimulatedBounds:
    b_lives = _BLives.of(plan, replications)
    return SimulatedBounds(**b_lives.of_estimates(plan, replications), **b_lives.of_bounds(plan))


@dataclass
class _BLives:
    """Each replication's estimate and bounds. The B-life is a case's last quantity."""

    estimates: list[float] = field(default_factory=list)
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)

    @classmethod
    def of(cls, plan: Plan, replications: int) -> "_BLives":
        b_lives = cls()
        plan.study.record(np.random.SeedSequence(plan.request.seed), replications, {"mle": b_lives})
        return b_lives

    def add_estimates(self, values: Array) -> None:
        self.estimates += values[-1].tolist()

    def add_bounds(self, bounds: Bounds, sides: Sides) -> None:
        self.lower += bounds.lower[-1].tolist()
        self.upper += bounds.upper[-1].tolist()

    def of_estimates(self, plan: Plan, replications: int) -> Json:
        ratios = np.fmax(self.estimates, 0) / plan.theory.b_life
        return {
            "replications": replications,
            "no_estimate": (replications - len(ratios)) / replications,
            "standard_error": finite(float(np.log(ratios).std(ddof=1))) if len(ratios) > 1 else None,
            "precision": _quantile(np.maximum(ratios, 1 / ratios), plan.request.confidence),
            "median_ratio": _quantile(ratios, 0.5),
        }

    def of_bounds(self, plan: Plan) -> Json:
        lower, upper = np.array([self.lower, self.upper])
        factors = np.where((lower > 0) & (upper > 0), np.sqrt(upper / lower), np.inf)
        missed = (plan.theory.b_life < lower) | (plan.theory.b_life > upper)
        return {
            "bounds_precision": _quantile(factors, 0.5),
            "open_bounds": float(np.isinf(factors).mean()) if len(factors) else None,
            "coverage": float((~missed).mean()) if len(factors) else None,
        }


def _quantile(values: Array, probability: float) -> float | None:
    """One of the values, since some may be infinite."""
    return finite(float(np.quantile(values, probability, method="inverted_cdf"))) if len(values) else None
