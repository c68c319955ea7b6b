"""Pictures of a fit and of a job's result.

Matplotlib takes most of a second to import, so the modules that draw are imported only when a picture is asked for.
"""

import json

import numpy as np

from estimators.analyses.estimate.schema import EstimateOptions
from estimators.lifedata.observations import Observations
from estimators.limits import Limits
from service.views.charts import ImageFormat, PlotKind


@np.errstate(all="ignore")
def fit_plot(
    kind: PlotKind,
    observations: Observations,
    options: EstimateOptions,
    limits: Limits,
    image_format: ImageFormat,
    half_page: bool = False,
) -> bytes:
    from service.views.charts import canvas, density, fitted, hazard, probability, reliability

    modules = {"probability": probability, "reliability": reliability, "hazard": hazard, "density": density}
    size = canvas.HALF_PAGE if half_page else canvas.FULL_SIZE
    return canvas.rendered(modules[kind].draw, fitted.Fitted(observations, options, limits), image_format, size)


@np.errstate(all="ignore")
def job_plot(result: bytes, kind: str) -> bytes:
    """The stored result of a job of this kind, as SVG."""
    from service.views.charts import canvas, plan, study

    return canvas.rendered({"simulation": study.draw, "plan": plan.draw}[kind], json.loads(result), "svg")
