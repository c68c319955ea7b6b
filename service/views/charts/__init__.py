"""What the plots share. Each analysis draws its own, in its `plots.py`.

Matplotlib takes most of a second to import. So `figure.py` is imported only when a picture is asked for, and listing
the plots costs nothing.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from estimators.limits import Limits
from service.views.charts.canvas import FULL_SIZE, Canvas, ImageFormat

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["MOST_OVERLAID", "ImageFormat", "Plot"]

MOST_OVERLAID = 10
"""Samples that can be told apart in one picture."""


class Plot(NamedTuple):
    """One plot of an analysis, at /v1/plots/{name}."""

    name: str
    summary: str
    description: str
    draw: Callable[[Canvas, Any, Any, Limits], None]
    """From the analysis's request and what its `fit` gave for it. It never fits, and it must pickle."""
    size: tuple[float, float] = FULL_SIZE
    shows_bounds: bool = True
    """If not, its route is neither slowed nor refused for the bounds that a request asks for."""

    def image(self, image_format: ImageFormat, request: Any, fitted: Any, limits: Limits) -> bytes:
        from service.views.charts.figure import image

        return image(lambda canvas: self.draw(canvas, request, fitted, limits), image_format, self.size)

    def figure(self, request: Any, fitted: Any, limits: Limits, ax: Axes | None = None) -> Figure:
        """A new figure, or that of `ax` once the plot is drawn there. A plot of several panels refuses `ax`."""
        from service.views.charts.figure import figure_of

        return figure_of(lambda canvas: self.draw(canvas, request, fitted, limits), ax, self.size)
