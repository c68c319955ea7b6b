"""Rows and tables as the texts that the terminal, a notebook and the report set out."""

from collections.abc import Sequence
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


class Grid(NamedTuple):
    title: str
    columns: Sequence[str]
    is_text: Sequence[bool]
    """For each column. Numbers stand to the right."""
    rows: Sequence[Sequence[Text]]
    note: str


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
    sides = bounded_sides(confidence)
    if isinstance(table, QuantityTable):
        columns = ["", "Estimate", *bounds_headings(confidence)]
        is_text = [True] + [False] * (len(columns) - 1)
        rows = [_quantity_line(row, sides, unit) for row in table.rows[:most_rows]]
    else:
        columns = list(table.columns)
        cells = table.rows[:most_rows]
        is_text = [_holds_text(column) for column in zip(*cells, strict=True)]
        rows = [[_cell(cell, sides) for cell in row] for row in cells]
    notes = [table.note]
    if any(text.main == _DASH for row in rows for text in row):
        notes.append("A dash means that the data set no finite value.")
    if len(rows) < len(table.rows):
        notes.append(f"These are the first {len(rows)} rows. The CSV table has them all.")
    return Grid(table.title, columns, is_text, rows, " ".join(filter(None, notes)))


def _holds_text(column: Sequence[Cell]) -> bool:
    return not {str, Caution}.isdisjoint(map(type, filter(None, column)))


def _quantity_line(row: Row, sides: Sequence[str], unit: str) -> list[Text]:
    estimate = row.estimate
    applies = {unit: row.is_time, "assumed": _is_known(estimate), "approximate bounds": estimate.exact is False}
    remarks = ", ".join(remark for remark in applies if remark and applies[remark])
    bounds = [_number(getattr(estimate, side)) if _has_bounds(estimate) else "" for side in sides]
    return [Text(row.label, f"({remarks})" if remarks else ""), Text(_value(estimate)), *map(Text, bounds)]


def _cell(cell: Cell, sides: Sequence[str]) -> Text:
    if isinstance(cell, str | int | float | None):
        return Text(cell_text(cell))
    if isinstance(cell, PointEstimate):
        return Text(_number(cell.value))
    if isinstance(cell, Rounded):
        return Text(f"{cell.value:.{cell.decimals}f}")
    if isinstance(cell, Estimated):
        return Text(_value(cell), _bounds(cell, sides))
    return Text(cell.message, mentions=cell.mentions)


def _bounds(estimate: Estimated, sides: Sequence[str]) -> str:
    if not sides or not _has_bounds(estimate):
        return ""
    lower = estimate.lower if "lower" in sides else None
    upper = estimate.upper if "upper" in sides else None
    if lower is None:
        return "no finite bound" if upper is None else f"at most {_number(upper)}"
    return f"at least {_number(lower)}" if upper is None else f"{_number(lower)} to {_number(upper)}"


def _has_bounds(estimate: Estimated) -> bool:
    return not _is_known(estimate) and not estimate.model_fields_set.isdisjoint(("lower", "upper"))


def _is_known(estimate: Estimated) -> bool:
    return bool(vars(estimate).get("known"))


def _value(estimate: Estimated) -> str:
    return cell_text(estimate.value) if _is_known(estimate) else _number(estimate.value)


def _number(value: float | None) -> str:
    return _DASH if value is None else number_text(value)
