"""From a body to the bytes of its reply. These run in the API process or in a pool, so their arguments must pickle."""

from typing import Any

from estimators.limits import Limits
from estimators.types import Json
from service.analyses.flat_request import flat_request
from service.analyses.formats import FORMATS, Outcome
from service.analyses.registry import ANALYSES, Entry
from service.analyses.upload import uploaded
from service.files.dataset import dataset_of
from service.files.options import FileOptions
from service.files.reader import read_file

_LOADED = [entry.analysis for entry in ANALYSES]  # a pool process loads them all as it starts


def reply_to_json(entry: Entry, format_name: str, request: Any, limits: Limits) -> bytes:
    return FORMATS[format_name].render(Outcome.of(entry, request, limits), limits)


def reply_to_file(
    body: bytes, content_type: str, entry: Entry, format_name: str, options: tuple[Json, FileOptions], limits: Limits
) -> bytes:
    outcome = flat_request(entry).run_on_file(uploaded(body, content_type), *options, limits)
    return FORMATS[format_name].render(outcome, limits)


def dataset_json(body: bytes, content_type: str, options: FileOptions, limits: Limits) -> str:
    reading = read_file(uploaded(body, content_type), options, limits)
    return dataset_of(reading, limits).model_dump_json(exclude_unset=True)
