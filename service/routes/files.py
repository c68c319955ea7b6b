"""Life data from a spreadsheet or a text file."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from estimators.analyses.estimate.request import EstimateOptions
from estimators.limits import Limits
from service.files.dataset import Dataset, dataset_of
from service.files.fitting import FileEstimateReply, FitOptions, fit_reading
from service.files.options import FileOptions
from service.files.reader import read_file
from service.files.upload import uploaded
from service.offload.answering import offload

router = APIRouter(tags=["Files"])

_BINARY = {"type": "string", "format": "binary"}
_FORM = {"type": "object", "properties": {"file": _BINARY}, "required": ["file"], "additionalProperties": False}
_EXAMPLE = "Hours,Status,Count\n410,F,1\n760,F,1\n1130,F,1\n1380,F,1\n1500,S,8\n"
_FILE_BODY = {
    "requestBody": {
        "required": True,
        "description": "A CSV, text or Excel file: the body itself, whatever its content type, or the form's `file`.",
        "content": {
            "multipart/form-data": {"schema": _FORM},
            "text/plain": {"schema": {"type": "string"}, "example": _EXAMPLE},
            "application/octet-stream": {"schema": _BINARY},
        },
    }
}


@router.post("/v1/datasets", summary="Read a file of life data", response_model=Dataset, openapi_extra=_FILE_BODY)
async def post_dataset(request: Request, options: Annotated[FileOptions, Query()]) -> Response:
    """Gives the `data` and `scheme` that the other routes take, and says how the file was read. Nothing is stored.

    Where the file can be read in more than one way, the answer is a 422 `ambiguous_file` that names the option to add.
    """
    reply = await offload(request, _dataset, request.headers.get("content-type", ""), options)
    return Response(reply, media_type="application/json")


@router.post(
    "/v1/estimates/file",
    summary="Fit a distribution to a file of life data",
    response_model=FileEstimateReply,
    openapi_extra=_FILE_BODY,
)
async def post_file_estimate(request: Request, options: Annotated[FitOptions, Query()]) -> Response:
    """Reads the file as `/v1/datasets` does, and answers as `/v1/estimates` does, with `read_as` and its warnings."""
    content_type = request.headers.get("content-type", "")
    reply = await offload(request, _estimate, content_type, options, options.estimate_options())
    return Response(reply, media_type="application/json")


def _dataset(body: bytes, content_type: str, options: FileOptions, limits: Limits) -> str:
    reading = read_file(uploaded(body, content_type), options, limits)
    return dataset_of(reading, limits).model_dump_json(exclude_unset=True)


def _estimate(body: bytes, content_type: str, options: FileOptions, estimate: EstimateOptions, limits: Limits) -> str:
    reading = read_file(uploaded(body, content_type), options, limits)
    return fit_reading(reading, estimate, limits).model_dump_json(exclude_unset=True)
