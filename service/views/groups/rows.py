"""How groups are shown."""

from collections.abc import Callable, Iterator

from estimators.analyses.estimate.schema import MethodEstimate
from estimators.analyses.groups.schema import GroupsReply, GroupsRequest, SampleEstimates
from estimators.analyses.groups.warnings import leading_warnings, name_of
from estimators.analyses.replies import LikelihoodRatioTest
from estimators.fitting.model import Model
from estimators.types import FlatTable, Json
from estimators.wording import counted
from service.views import labels
from service.views.charts import MOST_OVERLAID, Plot
from service.views.content import Cell, Description, Table, Tables, View, confidence_text
from service.views.estimate.rows import ESTIMATE_COLUMNS, estimate_records
from service.views.grids import MOST_REPORT_ROWS
from service.views.groups.plots import CONTOURS, OVERLAY, RANKING, has_contours
from service.views.rows import WARNINGS, LifeRows, Row, failed_units, flat

LEVEL = 0.05
_HYPOTHESES = {
    "same_distribution": "Same distribution",
    "same_shape": "Same shape",
    "same_life": "Same life, given a common shape",
}
_COLUMNS = ["distribution", "label", "units", "failed", *ESTIMATE_COLUMNS]
_COLUMNS += ["degrees_of_freedom", "p_value", "calibration", WARNINGS]

_Fits = list[tuple[SampleEstimates, MethodEstimate]]


def flat_table(request: GroupsRequest, reply: GroupsReply) -> FlatTable:
    return flat(_COLUMNS, _records(request, reply))


def _records(request: GroupsRequest, reply: GroupsReply) -> Iterator[Json]:
    for name, test in reply.tests:
        if test:
            yield dict(test) | {"distribution": reply.distribution, "quantity": name, "value": test.statistic}
    for sample in reply.samples:
        shared: Json = {"distribution": reply.distribution, "label": sample.label}
        if sample.sample:
            shared |= {"units": sample.sample.units, "failed": failed_units(sample.sample)}
        if sample.error:
            yield shared | {WARNINGS: f"Not fitted: {sample.error.detail}"}
        yield from estimate_records(request, sample.estimates, sample.not_fitted, shared)


def describe(request: GroupsRequest, reply: GroupsReply) -> Description:
    """Each sample is shown by its MLE, or else by the first method."""
    fits = [(sample, fit) for sample in reply.samples if (fit := sample.leading)]
    # One more than a report shows, so that it says that there are more.
    lives = [(sample, LifeRows(fit, reply.distribution, request.age)) for sample, fit in fits[: MOST_REPORT_ROWS + 1]]
    return Description(
        subject=f"{labels.distribution_name(reply.distribution)} analysis by group",
        data=_counts_sentence(reply),
        finding=_finding(reply),
        method=f"{_method_sentence(request)} {_bounds_sentence(fits)}",
        confidence=next((fit.interval for _, fit in fits if fit.interval), None),
        tables=[
            _tests_table(reply),
            _samples_table("Estimates", lives, lambda life: life.summary, with_counts=True),
            _samples_table("B-lives", lives, lambda life: life.b_lives),
            _samples_table("At given ages", lives, lambda life: life.at_times + life.remaining),
        ],
        plots=_plots(request, reply, fits),
        inner_warnings=leading_warnings(reply),
    )


def listing(request: GroupsRequest, reply: GroupsReply) -> Tables:
    """A line for each sample, or for each method that the request names."""
    fits = [
        (sample, method, fit)
        for sample in reply.samples
        for method, fit in sample.estimates.items()
        if request.methods or fit is sample.leading
    ]
    if not fits:
        return [_tests_table(reply)]
    _, _, first = fits[0]
    life = LifeRows(first, reply.distribution, request.age)
    shown = life.alike(life.shown)
    lines: list[tuple[Cell, ...]] = [
        (name_of(sample), labels.method_name(method), *_counts(sample), *shown(fit)) for sample, method, fit in fits
    ]
    columns = ["Sample", "Method", "Units", "Failed", *(row.label for row in life.shown)]
    short = [row.label for row in life.parameters + life.mean]
    return [Table("Estimates", columns, lines, without_bounds=short), _tests_table(reply)]


