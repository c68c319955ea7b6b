"""What a file held: its units, and the samples or failure modes that they fall into."""

from dataclasses import dataclass
from typing import Literal

from estimators.analyses.replies import Caution
from estimators.lifedata.observations import Observations
from estimators.lifedata.sample_table import SampleTable
from estimators.lifedata.schemes.progressive import ProgressiveType2
from estimators.types import Mask
from service.files.report import ReadAs

Split = Literal["group", "mode", "stress"]
"""The roles of columns that divide the units."""
ANALYSIS_OF: dict[Split, str] = {"group": "groups", "stress": "regressions", "mode": "modes"}


@dataclass(frozen=True)
class Modes:
    failures: SampleTable
    """A sample for each mode, of its failures: exact, left-censored or in an interval."""
    survivors: Observations


@dataclass(frozen=True)
class Reading:
    """Samples and modes stand in the order in which they first appear."""

    observations: Observations
    scheme: ProgressiveType2 | None
    read_as: ReadAs
    warnings: list[Caution]
    samples: SampleTable | None
    """The rows that agree in every group and stress column are a sample. None without such a column."""
    modes: Modes | None
    """None without a mode column."""
    retired: Mask
    """The rows of `observations` that are survivors marked as removed or scrapped, where others are still running."""

    @property
    def unit(self) -> str | None:
        """Such as "hours", where the file says."""
        return self.read_as.unit
