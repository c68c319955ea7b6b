"""The warnings of each sample, gathered for the whole reply, and those about the request's options."""

from collections.abc import Iterator

from estimators.analyses.estimate.warnings import unused_by_methods, warnings_of_methods
from estimators.analyses.gathering import gathered
from estimators.analyses.groups.schema import GroupsReply, GroupsRequest, SampleError, SampleEstimates
from estimators.analyses.replies import Caution
from estimators.analyses.unused_options import changed, unused
from estimators.mentions import option
from estimators.wording import users_text

LONGEST_NAME = 40


def unused_options(request: GroupsRequest, reply: GroupsReply) -> Iterator[Caution]:
    yield from unused_by_methods(request)
    if request.interval == "bootstrap":
        return
    reason = f"it is for {option('interval', 'bootstrap')}. For the tests, give {option('test_resamples')}."
    yield from unused(changed(request, "resamples"), reason)
    if not any(test and test.resamples for _, test in reply.tests):
        yield from unused(changed(request, "seed"), "nothing was simulated.")


def inner_warnings(request: GroupsRequest, reply: GroupsReply) -> Iterator[Caution]:
    return gathered(_by_sample(reply, bool(request.methods), is_leading_alone=False), len(reply.samples))


def leading_warnings(reply: GroupsReply) -> Iterator[Caution]:
    """Of each sample's MLE, or else its first method."""
    return gathered(_by_sample(reply, are_named=False, is_leading_alone=True), len(reply.samples))


def name_of(sample: SampleEstimates) -> str:
    return users_text(sample.label, LONGEST_NAME)


def _by_sample(reply: GroupsReply, are_named: bool, is_leading_alone: bool) -> Iterator[tuple[str, list[Caution]]]:
    for sample in reply.samples:
        if sample.error:
            warnings = [_as_warning(sample.error)]
        elif is_leading_alone and sample.leading:
            warnings = sample.leading.warnings
        else:
            warnings = warnings_of_methods(sample.estimates, sample.not_fitted if are_named else [])
        if warnings:
            yield name_of(sample), warnings


def _as_warning(error: SampleError) -> Caution:
    place, _, row = (error.pointer or "").rpartition("/")
    return Caution(code=error.code, message=f"Row {row}: {error.marked}" if place == "/file/rows" else error.marked)
