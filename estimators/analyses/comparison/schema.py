"""What a comparison is asked for."""

from typing import Annotated, Literal

from pydantic import Field

from estimators.analyses.options import DistributionName, Labels, Probabilities, Resamples
from estimators.analyses.replies import (
    Caution,
    EstimatedParameter,
    EstimatedQuantile,
    Reply,
    SampleSummary,
    Worded,
    mentions_field,
)
from estimators.lifedata.data import Data
from estimators.lifedata.schemes import Scheme
from estimators.mentions import Mention
from estimators.types import Seed, empty


class ComparisonRequest(Labels):
    data: Data
    scheme: Scheme | None = None
    """How the test was run. With it, `data` holds failures alone, and the scheme yields the censored units."""
    distributions: Annotated[list[DistributionName], Field(min_length=1, max_length=64)] | None = None
    """The distributions to compare; by default all of them. A threshold is held at 0."""
    three_parameter: Annotated[bool, Field(strict=True)] = False
    """Also fit the Weibull, lognormal, loglogistic, Fréchet and gamma, if they are listed, with a free threshold."""
    quantiles: Probabilities = [0.1]
    """Failed fractions for each model's B-lives. By default 0.1, which is B10."""
    seed: Seed = 0
    """The random seed of the simulations behind the p-values."""
    resamples: Resamples | None = None
    """How many samples to simulate for each p-value. By default 499, or as few as 99 where they are slow to fit."""


class GoodnessOfFit(Worded):
    name: Literal["anderson_darling"]
    statistic: float | None
    """The weighted squared distance from the nonparametric estimate. Smaller is closer. Null where it is infinite."""
    p_value: float | None
    """How often the model's own samples lie as far from their fit. Below 0.05, say, it does not suit the data."""
    p_value_se: float | None = None
    """Its Monte Carlo standard error."""
    resamples: int | None = None
    """The simulated samples that had an estimate, and so count toward the p-value."""
    detail: str | None = None
    """Why there is no p-value."""
    mentions: list[Mention] = mentions_field()


class ComparedModel(Reply):
    distribution: str
    three_parameter: bool = False
    """Present, and true, where the threshold was estimated."""
    parameters: dict[str, EstimatedParameter]
    quantiles: list[EstimatedQuantile]
    """With no bounds."""
    log_likelihood: float
    aic: float
    aicc: float | None
    """With n the number of units. Null where n does not exceed the number of parameters by at least 2."""
    bic: float
    goodness_of_fit: GoodnessOfFit
    warnings: list[Caution]


class NotCompared(Worded):
    distribution: str
    three_parameter: bool = False
    detail: str
    mentions: list[Mention] = mentions_field()


class ComparisonReply(Reply):
    sample: SampleSummary
    seed: int
    models: list[ComparedModel]
    """The lowest AICc first. Those that have none come last, by AIC."""
    not_fitted: list[NotCompared]
    warnings: list[Caution] = empty(list)
    """All of them, each once. Those of a model are also with that model."""
