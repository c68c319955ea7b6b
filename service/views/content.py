"""What an analysis says about a result. It is plain text and numbers: each renderer formats and escapes them."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from estimators.analyses.gathering import PartCaution
from estimators.analyses.options import Labels
from estimators.analyses.replies import Caution, Estimated, Interval, Reply, SampleSummary
from estimators.types import FlatTable, Json, Side, sides_on
from estimators.wording import sidedness
from service.views import labels
from service.views.charts import Plot
from service.views.numbers import Confidence, Rounding, percent
from service.views.rows import WARNINGS, Row, warnings_cell

RequestT = TypeVar("RequestT", bound=Labels)
ReplyT = TypeVar("ReplyT", bound=Reply)


class Rounded(NamedTuple):
    """A number that is read to a fixed place, as an AICc is, and not to a number of digits."""

    value: float
    decimals: int


class PointEstimate(NamedTuple):
    """A result that is shown without bounds."""

    value: float | None
    is_fraction: bool = False
    """Whether it is shown as a percentage."""
    rounding: Rounding = "nearest"


class Figure(NamedTuple):
    """A number that is already written, which stands to the right as numbers do."""

    text: str


Cell = str | float | Rounded | PointEstimate | Figure | Estimated | Row | Caution | None
"""None is an empty cell. An `Estimated` shows its bounds with its value, and so does a `Row`, which also knows whether
it is a percentage."""


@dataclass(frozen=True)
class QuantityTable:
    """A line for each row, with its estimate and bounds. Like any table, it is left out if it has no rows."""

    title: str
    rows: Sequence[Row]
    note: str = ""


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    without_bounds: Collection[str] = ()
    """The columns whose estimates go without their bounds, to keep the lines short."""


Tables = Sequence[QuantityTable | Table]


@dataclass(frozen=True, kw_only=True)
class Description:
    """The renderers add the title, the unit, the warnings and how a file was read."""

    subject: str
    """Such as "Weibull analysis". It is the heading, where the request has no title."""
    data: str = ""
    """The data in a sentence. By default, the counts of the reply's `sample`."""
    measured: str = "Times"
    """What the request's unit is the unit of."""
    finding: str = ""
    """The conclusion, in a sentence or two that can be quoted. `phrases.py` words its numbers."""
    evidence: str = ""
    """What follows the finding in plainer type, such as the tests behind it."""
    assumptions: str = ""
    """What the finding rests on that the data did not show, such as the distribution and any held parameter."""
    method: str = ""
    """The method in a sentence or two."""
    confidence: Confidence | None = None
    """Of the bounds of every quantity. Without it, no bounds are shown."""
    tables: Tables = ()

    # The rest is for the report alone.
    headlines: Sequence[Row] = ()
    """The few results that a reader wants first."""
    plots: Sequence[Plot] | None = None
    """By default, all of the analysis's. Each is drawn from the request as the user gave it."""
    inner_warnings: Iterable[Caution] | None = None
    """By default, those of every part of the reply. A report that leaves out a part leaves out its warnings."""
    one_page: bool = False
    """Whether it is printed smaller, if need be, to keep to one page. Its plots must be one row of half-page ones."""


