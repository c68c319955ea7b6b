"""From a request to the bytes of a plot. This runs in a pool, so its arguments must pickle."""

from typing import Any

from estimators.limits import Limits
from service.analyses.registry import Entry
from service.views.charts import ImageFormat, Plot


def plot_image(entry: Entry, plot: Plot, image_format: ImageFormat, request: Any, limits: Limits) -> bytes:
    if not plot.shows_bounds:
        request = request.model_copy(update={"interval": "none"})
    return plot.image(image_format, request, entry.analysis.fit(request, limits), limits)
