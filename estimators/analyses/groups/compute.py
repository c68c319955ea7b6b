"""An analysis of groups, from its request to a fit of each sample, and from those to its reply. Like samples are
fitted together, in batches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.estimate.compute import LESS_WORK, Estimates, Estimator, checked_model, checked_sample
from estimators.analyses.groups.equality import equality_tests, separate_fits
from estimators.analyses.groups.nested_fits import common_shape, is_unfailed
from estimators.analyses.groups.ratios import life_ratios
from estimators.analyses.groups.schema import (
    EqualityTests,
    GroupsReply,
    GroupsRequest,
    LifeRatios,
    SampleError,
    SampleResults,
)
from estimators.analyses.groups.warnings import inner_warnings, unused_options
from estimators.analyses.replies import Caution, SampleSummary
from estimators.errors import InvalidRequest, LifetestError, LimitExceeded, NoEstimate
from estimators.fitting.fit import Fit
from estimators.fitting.model import Model
from estimators.fitting.rank_regression import RANK_REGRESSIONS
from estimators.lifedata.batching import Batch, alike, batched
from estimators.lifedata.condensing import LARGE
from estimators.lifedata.sample import Sample
from estimators.lifedata.sample_table import SampleTable
from estimators.lifedata.schemes.classical import Complete
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.models.distribution import FittedDistribution
from estimators.types import Json
from estimators.uncertainty.bounds import MOST_FAILURES
from estimators.wording import listed

MAX_QUANTITIES_IN_ALL = 1_000_000  # each takes about a kilobyte while the reply is made
WORK_TO_START_A_BOOTSTRAP = 100_000  # some 5 ms for each sample, however few its resamples


_COMPLETE = Complete(type="complete")


class FittedBatch(NamedTuple):
    batch: Batch
    fits: dict[str, Fit] | InvalidRequest
    """By method; or why the methods do not suit these samples."""


@dataclass(frozen=True)
class Groups:
    """The checked samples, and each one's fits."""

    request: GroupsRequest
    limits: Limits
    model: Model
    samples: "SortedSamples"
    mles: list[Fit]
    """Of each of the samples' batches, whichever methods were asked for, since the tests need them."""
    fitted_batches: list[FittedBatch]

    @property
    def labels(self) -> Sequence[str]:
        return self.samples.table.labels

    @cached_property
    def tests(self) -> tuple[EqualityTests, list[Caution]]:
        """With their warnings."""
        with np.errstate(all="ignore"):
            return equality_tests(self.request, self.model, self.samples.batches, self.mles, self.limits)

    @cached_property
    def life_ratios(self) -> tuple[LifeRatios | None, list[Caution]]:
        """With their warnings."""
        mles = [(batch, fits["mle"]) for batch, fits in self.fitted_batches if isinstance(fits, dict) and "mle" in fits]
        with np.errstate(all="ignore"):
            return life_ratios(self.request, self.labels, mles, self.limits)

    @np.errstate(all="ignore")
    def fitted(self, number: int) -> FittedDistribution:
        """One sample's MLE, or else its first method that has an estimate. It raises the error of one that has none."""
        outcome = self._leading(number)
        if isinstance(outcome, LifetestError):
            raise type(outcome)(outcome.marked, _pointer(self.samples.table, number, outcome))
        return outcome

    @np.errstate(all="ignore")
    def estimates(self, request: GroupsRequest) -> SampleResults:
        """Of every sample. The request may differ from the one that was fitted in its quantities and its bounds."""
        batches = [batch for batch, _ in self.fitted_batches]
        estimators = [Estimator(request, self.model, batch.schemes[0]) for batch in batches]
        if request is not self.request:
            _check_work(request, list(zip(batches, estimators, strict=True)), self.limits)
        table = self.samples.table
        results = {number: _result(table, number, error) for number, error in self.samples.refusals.items()}
        for (batch, fits), estimator in zip(self.fitted_batches, estimators, strict=True):
            outcomes = _outcomes(estimator, batch, fits)
            summaries = SampleSummary.fields_of_each(batch.sample)
            for number, outcome, summary in zip(batch.numbers.tolist(), outcomes, summaries, strict=True):
                results[number] = _result(table, number, outcome, summary)
        for number, bounds in self._bounds_without_failures(request):
            results[number]["weibayes"] = bounds
        return SampleResults([results[number] for number in range(len(table))])

    def _bounds_without_failures(self, request: GroupsRequest) -> Iterator[tuple[int, Json]]:
        """Such a sample has no shape of its own, so it takes the others'."""
        unfailed = [
            batch.take(np.flatnonzero(is_unfailed(mle)))
            for batch, mle in zip(self.samples.batches, self.mles, strict=False)
            if is_unfailed(mle).any()
        ]
        if request.interval == "none" or not unfailed or not self._common_shape:
            return
        known = request.known | self._common_shape
        options = request.model_copy(update={"known": known, "estimate": [], "methods": ["mle"], "interval": "auto"})
        model = Model.of(request.distribution, known)
        for batch in unfailed:
            outcomes = Estimator(options, model, batch.schemes[0]).run(batch.sample, self.limits)
            for number, outcome in zip(batch.numbers.tolist(), outcomes, strict=True):
                if isinstance(outcome, Estimates):
                    yield number, outcome.by_method["mle"]

    @cached_property
    def _common_shape(self) -> dict[str, float]:
        return common_shape(self.model, self.samples.batches, self.mles)

    def _leading(self, number: int) -> FittedDistribution | LifetestError:
        if number in self.samples.refusals:
            return self.samples.refusals[number]
        fits, place = self._places[number]
        if isinstance(fits, InvalidRequest):
            return fits
        sample, scheme = sample_alone(self.request, number, self.model, self.limits)  # a batch's is padded
        estimator = Estimator(self.request, self.model, scheme)
        outcomes = [
            estimator.fitted_alone(method, fits[method].take(np.array([place])), sample)
            for method in (["mle"] if "mle" in fits else fits)
        ]
        return next((outcome for outcome in outcomes if not isinstance(outcome, NoEstimate)), outcomes[0])

    @cached_property
    def _places(self) -> dict[int, tuple[dict[str, Fit] | InvalidRequest, int]]:
        """By each sample's number: the fits of its batch, and its place there."""
        return {
            number: (fits, place)
            for batch, fits in self.fitted_batches
            for place, number in enumerate(batch.numbers.tolist())
        }


