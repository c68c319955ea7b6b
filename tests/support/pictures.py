"""Reading what a picture shows."""

from xml.etree import ElementTree

import numpy as np

from estimators.limits import DEFAULT_LIMITS
from service.analyses.registry import ANALYSES

PLOTS = {plot.name: (entry.analysis, plot) for entry in ANALYSES for plot in entry.plots}


def texts(svg: bytes) -> list[str]:
    """It fails unless the SVG is well-formed."""
    return ["".join(node.itertext()) for node in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def svg_of(kind: str, **request) -> bytes:
    return PLOTS[kind][1].image("svg", *_fitted(kind, request), DEFAULT_LIMITS)


def figure_of(kind: str, ax=None, **request):
    return PLOTS[kind][1].figure(*_fitted(kind, request), DEFAULT_LIMITS, ax)


def drawn(kind: str, **request):
    """The first axes of the plot of this name."""
    return figure_of(kind, **request).axes[0]


def _fitted(kind: str, request: dict):
    analysis, _ = PLOTS[kind]
    parsed = analysis.request.model_validate(request)
    return parsed, analysis.fit(parsed, DEFAULT_LIMITS)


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
