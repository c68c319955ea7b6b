"""The samples of a request, checked and sorted into batches."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from estimators.analyses.estimate.compute import checked_sample
from estimators.analyses.groups.schema import GroupsRequest
from estimators.errors import InvalidRequest, LifetestError
from estimators.fitting.model import Model
from estimators.lifedata.batching import Batch, alike, batched
from estimators.lifedata.condensing import LARGE
from estimators.lifedata.sample import Sample
from estimators.lifedata.sample_table import SampleTable
from estimators.lifedata.schemes.classical import Complete
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.limits import Limits
from estimators.uncertainty.bounds import MOST_FAILURES

_COMPLETE = Complete(type="complete")


@dataclass
class SortedSamples:
    table: SampleTable
    batches: list[Batch] = field(default_factory=list)
    refusals: dict[int, LifetestError] = field(default_factory=dict)
    """By the sample's number."""


def sorted_samples(request: GroupsRequest, model: Model, limits: Limits) -> SortedSamples:
    """Plain rows are checked and batched as one table. The rest, such as samples under a scheme, are read in turn."""
    result = SortedSamples(SampleTable.of(request.samples))
    limits.check_rows(result.table.rows, "/samples")
    screened = result.table.screened()
    model.check(screened)
    kinds, failed = screened.kinds(), screened.failed()
    complete = kinds[0] & ~kinds[1:].any(axis=0)
    in_turn = screened.set_aside | bool(request.scheme) | (complete & screened.has(screened.count > 1))
    in_turn |= (screened.sizes > LARGE) | (failed > MOST_FAILURES)

    plain = np.flatnonzero(~in_turn)
    plain = plain[np.argsort(failed[plain], kind="stable")]  # neighbours then need little padding
    for chosen in alike(screened.sizes[plain], np.packbits(kinds[:, plain], axis=0)[0].astype(int)):
        numbers = plain[chosen]
        part = screened.take(numbers)
        scheme = _COMPLETE if complete[numbers[0]] else None
        sample = part.complete_sample() if scheme else part.sample()
        result.batches.append(Batch(numbers, sample, [scheme] * len(numbers)))

    rows = int(screened.sizes[plain].sum())
    read = {}
    for number in np.flatnonzero(in_turn).tolist():
        try:
            read[number] = sample_alone(request, number, model, limits)
        except InvalidRequest as error:
            result.refusals[number] = error
        else:
            rows += read[number][0].rows
            limits.check_rows(rows, "/samples")
    result.batches += _batches(read)
    return result


def sample_alone(request: GroupsRequest, number: int, model: Model, limits: Limits) -> tuple[Sample, BaseScheme | None]:
    stated = request.samples[number]
    return checked_sample(model, stated.data.observations(limits), stated.scheme or request.scheme, limits)


def _batches(read: dict[int, tuple[Sample, BaseScheme | None]]) -> Iterator[Batch]:
    by_kind: dict[object, list[int]] = {}
    for number, (sample, scheme) in read.items():
        kind = type(scheme), sample.positions is None, sample.failed()[0] > MOST_FAILURES, *map(bool, sample)
        by_kind.setdefault(number if sample.rows > LARGE else kind, []).append(number)  # only one alone is condensed
    for of_kind in by_kind.values():
        for chosen in alike(np.array([read[number][0].rows for number in of_kind])):
            numbers = np.array(of_kind)[chosen]
            samples, schemes = zip(*(read[number] for number in numbers.tolist()), strict=True)
            yield Batch(numbers, batched(samples), schemes)
