"""A request's data in words, where they are few enough for a reader to check."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from estimators.analyses.regression.design import condition_name
from estimators.analyses.regression.steps import profile_name
from estimators.errors import LifetestError
from estimators.lifedata.data import Data
from estimators.lifedata.sample import Rows, Sample
from estimators.lifedata.schemes import schemed_sample
from estimators.limits import Limits
from service.views.labels import distinct_names
from service.views.numbers import stated_text

MOST_ENTRIES = 60
"""A few lines. Units with the same record make one entry."""
MOST_SAMPLES = 12


class DataLine(NamedTuple):
    name: str
    """Of its sample or mode, if there are several."""
    text: str


def data_lines(request: Any, limits: Limits) -> list[DataLine]:
    """Empty where the data are many, or some of them were refused."""
    names, texts = [], []
    room = MOST_ENTRIES
    try:
        for name, sample in _samples(request, limits):
            kinds = {kind: _records(*rows) for kind, rows in _kinds(sample).items() if len(rows[0])}
            room -= sum(len(counts) for _, counts in kinds.values())
            if room < 0:
                return []
            names.append(name)
            texts.append(" ".join(f"{kind} {_entries(*each)}." for kind, each in kinds.items() if len(each[1])))
    except LifetestError:
        return []
    return [DataLine(name, text) for name, text in zip(distinct_names(names, 60), texts, strict=True) if text]


def _samples(request: Any, limits: Limits) -> Iterator[tuple[str, Sample]]:
    """Each after its name, with the units that a scheme implies."""

    def sample_of(data: Data, scheme: Any = None) -> Sample:
        return schemed_sample(data.observations(limits), scheme or getattr(request, "scheme", None), limits)[0]

    if isinstance(getattr(request, "data", None), Data):
        yield "", sample_of(request.data)
    elif 0 < len(getattr(request, "samples", None) or ()) <= MOST_SAMPLES:
        for each in request.samples:
            if not hasattr(each, "data"):  # it is only planned
                return
            name = getattr(each, "label", "") or _stress_name(each)
            yield name, sample_of(each.data, getattr(each, "scheme", None))
    elif 0 < len(getattr(request, "parts", None) or ()) <= MOST_SAMPLES:
        yield from ((part.label, sample_of(part.data, part.scheme)) for part in request.parts if part.data is not None)
    elif 0 < len(getattr(request, "modes", None) or ()) <= MOST_SAMPLES:
        for mode in request.modes:
            yield mode.label, Data.model_construct(failures=mode.failures).observations(limits).sample()
        yield "", Data.model_construct(right_censored=request.right_censored).observations(limits).sample()


def _stress_name(sample: Any) -> str:
    steps = getattr(sample, "steps", None)
    return profile_name(steps) if steps else condition_name(getattr(sample, "at", {}))


def _kinds(sample: Sample) -> dict[str, tuple[Rows, Rows]]:
    """The rows at the start and at the end of each kind of record."""
    return {
        "Failed at": (sample.failures, sample.failures),
        "Failed between": (sample.interval_lower, sample.interval_upper),
        "Found failed at": (sample.left, sample.left),
        "Suspended at": (sample.right, sample.right),
    }


def _records(start: Rows, end: Rows) -> tuple[Any, Any]:
    """Each different (start, end, entry) in order, and its count."""
    entry = np.full(len(end), -np.inf) if end.entry is None else end.entry[:, 0]
    counts = np.broadcast_to(end.count[:, 0], len(end))
    table = np.column_stack([start.time[:, 0], end.time[:, 0], entry])[counts > 0]
    records, place = np.unique(table, axis=0, return_inverse=True)
    return records, np.bincount(place.ravel(), counts[counts > 0])


def _entries(records: Any, counts: Any) -> str:
    entries = []
    for (start, end, entry), count in zip(records.tolist(), counts.tolist(), strict=True):
        text = stated_text(end) if start == end else f"{stated_text(start)} and {stated_text(end)}"
        remarks = [f"{count:,.0f} units"] if count > 1 else []
        remarks += [f"watched from {stated_text(entry)}"] if entry > 0 else []
        entries.append(f"{text} ({', '.join(remarks)})" if remarks else text)
    return "; ".join(entries)
