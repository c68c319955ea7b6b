"""What a degradation analysis is asked for, and what it replies."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from estimators.analyses.options import (
    MAX_SAMPLES,
    AskedConfidence,
    AskedSides,
    DistributionName,
    HazardAt,
    Labels,
    Quantiles,
    ReliabilityAt,
)
from estimators.analyses.regression.schema import MAX_NAME, MAX_TERMS, MAX_USES, Condition, Name, Term, UseEstimate
from estimators.analyses.replies import Caution, Estimated, EstimatedParameter, Interval, Reply
from estimators.lifedata.readings import TimeScale, ValueScale
from estimators.types import Age, Json, Number, Strict, empty

WearModel = Literal["random_paths", "destructive", "pseudo_failures"]


class MeasuredUnit(Strict):
    label: Annotated[str, Field(max_length=MAX_NAME)] | None = None
    at: Condition = empty(dict)
    """The level of each stress at which it ran."""
    times: Annotated[list[Age], Field(min_length=1, fail_fast=True)]
    """Its age at each reading."""
    values: Annotated[list[Number], Field(min_length=1, fail_fast=True)]
    """What was read then."""

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.times) != len(self.values):
            raise ValueError(
                f"it has {len(self.times):,} times and {len(self.values):,} values, and each needs the other"
            )
        return self


class DegradationRequest(Labels):
    units: Annotated[list[MeasuredUnit], Field(min_length=1, max_length=MAX_SAMPLES, fail_fast=True)]
    limit: Number
    """The value at which a unit has failed. The paths may rise or fall to it."""
    model: WearModel | None = None
    """`random_paths` gives each unit its own line, and is the default for repeated readings. `destructive` has one
    mean path, and is the default where each unit was read once. `pseudo_failures` extends each unit's line to the
    limit, and fits `distribution` to those times as if they had been seen."""
    time_scale: TimeScale = "linear"
    """The paths are straight against time, its square root or its log."""
    value_scale: ValueScale = "linear"
    """They are straight in the value, or in its log."""
    distribution: DistributionName | None = None
    """For `pseudo_failures`, where it is `weibull` by default."""
    terms: Annotated[list[Term], Field(max_length=MAX_TERMS)] = []
    """How each stress acts on the life, as in a regression."""
    interactions: Annotated[
        list[Annotated[list[Name], Field(min_length=2, max_length=3)]], Field(max_length=MAX_TERMS)
    ] = []
    """Stresses whose terms are also multiplied together, as a further term."""
    use: Annotated[list[Condition], Field(max_length=MAX_USES)] = []
    """With `terms`, the conditions at which to give the life."""
    quantiles: Quantiles = []
    reliability_at: ReliabilityAt = []
    hazard_at: HazardAt = []
    interval: Literal["auto", "corrected_likelihood", "likelihood", "wald", "none"] = "auto"
    """How the bounds are found. `auto` is the likelihood ratio, corrected for a small number of units."""
    confidence: AskedConfidence = 0.95
    sides: AskedSides = "two"


class UnitLife(Reply):
    label: str | None
    at: dict[str, float | str]
    readings: int
    last_time: float
    """That of its latest reading."""
    life: Estimated
    """The age at which its own path passes the limit, at its own condition. Null where it never does, or its readings
    do not show it. A pseudo failure time has no bounds."""
    remaining_life: Estimated | None = None
    """The same, counted from `last_time`, and 0 once it is past. Absent in a destructive test."""


class ScalesFit(Reply):
    time_scale: TimeScale
    value_scale: ValueScale
    log_likelihood: float
    median_life: float | None
    """At the first use condition, or else at the first unit's. It shows how much the choice of scales matters."""


class DegradationReply(Reply):
    model: WearModel
    direction: Literal["rising", "falling"]
    """Which way the paths go to the limit."""
    distribution: str | None = None
    """Present for pseudo failures."""
    parameters: dict[str, EstimatedParameter]
    """Those of the paths, on their scales, with the slopes at the first use condition or else at the first unit's. For
    pseudo failures, those of the distribution."""
    coefficients: dict[str, Estimated]
    """The intercept and each estimated term, which add up to the log of the median life. For pseudo failures they are
    as in a regression. Empty without terms."""
    log_likelihood: float
    """Of the readings as they were given, whatever the scales. For pseudo failures, of those times."""
    interval: Interval | None = None
    use: list[UseEstimate]
    """The life at each use condition. Without terms there is one, at the test's own. Random paths have no mean life."""
    units: list[UnitLife]
    scales: list[ScalesFit]
    """Each pair of scales that the readings allow, with the best first. Empty for pseudo failures."""
    warnings: list[Caution]


DEGRADATIONS: dict[str, Json] = {
    "Six cells that fade to 80%": {
        "units": [
            {"label": f"C{number}", "times": [0, 150, 300, 450, 600], "values": values}
            for number, values in enumerate(
                [
                    [100.4, 98.3, 96.9, 94.7, 93.2],
                    [99.1, 97.7, 95.8, 94.6, 92.9],
                    [101.2, 99.0, 96.5, 94.6, 92.2],
                    [99.8, 98.6, 96.9, 95.7, 94.3],
                    [98.9, 96.7, 95.1, 92.8, 91.1],
                    [100.6, 99.1, 97.0, 95.6, 93.6],
                ],
                1,
            )
        ],
        "limit": 80,
        "quantiles": [0.1],
        "reliability_at": [1200],
    },
    "Bonds that were aged in ovens and then broken": {
        "units": [
            {"at": {"oven": oven}, "times": [time], "values": [strength]}
            for oven, time, strengths in (
                (60, 0, [51.2, 48.7, 50.4]),
                (60, 500, [46.9, 44.8]),
                (60, 1000, [42.0, 43.6]),
                (80, 500, [38.1, 40.2]),
                (80, 1000, [31.5, 29.6]),
                (100, 250, [36.6, 34.4]),
                (100, 500, [24.3, 25.9]),
            )
            for strength in strengths
        ],
        "limit": 25,
        "value_scale": "log",
        "terms": [{"stress": "oven", "relationship": "arrhenius", "unit": "celsius"}],
        "use": [{"oven": 40}],
        "quantiles": [0.1],
    },
}
