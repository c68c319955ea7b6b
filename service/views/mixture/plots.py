"""The plot of a mixture."""

import numpy as np

from estimators.analyses.mixture.schema import MixtureRequest
from estimators.limits import Limits
from service.views.charts import ImageFormat, Plot


@np.errstate(all="ignore")
def _draw(image_format: ImageFormat, request: MixtureRequest, limits: Limits) -> bytes:
    from service.views.charts import canvas, mixture_probability

    return canvas.rendered(mixture_probability.draw, (request, limits), image_format)


PLOTS = [
    Plot(
        "mixture",
        "Draw a mixture on probability paper",
        "The data, the mixture's curve and its band, and the straight line of one population. The first four "
        "`quantiles` are marked.",
        _draw,
    )
]
