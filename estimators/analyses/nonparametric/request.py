"""What a nonparametric estimate is asked for."""

from estimators.analyses.options import Confidence, Labels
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
    """Which bounds to give on R(t)."""
