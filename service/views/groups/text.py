"""Groups as text for a terminal: a line for each sample, and then the tests."""

from collections.abc import Iterable, Sequence

from estimators.analyses.estimate.schema import MethodEstimate
from estimators.analyses.groups.schema import GroupsReply, GroupsRequest
from estimators.analyses.replies import Estimated
from service.views.estimate.text import named_quantities
from service.views.groups import wording
from service.views.labels import distribution_name, shown_parameters
from service.views.numbers import number_text
from service.views.terminal import warning_text, wrapped


def terminal_text(request: GroupsRequest, reply: GroupsReply) -> str:
    tests = wording.rows_of_tests(reply)
    blocks = [
        wrapped(f"{distribution_name(reply.distribution)} fits. {wording.bounds_sentence(reply)}"),
        _samples(request, reply),
        _aligned([["", "statistic", "df", "p-value", "from"], *tests], texts=(0, 4)) if tests else "",
        wrapped(wording.finding(reply)),
        "\n".join(map(warning_text, wording.warnings_of_samples(reply))),
    ]
    return "\n\n".join(filter(None, blocks))


def _samples(request: GroupsRequest, reply: GroupsReply) -> str:
    """Where the request names several methods, each has a line."""
    lines = [
        (sample, method, _cells(request, estimate))
        for sample in reply.samples
        for method, estimate in sample.estimates.items()
        if request.methods or estimate is sample.leading
    ]
    if not lines:
        return ""
    rows = [["", "method", "units", "failed", *lines[0][2]]]
    for sample, method, cells in lines:
        assert sample.sample
        units, failed = sample.sample.units, sample.sample.units - sample.sample.right_censored
        rows.append([wording.name_of(sample), method, str(units), str(failed), *cells.values()])
    return _aligned(rows, texts=(0, 1))


def _cells(request: GroupsRequest, estimate: MethodEstimate) -> dict[str, str]:
    """The parameters and the mean go without their bounds, to keep the line short."""
    parameters = shown_parameters(request.distribution, estimate.parameters)
    cells = {name: number_text(row.value) for name, row in parameters.items()}
    for name, row in named_quantities(estimate, request.age):
        if name not in estimate.parameters:
            cells[name] = number_text(row.value) + ("" if row is estimate.mean else _bounds(request, row))
    return cells


def _bounds(request: GroupsRequest, row: Estimated) -> str:
    if "lower" not in row.model_fields_set:
        return ""
    lower, upper = number_text(row.lower), number_text(row.upper)
    if request.sides == "two" and row.lower is not None and row.upper is not None:
        return f" ({lower} to {upper})"
    return f" (at least {lower})" if row.lower is not None else "" if row.upper is None else f" (at most {upper})"


def _aligned(rows: Sequence[Sequence[str]], texts: Iterable[int]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = ["<" if index in texts else ">" for index in range(len(widths))]
    return "\n".join(
        "  ".join(f"{cell:{side}{width}}" for cell, side, width in zip(row, sides, widths, strict=True)).rstrip()
        for row in rows
    )
