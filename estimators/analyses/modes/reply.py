"""The reply to an analysis of failure modes."""

from estimators.analyses.estimate.reply import MethodEstimate
from estimators.analyses.replies import (
    Caution,
    Estimated,
    EstimatedAtTime,
    EstimatedQuantile,
    Interval,
    Reply,
    SampleSummary,
)


class _Mode(Reply):
    label: str
    distribution: str
    failures: int
    """How many units failed by this mode."""


class ModeEstimate(MethodEstimate, _Mode):
    """The MLE of one mode, as if it acted alone. The other modes' failures are its suspensions."""


class SystemEstimate(Reply):
    """The life of a unit that fails by whichever of its modes comes first."""

    modes: list[str]
    """The labels of the modes that act: all but those in `without`."""
    mean: Estimated
    reliability: list[EstimatedAtTime]
    hazard: list[EstimatedAtTime]
    quantiles: list[EstimatedQuantile]
    interval: Interval | None = None


class ModesReply(Reply):
    sample: SampleSummary
    modes: list[ModeEstimate]
    system: SystemEstimate
    log_likelihood: float
    """The sum over all modes, including those in `without`. A mode with no failure adds 0."""
    warnings: list[Caution]
    """Those about the system. Each mode has its own too."""
