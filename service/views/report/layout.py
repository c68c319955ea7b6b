"""A report's quantities and tables as the texts that the template sets out."""

from collections.abc import Sequence
from typing import NamedTuple

from estimators.analyses.replies import Estimated
from service.views.numbers import cell_text, number_text, percent
from service.views.report.content import Cell, Confidence, Quantity, QuantityTable, Rounded, Table

MOST_ROWS = 500
"""Of a table: a dozen printed pages."""
NARROW_COLUMNS = 4
"""Two tables of so many columns stand side by side."""
_DASH = "–"


class Text(NamedTuple):
    main: str
    detail: str = ""
    """In smaller type."""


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

    @property
    def is_narrow(self) -> bool:
        return len(self.columns) <= NARROW_COLUMNS


def headline(quantity: Quantity, confidence: Confidence | None, unit: str) -> Headline:
    label, estimate, is_time = quantity
    unit = unit if is_time else ""
    if _is_known(estimate):
        return Headline(label, _value(estimate), unit, "assumed, not estimated")
    if confidence is None:
        return Headline(label, _value(estimate), unit, "")
    bounds, level = _bounds(estimate, confidence), percent(confidence.confidence)
    if estimate.value is None and (estimate.lower is None) != (estimate.upper is None):  # as with no failures
        one_side = (1 + confidence.confidence) / 2 if confidence.sides == "two" else confidence.confidence
        return Headline(label, bounds, unit, f"with {percent(one_side)} confidence")
    approximate = " (approximate)" * (estimate.exact is False)
    return Headline(label, _value(estimate), unit, bounds and f"{level}: {bounds}{approximate}")


def grid(table: QuantityTable | Table, confidence: Confidence | None, unit: str) -> Grid:
    if isinstance(table, QuantityTable):
        columns = ["", "Estimate", *(f"{side.title()} {level}" for side, level in _sides(confidence).items())]
        is_text = [not index for index in range(len(columns))]
        rows = [_quantity_row(quantity, confidence, unit) for quantity in table.rows[:MOST_ROWS]]
    else:
        columns, cells = list(table.columns), table.rows[:MOST_ROWS]
        is_text = [any(row[index] and isinstance(row[index], str) for row in cells) for index in range(len(columns))]
        rows = [[_cell(cell, confidence) for cell in row] for row in cells]
    notes = [table.note]
    if any(text.main == _DASH for row in rows for text in row):
        notes.append("A dash means that the data set no finite value.")
    if len(table.rows) > MOST_ROWS:
        notes.append(f"These are the first {MOST_ROWS} rows. The CSV table has them all.")
    return Grid(table.title, columns, is_text, rows, " ".join(filter(None, notes)))


def _quantity_row(quantity: Quantity, confidence: Confidence | None, unit: str) -> list[Text]:
    label, estimate, is_time = quantity
    details = [unit * is_time, "assumed" * _is_known(estimate), "approximate bounds" * (estimate.exact is False)]
    bounds = [_number(getattr(estimate, side)) if _has_bounds(estimate) else "" for side in _sides(confidence)]
    detail = ", ".join(filter(None, details))
    return [Text(label, detail and f"({detail})"), Text(_value(estimate)), *map(Text, bounds)]


def _cell(cell: Cell, confidence: Confidence | None) -> Text:
    if isinstance(cell, Estimated):
        return Text(_value(cell), _bounds(cell, confidence) if confidence else "")
    return Text(f"{cell.value:.{cell.decimals}f}" if isinstance(cell, Rounded) else cell_text(cell))


def _sides(confidence: Confidence | None) -> dict[str, str]:
    if confidence is None:
        return {}
    return {side: percent(confidence.confidence) for side in ("lower", "upper") if confidence.sides in ("two", side)}


def _bounds(estimate: Estimated, confidence: Confidence) -> str:
    if not _has_bounds(estimate):
        return ""
    lower, upper = (getattr(estimate, side) if side in _sides(confidence) else None for side in ("lower", "upper"))
    if lower is None:
        return "no finite bound" if upper is None else f"at most {_number(upper)}"
    return f"at least {_number(lower)}" if upper is None else f"{_number(lower)} to {_number(upper)}"


def _has_bounds(estimate: Estimated) -> bool:
    return not _is_known(estimate) and bool({"lower", "upper"} & estimate.model_fields_set)


def _is_known(estimate: Estimated) -> bool:
    return getattr(estimate, "known", False)


def _value(estimate: Estimated) -> str:
    return cell_text(estimate.value) if _is_known(estimate) else _number(estimate.value)


def _number(value: float | None) -> str:
    return _DASH if value is None else number_text(value)
