"""Rows and tables as the texts that the terminal, a notebook and the report set out."""

from collections.abc import Sequence
from itertools import repeat
from typing import Any, NamedTuple

from estimators.analyses.replies import Caution, Estimated
from estimators.mentions import Mention
from service.views.content import (
    Cell,
    Figure,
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
from service.views.labels import printable, users_text
from service.views.numbers import Confidence, Figures, cell_text, number_text, percent_text
from service.views.phrases import figures_of, is_known, level_of, named_level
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
    """Paragraphs: how the file was read, what was analysed, the finding, and what it assumes."""
    grids: list[Grid]
    method: str
    warnings: list[Caution]

    @classmethod
    def of(cls, view: View[Any, Any], request: Any, reply: Any, most_rows: int | None) -> "Listing":
        description = view.describe(request, reply)
        tables = view.listing(request, reply) if view.listing else description.tables
        unit = f"{description.measured} are in {users_text(request.unit)}." if request.unit else ""
        subject = " ".join(filter(None, [f"{description.subject}.", data_sentence(description, reply), unit]))
        finding = f"{description.finding} {description.evidence}".strip()
        paragraphs = [source_sentence(reply), subject, finding, description.assumptions]
        return cls(
            title=users_text(request.title or ""),
            opening=[printable(text) for text in paragraphs if text],
            grids=[grid(table, description.confidence, most_rows=most_rows) for table in tables if table.rows],
            method=printable(description.method),
            warnings=view.listed_warnings(request, reply),
        )


def headline(row: Row, confidence: Confidence | None, unit: str) -> Headline:
    estimate = row.estimate
    unit = unit if row.is_time else ""
    shown = figures_of(row)
    value = shown.value or _DASH
    if is_known(estimate):
        return Headline(row.label, value, unit, "assumed, not estimated")
    if confidence is None or not _has_bounds(estimate):
        return Headline(row.label, value, unit, "")
    level = level_of(shown, confidence)
    if estimate.value is None and (estimate.lower is None) != (estimate.upper is None):  # as with no failures
        return Headline(row.label, shown.bounds, unit, f"with {named_level(shown, confidence)}")
    approximate = " (approximate)" if estimate.exact is False else ""
    return Headline(row.label, value, unit, f"{level}: {_bounds(shown)}{approximate}")


def grid(
    table: QuantityTable | Table, confidence: Confidence | None, unit: str = "", most_rows: int | None = None
) -> Grid:
    if isinstance(table, QuantityTable):
        columns = _quantity_columns(table.rows[:most_rows], confidence, unit)
    else:
        columns = [
            _column(heading, cells, confidence is not None and heading not in table.without_bounds)
            for heading, cells in zip(table.columns, zip(*table.rows[:most_rows], strict=True), strict=True)
        ]
    notes = [table.note]
    if any(_DASH in column.mains for column in columns):
        notes.append("A dash means that the data set no finite value.")
    if most_rows is not None and len(table.rows) > most_rows:
        notes.append(f"These are the first {most_rows} rows. The CSV table has them all.")
    return Grid(printable(table.title), columns, printable(" ".join(filter(None, notes))))


def _quantity_columns(rows: Sequence[Row], confidence: Confidence | None, unit: str) -> list[Column]:
    shown = [figures_of(row) for row in rows]
    columns = [
        Column("", True, [printable(row.label) for row in rows], [_remarks(row, unit) for row in rows]),
        Column("Estimate", False, [each.value or _DASH for each in shown]),
    ]
    for side, heading in zip(bounded_sides(confidence), bounds_headings(confidence), strict=True):
        bounds = [
            getattr(each, side) or (_DASH if _is_asked(row.estimate, confidence) else "")
            for row, each in zip(rows, shown, strict=True)
        ]
        if any(bounds):
            columns.append(Column(heading, False, bounds))
    return columns


def _remarks(row: Row, unit: str) -> str:
    remarks = [
        unit if row.is_time else "",
        "assumed" if is_known(row.estimate) else "",
        "approximate bounds" if row.estimate.exact is False else "",
    ]
    return f"({', '.join(filter(None, remarks))})" if any(remarks) else ""


def _column(heading: str, cells: Sequence[Cell], with_bounds: bool) -> Column:
    kinds = set(map(type, filter(None, cells)))
    mains, details, mentions = zip(*(_text(cell, with_bounds) for cell in cells), strict=True)
    return Column(printable(heading), str in kinds or Caution in kinds, mains, details, mentions)


def _text(cell: Cell, with_bounds: bool) -> Text:
    match cell:
        case str():
            return Text(printable(cell))
        case int() | float() | None:
            return Text(cell_text(cell))
        case Figure():
            return Text(cell.text)
        case PointEstimate():
            write = percent_text if cell.is_fraction else number_text
            return Text(_DASH if cell.value is None else write(cell.value, rounding=cell.rounding))
        case Rounded():
            return Text(f"{cell.value:,.{cell.decimals}f}")
        case Estimated() | Row():
            shown = figures_of(cell)
            estimate = cell.estimate if isinstance(cell, Row) else cell
            if is_known(estimate):
                return Text(shown.value, "assumed")
            is_bounded = (with_bounds or estimate.value is None) and _has_bounds(estimate)
            if is_bounded and estimate.value is None and shown.bounds:
                return Text(shown.bounds)
            return Text(shown.value or _DASH, _bounds(shown) if is_bounded else "")
        case Caution():
            return Text(printable(cell.message), mentions=cell.mentions)


def _bounds(shown: Figures) -> str:
    return shown.bounds or "no finite bound"


def _is_asked(estimate: Estimated, confidence: Confidence | None) -> bool:
    """Whether a bound that is missing was asked for. A cautious request asks for only one."""
    if confidence and confidence.sides == "cautious" and (estimate.lower, estimate.upper) != (None, None):
        return False
    return _has_bounds(estimate)


def _has_bounds(estimate: Estimated) -> bool:
    return not is_known(estimate) and not estimate.model_fields_set.isdisjoint(("lower", "upper"))
