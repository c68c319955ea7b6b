"""An analysis of groups, from its request to its reply."""

from collections.abc import Iterator, Sequence

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.estimate.compute import LESS_WORK, Estimates, Estimator, checked_model
from estimators.analyses.groups.batches import SortedSamples, sample_alone, sorted_samples
from estimators.analyses.groups.equality import equality_tests, separate_fits
from estimators.analyses.groups.schema import GroupsReply, GroupsRequest, SampleError, SampleEstimates
from estimators.analyses.replies import Caution, SampleSummary
from estimators.errors import InvalidRequest, LifetestError, LimitExceeded
from estimators.fitting.fit import Fit
from estimators.fitting.model import Model
from estimators.fitting.rank_regression import RANK_REGRESSIONS
from estimators.lifedata.batching import Batch
from estimators.lifedata.sample_table import SampleTable
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.types import Json
from estimators.wording import listed

MAX_QUANTITIES_IN_ALL = 1_000_000  # each takes about a kilobyte while the reply is made
WORK_TO_START_A_BOOTSTRAP = 100_000  # some 5 ms for each sample, however few its resamples


@np.errstate(all="ignore")
def compare_groups(request: GroupsRequest, limits: Limits = DEFAULT_LIMITS) -> GroupsReply:
    model = checked_model(request)
    samples = sorted_samples(request, model, limits)
    runs = _planned(request, model, samples, limits)
    mles = separate_fits(model, samples.batches, limits)
    tests, warnings = equality_tests(request, model, samples.batches, mles, limits)
    by_batch = {id(batch): mle for batch, mle in zip(samples.batches, mles, strict=False)}
    estimates = _estimates(request, model, samples, runs, by_batch, limits)
    warnings = [*_not_fitted(estimates), *warnings]
    return GroupsReply(distribution=request.distribution, samples=estimates, tests=tests, warnings=warnings)


@np.errstate(all="ignore")
def estimate_each(request: GroupsRequest, limits: Limits) -> list[SampleEstimates]:
    """The same, without the tests."""
    model = checked_model(request)
    samples = sorted_samples(request, model, limits)
    return _estimates(request, model, samples, _planned(request, model, samples, limits), {}, limits)


def _planned(
    request: GroupsRequest, model: Model, samples: SortedSamples, limits: Limits
) -> list[tuple[Batch, Estimator]]:
    """It refuses too much work before any is done."""
    runs = []
    for batch in samples.batches:
        try:
            runs.append((batch, Estimator(request, model, batch.schemes[0])))
        except InvalidRequest as error:  # a method may suit one scheme and not another
            samples.refusals |= dict.fromkeys(batch.numbers.tolist(), error)
            if len(samples.refusals) == len(request.samples):
                raise
    start = WORK_TO_START_A_BOOTSTRAP if request.interval == "bootstrap" else 0
    work = sum(len(batch.numbers) * (start + estimator.work(batch.sample)) for batch, estimator in runs)
    limits.check_request_work(work, f"{LESS_WORK} Or send fewer samples at a time.")
    quantities = sum(len(batch.numbers) * len(own.methods) * len(own.quantities) for batch, own in runs)
    if quantities > MAX_QUANTITIES_IN_ALL:
        raise LimitExceeded(
            f"The reply would hold {quantities:,} quantities, and the limit is {MAX_QUANTITIES_IN_ALL:,}. Ask for "
            "fewer quantities or methods, or send fewer samples at a time."
        )
    if request.ties == "each" and _ranks_failures(request):
        limits.check_rows(sum(float(batch.sample.failures.total().sum()) for batch, _ in runs), "/ties")
    return runs


def _ranks_failures(request: GroupsRequest) -> bool:
    return any(method in RANK_REGRESSIONS for method in request.methods or ())


def _estimates(
    request: GroupsRequest,
    model: Model,
    samples: SortedSamples,
    runs: list[tuple[Batch, Estimator]],
    mles: dict[int, Fit],
    limits: Limits,
) -> list[SampleEstimates]:
    """`mles` has the fits that were made already, by the `id` of their batch."""
    results = {number: _result(samples.table, number, error) for number, error in samples.refusals.items()}
    for batch, estimator in (run for whole in runs for run in _divided(request, model, *whole, limits)):
        outcomes: Sequence[Estimates | LifetestError]
        try:
            outcomes = estimator.run(batch.sample, limits, mles.get(id(batch)))
        except InvalidRequest as error:
            outcomes = [error] * len(batch.numbers)
        summaries = SampleSummary.of_each(batch.sample)
        for number, outcome, summary in zip(batch.numbers.tolist(), outcomes, summaries, strict=True):
            results[number] = _result(samples.table, number, outcome, summary)
    return [results[number] for number in range(len(results))]


def _divided(
    request: GroupsRequest, model: Model, batch: Batch, estimator: Estimator, limits: Limits
) -> Iterator[tuple[Batch, Estimator]]:
    """A bootstrap draws each sample's resamples from the seed, as it would alone. Rank regression can take a batch
    only if it has a row for each failure."""
    sample = batch.sample
    is_counted = sample.has_spans or bool((sample.failures.count > 1).any())
    if request.interval != "bootstrap" and not (_ranks_failures(request) and is_counted):
        yield batch, estimator
        return
    for number in batch.numbers.tolist():
        sample, scheme = sample_alone(request, number, model, limits)
        yield Batch(np.array([number]), sample, [scheme]), Estimator(request, model, scheme)


def _result(
    table: SampleTable, number: int, outcome: Estimates | LifetestError, summary: SampleSummary | None = None
) -> SampleEstimates:
    label = table.labels[number]
    if isinstance(outcome, Estimates):
        return SampleEstimates(label=label, sample=summary, estimates=outcome.by_method, not_fitted=outcome.not_fitted)
    error = SampleError(code=outcome.code, detail=outcome.detail)
    if pointer := outcome.pointer:
        is_own = pointer.startswith("/data") or (pointer.startswith("/scheme") and number in table.schemes)
        error.pointer = f"/samples/{number}{pointer}" if is_own else pointer
    return (
        SampleEstimates(label=label, sample=summary, error=error)
        if summary
        else SampleEstimates(label=label, error=error)
    )


def _not_fitted(samples: list[SampleEstimates]) -> Iterator[Caution]:
    if labels := [f'"{sample.label}"' for sample in samples if sample.error]:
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
    "shape and the same life. The p-values are calibrated by simulation, so that they hold on few failures.\n\n"
    "A sample that cannot be fitted is listed with its `error`, and does not stop the rest.",
    examples=_EXAMPLES,
    request=GroupsRequest,
    reply=GroupsReply,
    fit=lambda request, limits: None,
    write_reply=lambda request, fitted, limits: compare_groups(request, limits),
    from_file="groups",
    command_defaults={"quantiles": "0.1"},
)
