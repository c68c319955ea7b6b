"""What an analysis of groups answers."""

from estimators.analyses.estimate.reply import MethodEstimate, NotFitted
from estimators.analyses.replies import Caution, LikelihoodRatioTest, Reply, SampleSummary


class SampleError(Reply):
    """What an estimate of this sample alone would be refused with."""

    code: str
    detail: str
    pointer: str | None = None
    """Present where one field, or one row of a file, is at fault."""


class SampleEstimates(Reply):
    """It has either `error`, or the fields of an estimate."""

    label: str
    sample: SampleSummary | None = None
    """Absent only where the data were refused."""
    estimates: dict[str, MethodEstimate] = {}
    not_fitted: list[NotFitted] = []
    error: SampleError | None = None

    @property
    def leading(self) -> MethodEstimate | None:
        """The MLE, or else the first method."""
        return self.estimates.get("mle") or next(iter(self.estimates.values()), None)


class EqualityTests(Reply):
    """Each is null where the model or the samples leave nothing to compare."""

    same_distribution: LikelihoodRatioTest | None
    """One distribution for all samples, against one for each."""
    same_shape: LikelihoodRatioTest | None
    """A common shape, or whichever parameter sets the spread, against one for each sample. The lives may differ."""
    same_life: LikelihoodRatioTest | None
    """Equal lives, given a common shape."""


class GroupsReply(Reply):
    distribution: str
    samples: list[SampleEstimates]
    """In the order of the request."""
    tests: EqualityTests
    warnings: list[Caution]
    """Those about one sample are with its estimates."""
