"""Plots. A module such as `estimate` lists those of an analysis, and `pictures` draws them."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from estimators.limits import Limits

PlotKind = Literal["probability", "reliability", "hazard", "density"]
ImageFormat = Literal["svg", "png"]

MOST_OVERLAID = 10
"""Samples that can be told apart in one picture."""


class Plot(NamedTuple):
    """One plot of an analysis, at /v1/plots/{name}."""

    name: str
    summary: str
    description: str
    draw: Callable[[ImageFormat, Any, Limits], bytes]
    """From the analysis's request. It must pickle, and import Matplotlib only when it is called."""

    def image(self, image_format: ImageFormat, request: Any, fitted: Any, limits: Limits) -> bytes:
        """`fitted` is what the analysis's `fit` gave for this request."""
        return self.draw(image_format, request, limits)
