"""What a request may say about its bounds."""

from typing import Literal, Protocol

from estimators.types import Sides

IntervalName = Literal[
    "auto", "conditional", "likelihood", "corrected_likelihood", "wald", "bootstrap", "weibayes", "none"
]
IntervalMethod = Literal["conditional", "likelihood", "wald", "bootstrap", "weibayes"]


class BoundOptions(Protocol):
    @property
    def interval(self) -> IntervalName: ...
    @property
    def confidence(self) -> float: ...
    @property
    def sides(self) -> Sides: ...
    @property
    def resamples(self) -> int: ...
