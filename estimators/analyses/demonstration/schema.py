"""What a demonstration test is planned from."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from estimators.analyses.options import (
    MAX_QUANTITIES,
    Confidence,
    DistributionName,
    Labels,
    ParameterValues,
)
from estimators.analyses.replies import Caution, Reply
from estimators.types import MAX_MAGNITUDE, Count, Json, PositiveCount, Probability, Strict

USUAL_LIFE_RATIOS = [1.5, 2.0, 3.0]
Positive = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=MAX_MAGNITUDE)]


class DemonstrationTarget(Strict):
    """A reliability at a time, or a mean life."""

    reliability: Probability | None = None
    """As a fraction. A B10 life of 1,000 hours is a `reliability` of 0.9 at the `time` 1000."""
    time: Positive | None = None
    mean: Positive | None = None
    """The MTTF, or with `replacement` the MTBF."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.mean is None) == (self.reliability is None) or (self.mean and self.time):
            raise ValueError("give either reliability and time, or mean alone")
        return self

    @property
    def life(self) -> float | None:
        return self.mean or self.time


class DemonstrationRequest(Labels):
    target: DemonstrationTarget
    """What passing the test must show: a `reliability` at a `time`, or a `mean` life."""
    distribution: DistributionName | None = None
    """The distribution of lives. Without one, it is a success-run test, for the target's own time."""
    known: ParameterValues = {}
    """The parameter that sets the spread of lives, such as a Weibull's `shape`, and any threshold."""
    confidence: Confidence = 0.95
    """The confidence with which a pass shows the target, as a fraction."""
    allowed_failures: Count = 0
    """The test is passed if no more units than this fail."""
    test_time: Positive | None = None
    """How long each unit runs. Give it to find `units`. If neither is given, it is the target's time."""
    acceleration_factor: Positive = 1.0
    """An hour on test is this many in use. The target is in hours of use, and `test_time` in hours on test."""
    units: PositiveCount | None = None
    """How many units are tested. Give it to find `test_time`, or give both to find their confidence."""
    life_ratios: Annotated[list[Positive], Field(max_length=MAX_QUANTITIES, fail_fast=True)] | None = None
    """Multiples of the target's life, at which to give the chance of passing. By default 1.5, 2 and 3."""
    replacement: Annotated[bool, Field(strict=True)] = False
    """For the exponential: a unit that fails is replaced or repaired, so that only the total time on test matters."""

    @property
    def ratios(self) -> list[float]:
        return USUAL_LIFE_RATIOS if self.life_ratios is None else self.life_ratios

    @property
    def target_time_on_test(self) -> float | None:
        return self.target.time and self.target.time / self.acceleration_factor

    @property
    def states_size(self) -> bool:
        """Whether the plan has units and a test time, and not only a total time."""
        return not self.replacement or bool(self.units or self.test_time)


class PassProbability(Reply):
    life_ratio: float
    """The true life, over the target's."""
    value: float


class DemonstrationReply(Reply):
    distribution: str | None
    units: int | None
    """Null where failed units are replaced, and neither it nor `test_time` was given."""
    test_time: float | None
    """For each unit. Null where `units` is, and in a success-run test whose target states no time."""
    total_time: float | None = None
    """With `replacement`: the least time on test, summed over the units, that gives the confidence asked for."""
    acceleration_factor: float | None = None
    """Present where one was given. The two times above are then times on test."""
    allowed_failures: int
    confidence: float
    """That which the plan attains. Units are whole, so it may be above the confidence asked for."""
    pass_probability: list[PassProbability]
    warnings: list[Caution]


_WEIBULL: Json = {
    "distribution": "weibull",
    "known": {"shape": 2},
    "target": {"reliability": 0.9, "time": 1000},
    "confidence": 0.9,
}

EXAMPLES: dict[str, Json] = {
    "How many units": _WEIBULL | {"test_time": 1500},
    "How long, with one failure allowed": _WEIBULL | {"units": 12, "allowed_failures": 1},
    "A success run": {"target": {"reliability": 0.95}, "confidence": 0.9},
    "An MTBF, with failed units replaced": {
        "distribution": "exponential",
        "target": {"mean": 5000},
        "confidence": 0.9,
        "allowed_failures": 2,
        "replacement": True,
    },
}
