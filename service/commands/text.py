"""A reply as text for a terminal."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from estimators.analyses.replies import Caution, SampleSummary
from estimators.analyses.tables import WARNINGS
from service.analyses.formats import Outcome
from service.plots.labels import sample_counts, users_text

_WIDTH = 100
_DIGITS = 5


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
    shown = [
        _aligned(name, cells)
        for name, cells in columns.items()
        if name not in analysis.csv_only and any(cell is not None for cell in cells)
    ]
    table = "\n".join("  ".join(line).rstrip() for line in zip(*shown, strict=True))
    footnotes = "\n".join(wrapped(f"Note {number}: {sentence}") for sentence, number in notes.items())
    return "\n\n".join(filter(None, [table, footnotes]))


def _aligned(name: str, cells: Sequence[object]) -> list[str]:
    texts = [users_text(name, _WIDTH), *map(_cell, cells)]
    width, is_text = max(map(len, texts)), any(isinstance(cell, str) for cell in cells)
    return [text.ljust(width) if is_text else text.rjust(width) for text in texts]


def _cell(cell: object) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        is_short = float(f"{cell:.{_DIGITS - 1}g}") == cell and abs(cell) < 10**_DIGITS  # as a count or 0.95 is
        return f"{cell:g}" if is_short else number_text(cell)
    return "" if cell is None else users_text(str(cell), _WIDTH)


def number_text(value: float | None) -> str:
    """A dash stands for what is infinite or does not exist."""
    if value is None:
        return "-"
    if 0.999 < value < 1:  # a reliability must not be rounded up to 1
        return f"{value:.{min(2 - math.floor(math.log10(1 - value)), 16)}f}"
    if 10 ** (_DIGITS - 1) <= abs(value) < 1e12:
        return f"{value:.0f}"
    return f"{value:#.{_DIGITS}g}" if value else "0"


def warning_text(warning: Caution) -> str:
    return wrapped(f"Warning: {warning.message}")


def wrapped(text: str) -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
