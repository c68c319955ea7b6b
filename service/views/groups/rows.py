"""The report of groups."""

from collections.abc import Callable, Iterator

from estimators.analyses.estimate.schema import MethodEstimate
from estimators.analyses.groups.schema import GroupsReply, GroupsRequest
from estimators.fitting.model import Model
from estimators.types import FlatTable, Json
from estimators.wording import counted
from service.views import labels
from service.views.charts import MOST_OVERLAID, Plot
from service.views.estimate.rows import ESTIMATE_COLUMNS, estimate_rows
from service.views.groups import wording
from service.views.groups.plots import CONTOURS, OVERLAY, RANKING, has_contours
from service.views.report import parts
from service.views.report.content import Cell, Quantity, Report, Table
from service.views.report.layout import MOST_ROWS
from service.views.tables import WARNINGS

_TESTS = ["Hypothesis", "Statistic", "Degrees of freedom", "p-value", "Found from"]
_TESTS_NOTE = "The statistic is twice the difference in log-likelihood. A small p-value speaks against the hypothesis."


def describe(request: GroupsRequest, reply: GroupsReply) -> Report:
    """Each sample is shown by its MLE, or else by the first method."""

    def summary(fit: MethodEstimate) -> list[Quantity]:
        parameters = parts.parameters(reply.distribution, fit.parameters)
        return [*parameters, *parts.b10(fit.quantiles), parts.mean_life(fit.mean)]

    def at_times(fit: MethodEstimate) -> list[Quantity]:
        remaining = parts.remaining_life(fit.remaining) if fit.remaining else []
        return [*parts.reliabilities(fit.reliability, request.age), *parts.hazards(fit.hazard), *remaining]

    fits, name = wording.leading_estimates(reply), labels.distribution_in_a_sentence(reply.distribution)
    how = (
        labels.method_name(request.methods[0])
        if request.methods and "mle" not in request.methods
        else "maximum likelihood"
    )
    counts = [sample.sample for sample in reply.samples if sample.sample]
    units, survivors = sum(each.units for each in counts), sum(each.right_censored for each in counts)
    samples = counted(len(reply.samples), "sample", "samples")
    return Report(
        subject=f"{labels.distribution_name(reply.distribution)} analysis by group",
        data=f"{samples}, in which {units - survivors:,} of {units:,} units failed.",
        finding=wording.finding(reply),
        method=f"The {name} distribution was fitted to each sample by {how}. {wording.bounds_sentence(reply)}",
        confidence=next((fit.interval for _, fit in fits if fit.interval), None),
        plots=_plots(request, reply) if fits else [],
        tables=[
            Table("Do the samples differ?", _TESTS, wording.rows_of_tests(reply), _TESTS_NOTE),
            _table("Estimates", reply, summary, with_counts=True),
            _table("B-lives", reply, lambda fit: parts.b_lives(fit.quantiles)),
            _table("At given ages", reply, at_times),
        ],
        warnings=list(wording.warnings_of_samples(reply)),
    )


def _plots(request: GroupsRequest, reply: GroupsReply) -> list[Plot]:
    if all(fit.log_likelihood is None for _, fit in wording.leading_estimates(reply)):  # there are bounds alone
        return [RANKING]
    if len(reply.samples) > MOST_OVERLAID:
        return [RANKING, OVERLAY]
    model = Model.of(request.distribution, request.known, request.estimate)
    return [OVERLAY, CONTOURS if has_contours(model) else RANKING]


def _table(
    title: str, reply: GroupsReply, quantities: Callable[[MethodEstimate], list[Quantity]], with_counts: bool = False
) -> Table:
    fits = wording.leading_estimates(reply)
    names = [quantity.label for quantity in quantities(fits[0][1])] if fits else []
    rows: list[list[Cell]] = []
    for sample, fit in fits[: MOST_ROWS + 1] if names else ():
        assert sample.sample
        counts = [sample.sample.units, sample.sample.units - sample.sample.right_censored] * with_counts
        rows.append([wording.name_of(sample), *counts, *(quantity.estimate for quantity in quantities(fit))])
    return Table(title, ["Sample", *["Units", "Failed"] * with_counts, *names], rows)


_COLUMNS = ["distribution", "label", "units", "failed", *ESTIMATE_COLUMNS[1:-1]]
_COLUMNS += ["degrees_of_freedom", "p_value", "calibration", WARNINGS]


def flat_table(request: GroupsRequest, reply: GroupsReply) -> FlatTable:
    return _COLUMNS, ([reply.distribution, *map(row.get, _COLUMNS[1:])] for row in _flat_rows(request, reply))


def _flat_rows(request: GroupsRequest, reply: GroupsReply) -> Iterator[Json]:
    yield from (test.model_dump() | {"quantity": name, "value": test.statistic} for name, test in reply.tests if test)
    for sample in reply.samples:
        own: Json = {"label": sample.label}
        if counts := sample.sample:
            own |= {"units": counts.units, "failed": counts.units - counts.right_censored}
        if sample.error:
            yield own | {WARNINGS: f"Not fitted: {sample.error.detail}"}
        yield from (row | own for row in estimate_rows(sample.estimates, sample.not_fitted, request.age))
