"""A reply as text for a terminal."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from estimators.analyses.replies import Caution, SampleSummary
from estimators.analyses.tables import WARNINGS
from service.analyses.formats import Outcome
from service.numbers import cell_text
from service.plots.labels import sample_counts, users_text

_WIDTH = 100


def outcome_text(outcome: Outcome) -> str:
    entry, request, reply = outcome
    body = entry.terminal_text(request, reply) if entry.terminal_text else _table_text(outcome)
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


def _table_text(outcome: Outcome) -> str:
    """The analysis's table, less its empty columns. The sentences about its rows follow it as numbered notes."""
    analysis = outcome.entry.analysis
    names, rows = analysis.table(outcome.request, outcome.reply)
    columns = dict(zip(names, zip(*rows, strict=True), strict=False))
    sentences = columns.pop(WARNINGS, ())
    notes = {sentence: number for number, sentence in enumerate(dict.fromkeys(filter(None, sentences)), 1)}
    columns["note"] = tuple(map(notes.get, sentences))
    table = columns_text({name: cells for name, cells in columns.items() if name not in analysis.csv_only})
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
