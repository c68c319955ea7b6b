"""How groups are shown."""

from collections.abc import Callable, Iterator, Sequence

from estimators.analyses.estimate.schema import MethodEstimate
from estimators.analyses.groups.schema import (
    GroupsReply,
    GroupsRequest,
    LifeRatio,
    LifeRatios,
    SampleEstimates,
)
from estimators.analyses.groups.warnings import leading_warnings, names_of
from estimators.analyses.replies import Estimated, LikelihoodRatioTest
from estimators.fitting.model import Model
from estimators.types import FlatTable, Json
from estimators.wording import b_life, counted
from service.views import labels
from service.views.charts import MOST_OVERLAID, Plot
from service.views.charts.canvas import HALF_PAGE
from service.views.content import Cell, Description, Figure, Rounded, Table, Tables, View, confidence_text
from service.views.estimate.rows import ESTIMATE_COLUMNS, estimate_records
from service.views.grids import MOST_REPORT_ROWS
from service.views.groups.finding import assumptions, differs, finding
from service.views.groups.plots import CONTOURS, OVERLAY, RANKING, has_contours
from service.views.phrases import p_text
from service.views.rows import CORRECTION, WARNINGS, LifeRows, Row, failed_units, flat

MOST_ON_HALF_A_PAGE = 5
"""Samples, whose legend leaves room for the plot."""
_HYPOTHESES = {
    "same_distribution": "Same distribution",
    "same_shape": "Same shape",
    "same_life": "Same life, given a common shape",
}
_COLUMNS = ["distribution", "label", "units", "failed", *ESTIMATE_COLUMNS]
_COLUMNS += ["degrees_of_freedom", "p_value", "calibration", WARNINGS, CORRECTION, "over"]

_Fits = list[tuple[str, SampleEstimates, MethodEstimate]]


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
        if sample.weibayes:
            yield from estimate_records(request, {"weibayes": sample.weibayes}, [], shared)
    if ratios := reply.life_ratios:
        for ratio in ratios.ratios:
            yield Row("life_ratio", "", ratio).fields(ratios.interval) | {"distribution": reply.distribution}


def describe(request: GroupsRequest, reply: GroupsReply) -> Description:
    """Each sample is shown by its MLE, or else by the first method."""
    names = names_of(reply)
    fits = [
        (name, sample, fit)
        for name, sample in zip(names, reply.samples, strict=True)
        if (fit := sample.leading or sample.weibayes)
    ]
    conclusion, evidence = finding(request, reply, names)
    # One more than a report shows, so that it says that there are more.
    lives = [
        (name, sample, LifeRows(fit, reply.distribution, request.age))
        for name, sample, fit in fits[: MOST_REPORT_ROWS + 1]
    ]
    return Description(
        subject=f"{labels.distribution_name(reply.distribution)} analysis by group",
        data=_counts_sentence(reply),
        finding=conclusion,
        evidence=evidence,
        assumptions=assumptions(request, reply),
        method=f"{_method_sentence(request)} {_bounds_sentence(fits)}",
        confidence=next((fit.interval for _, _, fit in fits if fit.interval), None),
        tables=[
            _samples_table("Estimates", lives, lambda life: life.summary, with_counts=True),
            _ratios_table(reply.life_ratios, names),
            _tests_table(reply),
            _samples_table("B-lives", lives, lambda life: life.b_lives),
            _samples_table("At given ages", lives, lambda life: life.at_times + life.remaining),
        ],
        plots=_plots(request, reply, fits),
        inner_warnings=leading_warnings(reply),
    )


def listing(request: GroupsRequest, reply: GroupsReply) -> Tables:
    """A line for each sample, or for each method that the request names."""
    names = names_of(reply)
    fits = [
        (name, sample, method, fit)
        for name, sample in zip(names, reply.samples, strict=True)
        for method, fit in _listed_fits(request, sample).items()
    ]
    if not fits:
        return [_tests_table(reply)]
    *_, first = fits[0]
    life = LifeRows(first, reply.distribution, request.age)
    rows = life.shown
    shown = life.alike(rows)
    lines: list[tuple[Cell, ...]] = [
        (name, method, *_counts(sample), *map(_with_estimate, rows, shown(fit))) for name, sample, method, fit in fits
    ]
    columns = ["Sample", "Method", "Units", "Failed", *(row.label for row in life.shown)]
    short = [row.label for row in life.parameters + life.mean]
    return [
        Table("Estimates", columns, lines, without_bounds=short),
        _ratios_table(reply.life_ratios, names),
        _tests_table(reply),
    ]


