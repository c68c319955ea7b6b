"""Reading what a picture shows."""

from xml.etree import ElementTree

import numpy as np
from matplotlib.figure import Figure

from estimators.analyses.estimate.schema import EstimateRequest
from estimators.limits import DEFAULT_LIMITS
from service.views.charts.fitted import Fitted
from service.views.charts.pictures import fit_plot


def texts(svg: bytes) -> list[str]:
    """It fails unless the SVG is well-formed."""
    return ["".join(node.itertext()) for node in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def svg_of(kind: str, **request) -> bytes:
    parsed = EstimateRequest.model_validate(request)
    return fit_plot(kind, parsed.data.observations(), parsed, DEFAULT_LIMITS, "svg")


@np.errstate(all="ignore")
def drawn(module, **request):
    """The axes on which one of the modules in service/plots draws this fit."""
    parsed, figure = EstimateRequest.model_validate(request), Figure()
    module.draw(figure, Fitted(parsed.data.observations(), parsed, DEFAULT_LIMITS))
    return figure.axes[0]


def line(axes, label: str) -> np.ndarray:
    """x and y of the one line whose label starts so."""
    [found] = [each for each in axes.lines if each.get_label().startswith(label)]
    return found.get_xydata().T


def band(axes) -> tuple[np.ndarray, np.ndarray]:
    """x and y of the lower bound, and of the upper."""
    [polygon] = axes.patches
    corners = polygon.get_xy()
    half = len(corners) // 2
    return corners[:half].T, corners[half : 2 * half][::-1].T
