"""From a body to the bytes of its reply. These run in the API process or in a pool, so their arguments must pickle."""

from typing import Any

from estimators.limits import Limits
from estimators.types import Json
from service.analyses.flat_request import flat_request, with_file_name
from service.analyses.formats import FORMATS, Outcome
from service.analyses.registry import ANALYSES, Entry
from service.analyses.upload import uploaded
from service.files.dataset import dataset_of
from service.files.loads import Side, read_side
from service.files.options import FileOptions
from service.files.reader import naming_rows, read_file
from service.views.charts import ImageFormat, Plot

_LOADED = [entry.analysis for entry in ANALYSES]  # a pool process loads them all as it starts


def reply_to_json(entry: Entry, format_name: str, request: Any, limits: Limits) -> bytes:
    return FORMATS[format_name].render(Outcome.of(entry, request, limits), limits)


def reply_to_file(
    body: bytes, content_type: str, entry: Entry, format_name: str, options: tuple[Json, FileOptions], limits: Limits
) -> bytes:
    fields, file_options = options
    content, name = uploaded(body, content_type)
    outcome = flat_request(entry).run_on_file(content, with_file_name(fields, name), file_options, limits)
    return FORMATS[format_name].render(outcome, limits)


def plot_of_json(entry: Entry, plot: Plot, image_format: ImageFormat, request: Any, limits: Limits) -> bytes:
    if not plot.shows_bounds:
        request = request.model_copy(update={"interval": "none"})
    return plot.image(image_format, request, entry.analysis.fit(request, limits), limits)


def plot_of_file(
    body: bytes,
    content_type: str,
    entry: Entry,
    plot: Plot,
    image_format: ImageFormat,
    options: tuple[Json, FileOptions],
    limits: Limits,
) -> bytes:
    fields, file_options = options
    if not plot.shows_bounds and "interval" in entry.analysis.request.model_fields:
        fields = fields | {"interval": "none"}
    outcome = flat_request(entry).run_on_file(uploaded(body, content_type).content, fields, file_options, limits)
    with naming_rows():
        return plot.image(image_format, outcome.request, outcome.fitted, limits)


def dataset_json(
    body: bytes,
    content_type: str,
    options: FileOptions,
    limits: Limits,
    list_samples: bool = True,
    side: Side | None = None,
) -> str:
    content = uploaded(body, content_type).content
    if side and isinstance(content, bytes):
        reading = read_side(content, side, options, limits)
    else:
        reading = read_file(content, options, limits)
    return dataset_of(reading, limits, list_samples).model_dump_json(exclude_unset=True)
