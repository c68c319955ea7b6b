"""What a comparison answers."""

from estimators.analyses.comparison.goodness_of_fit import GoodnessOfFit
from estimators.analyses.replies import Caution, EstimatedParameter, EstimatedQuantile, Reply, SampleSummary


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


class NotCompared(Reply):
    distribution: str
    three_parameter: bool = False
    detail: str


class ComparisonReply(Reply):
    sample: SampleSummary
    seed: int
    models: list[ComparedModel]
    """The lowest AICc first. Those that have none come last, by AIC."""
    not_fitted: list[NotCompared]
