"""Rows and tables as the texts that the terminal, a notebook and the report set out."""

from collections.abc import Sequence
from itertools import repeat
from typing import Any, NamedTuple

from estimators.analyses.replies import Caution, Estimated
from estimators.mentions import Mention
from service.views.content import (
    Cell,
    Confidence,
    PointEstimate,
    QuantityTable,
    Rounded,
    Table,
    View,
    bounded_sides,
    bounds_headings,
    data_sentence,
    source_sentence,
)
from service.views.labels import users_text
from service.views.numbers import cell_text, number_text, percent
from service.views.rows import Row

MOST_REPORT_ROWS = 500
"""Of a table: a dozen printed pages."""
_DASH = "–"


class Text(NamedTuple):
    main: str
    detail: str = ""
    """In smaller type: a label's remarks, or a number's bounds."""
    mentions: Sequence[Mention] = ()
    """The options and routes that `main` names."""


class Headline(NamedTuple):
    label: str
    value: str
    unit: str
    bounds: str


class Column(NamedTuple):
    """The parts of its cells' `Text`, in a list each, since a terminal may be given a great many."""

    heading: str
    is_text: bool
    """Numbers stand to the right."""
    mains: Sequence[str]
    details: Sequence[str] = ()
    mentions: Sequence[Sequence[Mention]] = ()

    @property
    def texts(self) -> list[Text]:
        return [*map(Text, self.mains, self.details or repeat(""), self.mentions or repeat(()))]


class Grid(NamedTuple):
    title: str
    columns: Sequence[Column]
    note: str

    @property
    def rows(self) -> list[tuple[Text, ...]]:
        return [*zip(*(column.texts for column in self.columns), strict=True)]


class Listing(NamedTuple):
    """A result as a terminal and a notebook show it, in this order."""

    title: str
    opening: list[str]
    """Paragraphs: how the file was read, what was analysed, and the finding."""
    grids: list[Grid]
    method: str
    warnings: list[Caution]

    @classmethod
    def of(cls, view: View[Any, Any], request: Any, reply: Any, most_rows: int | None) -> "Listing":
        description = view.describe(request, reply)
        tables = view.listing(request, reply) if view.listing else description.tables
        unit = f"Times are in {users_text(request.unit)}." if request.unit else ""
        subject = " ".join(filter(None, [f"{description.subject}.", data_sentence(description, reply), unit]))
        return cls(
            title=users_text(request.title or ""),
            opening=[text for text in (source_sentence(reply), subject, description.finding) if text],
            grids=[grid(table, description.confidence, most_rows=most_rows) for table in tables if table.rows],
            method=description.method,
            warnings=view.warnings(request, reply),
        )


def headline(row: Row, confidence: Confidence | None, unit: str) -> Headline:
    estimate = row.estimate
    unit = unit if row.is_time else ""
    if _is_known(estimate):
        return Headline(row.label, _value(estimate), unit, "assumed, not estimated")
    if confidence is None:
        return Headline(row.label, _value(estimate), unit, "")
    bounds = _bounds(estimate, bounded_sides(confidence))
    if estimate.value is None and (estimate.lower is None) != (estimate.upper is None):  # as with no failures
        one_side = (1 + confidence.confidence) / 2 if confidence.sides == "two" else confidence.confidence
        return Headline(row.label, bounds, unit, f"with {percent(one_side)} confidence")
    approximate = " (approximate)" if estimate.exact is False else ""
    level = percent(confidence.confidence)
    return Headline(row.label, _value(estimate), unit, f"{level}: {bounds}{approximate}" if bounds else "")


def grid(
    table: QuantityTable | Table, confidence: Confidence | None, unit: str = "", most_rows: int | None = None
) -> Grid:
    if isinstance(table, QuantityTable):
        columns = _quantity_columns(table.rows[:most_rows], confidence, unit)
    else:
        columns = [
            _column(heading, cells, [] if heading in table.without_bounds else bounded_sides(confidence))
            for heading, cells in zip(table.columns, zip(*table.rows[:most_rows], strict=True), strict=True)
        ]
    notes = [table.note]
    if any(_DASH in column.mains for column in columns):
        notes.append("A dash means that the data set no finite value.")
    if most_rows is not None and len(table.rows) > most_rows:
        notes.append(f"These are the first {most_rows} rows. The CSV table has them all.")
    return Grid(table.title, columns, " ".join(filter(None, notes)))


def _quantity_columns(rows: Sequence[Row], confidence: Confidence | None, unit: str) -> list[Column]:
    estimates = [row.estimate for row in rows]
    columns = [
        Column("", True, [row.label for row in rows], [_remarks(row, unit) for row in rows]),
        Column("Estimate", False, [_value(estimate) for estimate in estimates]),
    ]
    for side, heading in zip(bounded_sides(confidence), bounds_headings(confidence), strict=True):
        bounds = [
            _number(getattr(estimate, side)) if _is_asked(estimate, side, confidence) else "" for estimate in estimates
        ]
        columns.append(Column(heading, False, bounds))
    return columns


def _remarks(row: Row, unit: str) -> str:
    remarks = [
        unit if row.is_time else "",
        "assumed" if _is_known(row.estimate) else "",
        "approximate bounds" if row.estimate.exact is False else "",
    ]
    return f"({', '.join(filter(None, remarks))})" if any(remarks) else ""


def _column(heading: str, cells: Sequence[Cell], sides: Sequence[str]) -> Column:
    kinds = set(map(type, filter(None, cells)))
    column = Column(heading, is_text=str in kinds or Caution in kinds, mains=[*map(_main, cells)])
    if Caution in kinds:
        return column._replace(mentions=[cell.mentions if isinstance(cell, Caution) else () for cell in cells])
    if sides and any(issubclass(kind, Estimated) for kind in kinds):
        return column._replace(details=[_bounds(cell, sides) if isinstance(cell, Estimated) else "" for cell in cells])
    return column


def _main(cell: Cell) -> str:
    match cell:
        case str():
            return cell
        case int() | float() | None:
            return cell_text(cell)
        case PointEstimate():
            return _number(cell.value)
        case Rounded():
            return f"{cell.value:.{cell.decimals}f}"
        case Estimated():
            return _value(cell)
        case Caution():
            return cell.message


def _bounds(estimate: Estimated, sides: Sequence[str]) -> str:
    if not sides or not _has_bounds(estimate):
        return ""
    lower = estimate.lower if "lower" in sides else None
    upper = estimate.upper if "upper" in sides else None
    if lower is None:
        return "no finite bound" if upper is None else f"at most {_number(upper)}"
    return f"at least {_number(lower)}" if upper is None else f"{_number(lower)} to {_number(upper)}"


def _is_asked(estimate: Estimated, side: str, confidence: Confidence | None) -> bool:
    if confidence and confidence.sides == "cautious" and getattr(estimate, side) is None:
        return _has_bounds(estimate) and estimate.lower is None and estimate.upper is None
    return _has_bounds(estimate)


def _has_bounds(estimate: Estimated) -> bool:
    return not _is_known(estimate) and not estimate.model_fields_set.isdisjoint(("lower", "upper"))


def _is_known(estimate: Estimated) -> bool:
    return bool(vars(estimate).get("known"))


def _value(estimate: Estimated) -> str:
    return cell_text(estimate.value) if _is_known(estimate) else _number(estimate.value)


def _number(value: float | None) -> str:
    return _DASH if value is None else number_text(value)
