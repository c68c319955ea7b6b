"""The plot of a nonparametric estimate."""

import numpy as np

from estimators.analyses.nonparametric.schema import NonparametricRequest
from estimators.lifedata.schemes import censored_sample
from estimators.limits import Limits
from service.views.charts import ImageFormat, Plot


@np.errstate(all="ignore")
def _draw(image_format: ImageFormat, request: NonparametricRequest, limits: Limits) -> bytes:
    from service.views.charts import canvas, survival_curve

    sample = censored_sample(request.data.observations(limits), request.scheme, limits)
    return canvas.rendered(survival_curve.draw, (request, sample), image_format)


PLOTS = [
    Plot(
        "nonparametric",
        "Draw R(t) with no distribution assumed",
        "The Kaplan–Meier or Turnbull estimate, with its pointwise bounds and the suspensions.",
        _draw,
    )
]
