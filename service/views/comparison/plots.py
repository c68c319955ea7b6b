"""The plot of a comparison."""

import numpy as np

from estimators.analyses.comparison.compute import ranked_fits
from estimators.analyses.comparison.schema import ComparisonRequest
from estimators.errors import NoEstimate
from estimators.lifedata.schemes import censored_sample
from estimators.limits import Limits
from service.views.charts import ImageFormat, Plot


@np.errstate(all="ignore")
def _draw(image_format: ImageFormat, request: ComparisonRequest, limits: Limits) -> bytes:
    from service.views.charts import canvas, papers

    observations = request.data.observations(limits)
    sample = censored_sample(observations, request.scheme, limits)
    fits, not_fitted = ranked_fits(request, observations, sample, limits)
    if not fits:
        raise NoEstimate(f"No distribution could be fitted. {not_fitted[0].detail}")
    return canvas.rendered(papers.draw, (request, sample, fits), image_format)


PLOTS = [
    Plot(
        "comparison",
        "Draw the best distributions' probability plots",
        "The data on the paper of each of the four distributions that have the lowest AICc.",
        _draw,
    )
]
