"""The options that several analyses share. Each is defined here, once."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from estimators.families import FAMILIES
from estimators.fitting.ranks import PlottingPositions, Ranking, Ties
from estimators.types import Number, Probability, Sides, Strict, Whole
from estimators.uncertainty.options import IntervalName

if TYPE_CHECKING:
    DistributionName = str
else:
    DistributionName = Literal[tuple(FAMILIES)]
MethodName = Literal[
    "mle", "amle1", "amle2", "amle3", "amle4", "amle1_published", "amle2_published", "rrx", "rry", "mle_rba"
]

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
    """By default `mle`, then each AMLE that applies. `rrx` and `rry` are rank regression, of time on rank and of rank
    on time. `mle_rba` is the Weibull MLE with Abernethy's reduced bias adjustment."""
    plotting_positions: PlottingPositions | None = None
    """For rank regression and the probability plot: exact median ranks, or Benard's approximation to them. Rank
    regression takes `median` unless told."""
    ties: Ties = "each"
    """For rank regression and the probability plot: a point for each tied failure, or one at their highest rank."""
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

    @property
    def ranking(self) -> Ranking:
        return Ranking(self.plotting_positions or "median", self.ties)
