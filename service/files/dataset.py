"""A file as the `data`, `scheme`, `samples` and `modes` of a JSON request."""

from itertools import pairwise
from typing import Any

import numpy as np
from pydantic import SkipValidation

from estimators.analyses.replies import Caution, Reply, SampleSummary
from estimators.lifedata.data import Data, IntervalRow, Times
from estimators.lifedata.levels import StressColumns
from estimators.lifedata.observations import Observations
from estimators.lifedata.sample_table import SampleTable
from estimators.lifedata.schemes import censored_sample
from estimators.lifedata.schemes.progressive import ProgressiveType2
from estimators.limits import Limits
from estimators.types import Array, Index, Json, Mask
from service.files.loads import Side, load_unit
from service.files.options import FileOptions
from service.files.reading import Modes, Reading
from service.files.report import ReadAs

MOST_LEVELS = 100


class DatasetOptions(FileOptions):
    list_samples: bool = True
    """With `false`, `stress_levels` takes the place of `samples`, which is long if each unit has its own stresses."""
    side: Side | None = None
    """Reads the file as this side of an interference. In a table of both, each side takes its own column."""

    @property
    def of_file(self) -> FileOptions:
        return FileOptions.model_validate(self.model_dump(exclude={"list_samples", "side"}, exclude_unset=True))


class DatasetSample(Reply):
    label: str = ""
    """Present with a group column."""
    at: dict[str, float | str] = {}
    """Present with a stress column."""
    data: SkipValidation[Data]
    scheme: ProgressiveType2 | None = None


class DatasetMode(Reply):
    label: str
    failures: SkipValidation[Times]
    left_censored: SkipValidation[Times] = []
    intervals: SkipValidation[list[IntervalRow]] = []


class Dataset(Reply):
    data: SkipValidation[Data]
    scheme: ProgressiveType2 | None
    """Null unless the file has a column of removals."""
    sample: SampleSummary
    samples: list[DatasetSample] = []
    """With a group or stress column: the samples, as /v1/groups or /v1/regressions takes them."""
    stress_levels: dict[str, list[float | str]] = {}
    """In their place, with `list_samples=false`: the first 100 different levels of each stress column."""
    modes: list[DatasetMode] = []
    """With a mode column: the failures of each mode, as /v1/modes takes them."""
    right_censored: SkipValidation[Times] = []
    """With a mode column: the survivors, which all modes share."""
    load_unit: str | None = None
    """Present where the values are loads whose heading gives a unit, such as kN."""
    read_as: ReadAs
    warnings: list[Caution]


def dataset_of(reading: Reading, limits: Limits, list_samples: bool = True) -> Dataset:
    observations = reading.observations
    sample = censored_sample(observations, reading.scheme, limits) if reading.scheme else observations.sample()
    of_samples = _samples if list_samples else _stress_levels
    return Dataset(
        data=Data.model_construct(**_lists_of(observations)),
        scheme=reading.scheme,
        sample=SampleSummary.of(sample),
        read_as=reading.read_as,
        warnings=reading.warnings,
        **({"load_unit": unit} if (unit := load_unit(reading.read_as)) else {}),
        **(of_samples(reading.samples) if reading.samples else {}),
        **(_modes(reading.modes) if reading.modes else {}),
    )


def _samples(table: SampleTable) -> Json:
    samples = []
    for number, (at, lists) in enumerate(zip(table.conditions, _lists(table.columns, table.sizes), strict=True)):
        fields: Json = {"label": table.labels and table.labels[number], "at": at, "scheme": table.schemes.get(number)}
        stated = {name: value for name, value in fields.items() if value}
        samples.append(DatasetSample(data=Data.model_construct(**lists), **stated))
    return {"samples": samples}


def _stress_levels(table: SampleTable) -> Json:
    assert isinstance(table.conditions, StressColumns)
    columns = table.conditions.columns
    return {"stress_levels": {stress: levels.values[:MOST_LEVELS].tolist() for stress, levels in columns.items()}}


def _modes(modes: Modes) -> Json:
    table = modes.failures
    listed = [
        DatasetMode(label=label, **{kind: rows for kind, rows in lists.items() if rows or kind == "failures"})
        for label, lists in zip(table.labels, _lists(table.columns, table.sizes), strict=True)
    ]
    return {"modes": listed, "right_censored": _lists_of(modes.survivors)["right_censored"]}


def _lists_of(observations: Observations) -> Json:
    return _lists(observations.columns(), np.array([len(observations)]))[0]


def _lists(columns: Array, sizes: Index) -> list[Json]:
    """The four lists of each sample's `data`. They are made for all at once, since there may be thousands."""
    lower, upper, count, entry = columns
    exact, right, left = lower == upper, np.isposinf(upper), np.isneginf(lower)
    kinds = {
        "failures": (exact, {"time": lower}),
        "right_censored": (right, {"time": lower}),
        "left_censored": (left, {"time": upper}),
        "intervals": (~(exact | right | left), {"lower": lower, "upper": upper}),
    }
    starts = np.append(0, np.cumsum(sizes))
    lists: list[Json] = [{} for _ in sizes]
    for kind, (chosen, times) in kinds.items():
        rows = _rows(chosen, times, count, entry)
        cuts = np.searchsorted(np.flatnonzero(chosen), starts).tolist()
        for part, (start, end) in zip(lists, pairwise(cuts), strict=True):
            part[kind] = rows[start:end]
    return lists


def _rows(chosen: Mask, times: dict[str, Array], count: Array, entry: Array) -> list[Any]:
    """Bare numbers where that says it all, and else objects."""
    columns = {name: values[chosen].tolist() for name, values in times.items()}
    if (count[chosen] != 1).any():
        columns["count"] = count[chosen].astype(int).tolist()
    if entry[chosen].any():
        columns["entry"] = entry[chosen].tolist()
    if list(columns) == ["time"]:
        return list(columns["time"])
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
