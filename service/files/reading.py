"""What a file held: its units, and the samples or failure modes that they fall into."""

from dataclasses import dataclass
from typing import Literal

from estimators.analyses.replies import Caution
from estimators.lifedata.observations import Observations
from estimators.lifedata.schemes.progressive import ProgressiveType2
from service.files.report import ReadAs

Split = Literal["group", "mode", "stress"]
"""The roles of columns that divide the units."""


@dataclass(frozen=True)
class Group:
    """The rows that agree in every group and stress column."""

    label: str
    at: dict[str, float | str]
    """The value of each stress column, under the name by which it was asked for. Empty where there is none."""
    observations: Observations
    scheme: ProgressiveType2 | None


@dataclass(frozen=True)
class Mode:
    label: str
    observations: Observations
    """Its failures: exact, left-censored or in an interval."""


@dataclass(frozen=True)
class Modes:
    failures: list[Mode]
    survivors: Observations


@dataclass(frozen=True)
class Reading:
    """Samples and modes stand in the order in which they first appear."""

    observations: Observations
    scheme: ProgressiveType2 | None
    read_as: ReadAs
    warnings: list[Caution]
    samples: list[Group]
    """Empty without a group or stress column."""
    modes: Modes | None
    """None without a mode column."""

    @property
    def unit(self) -> str | None:
        """Such as "hours", where the file says."""
        return self.read_as.unit