@np.errstate(all="ignore")
def fit(request: GroupsRequest, limits: Limits = DEFAULT_LIMITS) -> Groups:
    model = checked_model(request)
    samples = sorted_samples(request, model, limits)
    planned = _planned(request, model, samples)
    _check_work(request, list(planned.values()), limits)
    mles = separate_fits(model, samples.batches, limits)
    fitted = []
    for index, (batch, estimator) in planned.items():
        if not _must_be_apart(request, batch.sample):
            fitted.append(_fitted(estimator, batch, limits, mles[index] if mles else None))
            continue
        for number in batch.numbers.tolist():
            sample, scheme = sample_alone(request, number, model, limits)
            alone = Batch(np.array([number]), sample, [scheme])
            fitted.append(_fitted(Estimator(request, model, scheme), alone, limits, None))
    return Groups(request, limits, model, samples, mles, fitted)


def write_reply(request: GroupsRequest, groups: Groups, limits: Limits) -> GroupsReply:
    tests, warnings = groups.tests
    estimates = groups.estimates(request)
    ratios, about_ratios = groups.life_ratios
    warnings = [*_not_fitted(estimates.fields), *warnings, *about_ratios]
    reply = GroupsReply(distribution=request.distribution, samples=estimates, tests=tests, warnings=warnings)
    if ratios:
        reply.life_ratios = ratios
    return reply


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


def _planned(request: GroupsRequest, model: Model, samples: SortedSamples) -> dict[int, tuple[Batch, Estimator]]:
    """By the place of each batch that the methods suit. The samples of the others are refused."""
    planned = {}
    for index, batch in enumerate(samples.batches):
        try:
            planned[index] = batch, Estimator(request, model, batch.schemes[0])
        except InvalidRequest as error:  # a method may suit one scheme and not another
            samples.refusals |= dict.fromkeys(batch.numbers.tolist(), error)
            if len(samples.refusals) == len(request.samples):
                raise
    return planned


def _check_work(request: GroupsRequest, runs: list[tuple[Batch, Estimator]], limits: Limits) -> None:
    start = WORK_TO_START_A_BOOTSTRAP if request.interval == "bootstrap" else 0
    work = sum(len(batch.numbers) * (start + estimator.work(batch.sample)) for batch, estimator in runs)
    limits.check_request_work(work, f"{LESS_WORK} Or send fewer samples at a time.")
    quantities = sum(
        len(batch.numbers) * len(estimator.methods) * len(estimator.quantities) for batch, estimator in runs
    )
    if quantities > MAX_QUANTITIES_IN_ALL:
        raise LimitExceeded(
            f"The reply would hold {quantities:,} quantities, and the limit is {MAX_QUANTITIES_IN_ALL:,}. Ask for "
            "fewer quantities or methods, or send fewer samples at a time."
        )
    if request.ties == "each" and _ranks_failures(request):
        limits.check_rows(sum(float(batch.sample.failures.total().sum()) for batch, _ in runs), "/ties")


