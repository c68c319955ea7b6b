"""The fields of a request that a file supplies."""

from collections.abc import Callable
from typing import NamedTuple

from estimators.analyses.analysis import FileContent
from estimators.errors import InvalidRequest
from estimators.lifedata.data import ArrayData
from estimators.limits import Limits
from estimators.types import Json
from service.files.dataset import dataset_of
from service.files.reading import Group, Reading, Split


class FileFields(NamedTuple):
    names: tuple[str, ...]
    """They are not options."""
    values: Callable[[Reading, Json, Limits], Json]
    """From the file and the options."""
    split: Split | None = None
    """The role of a column that the file must have."""


def _data(reading: Reading, options: Json, _: Limits) -> Json:
    if reading.scheme and options.get("scheme"):
        raise InvalidRequest(
            "The file has a column of removals, which is a scheme already. Leave out scheme, or that column with "
            "ignore_column.",
            "/scheme",
        )
    return {"data": ArrayData.of(reading.observations)} | ({"scheme": reading.scheme} if reading.scheme else {})


def _groups(reading: Reading, options: Json, _: Limits) -> Json:
    return {"samples": [{"label": group.label, **_sample(group)} for group in reading.samples]}


def _stresses(reading: Reading, options: Json, _: Limits) -> Json:
    return {"samples": [{"at": group.at, **_sample(group)} for group in reading.samples]}


def _sample(group: Group) -> Json:
    return {"data": ArrayData.of(group.observations), "scheme": group.scheme}


def _modes(reading: Reading, options: Json, limits: Limits) -> Json:
    return dataset_of(reading, limits).model_dump(include={"modes", "right_censored"}, exclude_unset=True)


FILE_FIELDS: dict[FileContent, FileFields] = {
    "data": FileFields(("data",), _data),
    "groups": FileFields(("samples",), _groups, "group"),
    "stresses": FileFields(("samples",), _stresses, "stress"),
    "modes": FileFields(("modes", "right_censored"), _modes, "mode"),
}
