"""The options that several analyses share. Each is defined here, once."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import AfterValidator, Field, ValidationInfo

from estimators.families import FAMILIES
from estimators.fitting.rank_regression import PlottingPositions, Ranking, Ties
from estimators.types import Number, Probability, Sides, Strict, Whole, empty
from estimators.uncertainty.options import Ending, IntervalName

if TYPE_CHECKING:
    DistributionName = str
else:
    DistributionName = Literal[tuple(FAMILIES)]
MethodName = Literal[
    "mle", "amle1", "amle2", "amle3", "amle4", "amle1_published", "amle2_published", "rrx", "rry", "mle_rba", "bayes"
]

MAX_SAMPLES = 50_000
MAX_QUANTITIES = 1000
MAX_FILE_NAME = 255
Times = Annotated[list[Number], Field(max_length=MAX_QUANTITIES, fail_fast=True)]
Probabilities = Annotated[list[Probability], Field(max_length=MAX_QUANTITIES, fail_fast=True)]
Confidence = Annotated[float, Field(strict=True, ge=0.5, le=0.999999)]

# These carry their help too.
ReliabilityAt = Annotated[Times, Field(description="Times at which to give R(t).")]
HazardAt = Annotated[Times, Field(description="Times at which to give the hazard rate.")]
Quantiles = Annotated[Probabilities, Field(description="Failed fractions for B-lives: 0.1 is B10.")]
AskedConfidence = Annotated[Confidence, Field(description="The confidence of the bounds, as a fraction.")]
AskedSides = Annotated[
    Sides,
    Field(
        description="Which bounds to give on each reported quantity. `cautious` is one-sided, each on its safe side: a "
        "lower bound on lives and R(t), and an upper one on hazards and counts. A shape or a coefficient has no safe "
        "side, and gets each of its one-sided bounds."
    ),
]
EndedBy = Annotated[
    Ending | None,
    Field(
        description="Whether the test was stopped at a `failure` or at a set `time`, where the data cannot show it, as "
        "when the survivors were logged some time after the last failure. It chooses the form of the r* correction."
    ),
]
Resamples = Annotated[int, Field(strict=True, ge=19, le=1_000_000), Whole]


def parameter_name(distribution: str | None, name: str) -> str:
    """`threshold` stands for `location`, but only where that is a threshold: a normal's location is its mean."""
    parameters = FAMILIES[distribution].parameters if distribution and name == "threshold" else ()
    return next((parameter.name for parameter in parameters if parameter.is_threshold), name)


def named_values(values: dict[str, float], info: ValidationInfo) -> dict[str, float]:
    named = {parameter_name(info.data.get("distribution"), name): value for name, value in values.items()}
    if len(named) < len(values):
        raise ValueError("threshold and location are the same parameter, so give only one")
    return named


def _names(names: list[str], info: ValidationInfo) -> list[str]:
    return [parameter_name(info.data.get("distribution"), name) for name in names]


# A field of these types must follow its model's `distribution`.
ParameterValues = Annotated[dict[str, Number], Field(max_length=8), AfterValidator(named_values)]
ParameterNames = Annotated[list[str], Field(max_length=8), AfterValidator(_names)]


class Labels(Strict):
    """The options of every analysis. They change no number."""

    title: Annotated[str, Field(max_length=200)] | None = None
    """A heading for tables and plots."""
    unit: Annotated[str, Field(max_length=40)] | None = None
    """The unit of time, such as `hours`, for tables and plots."""
    author: Annotated[str, Field(max_length=200)] | None = None
    """Who did the analysis, for the report."""
    file_name: Annotated[str, Field(max_length=MAX_FILE_NAME)] | None = None
    """The name of the file that the data came from, for the report. By default, that of a file that is read."""


class LifeQuantities(Strict):
    """What may be asked of a life. A request lists its bases last first, since its fields come in that order."""

    reliability_at: ReliabilityAt = empty(list)
    hazard_at: HazardAt = empty(list)
    quantiles: Quantiles = empty(list)


class LikelihoodBounds(Strict):
    """The bounds of a model that has no exact method."""

    interval: Literal["auto", "likelihood", "corrected_likelihood", "wald", "none"] = "auto"
    """How the bounds are found. `auto` is the likelihood ratio, corrected by r*."""
    confidence: AskedConfidence = 0.95
    sides: AskedSides = "two"
    ended_by: EndedBy = None


class ModelOptions(Strict):
    """What an estimate and a case of a study both state."""

    distribution: DistributionName
    """The distribution to fit."""
    known: ParameterValues = empty(dict)
    """Parameters to hold at a value. Every other one is estimated, except a threshold."""
    estimate: ParameterNames = empty(list)
    """List `threshold` (or `location`) to estimate it, as in a three-parameter Weibull. It is otherwise held at 0."""
    methods: Annotated[list[MethodName], Field(min_length=1, max_length=16)] | None = None
    """By default `mle` (maximum likelihood), then each approximate MLE (AMLE) that applies. `rrx` and `rry` are rank
    regression on X and on Y. `mle_rba` is the Weibull MLE with Abernethy's reduced bias adjustment. `bayes` comes
    with a `prior`."""
    plotting_positions: PlottingPositions | None = None
    """For rank regression and the probability plot: exact median ranks, or Benard's approximation to them. Rank
    regression uses `median` by default."""
    ties: Ties = "each"
    """For rank regression and the probability plot: a point for each tied failure, or one at their highest rank."""
    reliability_at: ReliabilityAt = empty(list)
    quantiles: Quantiles = empty(list)
    interval: IntervalName = "auto"
    """How the confidence bounds of the MLE are found. `wald` is Fisher matrix bounds, and `auto` suits few failures."""
    resamples: Resamples = 2000
    """How many samples `bootstrap` bounds simulate."""
    confidence: AskedConfidence = 0.95
    sides: AskedSides = "two"

    @property
    def ranking(self) -> Ranking:
        return Ranking(self.plotting_positions or "median", self.ties)