@dataclass(frozen=True, kw_only=True)
class View(Generic[RequestT, ReplyT]):
    """How an analysis's results are shown. Each `NAME/rows.py` declares one, as `VIEW`."""

    flat_table: Callable[[RequestT, ReplyT], FlatTable]
    describe: Callable[[RequestT, ReplyT], Description]
    listing: Callable[[RequestT, ReplyT], Tables] | None = None
    """The tables for a terminal or a notebook, where the description's are abridged or laid out for a page."""
    listed_warnings: Callable[[RequestT, ReplyT], list[Caution]] = lambda request, reply: vars(reply)["warnings"]
    """Those for a terminal or a notebook, where its tables leave out a part of the reply."""

    def labelled_table(self, request: RequestT, reply: ReplyT) -> FlatTable:
        """With the title, the unit and what was assumed in every row, so that tables can be stacked; and its own
        warnings in the first."""
        columns, rows = self.flat_table(request, reply)
        before = {name: text for name, text in (("title", request.title), ("time_unit", request.unit)) if text}
        after: Json = {} if WARNINGS in columns else {WARNINGS: None}
        after |= {name: text for name, text in _assumed(request).items() if text and name not in columns}
        headings = [*before, *columns, *after]
        place = headings.index(WARNINGS, len(before))

        def labelled() -> Iterator[list[Any]]:
            unsaid = own_warnings(reply)
            for row in rows:
                cells: list[Any] = [*before.values(), *row, *after.values()]
                if unsaid:
                    cells[place] = warnings_cell(unsaid, cells[place])
                    unsaid = []
                yield cells
            if unsaid:  # there was no row
                cells = [*before.values(), *[None] * len(columns), *after.values()]
                cells[place] = warnings_cell(unsaid)
                yield cells

        return headings, labelled()


def _assumed(request: Labels) -> dict[str, str | None]:
    """What the numbers rest on beside the data, by the heading of its column."""
    stated = vars(request)
    scheme = stated.get("scheme")
    return {
        "held": held_text(stated.get("known") or {}),
        "scheme": scheme and scheme.type,
        "ended_by": stated.get("ended_by"),
    }


def held_text(known: Mapping[str, float]) -> str:
    return "; ".join(f"{name}={value:.15g}" for name, value in known.items())


def own_warnings(reply: Reply) -> list[Caution]:
    """Those about the whole reply, and about the file that it came from."""
    return [warning for warning in vars(reply)["warnings"] if not isinstance(warning, PartCaution)]


def part_warnings(reply: Reply) -> list[Caution]:
    """The rest, which are about its samples, modes, models or methods."""
    return [warning for warning in vars(reply)["warnings"] if isinstance(warning, PartCaution)]


def distinct(warnings: Iterable[Caution]) -> list[Caution]:
    return list({warning.message: warning for warning in warnings}.values())


def data_sentence(description: Description, reply: Reply) -> str:
    sample = getattr(reply, "sample", None)
    return description.data or (f"{labels.sample_counts(sample)}." if isinstance(sample, SampleSummary) else "")


def source_sentence(reply: Reply) -> str:
    """How the files were read, if there were any."""
    read_as = getattr(reply, "read_as", None)
    of_lives = [f"{name}: {each.summary}" for name, each in getattr(reply, "lives_read_as", {}).items()]
    return " ".join([read_as.summary, *of_lives] if read_as else of_lives)


def confidence_text(bounds: Confidence) -> str:
    return f"{percent(bounds.confidence)} {sidedness(bounds.sides)}"


def bounds_sentence(interval: Interval | None) -> str:
    if interval is None:
        return "No confidence bounds were computed."
    if interval.method == "credible":
        return (
            f"The bounds are {confidence_text(interval)} credible bounds: given the prior, that is the probability "
            "that the truth lies within them."
        )
    holding = "exact for a sample of any size, unless marked otherwise" if interval.exact else "approximate"
    return f"The bounds are {confidence_text(interval)} {interval.method_name} bounds, which are {holding}."


def bounded_sides(confidence: Confidence | None, safe_side: Side | None = None) -> list[str]:
    """`safe_side` is that of all of a table's quantities, if they share one."""
    return [
        side for side in ("lower", "upper") if confidence and sides_on(confidence.sides, safe_side) in ("two", side)
    ]


def bounds_headings(confidence: Confidence | None, safe_side: Side | None = None) -> list[str]:
    """As in "Lower 95%"."""
    if confidence is None:
        return []
    return [f"{side.title()} {percent(confidence.confidence)}" for side in bounded_sides(confidence, safe_side)]
