"""The plan of a demonstration test."""

from estimators.analyses.replies import Caution, Reply


class PassProbability(Reply):
    life_ratio: float
    """The true life, over the target's."""
    value: float


class DemonstrationReply(Reply):
    distribution: str | None
    units: int | None
    """Null where failed units are replaced, and neither it nor `test_time` was given."""
    test_time: float | None
    """For each unit. Null where `units` is, and in a success-run test whose target states no time."""
    total_time: float | None = None
    """With `replacement`: the least time on test, summed over the units, that gives the confidence asked for."""
    allowed_failures: int
    confidence: float
    """That which the plan attains. Units are whole, so it may be above the confidence asked for."""
    pass_probability: list[PassProbability]
    warnings: list[Caution]
