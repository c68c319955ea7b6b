"""Life data from a spreadsheet or a text file."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from service.analyses.work import dataset_json
from service.api.offload.dispatch import offload
from service.api.openapi import FILE_BODY
from service.files.dataset import Dataset
from service.files.options import FileOptions

router = APIRouter(tags=["Files"])


@router.post("/v1/datasets", summary="Read a file of life data", response_model=Dataset, openapi_extra=FILE_BODY)
async def post_dataset(request: Request, options: Annotated[FileOptions, Query()]) -> Response:
    """Gives the `data` and `scheme` that the other routes take, and says how the file was read. Nothing is stored.

    Where the file can be read in more than one way, the answer is a 422 `ambiguous_file` that names the option to add.
    """
    reply = await offload(request, dataset_json, request.headers.get("content-type", ""), options)
    return Response(reply, media_type="application/json")
