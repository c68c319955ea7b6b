"""From a drawing to a Matplotlib figure, and to SVG or PNG.

Matplotlib's settings are global. They are changed only while one of these functions runs, so call them from one thread
of a process.
"""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import cast

import numpy as np
from matplotlib import rc_context, style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from service.views.charts.canvas import FULL_SIZE, INK, MUTED, RULE, Canvas, ImageFormat
from service.views.charts.fonts import add_fallback_fonts, warn_of_missing_letters

Drawing = Callable[[Canvas], None]

_STYLE = {
    "text.parse_math": False,  # a label such as "$5 or $6" is not a formula
    "svg.fonttype": "none",  # text stays text: small, searchable, and in any script that the reader has a font for
    "svg.hashsalt": "lifetest",  # the same request gives the same bytes
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 9,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": RULE,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 9,
    "axes.titlecolor": MUTED,
    "grid.color": "#e4e8ec",
    "xtick.color": RULE,
    "ytick.color": RULE,
    "xtick.labelcolor": MUTED,
    "ytick.labelcolor": MUTED,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "legend.handlelength": 2.4,
    "legend.columnspacing": 1.2,
    "savefig.dpi": 200,
}


class NotebookFigure(Figure):
    """A notebook shows a plain figure only once pyplot has chosen a backend, which is not ours to choose."""

    def _repr_png_(self) -> bytes:
        with _house_style():
            return _saved(self, "png", dpi=self.dpi)


def image(draw: Drawing, image_format: ImageFormat, size: tuple[float, float] = FULL_SIZE) -> bytes:
    figure = figure_of(draw, size=size)
    with _house_style():
        return _saved(figure, image_format)


def figure_of(draw: Drawing, axes: Axes | None = None, size: tuple[float, float] = FULL_SIZE) -> Figure:
    if axes is not None:
        return _drawn_into(axes, draw)
    with _house_style():
        figure = NotebookFigure(figsize=size, layout="constrained")
        draw(Canvas(figure))
        add_fallback_fonts(figure)
    return figure


def _drawn_into(axes: Axes, draw: Drawing) -> Figure:
    """The axes keep their owner's fonts, grid and size."""
    figure = cast(Figure, axes.get_figure(root=True))
    with rc_context({"text.parse_math": False}), np.errstate(all="ignore"):
        draw(Canvas(figure, axes))
    # These were made before the setting above, and may now hold a user's label.
    for text in [axes.title, *axes.xaxis.findobj(Text), *axes.yaxis.findobj(Text)]:
        text.set_parse_math(False)
    return figure


@contextmanager
def _house_style() -> Iterator[None]:
    with style.context(["default", _STYLE]), warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a PNG says so itself
        yield


def _saved(figure: Figure, image_format: ImageFormat, dpi: float | None = None) -> bytes:
    if image_format == "png":  # an SVG's reader supplies the font
        warn_of_missing_letters(figure)
    file = io.BytesIO()
    metadata = {"Title": figure.get_suptitle()} | ({"Date": None} if image_format == "svg" else {})
    figure.savefig(file, format=image_format, metadata=metadata, dpi=dpi)
    return file.getvalue()
