"""A report as one HTML file, which needs no other file and runs no script."""

import logging
import math
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from estimators.analyses.analysis import Analysis
from estimators.analyses.replies import Caution
from estimators.errors import LifetestError
from estimators.limits import Limits
from estimators.mentions import Mention
from service.views.charts import Plot
from service.views.content import View, data_sentence, distinct, own_warnings, part_warnings, source_sentence
from service.views.data_list import data_lines
from service.views.grids import MOST_REPORT_ROWS, Grid, grid, headline
from service.views.labels import printable, users_text
from service.views.rows import USUAL_B_LIVES

NARROW_COLUMNS = 4
"""Two tables of so many columns stand side by side."""

_log = logging.getLogger(__name__)
_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    finalize=lambda value: printable(value) if type(value) is str else value,  # markup is ours, and has been cleaned
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def report_html(
    analysis: Analysis[Any, Any, Any],
    view: View[Any, Any],
    plots: Sequence[Plot],
    request: Any,
    fitted: Any,
    reply: Any,
    limits: Limits,
) -> bytes:
    """Its further B-lives and its plots all come from `fitted`."""
    full_request, full_reply = _with_usual_b_lives(analysis, request, fitted, reply, limits)
    description = view.describe(full_request, full_reply)
    inner_warnings = description.inner_warnings
    if inner_warnings is None:
        inner_warnings = part_warnings(full_reply)
    warnings = distinct([*_own_warnings(reply, full_reply), *inner_warnings])

    title = users_text(request.title or "")
    unit = users_text(request.unit or "")
    source = source_sentence(reply)
    tables = [grid(table, description.confidence, unit, MOST_REPORT_ROWS) for table in description.tables if table.rows]
    chosen_plots = plots if description.plots is None else description.plots
    untitled = request.model_copy(update={"title": None})  # the title heads the report, and not each plot
    data = data_lines(request, limits)
    paragraphs = [2 * title, description.finding, description.assumptions]  # the title's letters are twice as wide
    paragraphs += [description.evidence, description.method, source, *(warning.message for warning in warnings)]
    paragraphs += [f"Data: {line.name} {line.text}" for line in data]

    page = _TEMPLATES.get_template("report.html").render(
        title=title,
        subject=description.subject,
        unit=unit,
        measured=description.measured,
        data=data_sentence(description, reply),
        byline=_byline(request),
        finding=description.finding,
        evidence=description.evidence,
        assumptions=description.assumptions,
        data_lines=data,
        headlines=[headline(row, description.confidence, unit) for row in description.headlines],
        pictures=[_picture(plot, untitled, fitted, limits) for plot in chosen_plots],
        tables=tables,
        warnings=warnings,
        method=description.method,
        source=source,
        points=_points_for_one_page(tables, paragraphs) if description.one_page else USUAL_POINTS,
        version=version("lifetest"),
        is_narrow=_is_narrow,
        with_mentions=_with_mentions,
    )
    return page.encode(errors="replace")


def _byline(request: Any) -> str:
    today = date.today()
    file_name = users_text(request.file_name or "")
    parts = [f"{today.day} {today:%B %Y}", users_text(request.author or "")]
    return " · ".join(filter(None, [*parts, file_name and f"Data from {file_name}"]))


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


def _own_warnings(reply: Any, full_reply: Any) -> list[Caution]:
    """Only the first reply has the file's warnings, and only the full one has those about the added B-lives."""
    full = own_warnings(full_reply)
    restated = {warning.code for warning in full}
    return [*(warning for warning in own_warnings(reply) if warning.code not in restated), *full]


def _with_mentions(text: str, mentions: Sequence[Mention]) -> Markup:
    """Each option and route stands in an element of its own, so that a page can link it to its field."""
    text = printable(text)
    pieces: list[str] = []
    end = 0
    for mention in mentions:
        kind, name = ("route", mention.route) if mention.route else ("option", mention.option)
        pieces.append(text[end : mention.start])
        value = "" if mention.value is None else Markup(' data-value="{}"').format(printable(mention.value))
        pieces.append(Markup('<span data-{}="{}"{}>{}</span>').format(kind, name, value, printable(mention.text)))
        end = mention.start + len(mention.text)
    return Markup().join([*pieces, text[end:]])


