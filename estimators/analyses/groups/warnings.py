"""The warnings of each sample, gathered for the whole reply, and those about the request's options."""

from collections.abc import Iterator

from estimators.analyses.estimate.warnings import unused_by_methods, warnings_of_methods
from estimators.analyses.gathering import gathered
from estimators.analyses.groups.schema import GroupsReply, GroupsRequest, SampleError, SampleResults
from estimators.analyses.replies import Caution
from estimators.analyses.unused_options import changed, unused
from estimators.fitting.methods import leading_method
from estimators.mentions import option
from estimators.types import Json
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
    names = distinct_names([sample["label"] for sample in _fields_of(reply)], LONGEST_NAME)
    return [name or f"Sample {place}" for place, name in enumerate(names, 1)]


def _fields_of(reply: GroupsReply) -> list[Json]:
    samples: object = reply.samples
    assert isinstance(samples, SampleResults)
    return samples.fields


def _by_sample(reply: GroupsReply, are_named: bool, is_leading_alone: bool) -> Iterator[tuple[str, list[Caution]]]:
    names: list[str] = []
    for number, sample in enumerate(_fields_of(reply)):
        if warnings := _warnings_of(sample, are_named, is_leading_alone):
            names = names or names_of(reply)  # most large batches need none
            yield names[number], warnings


def _warnings_of(sample: Json, are_named: bool, is_leading_alone: bool) -> list[Caution]:
    if "error" in sample:
        return [BORROWED_SHAPE if "weibayes" in sample else _as_warning(sample["error"])]
    by_method: dict[str, list[Caution]] = {method: fit["warnings"] for method, fit in sample["estimates"].items()}
    if is_leading_alone:
        return by_method[leading_method(by_method)]
    return warnings_of_methods(by_method, sample["not_fitted"] if are_named else [])


def _as_warning(error: SampleError) -> Caution:
    place, _, row = (error.pointer or "").rpartition("/")
    return Caution(code=error.code, message=f"Row {row}: {error.marked}" if place == "/file/rows" else error.marked)
