"""What an analysis of failure modes is asked for."""

from typing import Annotated

from pydantic import Field, model_validator

from estimators.analyses.estimate.schema import MethodEstimate
from estimators.analyses.options import (
    DistributionName,
    Labels,
    LifeQuantities,
    LikelihoodBounds,
    ParameterValues,
)
from estimators.analyses.replies import (
    Caution,
    Estimated,
    EstimatedAtTime,
    EstimatedQuantile,
    Interval,
    Reply,
    SampleSummary,
)
from estimators.lifedata import data
from estimators.mentions import route
from estimators.types import Strict

MAX_MODES = 100
MAX_MODE_LABEL = 200
Label = Annotated[str, Field(min_length=1, max_length=MAX_MODE_LABEL)]


class ModeModel(Strict):
    label: Label
    """The mode's name."""
    distribution: DistributionName | None = None
    """The request's, unless given."""
    known: ParameterValues | None = None
    """Parameters to hold at a value. Unless given, those of the request, if this mode has its distribution."""


class Mode(ModeModel):
    failures: data.Times = []
    """Exact times of failure by this mode."""

    @model_validator(mode="before")
    @classmethod
    def _has_exact_times(cls, fields: object) -> object:
        if isinstance(fields, dict) and fields.keys() & {"left_censored", "intervals"}:
            raise ValueError(
                "some failures were only found at inspections. Modes need the time of each failure, since it is also "
                "when the other modes stopped acting. If the inspections were close together, give the midpoints as "
                "failures"
            )
        if isinstance(fields, dict) and fields.keys() & {"right_censored", "data"}:
            raise ValueError(
                "a mode has only failures, since a unit that is still working has survived every mode. Give such units "
                f"once, beside the modes. For parts that were tested apart, use {route('/v1/systems')}"
            )
        return fields


class _Modes(Labels, data.WithSuspensions):
    distribution: DistributionName | None = None
    """The distribution of each mode that does not state its own."""
    known: ParameterValues = {}
    """Parameters to hold at a value, in each mode that has this distribution and does not state its own."""
    modes: Annotated[list[Mode], Field(min_length=1, max_length=MAX_MODES)]
    right_censored: data.Times = []
    """Times at which units were last seen working (suspensions)."""
    mode_models: Annotated[list[ModeModel], Field(max_length=MAX_MODES)] = []
    """A mode's own distribution or known parameters, by its label, for modes that come from a file."""
    without: Annotated[list[Label], Field(max_length=MAX_MODES)] = []
    """The labels of modes to leave out of the system, as if they were designed out."""


class ModesRequest(LikelihoodBounds, LifeQuantities, _Modes):
    def failed_rows(self) -> list[float | data.TimeRow]:
        return [row for mode in self.modes for row in mode.failures]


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


class WithoutMode(Reply):
    label: str
    value: float | None
    """The system's B-life without this mode. The request's `without` gives its bounds."""


class Gain(Estimated):
    interval: Interval | None = None


class Limiting(Reply):
    """What designing out each mode would do to one B-life of the system: the first of `quantiles`, or B10."""

    probability: float
    value: float | None
    """That B-life as the system stands."""
    without: list[WithoutMode]
    """For each mode that acts and has an estimate. The first limits the life: its removal gains the most."""
    gain: Gain | None = None
    """The B-life without the first mode, as a multiple of `value`."""


class ModesReply(Reply):
    sample: SampleSummary
    modes: list[ModeEstimate]
    system: SystemEstimate
    limiting: Limiting | None = None
    """Present where two or more of the modes that act have an estimate."""
    log_likelihood: float
    """The sum over all modes, including those in `without`. A mode with no estimate adds 0."""
    warnings: list[Caution]
    """Those about the system. Each mode has its own too."""