def _is_narrow(table: Grid) -> bool:
    return len(table.columns) <= NARROW_COLUMNS


# The plots

POINTS_IN_AN_EM = 11.25
"""A plot grows with the report's type, and its 9-point lettering is four fifths of that."""


class _Picture(NamedTuple):
    svg: str = ""
    excuse: str = ""


def _picture(plot: Plot, request: Any, fitted: Any, limits: Limits) -> _Picture:
    """The numbers stand without a plot, so no fault in one may lose the report."""
    excuse = f"The {plot.name.replace('-', ' ')} plot could not be drawn."
    try:
        return _Picture(svg=_inline_svg(plot.image("svg", request, fitted, limits), plot.name))
    except LifetestError as refusal:
        return _Picture(excuse=Markup("{} {}").format(excuse, _with_mentions(refusal.detail, refusal.mentions)))
    except Exception:
        _log.exception(excuse)
        return _Picture(excuse=excuse)


def _inline_svg(image: bytes, name: str) -> Markup:
    """Its ids start with `name`. Its styles become attributes, which reach nothing else and pass any page's policy."""
    root = ElementTree.fromstring(image)
    title = root.findtext("{*}title") or name
    for parent in list(root.iter()):
        parent[:] = [child for child in parent if _local(child.tag) not in ("metadata", "style", "title")]
    for element in root.iter():
        element.tag = _local(element.tag)
        element.attrib = _attributes(element.attrib, name)
    width = float(root.attrib.pop("width").removesuffix("pt")) / POINTS_IN_AN_EM
    del root.attrib["height"]
    root.attrib |= {"width": f"{width:.2f}em", "role": "img", "aria-label": title}
    root.attrib |= {"stroke-linejoin": "round", "stroke-linecap": "butt"}  # as Matplotlib's own style sheet has it
    return Markup(ElementTree.tostring(root, encoding="unicode"))


def _attributes(given: dict[str, str], prefix: str) -> dict[str, str]:
    attributes = {_local(name): value for name, value in given.items()}
    for declaration in filter(str.strip, attributes.pop("style", "").split(";")):
        name, _, value = declaration.partition(":")
        attributes[name.strip()] = value.strip()
    for name, value in attributes.items():
        if name == "id":
            attributes[name] = f"{prefix}-{value}"
        elif value.startswith("url(#") or (name == "href" and value.startswith("#")):
            attributes[name] = value.replace("#", f"#{prefix}-", 1)
        elif name == "d":
            attributes[name] = " ".join(value.split())
    return attributes


def _local(name: str) -> str:
    return name.rpartition("}")[2]


# The size of type in print. A report scales with its type, so a long one can shrink to keep to one page.

USUAL_POINTS = 8.9
SMALLEST_POINTS = 6.5
PAGE_POINTS = 724
"""The height within the margins of Letter, which is shorter than A4."""
# Heights in ems, as report.css sets them out, rounded up for lines that wrap.
TABLE = 6.5
ROW = 1.8
LINE = 1.3
FRAME = 50
"""The frame is the heading, the headlines, a row of half-page plots and the gaps between the parts."""
LINE_LETTERS = 95
"""At the usual size."""


def _points_for_one_page(tables: Sequence[Grid], paragraphs: Sequence[str]) -> float:
    """The usual size where one page could not be read."""
    fixed = FRAME + sum(TABLE + ROW * rows for rows in _rows_of_each_band(tables))
    for tenths in range(round(10 * USUAL_POINTS), round(10 * SMALLEST_POINTS) - 1, -1):
        points = tenths / 10
        letters = LINE_LETTERS * USUAL_POINTS / points
        lines = sum(math.ceil(len(paragraph) / letters) for paragraph in paragraphs)
        if points * (fixed + LINE * lines) <= PAGE_POINTS:
            return points
    return USUAL_POINTS


def _rows_of_each_band(tables: Sequence[Grid]) -> list[int]:
    """Two narrow tables share a band across the page."""
    bands: list[int] = []
    has_room = False
    for table in tables:
        shares = has_room and _is_narrow(table)
        bands.append(max(len(table.rows), bands.pop() if shares else 0))
        has_room = _is_narrow(table) and not shares
    return bands
