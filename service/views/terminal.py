"""A result as text for a terminal."""

import textwrap
from collections.abc import Callable, Iterator, Sequence

from estimators.analyses.replies import Caution
from estimators.mentions import Mention, respelled
from service.views.grids import Grid, Listing, Text
from service.views.labels import users_text

_WIDTH = 100
_INDENT = "  "
_GAP = "   "


def listing_text(listing: Listing, spell: Callable[[Mention], str]) -> str:
    """The warnings come last, where a long table cannot push them off the screen."""
    blocks = [
        "\n".join(_wrapped(text) for text in (listing.title, *listing.opening) if text),
        *map(_grid_text, listing.grids),
        _wrapped(listing.method),
        "\n".join(_warning_text(warning, spell) for warning in listing.warnings),
    ]
    return "\n\n".join(filter(None, blocks))


def _grid_text(grid: Grid) -> str:
    """The title stands over the first column if that has no heading, and otherwise on a line of its own."""
    title = users_text(grid.title)
    first_heading, *headings = (users_text(heading) for heading in grid.columns)
    first, *others = map(_cells, zip(*grid.rows, strict=True), grid.is_text)
    indented = [_INDENT + cell for cell in first]
    columns = [[_INDENT + first_heading if first_heading else title, *indented]]
    columns += [[heading, *cells] for heading, cells in zip(headings, others, strict=True)]
    lines = (_GAP.join(cells).rstrip() for cells in zip(*map(_padded, columns, grid.is_text), strict=True))
    return "\n".join(filter(None, [title if first_heading else "", *lines, _wrapped(grid.note, _INDENT)]))


def _cells(column: Sequence[Text], is_text: bool) -> list[str]:
    """A number's bounds follow it, padded so that the numbers still line up."""
    if is_text:
        return [f"{users_text(text.main)} {text.detail}".rstrip() for text in column]
    if not any(text.detail for text in column):
        return [text.main for text in column]
    bounds = _padded([f"({text.detail})" if text.detail else "" for text in column], is_text=True)
    return [f"{text.main} {padded}" for text, padded in zip(column, bounds, strict=True)]


def _padded(cells: Sequence[str], is_text: bool) -> Iterator[str]:
    width = max(map(len, cells))
    pad = str.ljust if is_text else str.rjust
    return (pad(cell, width) for cell in cells)


def _warning_text(warning: Caution, spell: Callable[[Mention], str]) -> str:
    return _wrapped(f"Warning: {respelled(warning.message, warning.mentions, spell)}")


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=indent, subsequent_indent=_INDENT, break_on_hyphens=False)
