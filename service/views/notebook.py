"""A result as a short piece of HTML, which takes its look from the notebook that shows it."""

from collections.abc import Callable, Iterable, Sequence
from html import escape

from estimators.mentions import Mention, respelled
from service.views.grids import Column, Grid, Listing, Text
from service.views.labels import printable

MOST_NOTEBOOK_ROWS = 20
"""Of a table."""


def listing_html(listing: Listing, spell: Callable[[Mention], str]) -> str:
    warnings = [respelled(warning.message, warning.mentions, spell) for warning in listing.warnings]
    parts = [
        _element("h4", listing.title),
        *(_element("p", paragraph) for paragraph in listing.opening),
        *map(_table, listing.grids),
        _element("p", listing.method),
        *(f"<p><b>Warning:</b> {escape(printable(warning))}</p>" for warning in warnings),
    ]
    return f"<div>{''.join(parts)}</div>"


def _table(grid: Grid) -> str:
    caption = f'<caption style="caption-side: top; text-align: left">{_element("b", grid.title)}</caption>'
    head = _line("th", [Text(column.heading) for column in grid.columns], grid.columns)
    body = "".join(_line("td", row, grid.columns) for row in grid.rows)
    note = f"<p>{_element('small', grid.note)}</p>" if grid.note else ""
    return f"<table>{caption}<thead>{head}</thead><tbody>{body}</tbody></table>{note}"


def _line(tag: str, texts: Iterable[Text], columns: Sequence[Column]) -> str:
    cells = []
    for text, column in zip(texts, columns, strict=True):
        side, gap = ("left", " ") if column.is_text else ("right", " <br>")
        detail = gap + _element("small", text.detail) if text.detail else ""
        cells.append(f'<{tag} style="text-align: {side}">{escape(text.main)}{detail}</{tag}>')
    return f"<tr>{''.join(cells)}</tr>"


def _element(tag: str, text: str) -> str:
    return f"<{tag}>{escape(text)}</{tag}>" if text else ""
