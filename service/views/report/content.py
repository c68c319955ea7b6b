"""What a report says. It holds plain text and numbers: the template formats and escapes them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from estimators.analyses.replies import Caution, Estimated
from estimators.types import Sides
from service.views.charts import Plot


class Rounded(NamedTuple):
    """A number that is read to a fixed place, as an AICc is, and not to a number of digits."""

    value: float
    decimals: int


Cell = str | float | Rounded | Estimated | None
"""None is an empty cell. An `Estimated` shows its bounds under its value."""


class Confidence(Protocol):
    """A reply's `Interval` is one, and so is a request that has these fields."""

    @property
    def confidence(self) -> float: ...
    @property
    def sides(self) -> Sides: ...


class Quantity(NamedTuple):
    label: str
    """In an engineer's terms, such as "Shape β" or "B10"."""
    estimate: Estimated
    is_time: bool = False
    """Whether it is in the request's `unit`."""


@dataclass(frozen=True)
class QuantityTable:
    """A row for each quantity, with its estimate and bounds. Like any table, it is left out if it has no rows."""

    title: str
    rows: Sequence[Quantity]
    note: str = ""


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class Report:
    """The title, the unit, the reply's own `warnings`, how a file was read and the version are added to it."""

    subject: str
    """Such as "Weibull analysis". It is the heading, where the request has no title."""
    data: str = ""
    """The data in a sentence. By default, the counts of the reply's `sample`."""
    finding: str = ""
    """The conclusion, where it is a sentence and not a number."""
    method: str = ""
    """The method in a sentence or two."""
    confidence: Confidence | None = None
    """Of the bounds of every quantity. Without it, no bounds are shown."""
    headlines: Sequence[Quantity] = ()
    """The few results that a reader wants first."""
    plots: Sequence[Plot] | None = None
    """By default, all of the analysis's. Each is drawn from the request as the user gave it."""
    tables: Sequence[QuantityTable | Table] = ()
    warnings: Sequence[Caution] = ()
    """Those that lie deeper in the reply than its own `warnings`."""
    one_page: bool = False
    """Whether it is printed smaller, if need be, to keep to one page. Its plots must be one row of half-page ones."""