def _ranks_failures(request: GroupsRequest) -> bool:
    return any(method in RANK_REGRESSIONS for method in request.methods or ())


def _must_be_apart(request: GroupsRequest, batch: Sample) -> bool:
    """A bootstrap draws each sample's resamples from the seed, as it would alone. Rank regression can take a batch
    only if it has a row for each failure."""
    is_counted = batch.has_spans or bool((batch.failures.count > 1).any())
    return request.interval == "bootstrap" or (_ranks_failures(request) and is_counted)


def _fitted(estimator: Estimator, batch: Batch, limits: Limits, mle: Fit | None) -> FittedBatch:
    try:
        return FittedBatch(batch, estimator.fits(batch.sample, limits, mle))
    except InvalidRequest as error:
        return FittedBatch(batch, error)


def _outcomes(
    estimator: Estimator, batch: Batch, fits: dict[str, Fit] | InvalidRequest
) -> Sequence[Estimates | LifetestError]:
    if isinstance(fits, InvalidRequest):
        return [fits] * len(batch.numbers)
    try:
        return estimator.written(fits, batch.sample)
    except InvalidRequest as error:  # the bounds do not suit such data
        return [error] * len(batch.numbers)


def _result(table: SampleTable, number: int, outcome: Estimates | LifetestError, summary: Json | None = None) -> Json:
    label = table.labels[number]
    if isinstance(outcome, Estimates):
        return {"label": label, "sample": summary, "estimates": outcome.by_method, "not_fitted": outcome.not_fitted}
    error = SampleError(code=outcome.code, detail=outcome.marked)
    if outcome.pointer:
        error.pointer = _pointer(table, number, outcome)
    return {"label": label, "sample": summary, "error": error} if summary else {"label": label, "error": error}


def _pointer(table: SampleTable, number: int, error: LifetestError) -> str | None:
    """An error about a sample's data, or a scheme of its own, points into that sample."""
    fields = ("/data", "/scheme") if number in table.schemes else ("/data",)
    return f"/samples/{number}{error.pointer}" if (error.pointer or "").startswith(fields) else error.pointer


def _not_fitted(samples: list[Json]) -> Iterator[Caution]:
    if labels := [f'"{sample["label"]}"' for sample in samples if "error" in sample]:
        yield Caution(
            code="samples_not_fitted",
            message=f"There is no estimate for {listed(labels)}. The reason is given with each sample.",
        )


_EXAMPLES: dict[str, Json] = {  # these lives are made up
    "Two suppliers": {
        "distribution": "weibull",
        "samples": [
            {"label": "north", "data": {"failures": [410, 760, 980, 1130, 1390], "right_censored": [1500, 1500, 1500]}},
            {"label": "east", "data": {"failures": [220, 305, 390, 520, 640]}, "scheme": {"type": "type2", "n": 8}},
        ],
        "methods": ["mle"],
        "quantiles": [0.1],
    },
    "A design with no failures": {
        "distribution": "weibull",
        "known": {"shape": 2},
        "samples": [
            {"label": "old", "data": {"failures": [310, 540, 620, 870], "right_censored": [{"time": 900, "count": 6}]}},
            {"label": "new", "data": {"right_censored": [{"time": 1200, "count": 10}]}},
        ],
        "quantiles": [0.1],
    },
}

ANALYSIS = Analysis(
    name="groups",
    path="/v1/groups",
    tag="Estimates",
    summary="Fit many samples, and test whether they differ",
    description="Gives each sample the estimate that it would get alone, and tests for the same distribution, the same "
    "shape and the same life. The p-values are calibrated by simulation, so that they hold on few failures. "
    "`life_ratios` says which sample lasts longest, and by how much, with bounds that allow for every pair.\n\n"
    "A sample that cannot be fitted is listed with its `error`, and does not stop the rest.",
    examples=_EXAMPLES,
    request=GroupsRequest,
    reply=GroupsReply,
    fit=fit,
    write_reply=write_reply,
    inner_warnings=inner_warnings,
    unused_options=unused_options,
    from_file="groups",
    command_defaults={"quantiles": "0.1"},
)
