"""A reply as text for a terminal."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from importlib import import_module
from typing import Any

from estimators.analyses.replies import Caution, SampleSummary
from service.analyses.formats import Outcome
from service.views.labels import sample_counts, users_text
from service.views.numbers import cell_text
from service.views.report import layout
from service.views.report.content import Report
from service.views.tables import WARNINGS

_WIDTH = 100


def outcome_text(outcome: Outcome) -> str:
    entry, request, _, reply = outcome
    if entry.folder in ("estimate", "groups", "regression", "demonstration"):
        body = import_module(f"service.views.{entry.folder}.text").terminal_text(request, reply)
    elif entry.folder in ("mixture", "modes", "forecast"):
        body = _report_text(entry.rows.describe(request, reply))
    else:
        body = _table_text(outcome)
    return "\n\n".join(filter(None, ["\n".join(_heading(request, reply)), body]))


def _heading(request: Any, reply: Any) -> Iterator[str]:
    if request.title:
        yield users_text(request.title, _WIDTH)
    if hasattr(reply, "read_as"):
        yield wrapped(reply.read_as.summary)
    if isinstance(getattr(reply, "sample", None), SampleSummary):
        yield f"{sample_counts(reply.sample)}."
    if request.unit and not (hasattr(reply, "read_as") and reply.read_as.unit == request.unit):
        yield f"Times are in {users_text(request.unit, _WIDTH)}."
    yield from map(warning_text, getattr(reply, "warnings", []))


def _report_text(report: Report) -> str:
    """Its sentences and tables. The headlines repeat the tables, and the heading has named the unit."""
    grids = [layout.grid(table, report.confidence, "") for table in report.tables if table.rows]
    tables = (f"{grid_text(grid)}\n{wrapped(grid.note)}".rstrip() for grid in grids)
    blocks = [wrapped(f"{report.subject}. {report.finding}"), *tables, wrapped(report.method)]
    return "\n\n".join(filter(None, [*blocks, "\n".join(map(warning_text, report.warnings))]))


def grid_text(grid: layout.Grid) -> str:
    """The title stands over the labels of the rows, unless those are numbers, which need their heading."""
    rows = [[users_text(grid.title if grid.is_text[0] else grid.columns[0], 80), *grid.columns[1:]]]
    rows += [
        [f"  {users_text(label.main, 80)}{f' {label.detail}' * bool(label.detail)}", *(cell.main for cell in cells)]
        for label, *cells in grid.rows
    ]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ("   ".join([label.ljust(first), *map(str.rjust, cells, widths)]).rstrip() for label, *cells in rows)
    return "\n".join(lines)


def _table_text(outcome: Outcome) -> str:
    """The analysis's table, less its empty columns. The sentences about its rows follow it as numbered notes."""
    names, rows = outcome.entry.rows.flat_table(outcome.request, outcome.reply)
    columns = dict(zip(names, zip(*rows, strict=True), strict=False))
    sentences = columns.pop(WARNINGS, ())
    notes = {sentence: number for number, sentence in enumerate(dict.fromkeys(filter(None, sentences)), 1)}
    columns["note"] = tuple(map(notes.get, sentences))
    table = columns_text(
        {
            name: cells
            for name, cells in columns.items()
            if name not in ("standard_error", "aic", "bic", "log_likelihood", "p_value_se")
        }
    )
    footnotes = "\n".join(wrapped(f"Note {number}: {sentence}") for sentence, number in notes.items())
    return "\n\n".join(filter(None, [table, footnotes]))


def columns_text(columns: Mapping[str, Sequence[object]]) -> str:
    """An empty column is left out."""
    shown = [_aligned(name, cells) for name, cells in columns.items() if any(cell is not None for cell in cells)]
    return "\n".join("  ".join(line).rstrip() for line in zip(*shown, strict=True))


def _aligned(name: str, cells: Sequence[object]) -> list[str]:
    texts = [users_text(text, _WIDTH) for text in (name, *map(cell_text, cells))]
    width, is_text = max(map(len, texts)), any(isinstance(cell, str) for cell in cells)
    return [text.ljust(width) if is_text else text.rjust(width) for text in texts]


def warning_text(warning: Caution) -> str:
    return wrapped(f"Warning: {warning.message}")


def wrapped(text: str) -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
