"""What a comparison answers."""

from estimators.analyses.comparison.goodness_of_fit import GoodnessOfFit
from estimators.analyses.replies import Caution, EstimatedParameter, Reply, SampleSummary


class ComparedModel(Reply):
    distribution: str
    parameters: dict[str, EstimatedParameter]
    log_likelihood: float
    aic: float
    aicc: float | None
    """With n the number of units. Null where n does not exceed the number of parameters by at least 2."""
    bic: float
    goodness_of_fit: GoodnessOfFit
    warnings: list[Caution]


class NotCompared(Reply):
    distribution: str
    detail: str


class ComparisonReply(Reply):
    sample: SampleSummary
    seed: int
    models: list[ComparedModel]
    """The lowest AICc first. Those that have none come last, by AIC."""
    not_fitted: list[NotCompared]
