"""A report as one HTML file, which needs no other file and runs no script."""

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib.metadata import version
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from estimators.analyses.analysis import Analysis
from estimators.analyses.replies import Caution, SampleSummary
from estimators.errors import LifetestError
from estimators.limits import Limits
from service.views import labels
from service.views.charts import Plot
from service.views.report import layout, printing
from service.views.report.content import Report
from service.views.report.inline_svg import inline_svg
from service.views.report.parts import USUAL_B_LIVES

Describe = Callable[[Any, Any], Report]

_log = logging.getLogger(__name__)
_TEMPLATES = Environment(
    loader=PackageLoader("service.views.report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


class _Picture(NamedTuple):
    svg: str = ""
    excuse: str = ""


def report_html(
    analysis: Analysis[Any, Any, Any],
    describe: Describe,
    plots: Sequence[Plot],
    request: Any,
    fitted: Any,
    reply: Any,
    limits: Limits,
) -> bytes:
    full_request, full_reply = _with_usual_b_lives(analysis, request, fitted, reply, limits)
    report = describe(full_request, full_reply)
    unit, sample = _users_text(request.unit), getattr(reply, "sample", None)
    untitled = request.model_copy(update={"title": None})  # the title heads the report, and not each plot
    tables = [layout.grid(table, report.confidence, unit) for table in report.tables if table.rows]
    warnings = dict.fromkeys(each.message for each in [*_warnings(reply, full_reply), *report.warnings])
    title, source = _users_text(request.title), reply.read_as.summary if hasattr(reply, "read_as") else ""
    paragraphs = [2 * title, *warnings, report.method, source]  # the title's letters are about twice as wide
    page = _TEMPLATES.get_template("report.html").render(
        title=title,
        subject=report.subject,
        unit=unit,
        data=report.data or (f"{labels.sample_counts(sample)}." if isinstance(sample, SampleSummary) else ""),
        finding=report.finding,
        headlines=[layout.headline(quantity, report.confidence, unit) for quantity in report.headlines],
        pictures=[
            _picture(plot, untitled, fitted, limits) for plot in (plots if report.plots is None else report.plots)
        ],
        tables=tables,
        warnings=warnings,
        method=report.method,
        source=source,
        points=printing.points_for_one_page(tables, paragraphs) if report.one_page else printing.USUAL_POINTS,
        version=version("lifetest"),
    )
    return page.encode(errors="replace")


def _with_usual_b_lives(
    analysis: Analysis[Any, Any, Any], request: Any, fitted: Any, reply: Any, limits: Limits
) -> tuple[Any, Any]:
    """Where they would pass a limit, the report makes do with what was asked for."""
    missing = [fraction for fraction in USUAL_B_LIVES if fraction not in getattr(request, "quantiles", USUAL_B_LIVES)]
    if missing:
        fuller = request.model_copy(update={"quantiles": [*request.quantiles, *missing]})
        with suppress(LifetestError):
            return fuller, analysis.reply_from(fuller, fitted, limits)
    return request, reply


def _warnings(reply: Any, full_reply: Any) -> list[Caution]:
    """Only the first reply has the file's warnings, and only the full one has those about the added B-lives."""
    full = getattr(full_reply, "warnings", [])
    restated = {warning.code for warning in full}
    return [*(warning for warning in getattr(reply, "warnings", []) if warning.code not in restated), *full]


def _picture(plot: Plot, request: Any, fitted: Any, limits: Limits) -> _Picture:
    """The numbers stand without a plot, so no fault in one may lose the report."""
    excuse = f"The {plot.name.replace('-', ' ')} plot could not be drawn."
    try:
        return _Picture(svg=inline_svg(plot.image("svg", request, fitted, limits), plot.name))
    except LifetestError as refusal:
        return _Picture(excuse=f"{excuse} {refusal.detail}")
    except Exception:
        _log.exception(excuse)
        return _Picture(excuse=excuse)


def _users_text(text: str | None) -> str:
    return labels.users_text(text, len(text)) if text else ""
