"""What a regression answers."""

from estimators.analyses.replies import (
    Caution,
    Covariance,
    Estimated,
    EstimatedAtTime,
    EstimatedParameter,
    EstimatedQuantile,
    Interval,
    LikelihoodRatioTest,
    Reply,
    SampleSummary,
)


class Coefficient(Estimated):
    standard_error: float | None = None


class UseEstimate(Reply):
    """The distribution of life at one use condition."""

    at: dict[str, float | str]
    parameters: dict[str, EstimatedParameter]
    mean: Estimated
    reliability: list[EstimatedAtTime]
    hazard: list[EstimatedAtTime]
    quantiles: list[EstimatedQuantile]


class SampleEstimate(Reply):
    at: dict[str, float | str]
    sample: SampleSummary
    acceleration_factor: Estimated | None = None
    """The life at the first use condition over the life at this sample. Absent without a use condition."""


class RegressionTests(Reply):
    """Each is absent where the data do not allow it."""

    lack_of_fit: LikelihoodRatioTest | None = None
    """The relationship, against a free life at each condition."""
    same_shape: LikelihoodRatioTest | None = None
    """A common shape, against separate fits, among the conditions that can each be fitted alone."""


class RegressionReply(Reply):
    distribution: str
    life_parameter: str
    """What the terms add up to: `ln(scale)`, `mu` or `location`."""
    coefficients: dict[str, Coefficient]
    """The intercept, and each term that was estimated."""
    parameters: dict[str, EstimatedParameter]
    """Those that are common to all conditions."""
    log_likelihood: float
    """On the data's own time scale, with no combinatorial constant."""
    aic: float
    interval: Interval | None = None
    covariance: Covariance | None = None
    use: list[UseEstimate]
    samples: list[SampleEstimate]
    tests: RegressionTests
    warnings: list[Caution]
