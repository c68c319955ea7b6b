"""What an analysis of stress against strength is asked for, and its reply."""

from estimators.analyses.lives import DecisionOptions, LifeEstimate, StatedLife
from estimators.analyses.replies import Caution, Estimated, Interval, Reply


class InterferenceRequest(DecisionOptions):
    stress: StatedLife
    """The load that a unit meets. Its measured values are given as `failures`."""
    strength: StatedLife
    """The load at which a unit fails, in the same unit. One that withstood its test is `right_censored`."""


class InterferenceReply(Reply):
    failure_probability: Estimated
    """The chance that the stress exceeds the strength. For two lives, the chance that the first outlasts the second."""
    interval: Interval | None = None
    stress: LifeEstimate
    strength: LifeEstimate
    warnings: list[Caution]
