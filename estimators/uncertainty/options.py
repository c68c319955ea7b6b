"""What a request may say about its bounds."""

from typing import Literal, Protocol

from estimators.lifedata import termination
from estimators.types import Sides

IntervalName = Literal[
    "auto", "conditional", "likelihood", "corrected_likelihood", "wald", "bootstrap", "weibayes", "none"
]
Ending = termination.Ending
IntervalMethod = Literal["conditional", "likelihood", "wald", "bootstrap", "weibayes", "credible"]
MethodTaken = IntervalName | Literal["credible"]
"""Credible bounds are not asked for by name. They come with a prior."""


class BoundOptions(Protocol):
    """It may also have `ended_by`, and must have `resamples` if it can ask for a bootstrap."""

    @property
    def interval(self) -> IntervalName: ...
    @property
    def confidence(self) -> float: ...
    @property
    def sides(self) -> Sides: ...
