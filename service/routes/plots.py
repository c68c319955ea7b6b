"""Pictures of a fit, and of a job's result."""

import re
from functools import partial
from typing import Any

from fastapi import APIRouter, Request, Response

from estimators.analyses.estimate.request import EstimateRequest
from estimators.limits import Limits
from service.offload.answering import answer
from service.openapi import json_body
from service.plots import ImageFormat, PlotKind
from service.plots.pictures import fit_plot, job_plot
from service.routes.examples import ESTIMATES
from service.routes.jobs import SucceededJob

router = APIRouter(tags=["Plots"])

SVG, PNG = "image/svg+xml", "image/png"
_IMAGE = {"schema": {"type": "string", "format": "binary"}}
# Opened by itself, an SVG is a document of this origin. It needs its own styles and pixels, and nothing else.
_INERT = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:",
    "X-Content-Type-Options": "nosniff",
}
_EXAMPLES = {title: request for title, request in ESTIMATES.items() if "scheme" not in request}
_PLOTS: dict[PlotKind, tuple[str, str]] = {
    "probability": (
        "Draw the probability plot",
        "The data on the distribution's own paper, with each method's line, the band, and the first four `quantiles`.",
    ),
    "reliability": (
        "Draw R(t)",
        "R(t) and its band over the Kaplan–Meier or Turnbull estimate, with the first four of `reliability_at`.",
    ),
    "hazard": ("Draw the hazard rate", "The hazard rate and its band, with the first four of `hazard_at`."),
}


def _add_plot_route(kind: PlotKind, summary: str, description: str) -> None:
    @router.post(
        f"/v1/plots/{kind}",
        name=f"post_{kind}_plot",
        summary=summary,
        description=f"{description}\n\nTakes an estimate's request. Gives SVG, or PNG where `Accept` prefers it.",
        response_class=Response,
        responses={200: {"content": {SVG: _IMAGE, PNG: _IMAGE}}},
        openapi_extra=json_body(EstimateRequest, _EXAMPLES),
    )
    async def post_plot(request: Request) -> Response:
        accept = ",".join(request.headers.getlist("accept"))
        as_png = _preference(accept, PNG) > _preference(accept, SVG)
        draw = partial(_draw, kind, "png" if as_png else "svg")
        response = await answer(request, EstimateRequest, draw, media_type=PNG if as_png else SVG)
        response.headers.update(_INERT | {"Vary": "Accept"})
        return response


for _kind, _texts in _PLOTS.items():
    _add_plot_route(_kind, *_texts)

_JOB_RESPONSES: dict[int | str, dict[str, Any]] = {200: {"content": {SVG: _IMAGE}}, 409: {}, 503: {}}


@router.get("/v1/jobs/{id}/plot.svg", summary="Draw a job's result", response_class=Response, responses=_JOB_RESPONSES)
async def get_job_plot(request: Request, job: SucceededJob) -> Response:
    """A study's MSE by case and method, and of R(t) against R(t); or a plan's precision against its duration."""
    image = await request.app.state.offloader.pool.run(job_plot, [job.result], job.summary.kind)
    return Response(image, headers=_INERT, media_type=SVG)


def _draw(kind: PlotKind, image_format: ImageFormat, request: EstimateRequest, limits: Limits) -> bytes:
    return fit_plot(kind, request.data.observations(limits), request, limits, image_format)


def _preference(accept: str, media_type: str) -> tuple[float, int]:
    """The weight that `Accept` gives the type (RFC 9110, 12.5.1); and to break a tie, how exactly it names it."""
    weights = {}
    for entry in accept.lower().split(","):
        name, _, parameters = entry.partition(";")
        weight = re.search(r"\bq=([01](?:\.[0-9]*)?)", parameters)
        weights[name.strip()] = float(weight[1]) if weight else 1.0
    for exactness, name in ((2, media_type), (1, "image/*"), (0, "*/*")):
        if name in weights:
            return weights[name], exactness if weights[name] else 0
    return 0, 0
