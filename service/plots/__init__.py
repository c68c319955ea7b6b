"""Plots. Start at `pictures`."""

from typing import Literal

PlotKind = Literal["probability", "reliability", "hazard"]
ImageFormat = Literal["svg", "png"]
