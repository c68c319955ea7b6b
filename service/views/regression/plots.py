"""The plots of a regression."""

from functools import partial
from importlib import import_module

import numpy as np

from estimators.analyses.regression.schema import RegressionRequest
from estimators.limits import Limits
from service.views.charts import ImageFormat, Plot


@np.errstate(all="ignore")
def _draw(module: str, image_format: ImageFormat, request: RegressionRequest, limits: Limits) -> bytes:
    from service.views.charts import canvas
    from service.views.charts.regression_charts.subject import Subject

    draw = import_module(f"service.views.charts.regression_charts.{module}").draw
    return canvas.rendered(draw, Subject(request, limits), image_format)


PLOTS = [
    Plot(
        "regression",
        "Draw every condition on one probability plot",
        "Each test condition's failures and fitted line, the lines at the first use conditions, and the first's band.",
        partial(_draw, "probability"),
    ),
    Plot(
        "life-stress",
        "Draw life against stress",
        "For each of the first four terms, the data and the fitted B-lives on the relationship's own axes.",
        partial(_draw, "life_stress"),
    ),
    Plot(
        "residuals",
        "Draw a regression's residuals",
        "The standardised residuals on probability paper, and against the fitted life.",
        partial(_draw, "residuals"),
    ),
]
