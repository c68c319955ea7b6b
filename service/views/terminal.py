"""A result as text for a terminal."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from unicodedata import east_asian_width

from estimators.analyses.replies import Caution
from estimators.mentions import Mention, respelled
from service.views.grids import Column, Grid, Listing
from service.views.labels import printable, users_text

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
    texts = [[users_text(column.heading), *_cells(column)] for column in grid.columns]
    texts[0] = [_INDENT + text for text in texts[0]]
    has_heading = bool(grid.columns[0].heading)
    if not has_heading:
        texts[0][0] = title
    padded = [_padded(cells, column.is_text) for cells, column in zip(texts, grid.columns, strict=True)]
    lines = [_GAP.join(cells).rstrip() for cells in zip(*padded, strict=True)]
    return "\n".join(filter(None, [title if has_heading else "", *lines, _wrapped(grid.note, _INDENT)]))


def _cells(column: Column) -> Sequence[str]:
    """A number's bounds follow it, padded so that the numbers still line up."""
    mains = [*map(users_text, column.mains)] if column.is_text else column.mains
    if not any(column.details):
        return mains
    if column.is_text:
        return [f"{main} {detail}".rstrip() for main, detail in zip(mains, column.details, strict=True)]
    bounds = _padded([f"({detail})" if detail else "" for detail in column.details], is_text=True)
    return [f"{main} {padded}" for main, padded in zip(mains, bounds, strict=True)]


def _padded(cells: Sequence[str], is_text: bool) -> Iterator[str]:
    widths = [*map(_width, cells)]
    widest = max(widths)
    for cell, width in zip(cells, widths, strict=True):
        padding = " " * (widest - width)
        yield cell + padding if is_text else padding + cell


def _width(text: str) -> int:
    """A Chinese, Japanese or Korean character takes two columns."""
    return len(text) if text.isascii() else sum(2 if east_asian_width(letter) in "WF" else 1 for letter in text)


def _warning_text(warning: Caution, spell: Callable[[Mention], str]) -> str:
    return _wrapped(f"Warning: {respelled(warning.message, warning.mentions, spell)}")


def _wrapped(text: str, indent: str = "") -> str:
    text = printable(text)
    return textwrap.fill(text, _WIDTH, initial_indent=indent, subsequent_indent=_INDENT, break_on_hyphens=False)
