"""The report of an analysis that describes none: its flat table, and its plots."""

from itertools import islice
from typing import Any

from estimators.analyses.analysis import Analysis
from estimators.analyses.replies import Caution, Interval
from estimators.analyses.tables import WARNINGS
from service.reports.content import Report, Table
from service.reports.layout import MOST_ROWS
from service.reports.parts import bounds_sentence


def default_report(analysis: Analysis[Any, Any], request: Any, reply: Any) -> Report:
    names, rows = analysis.table(request, reply)
    columns = dict(zip(names, zip(*islice(rows, MOST_ROWS + 1), strict=True), strict=False))
    sentences = filter(None, columns.pop(WARNINGS, ()))
    shown = {
        name.replace("_", " "): cells
        for name, cells in columns.items()
        if name not in analysis.csv_only and any(cell is not None for cell in cells)
    }
    interval = getattr(reply, "interval", None)
    return Report(
        subject=f"{analysis.name.replace('_', ' ').capitalize()} report",
        method=bounds_sentence(interval) if isinstance(interval, Interval) else "",
        tables=[Table("Results", list(shown), list(zip(*shown.values(), strict=True)))],
        warnings=[Caution(code="row", message=str(sentence)) for sentence in sentences],
    )
