"""Life data from a spreadsheet or a text file."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from service.analyses.work import dataset_json
from service.api.offload.dispatch import offload
from service.api.openapi import FILE_BODY
from service.files.dataset import Dataset, DatasetOptions

router = APIRouter(tags=["Files"])


@router.post("/v1/datasets", summary="Read a file of life data", response_model=Dataset, openapi_extra=FILE_BODY)
async def post_dataset(request: Request, options: Annotated[DatasetOptions, Query()]) -> Response:
    """Gives the `data` and `scheme` that the other routes take, and says how the file was read. Nothing is stored.

    Where the file can be read in more than one way, the answer is a 422 `ambiguous_file` that names the option to add.
    """
    work = partial(dataset_json, list_samples=options.list_samples, side=options.side)
    reply = await offload(request, work, request.headers.get("content-type", ""), options.of_file)
    return Response(reply, media_type="application/json")
