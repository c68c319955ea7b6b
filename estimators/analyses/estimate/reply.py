"""What an estimate answers."""

from estimators.analyses.replies import (
    Caution,
    Covariance,
    Estimated,
    EstimatedAtTime,
    EstimatedParameter,
    EstimatedQuantile,
    Interval,
    Reply,
    SampleSummary,
)


class RemainingLife(Reply):
    """The further life of a unit that has reached `age`, counted from that age."""

    mean: Estimated
    quantiles: list[EstimatedQuantile]


class MethodEstimate(Reply):
    parameters: dict[str, EstimatedParameter]
    log_likelihood: float | None
    """On the data's own time scale, with no combinatorial constant."""
    r_squared: float | None = None
    """For rank regression: the squared correlation of the plotted points. Null if they are all at one time."""
    mean: Estimated
    reliability: list[EstimatedAtTime]
    hazard: list[EstimatedAtTime]
    quantiles: list[EstimatedQuantile]
    remaining: RemainingLife | None = None
    """Present with `age`."""
    interval: Interval | None = None
    covariance: Covariance | None = None
    warnings: list[Caution]


class NotFitted(Reply):
    method: str
    detail: str


class EstimateReply(Reply):
    distribution: str
    sample: SampleSummary
    estimates: dict[str, MethodEstimate]
    not_fitted: list[NotFitted]
