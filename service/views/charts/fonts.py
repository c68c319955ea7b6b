"""Fonts for the letters that Matplotlib's own lacks, such as Chinese, Japanese and Korean ones."""

import textwrap
from contextlib import suppress
from functools import cache, lru_cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from service.views.charts.canvas import ORANGE

USUAL = "DejaVu Sans"
NO_FONT = (
    "Warning: some letters are drawn as boxes, since no font for them is installed where this picture was made. "
    "Install one, such as Noto Sans CJK, or save the plot as SVG."
)
_ONLY_BOXES = "Last Resort"  # Matplotlib's font of placeholders, which claims every letter
_WARNING_INCHES = 0.32
_LETTERS_TO_AN_INCH = 17


def add_fallback_fonts(figure: Figure) -> None:
    for text in figure.findobj(Text):
        families = {_family_with(letter) for letter in _unusual_letters(text)}
        if found := sorted(filter(None, families)):
            text.set_fontfamily([USUAL, *found, "sans-serif"])
            text.set_fontweight("normal")  # such a font seldom has a bold face


def warn_of_missing_letters(figure: Figure) -> None:
    """In a strip that is added below the picture."""
    texts = figure.findobj(Text)
    is_missing = any(_family_with(letter) is None for text in texts for letter in _unusual_letters(text))
    if not is_missing or any(text.get_gid() == "no-font" for text in texts):
        return
    figure.set_figheight(figure.get_figheight() + _WARNING_INCHES)
    lines = textwrap.fill(NO_FONT, round(_LETTERS_TO_AN_INCH * figure.get_figwidth()))
    figure.supxlabel(lines, x=0.012, horizontalalignment="left", fontsize=7, color=ORANGE, gid="no-font")


def _unusual_letters(text: Text) -> list[str]:
    usual = _font(font_manager.findfont(USUAL))
    return [letter for letter in text.get_text() if not letter.isascii() and not usual.get_char_index(ord(letter))]


@lru_cache(maxsize=4096)
def _family_with(letter: str) -> str | None:
    for entry in _installed():
        with suppress(OSError, RuntimeError):  # a font that has been removed, or is damaged
            if _font(entry.fname).get_char_index(ord(letter)):
                return entry.name
    return None


@cache
def _installed() -> list[font_manager.FontEntry]:
    """One of each family, sans-serif ones first. Matplotlib's list is made once, and misses later fonts."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {entry.fname for entry in manager.ttflist}:
        with suppress(OSError, RuntimeError):  # such as a font of bitmaps alone
            manager.addfont(path)
    regular_last = sorted(manager.ttflist, key=lambda entry: (entry.style == "normal", entry.weight == 400))
    families = {entry.name: entry for entry in regular_last if not entry.name.startswith(_ONLY_BOXES)}
    return sorted(families.values(), key=lambda entry: ("Sans" not in entry.name, entry.name))


@lru_cache(maxsize=16)
def _font(path: str) -> FT2Font:
    return FT2Font(path)
