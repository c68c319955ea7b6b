"""What a nonparametric estimate is asked for."""

from typing_extensions import TypedDict

from estimators.analyses.options import Confidence, Labels
from estimators.analyses.replies import Caution, Reply, SampleSummary
from estimators.fitting.nonparametric.steps import Method
from estimators.lifedata.data import Data
from estimators.lifedata.schemes import Scheme
from estimators.types import Sides


class NonparametricRequest(Labels):
    data: Data
    scheme: Scheme | None = None
    """How the test was run. With it, `data` holds failures alone, and the scheme yields the censored units."""
    confidence: Confidence = 0.95
    """The confidence of the bounds, as a fraction."""
    sides: Sides = "two"
    """Which bounds to give on R(t). `cautious` is the lower one."""


class Step(TypedDict):
    """R(t) falls to `reliability` somewhere after `start` and by `time`.

    The two are equal at an exact failure, and `start` is null where the data give no earliest time. Turnbull's
    `at_risk` and `failures` are expected counts. The error and the bounds are null where R(t) is 0.
    """

    start: float | None
    time: float
    at_risk: float
    failures: float
    reliability: float
    standard_error: float | None
    lower: float | None
    upper: float | None


class NonparametricReply(Reply):
    method: Method
    sample: SampleSummary
    confidence: float
    sides: Sides
    steps: list[Step]
    """In order of time. R(t) is 1 before the first. The bounds hold at each time singly, and in large samples."""
    warnings: list[Caution]