def _plots(request: GroupsRequest, reply: GroupsReply, fits: _Fits) -> list[Plot]:
    if not fits:
        return []
    if all(fit.log_likelihood is None for _, fit in fits):  # there are bounds alone
        return [RANKING]
    if len(reply.samples) > MOST_OVERLAID:
        return [RANKING, OVERLAY]
    model = Model.of(request.distribution, request.known, request.estimate)
    return [OVERLAY, CONTOURS if has_contours(model) else RANKING]


def _samples_table(
    title: str,
    lives: list[tuple[SampleEstimates, LifeRows]],
    chosen: Callable[[LifeRows], list[Row]],
    with_counts: bool = False,
) -> Table:
    headings = [row.label for row in chosen(lives[0][1])] if lives else []
    if not headings:
        return Table(title, [], [])
    lines: list[list[Cell]] = [
        [name_of(sample), *(_counts(sample) if with_counts else ()), *(row.estimate for row in chosen(life))]
        for sample, life in lives
    ]
    return Table(title, ["Sample", *(["Units", "Failed"] if with_counts else ()), *headings], lines)


def _counts(sample: SampleEstimates) -> tuple[int, int]:
    assert sample.sample
    return sample.sample.units, failed_units(sample.sample)


def _counts_sentence(reply: GroupsReply) -> str:
    counts = [sample.sample for sample in reply.samples if sample.sample]
    units = sum(each.units for each in counts)
    failed = sum(map(failed_units, counts))
    return f"{counted(len(reply.samples), 'sample', 'samples')}, in which {failed:,} of {units:,} units failed."


def _method_sentence(request: GroupsRequest) -> str:
    how = "maximum likelihood"
    if request.methods and "mle" not in request.methods:
        how = labels.method_name(request.methods[0])
    name = labels.distribution_in_a_sentence(request.distribution)
    return f"The {name} distribution was fitted to each sample by {how}."


def _bounds_sentence(fits: _Fits) -> str:
    intervals = [fit.interval for _, fit in fits if fit.interval]
    if not intervals:
        return ""
    methods = "; ".join(dict.fromkeys(interval.method_name for interval in intervals))
    return f"Each sample has its own {confidence_text(intervals[0])} bounds ({methods})."


def _finding(reply: GroupsReply) -> str:
    whole = reply.tests.same_distribution
    shape = reply.tests.same_shape
    life = reply.tests.same_life
    if whole is None:
        return ""
    if not _rejects(whole):
        text = f"The data do not show that the samples' distributions differ ({_p(whole)})."
        for name, test in (("shapes", shape), ("lives", life)):
            if test and _rejects(test):
                return f"{text} Tested alone, their {name} do differ ({_p(test)})."
        return f"{text} That is no proof that they are alike."
    if shape and _rejects(shape):
        return f"The samples differ ({_p(whole)}), also in shape ({_p(shape)}). Their order can change with age."
    if shape and life and _rejects(life):
        return f"The samples differ in life ({_p(life)}). The data do not show that their shapes differ ({_p(shape)})."
    return f"The samples differ ({_p(whole)})."


def _tests_table(reply: GroupsReply) -> Table:
    return Table(
        "Do the samples differ?",
        ["Hypothesis", "Statistic", "Degrees of freedom", "p-value", "Found from"],
        [
            [
                _HYPOTHESES[name],
                f"{test.statistic:.2f}",
                str(test.degrees_of_freedom),
                _p_text(test),
                _calibration(test),
            ]
            for name, test in reply.tests
            if test
        ],
        "The statistic is twice the difference in log-likelihood. A small p-value speaks against the hypothesis.",
    )


def _rejects(test: LikelihoodRatioTest) -> bool:
    return test.p_value is not None and test.p_value <= LEVEL


def _p_text(test: LikelihoodRatioTest) -> str:
    if test.p_value is None:
        return "-"
    return "< 0.001" if test.p_value < 0.001 else f"{test.p_value:.3f}"


def _p(test: LikelihoodRatioTest) -> str:
    text = _p_text(test)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def _calibration(test: LikelihoodRatioTest) -> str:
    simulations = counted(test.resamples or 0, "simulation", "simulations")
    ways = {"simulation": f"its rank among {simulations}", "simulated_mean": f"χ², scaled by {simulations}"}
    return ways.get(test.calibration, "the χ² limit")


VIEW = View(flat_table=flat_table, describe=describe, listing=listing)
