"""The plots of every analysis, and of a job's result."""

import re
from functools import partial
from itertools import islice
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from service.analyses.flat_request import flat_request
from service.analyses.registry import ANALYSES, Entry
from service.analyses.work import plot_of_file, plot_of_json
from service.api.offload.dispatch import answer_json, offload
from service.api.openapi import BYTES, FILE_BODY, json_body
from service.api.routes.jobs import SucceededJob
from service.views.charts import ImageFormat, Plot
from service.views.job_plots import job_plot

router = APIRouter(tags=["Plots"])

SVG, PNG = "image/svg+xml", "image/png"
_EXAMPLES = 3
"""How many of its analysis's examples a plot offers."""
_IMAGE = {"schema": {"type": "string", "format": "binary"}}
_RESPONSES: dict[int | str, dict[str, Any]] = {200: {"content": {SVG: _IMAGE, PNG: _IMAGE, BYTES: _IMAGE}}}
# Opened by itself, an SVG is a document of this origin. It needs its own styles and pixels, and nothing else.
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:",
    "X-Content-Type-Options": "nosniff",
    "Vary": "Accept",
}


def _add_plot_route(entry: Entry, plot: Plot) -> None:
    analysis = entry.analysis

    @router.post(
        f"/v1/plots/{plot.name}",
        name=f"post_{plot.name.replace('-', '_')}_plot",
        summary=plot.summary,
        description=f"{plot.description}\n\nTakes the request of `{analysis.path}`. Gives SVG, or PNG where `Accept` "
        "prefers it.",
        response_class=Response,
        responses=_RESPONSES,
        openapi_extra=json_body(analysis.request, dict(islice(analysis.examples.items(), _EXAMPLES))),
    )
    async def post_plot(request: Request) -> Response:
        media_type = _preferred(request, SVG, PNG, BYTES)
        draw = partial(plot_of_json, entry, plot, _image_format(media_type))
        image = await answer_json(request, analysis.request, draw, try_inline=False)
        return Response(image, headers=_HEADERS, media_type=media_type)


def _add_file_plot_route(entry: Entry, plot: Plot) -> None:
    flat = flat_request(entry)
    query_model: Any = flat.options_model

    @router.post(
        f"/v1/plots/{plot.name}/file",
        name=f"post_file_{plot.name.replace('-', '_')}_plot",
        summary=f"{plot.summary}, from a file",
        description=f"Takes the file and the options of `{entry.analysis.path}/file`, and draws as "
        f"`/v1/plots/{plot.name}` does. Only the first of those gives `read_as` and the file's warnings.",
        response_class=Response,
        responses=_RESPONSES,
        openapi_extra=FILE_BODY,
    )
    async def post_file_plot(request: Request, query: Annotated[query_model, Query()]) -> Response:
        media_type = _preferred(request, SVG, PNG, BYTES)
        content_type = request.headers.get("content-type", "")
        image_format = _image_format(media_type)
        image = await offload(request, plot_of_file, content_type, entry, plot, image_format, flat.split(query))
        return Response(image, headers=_HEADERS, media_type=media_type)


def _image_format(media_type: str) -> ImageFormat:
    return "png" if media_type == PNG else "svg"


for _entry in ANALYSES:
    for _plot in _entry.plots:
        _add_plot_route(_entry, _plot)
        if _entry.analysis.from_file:
            _add_file_plot_route(_entry, _plot)

_JOB_RESPONSES: dict[int | str, dict[str, Any]] = {200: {"content": {SVG: _IMAGE, BYTES: _IMAGE}}, 409: {}, 503: {}}


@router.get("/v1/jobs/{id}/plot.svg", summary="Draw a job's result", response_class=Response, responses=_JOB_RESPONSES)
async def get_job_plot(request: Request, job: SucceededJob) -> Response:
    """A study's MSE by case and method, and of R(t) against R(t); or a plan's precision against its duration."""
    image = await request.app.state.offloader.job_pool.run(job_plot, [job.result], job.summary.kind)
    return Response(image, headers=_HEADERS, media_type=_preferred(request, SVG, BYTES))


def _preferred(request: Request, *media_types: str) -> str:
    """The first, unless `Accept` prefers another. `BYTES` is the SVG under another name."""
    return max(media_types, key=partial(_preference, ",".join(request.headers.getlist("accept"))))


def _preference(accept: str, media_type: str) -> tuple[float, int]:
    """The weight that `Accept` gives the type (RFC 9110, 12.5.1); and to break a tie, how exactly it names it."""
    weights = {}
    for entry in accept.lower().split(","):
        name, _, parameters = entry.partition(";")
        weight = re.search(r"\bq=([01](?:\.[0-9]*)?)", parameters)
        weights[name.strip()] = float(weight[1]) if weight else 1.0
    for exactness, name in ((2, media_type), (1, f"{media_type.partition('/')[0]}/*"), (0, "*/*")):
        if name in weights:
            return weights[name], exactness if weights[name] else 0
    return 0, 0