def _listed_fits(request: GroupsRequest, sample: SampleEstimates) -> dict[str, MethodEstimate]:
    """By the name of each one's method."""
    if sample.weibayes:
        return {"Weibayes": sample.weibayes}
    estimates = sample.estimates.items()
    return {labels.method_name(method): fit for method, fit in estimates if request.methods or fit is sample.leading}


def _with_estimate(row: Row, estimate: Estimated) -> Cell:
    """A percentage needs its row, to be shown as one."""
    return row._replace(estimate=estimate) if row.is_fraction else estimate


def _plots(request: GroupsRequest, reply: GroupsReply, fits: _Fits) -> list[Plot]:
    if not fits:
        return []
    if all(fit.log_likelihood is None for _, _, fit in fits):  # there are bounds alone
        return [RANKING]
    if len(reply.samples) > MOST_OVERLAID:
        return [RANKING, OVERLAY]
    model = Model.of(request.distribution, request.known, request.estimate)
    plots = [OVERLAY, CONTOURS if has_contours(model) else RANKING]
    return [plot._replace(size=HALF_PAGE) for plot in plots] if len(reply.samples) <= MOST_ON_HALF_A_PAGE else plots


def _samples_table(
    title: str,
    lives: list[tuple[str, SampleEstimates, LifeRows]],
    chosen: Callable[[LifeRows], list[Row]],
    with_counts: bool = False,
) -> Table:
    headings = [row.label for row in chosen(lives[0][-1])] if lives else []
    if not headings:
        return Table(title, [], [])
    lines: list[list[Cell]] = [
        [name, *(_counts(sample) if with_counts else ()), *chosen(life)] for name, sample, life in lives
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
    intervals = [fit.interval for _, _, fit in fits if fit.interval]
    if not intervals:
        return ""
    methods = "; ".join(dict.fromkeys(interval.method_name for interval in intervals))
    return f"Each sample has its own {confidence_text(intervals[0])} bounds ({methods})."


def _ratios_table(ratios: LifeRatios | None, names: Sequence[str]) -> Table:
    if ratios is None:
        return Table("", [], [])
    probabilities = sorted({ratio.probability for ratio in ratios.ratios})
    by_pair: dict[tuple[int, ...], dict[float, LifeRatio]] = {}
    for ratio in ratios.ratios:
        by_pair.setdefault(tuple(ratio.samples), {})[ratio.probability] = ratio
    columns = ["Sample", "Over", *(f"Ratio of {b_life(probability)}" for probability in probabilities)]
    lines: list[list[Cell]] = [
        [*(names[number] for number in pair), *map(of_pair.get, probabilities)] for pair, of_pair in by_pair.items()
    ]
    notes = ["Each sample has its own fit."]
    if ratios.interval:
        columns.append("Differ in")
        for line, of_pair in zip(lines, by_pair.values(), strict=True):
            line.append(", ".join(b_life(at) for at, ratio in of_pair.items() if differs(ratio)) or "not shown")
        together = f", and hold for all {ratios.pairs:,} pairs together (Tukey)" if ratios.pairs > 1 else ""
        notes.append(f"The bounds are {confidence_text(ratios.interval)}{together}.")
        notes.append("Two samples differ where the bounds leave out 1.")
    if len(by_pair) < ratios.pairs:
        notes.append("Only the longest is compared, with the nearest and the shortest.")
    return Table("Ratios of life", columns, lines, " ".join(notes))


def _tests_table(reply: GroupsReply) -> Table:
    return Table(
        "Do the samples differ?",
        ["Hypothesis", "Statistic", "Degrees of freedom", "p-value", "Found from"],
        [
            [
                _HYPOTHESES[name],
                Rounded(test.statistic, 2),
                test.degrees_of_freedom,
                Figure(p_text(test.p_value)),
                _calibration(test),
            ]
            for name, test in reply.tests
            if test
        ],
        "The statistic is twice the difference in log-likelihood. A small p-value speaks against the hypothesis.",
    )


def _calibration(test: LikelihoodRatioTest) -> str:
    simulations = counted(test.resamples or 0, "simulation", "simulations")
    ways = {"simulation": f"its rank among {simulations}", "simulated_mean": f"χ², scaled by {simulations}"}
    return ways.get(test.calibration, "the χ² limit")


VIEW = View(flat_table=flat_table, describe=describe, listing=listing)
