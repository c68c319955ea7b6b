"""What an analysis of a system of parts is asked for, and its reply."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from estimators.analyses.lives import DecisionOptions, LifeEstimate, StatedLife
from estimators.analyses.options import (
    DistributionName,
    HazardAt,
    Quantiles,
    ReliabilityAt,
)
from estimators.analyses.replies import Caution, Estimated, EstimatedAtTime, EstimatedQuantile, Interval, Reply
from estimators.types import PositiveCount, Strict, empty

MAX_PARTS = 100
MAX_UNITS = 1000
Label = Annotated[str, Field(min_length=1, max_length=200)]
Members = Annotated[list["Label | SystemBlock"], Field(min_length=1, max_length=MAX_UNITS, fail_fast=True)]


class SystemBlock(Strict):
    """It has `series`, or `parallel`, or `at_least` with `of`. Each mention of a label is one more unit."""

    series: Members | None = None
    """All of these must work."""
    parallel: Members | None = None
    """One of these must work. All run from the start, and none is repaired."""
    at_least: PositiveCount | None = None
    of: Members | None = None
    """`at_least` so many of these must work."""

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        kinds = sum(members is not None for members in (self.series, self.parallel, self.of))
        if kinds != 1 or (self.at_least is None) != (self.of is None):
            raise ValueError("a block must have series, or parallel, or at_least with of")
        if self.at_least and self.at_least > len(self.members):
            raise ValueError(
                f"at least {self.at_least} must work, but there are only {len(self.members)}. Name a part once for "
                "each of its units"
            )
        return self

    @property
    def members(self) -> "list[str | SystemBlock]":
        return self.series or self.parallel or self.of or []

    @property
    def needed(self) -> int:
        return self.at_least or (1 if self.parallel else len(self.members))


class SystemPart(StatedLife):
    """One design, with its own test or its known parameters."""

    distribution: DistributionName | None = None  # type: ignore[assignment]
    """The request's, unless given."""
    label: Label


class SystemRequest(DecisionOptions):
    parts: Annotated[list[SystemPart], Field(max_length=MAX_PARTS)] = empty(list)
    """Each is a life with a `label`. A design that is used several times is one part."""
    distribution: DistributionName | None = None
    """The distribution of each part that does not state its own."""
    structure: Annotated[str, Field(min_length=1, max_length=20_000)] | SystemBlock | None = None
    """How the parts are joined, by default all in series: a label, a block, or a formula of `series(...)`,
    `parallel(...)` and `2 of (...)`. Each mention of a label is one more unit of that design."""
    reliability_at: ReliabilityAt = empty(list)
    hazard_at: HazardAt = empty(list)
    quantiles: Quantiles = empty(list)


class _Part(Reply):
    label: str
    units: int
    """How many of this design the system has."""
    share: float | None
    """Of the system's failures by `limiting.time`, the share in which a unit of this design is the last to fail."""


class PartEstimate(LifeEstimate, _Part):
    """The life of one unit of a design."""


class LimitingPart(Reply):
    label: str
    """The part with the greatest share of the risk."""
    share: float
    time: float
    """The shares are of the failures by this time: the first of `reliability_at`, or else the system's B-life for the
    first of `quantiles`, or B10."""


class SystemReply(Reply):
    structure: str
    """As it was understood, in a formula."""
    reliability: list[EstimatedAtTime]
    hazard: list[EstimatedAtTime]
    quantiles: list[EstimatedQuantile]
    mean: Estimated
    interval: Interval | None = None
    limiting: LimitingPart | None = None
    parts: list[PartEstimate]
    warnings: list[Caution]
