"""The plot of an analysis of failure modes."""

import numpy as np

from estimators.analyses.modes.compute import FittedModes
from estimators.analyses.modes.schema import ModesRequest
from estimators.limits import Limits
from service.views.charts import ImageFormat, Plot


@np.errstate(all="ignore")
def _draw(image_format: ImageFormat, request: ModesRequest, limits: Limits) -> bytes:
    from service.views.charts import canvas, modes_chart

    on_grid = request.model_copy(
        update={"reliability_at": [0.0] * modes_chart.GRID_POINTS, "quantiles": [], "hazard_at": []}
    )
    return canvas.rendered(modes_chart.draw, (request, FittedModes.of(on_grid, limits)), image_format)


PLOTS = [
    Plot(
        "modes",
        "Draw the modes and the system",
        "Each mode's failures and fitted line on one probability paper, with the system's curve and its band.",
        _draw,
    )
]
