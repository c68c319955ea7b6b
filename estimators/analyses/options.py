"""The options that several analyses share. Each is defined here, once."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from estimators.families import FAMILIES
from estimators.types import Number, Probability, Sides, Strict, Whole
from estimators.uncertainty.options import IntervalName

if TYPE_CHECKING:
    DistributionName = str
else:
    DistributionName = Literal[tuple(FAMILIES)]
MethodName = Literal["mle", "amle1", "amle2", "amle3", "amle4", "amle1_published", "amle2_published"]

MAX_QUANTITIES = 1000
Times = Annotated[list[Number], Field(max_length=MAX_QUANTITIES, fail_fast=True)]
Probabilities = Annotated[list[Probability], Field(max_length=MAX_QUANTITIES, fail_fast=True)]
Confidence = Annotated[float, Field(strict=True, ge=0.5, le=0.999999)]
Resamples = Annotated[int, Field(strict=True, ge=19, le=1_000_000), Whole]


class Labels(Strict):
    """The options of every analysis. They change no number."""

    title: Annotated[str, Field(max_length=200)] | None = None
    """A heading for tables and plots."""
    unit: Annotated[str, Field(max_length=40)] | None = None
    """The unit of time, such as `hours`, for tables and plots."""


class ModelOptions(Strict):
    """What an estimate and a case of a study both state."""

    distribution: DistributionName
    """The distribution to fit."""
    known: Annotated[dict[str, Number], Field(max_length=8)] = {}
    """Parameters to hold at a value. Every other one is estimated, except a threshold."""
    estimate: Annotated[list[str], Field(max_length=8)] = []
    """`["location"]` frees a threshold, which is otherwise held at 0."""
    methods: Annotated[list[MethodName], Field(min_length=1, max_length=16)] | None = None
    """By default `mle`, then each AMLE that applies."""
    reliability_at: Times = []
    """Times at which to give R(t)."""
    quantiles: Probabilities = []
    """Failed fractions for B-lives: 0.1 is B10."""
    interval: IntervalName = "auto"
    """How the bounds of the MLE are found."""
    resamples: Resamples = 2000
    """For `bootstrap`."""
    confidence: Confidence = 0.95
    """The confidence of the bounds, as a fraction."""
    sides: Sides = "two"
    """Which bounds to give on each reported quantity."""
