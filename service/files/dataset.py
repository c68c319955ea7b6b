"""A file as the `data` and `scheme` of a JSON request."""

from typing import Any

import numpy as np
from pydantic import SkipValidation

from estimators.analyses.replies import Caution, Reply, SampleSummary
from estimators.lifedata.data import Data
from estimators.lifedata.observations import Observations
from estimators.lifedata.schemes import censored_sample
from estimators.lifedata.schemes.progressive import ProgressiveType2
from estimators.limits import Limits
from estimators.types import Array, Mask
from service.files.reader import Reading
from service.files.report import ReadAs


class Dataset(Reply):
    data: SkipValidation[Data]
    scheme: ProgressiveType2 | None
    """Null unless the file has a column of removals."""
    sample: SampleSummary
    read_as: ReadAs
    warnings: list[Caution]


def dataset_of(reading: Reading, limits: Limits) -> Dataset:
    observations = reading.observations
    sample = censored_sample(observations, reading.scheme, limits) if reading.scheme else observations.sample()
    return Dataset(
        data=_data(observations),
        scheme=reading.scheme,
        sample=SampleSummary.of(sample),
        read_as=reading.read_as,
        warnings=reading.warnings,
    )


def _data(observations: Observations) -> Data:
    lower, upper = observations.lower, observations.upper
    exact, right, left = lower == upper, np.isposinf(upper), np.isneginf(lower)
    return Data.model_construct(
        failures=_rows(observations, exact, time=lower),
        right_censored=_rows(observations, right, time=lower),
        left_censored=_rows(observations, left, time=upper),
        intervals=_rows(observations, ~(exact | right | left), lower=lower, upper=upper),
    )


def _rows(observations: Observations, chosen: Mask, **times: Array) -> list[Any]:
    """Bare numbers where that says it all, and else objects."""
    columns = {name: values[chosen].tolist() for name, values in times.items()}
    if (observations.count[chosen] != 1).any():
        columns["count"] = observations.count[chosen].astype(int).tolist()
    if observations.entry[chosen].any():
        columns["entry"] = observations.entry[chosen].tolist()
    if list(columns) == ["time"]:
        return list(columns["time"])
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
