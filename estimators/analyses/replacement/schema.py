"""What an analysis of planned replacement is asked for, and its reply."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from estimators.analyses.lives import DecisionOptions, LifeEstimate, StatedLife
from estimators.analyses.options import MAX_QUANTITIES
from estimators.analyses.replies import Caution, Estimated, Interval, Reply
from estimators.types import MAX_MAGNITUDE, Number, Strict, empty

Positive = Annotated[Number, Field(ge=1 / MAX_MAGNITUDE)]
MOST_COST_RATIO = 1e12


class ReplacementCosts(Strict):
    planned: Positive
    """The cost of replacing a part that still works."""
    failure: Positive
    """The whole cost of a failure: the new part and its fitting, and the damage and downtime too."""

    @model_validator(mode="after")
    def _failure_costs_more(self) -> Self:
        if self.failure <= self.planned:
            raise ValueError(
                "failure must be more than planned, or planned replacement could never pay. It is the whole cost of a "
                "failure, with the replacement included"
            )
        if self.failure > MOST_COST_RATIO * self.planned:
            raise ValueError(f"failure can be at most {MOST_COST_RATIO:.0e} times planned")
        return self


class ReplacementRequest(DecisionOptions, StatedLife):
    costs: ReplacementCosts
    """The cost of a `planned` replacement, and the whole cost of a `failure`."""
    ages: Annotated[list[Positive], Field(max_length=MAX_QUANTITIES, fail_fast=True)] = empty(list)
    """Replacement ages to cost, such as the one now in use."""


class CostedAge(Reply):
    age: float
    cost_rate: Estimated
    saving: Estimated
    """Negative where replacing at this age costs more than running to failure."""


class ReplacementReply(Reply):
    age: Estimated
    """The age with the lowest cost rate. Its value is null where no age beats running to failure."""
    cost_rate: Estimated
    """The long-run cost for each unit of time in service, at the best age; or with none, of running to failure."""
    run_to_failure: Estimated
    """The cost rate with no planned replacement."""
    saving: Estimated
    """1 − `cost_rate` / `run_to_failure`."""
    ages: list[CostedAge]
    interval: Interval | None = None
    life: LifeEstimate
    warnings: list[Caution]
