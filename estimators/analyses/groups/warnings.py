"""The warnings of each sample, gathered for the whole reply, and those about the request's options."""

from collections.abc import Iterator

from estimators.analyses.estimate.warnings import unused_by_methods, warnings_of_methods
from estimators.analyses.gathering import gathered
from estimators.analyses.groups.schema import GroupsReply, GroupsRequest, SampleError
from estimators.analyses.replies import Caution
from estimators.analyses.unused_options import changed, unused
from estimators.mentions import option
from estimators.wording import distinct_names

LONGEST_NAME = 40
BORROWED_SHAPE = Caution(
    code="no_failures",
    message="No unit failed, so there is no estimate, only a lower bound on the life. That rests wholly on the shape "
    "of the other samples, and may be too high if this one fails in another way.",
)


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


def names_of(reply: GroupsReply) -> list[str]:
    """Short enough for a table, and each different."""
    names = distinct_names([sample.label for sample in reply.samples], LONGEST_NAME)
    return [name or f"Sample {place}" for place, name in enumerate(names, 1)]


def _by_sample(reply: GroupsReply, are_named: bool, is_leading_alone: bool) -> Iterator[tuple[str, list[Caution]]]:
    for name, sample in zip(names_of(reply), reply.samples, strict=True):
        if sample.weibayes:
            warnings = [BORROWED_SHAPE]
        elif sample.error:
            warnings = [_as_warning(sample.error)]
        elif is_leading_alone and sample.leading:
            warnings = sample.leading.warnings
        else:
            warnings = warnings_of_methods(sample.estimates, sample.not_fitted if are_named else [])
        if warnings:
            yield name, warnings


def _as_warning(error: SampleError) -> Caution:
    place, _, row = (error.pointer or "").rpartition("/")
    return Caution(code=error.code, message=f"Row {row}: {error.marked}" if place == "/file/rows" else error.marked)
