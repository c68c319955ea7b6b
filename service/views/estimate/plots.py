"""The plots of an estimate."""

from functools import partial

from estimators.analyses.estimate.schema import EstimateRequest
from estimators.limits import Limits
from service.views.charts import ImageFormat, Plot, PlotKind
from service.views.charts.pictures import fit_plot


def _draw(kind: PlotKind, image_format: ImageFormat, request: EstimateRequest, limits: Limits) -> bytes:
    return fit_plot(kind, request.data.observations(limits), request, limits, image_format)


def _draw_for_report(kind: PlotKind, image_format: ImageFormat, request: EstimateRequest, limits: Limits) -> bytes:
    """Small, and with the AMLEs only where the request names them."""
    shown = request.model_copy(update={"methods": request.methods or ["mle"]})
    return fit_plot(kind, request.data.observations(limits), shown, limits, image_format, half_page=True)


PLOTS = [
    Plot(
        "probability",
        "Draw the probability plot",
        "The data on the distribution's own paper, with each method's line, the band, and the first four `quantiles`.",
        partial(_draw, "probability"),
    ),
    Plot(
        "reliability",
        "Draw R(t)",
        "R(t) and its band over the Kaplan–Meier or Turnbull estimate, with the first four of `reliability_at`.",
        partial(_draw, "reliability"),
    ),
    Plot(
        "hazard",
        "Draw the hazard rate",
        "The hazard rate and its band, with the first four of `hazard_at`.",
        partial(_draw, "hazard"),
    ),
    Plot(
        "density",
        "Draw the probability density",
        "Each method's density, over a histogram that allows for censoring.",
        partial(_draw, "density"),
    ),
]
REPORT_PLOTS = [
    PLOTS[0]._replace(draw=partial(_draw_for_report, "probability")),
    PLOTS[1]._replace(draw=partial(_draw_for_report, "reliability")),
]
