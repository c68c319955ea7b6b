"""The look that all pictures share, and their way to SVG or PNG."""

import io
import warnings
from collections.abc import Callable
from typing import Any, TypeVar, get_args

from matplotlib import style
from matplotlib.figure import Figure, SubFigure

from estimators.analyses.options import MethodName
from service.views.charts import ImageFormat

T = TypeVar("T")

INK, MUTED, RULE = "#1c2733", "#566372", "#c5ccd4"
BLUE, ORANGE = "#0b62a4", "#d55e00"
# After Okabe and Ito's colours for the colour-blind. Dashes and markers tell the methods apart in grey print too.
_COLOURS = (BLUE, ORANGE, "#009e73", "#cc79a7", "#e69f00", "#7a5195", "#56b4e9")
_DASHES = ("-", (0, (5, 2)), (0, (1.5, 1.5)), (0, (6, 2, 1.5, 2)), (0, (3, 3)), (0, (9, 2)), (0, (1, 3)))
_MARKERS = "os^Dv<>"

FULL_SIZE = (6.3, 5.0)  # inches
HALF_PAGE = (4.55, 4.5)
"""Two stand side by side in a report."""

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


def rendered(
    draw: Callable[[Figure, T], None], subject: T, image_format: ImageFormat, size: tuple[float, float] = FULL_SIZE
) -> bytes:
    """Matplotlib's settings are global while this runs, so call it from one thread of a process."""
    image = io.BytesIO()
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the SVG's reader supplies the font
        figure = Figure(figsize=size, layout="constrained")
        draw(figure, subject)
        metadata = {"Title": figure.get_suptitle()} | ({"Date": None} if image_format == "svg" else {})
        figure.savefig(image, format=image_format, metadata=metadata)
    return image.getvalue()


def add_title(figure: Figure | SubFigure, title: str, size: float = 12) -> None:
    figure.suptitle(title, x=0.012, horizontalalignment="left", fontsize=size, fontweight="bold")


def line_style(method: str) -> dict[str, Any]:
    colour, pattern = _style_indices(method)
    return {"color": _COLOURS[colour], "linestyle": _DASHES[pattern], "linewidth": 1.9 if method == "mle" else 1.2}


def marker_style(method: str) -> dict[str, Any]:
    colour, pattern = _style_indices(method)
    return {"color": _COLOURS[colour], "marker": _MARKERS[pattern]}


def _style_indices(method: str) -> tuple[int, int]:
    """The MLE's style is its own. The other colours come round again, with other dashes and markers."""
    index = get_args(MethodName).index(method)
    return (index, index) if index < len(_COLOURS) else (index - len(_COLOURS) + 1, index - len(_COLOURS) + 3)


def series_style(index: int) -> dict[str, Any]:
    """For one of several samples. Once the colours are used up, they come round again with other dashes and markers."""
    round_, place = divmod(index, len(_COLOURS))
    marker = _MARKERS[(place + round_) % len(_MARKERS)]
    return {"color": _COLOURS[place], "linestyle": _DASHES[round_ % len(_DASHES)], "marker": marker}
