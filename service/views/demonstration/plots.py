"""The plot of a demonstration test."""

import numpy as np

from estimators.analyses.demonstration.schema import DemonstrationRequest
from estimators.limits import Limits
from service.views.charts import ImageFormat, Plot


@np.errstate(all="ignore")
def _draw(image_format: ImageFormat, request: DemonstrationRequest, _: Limits) -> bytes:
    from service.views.charts import canvas
    from service.views.demonstration import passing

    return canvas.rendered(passing.draw, request, image_format)


PLOTS = [
    Plot(
        "demonstration",
        "Draw the chance of passing a demonstration test",
        "The chance of passing against the product's true life, or in a success run its true reliability. Plans "
        "that allow one and two more failures stand beside it.",
        _draw,
    )
]
