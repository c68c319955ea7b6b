"""The routes of every analysis, made from its declaration."""

from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import create_model

from service.analyses.flat_request import flat_request
from service.analyses.formats import FORMATS, FormatOption
from service.analyses.registry import ANALYSES, Entry
from service.analyses.work import reply_to_file, reply_to_json
from service.api.offload.dispatch import answer_json, offload
from service.api.openapi import FILE_BODY, json_body, query_parameters
from service.errors.validation import validated

router = APIRouter()

_OTHER_FORMATS: dict[int | str, dict[str, Any]] = {
    200: {"content": {form.media_type: {"schema": {"type": "string"}} for form in list(FORMATS.values())[1:]}}
}


def _add_json_route(entry: Entry) -> None:
    analysis = entry.analysis

    @router.post(
        analysis.path,
        name=f"post_{analysis.name}",
        tags=[analysis.tag],
        summary=analysis.summary,
        description=analysis.description,
        response_model=analysis.reply,
        responses=_OTHER_FORMATS,
        openapi_extra=json_body(analysis.request, analysis.examples) | query_parameters(FormatOption),
    )
    async def post_json(request: Request) -> Response:
        format_name = "json"
        if request.scope["query_string"] and "format" in request.query_params:
            format_name = validated(FormatOption, {"format": request.query_params["format"]}).format
        compute = partial(reply_to_json, entry, format_name)
        body = await answer_json(request, analysis.request, compute, try_inline=not FORMATS[format_name].draws)
        return _response(body, format_name, analysis.name)


def _add_file_route(entry: Entry) -> None:
    analysis, flat = entry.analysis, flat_request(entry)
    query_model: Any = create_model("Query", __base__=(FormatOption, flat.options_model))

    @router.post(
        f"{analysis.path}/file",
        name=f"post_file_{analysis.name}",
        tags=["Files"],
        summary=f"{analysis.summary}, from a file",
        description=f"Reads the file as `/v1/datasets` does, and answers as `{analysis.path}` does, with `read_as` and "
        f"the file's warnings. {flat.options_model.__doc__}",
        response_model=flat.reply_model,
        responses=_OTHER_FORMATS,
        openapi_extra=FILE_BODY,
    )
    async def post_file(request: Request, query: Annotated[query_model, Query()]) -> Response:
        options: Any = query
        content_type = request.headers.get("content-type", "")
        body = await offload(request, reply_to_file, content_type, entry, options.format, flat.split(options))
        return _response(body, options.format, analysis.name)


def _response(body: bytes, format_name: str, name: str) -> Response:
    download = {"Content-Disposition": f'attachment; filename="{name}.csv"'} if format_name == "csv" else None
    return Response(body, headers=download, media_type=FORMATS[format_name].media_type)


for _entry in ANALYSES:
    _add_json_route(_entry)
    if _entry.analysis.from_file:
        _add_file_route(_entry)
