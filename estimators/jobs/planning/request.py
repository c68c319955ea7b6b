"""What a plan is asked for."""

from typing import Annotated

from pydantic import Field, field_validator

from estimators.analyses.options import Confidence, DistributionName, ParameterNames, ParameterValues
from estimators.jobs.planning.criteria import Criterion
from estimators.types import Number, PositiveCount, Seed, Strict, Whole


class PlanRequest(Strict):
    distribution: DistributionName
    truth: ParameterValues
    """Your best guess at the parameters. A threshold is 0 unless given."""
    known: ParameterValues = {}
    """Parameters that the analysis will hold at their true value, rather than estimate."""
    estimate: ParameterNames = []
    """As in an estimate. A free threshold is outside the theory that plans rest on, and is refused."""
    n: PositiveCount
    """The units put on test."""
    m: PositiveCount
    """The failures to observe."""
    criterion: Criterion
    max_expected_duration: Number | None = None
    """A limit on the mean time to the last failure. A single test may run longer."""
    replications: Annotated[int, Field(strict=True, ge=0, le=1_000_000), Whole] = 1000
    """For the simulation of the best three and the baseline; 0 leaves it out."""
    confidence: Confidence = 0.95
    """Of the bounds whose width is simulated."""
    seed: Seed | None = None
    """Without it, one is drawn and reported."""

    @field_validator("replications")
    @classmethod
    def _not_one(cls, replications: int) -> int:
        if replications == 1:
            raise ValueError("one replication has no standard error: ask for more, or for 0 to simulate nothing")
        return replications
