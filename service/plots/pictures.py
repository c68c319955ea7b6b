"""Pictures of a fit and of a job's result.

Matplotlib takes most of a second to import, so the modules that draw are imported only when a picture is asked for.
"""

import json

import numpy as np

from estimators.analyses.estimate.request import EstimateOptions
from estimators.lifedata.observations import Observations
from estimators.limits import Limits
from service.plots import ImageFormat, PlotKind


@np.errstate(all="ignore")
def fit_plot(
    kind: PlotKind, observations: Observations, options: EstimateOptions, limits: Limits, image_format: ImageFormat
) -> bytes:
    from service.plots import canvas, fitted, hazard, probability, reliability

    draw = {"probability": probability.draw, "reliability": reliability.draw, "hazard": hazard.draw}[kind]
    return canvas.rendered(draw, fitted.Fitted(observations, options, limits), image_format)


@np.errstate(all="ignore")
def job_plot(result: bytes, kind: str) -> bytes:
    """The stored result of a job of this kind, as SVG."""
    from service.plots import canvas, plan, study

    return canvas.rendered({"simulation": study.draw, "plan": plan.draw}[kind], json.loads(result), "svg")
