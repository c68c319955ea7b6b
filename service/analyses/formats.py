"""The forms in which a reply is given. An entry in `FORMATS` adds one to every analysis, as `?format=` and a flag."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator

from estimators.limits import Limits
from estimators.types import FlatTable, Strict
from service.analyses.registry import Entry
from service.views.csv_writer import csv_bytes
from service.views.tables import WARNINGS, warnings_cell


class Outcome(NamedTuple):
    entry: Entry
    request: Any
    fitted: Any
    reply: Any

    @classmethod
    def of(cls, entry: Entry, request: Any, limits: Limits) -> "Outcome":
        analysis = entry.analysis
        fitted = analysis.fit(request, limits)
        return cls(entry, request, fitted, analysis.reply_from(request, fitted, limits))


class Format(NamedTuple):
    media_type: str
    render: Callable[[Outcome, Limits], bytes]
    help: str
    draws: bool = False
    """Matplotlib's settings are global, so such a format is never tried on the event loop."""


def _json(outcome: Outcome, _: Limits) -> bytes:
    body: bytes = outcome.reply.__pydantic_serializer__.to_json(outcome.reply, exclude_unset=True)
    return body


def _csv(outcome: Outcome, _: Limits) -> bytes:
    return csv_bytes(_labelled_table(outcome), keep_text=True)


def _html(outcome: Outcome, limits: Limits) -> bytes:
    from service.views.report.html import report_html  # or every command would wait for the template engine to load

    entry, request, fitted, reply = outcome
    return report_html(entry.analysis, entry.rows.describe, entry.plots, request, fitted, reply, limits)


def _labelled_table(outcome: Outcome) -> FlatTable:
    """With the title and the unit in every row, so that tables can be stacked; the reply's warnings in the first."""
    entry, request, _, reply = outcome
    columns, rows = entry.rows.flat_table(request, reply)
    labels = {name: text for name, text in (("title", request.title), ("time_unit", request.unit)) if text}
    padding = [None] * (WARNINGS not in columns)

    def labelled() -> Iterator[list[Any]]:
        warnings = getattr(reply, "warnings", [])
        for row in rows:
            cells: list[Any] = [*labels.values(), *row, *padding]
            if warnings:
                cells[-1], warnings = warnings_cell(warnings, cells[-1]), []
            yield cells
        if warnings:  # there was no row
            yield [*labels.values(), *[None] * (len(columns) + len(padding) - 1), warnings_cell(warnings)]

    return [*labels, *columns, *[WARNINGS] * len(padding)], labelled()


FORMATS = {
    "json": Format("application/json", _json, "the reply, or the error, as the API gives it"),
    "csv": Format("text/csv", _csv, "the reply as one flat table, which opens in Excel"),
    "html": Format("text/html", _html, "a report, as one self-contained HTML file", draws=True),
}

if TYPE_CHECKING:
    FormatName = str
else:
    FormatName = Annotated[Literal[tuple(FORMATS)], BeforeValidator(lambda name: name.lower() or "json")]


class FormatOption(Strict):
    format: FormatName = "json"
    """The form of the reply. `csv` is one flat table, which opens in Excel, and `html` is a self-contained report.
    An error is always JSON."""
