"""How an estimate is shown."""

from collections.abc import Iterator, Mapping
from operator import attrgetter

from estimators.analyses.estimate.schema import (
    EstimateOptions,
    EstimateReply,
    EstimateRequest,
    MethodEstimate,
    NotFitted,
)
from estimators.analyses.estimate.warnings import not_fitted_warning
from estimators.analyses.gathering import about
from estimators.analyses.replies import Caution
from estimators.fitting.methods import BAYES, leading_method
from estimators.fitting.rank_regression import RANK_REGRESSIONS
from estimators.types import FlatTable, Json
from service.views import labels
from service.views.content import (
    Cell,
    Description,
    PointEstimate,
    QuantityTable,
    Rounded,
    Table,
    Tables,
    View,
    bounds_sentence,
    distinct,
    own_warnings,
)
from service.views.estimate.plots import REPORT_PLOTS
from service.views.numbers import stated_text
from service.views.phrases import capitalised, estimate_phrase, joined, lowered, model_phrase
from service.views.prior_plot import prior_plot
from service.views.priors import POSTERIOR_METHOD, prior_records, prior_sentence, prior_tables
from service.views.rows import CORRECTION, WARNINGS, LifeRows, Row, flat, warnings_cell

ESTIMATE_COLUMNS = ["method", "quantity", "probability", "time", "age", "value", "lower", "upper", "standard_error"]
ESTIMATE_COLUMNS += ["known", "confidence", "sides", "interval", "exact"]
_METHODS = {
    BAYES: POSTERIOR_METHOD,
    "mle": "maximum likelihood",
    "mle_rba": "maximum likelihood, with Abernethy's reduced bias adjustment of the shape",
    "rrx": "rank regression of time on rank",
    "rry": "rank regression of rank on time",
}


def flat_table(request: EstimateRequest, reply: EstimateReply) -> FlatTable:
    records = estimate_records(request, reply.estimates, reply.not_fitted, {"distribution": reply.distribution})
    of_priors = ["p_value"] if request.prior else []
    return flat(["distribution", *ESTIMATE_COLUMNS, WARNINGS, CORRECTION, *of_priors], records)


def estimate_records(
    options: EstimateOptions, estimates: Mapping[str, MethodEstimate], not_fitted: list[NotFitted], shared: Json
) -> Iterator[Json]:
    """Each has the fields of `shared` too."""
    for method, fit in estimates.items():
        records = [row.fields(fit.interval) for row in LifeRows(fit, options.distribution, options.age).all]
        records[0][WARNINGS] = warnings_cell(fit.warnings)
        records.append({"quantity": "log_likelihood", "value": fit.log_likelihood})
        if fit.r_squared is not None:
            records.append({"quantity": "r_squared", "value": fit.r_squared})
        records += prior_records(fit.prior)
        for record in records:
            record.update(shared, method=method)
            yield record
    for missing in not_fitted:
        yield {**shared, "method": missing.method, WARNINGS: f"Not fitted: {missing.detail}"}


def describe(request: EstimateRequest, reply: EstimateReply) -> Description:
    """Methods other than the leading one appear in a report only where the request names them."""
    fits = _leading_first(reply)
    method, fit = next(iter(fits.items()))
    if not request.methods:
        fits = {method: fit}
    life = LifeRows(fit, reply.distribution, request.age)
    tables: list[QuantityTable | Table] = [
        QuantityTable("Estimates", life.parameters + life.mean + life.at_times, _measures_of_fit(fit)),
        QuantityTable("B-lives", life.b_lives, "B10 is the age by which 10% of units fail."),
        *_remaining_life(request, life),
        *prior_tables(fit.prior, life.parameters),
    ]
    if len(fits) > 1:
        tables.append(_methods_table(reply.distribution, fits))
    return Description(
        subject=f"{labels.distribution_name(reply.distribution)} analysis",
        finding=_finding(request, life, fit),
        assumptions=f"This assumes that lives follow {model_phrase(request.distribution, request.known)}."
        + prior_sentence(fit.prior, life.parameters),
        method=f"{_method_sentence(request, method, fit)} {_bounds_sentences(reply, fit)}",
        confidence=fit.interval,
        tables=tables,
        headlines=life.parameters + (life.remaining_b10 or life.b10) + (life.remaining_mean or life.mean),
        plots=[REPORT_PLOTS[0], prior_plot(attrgetter("life"))] if fit.prior else REPORT_PLOTS,
        inner_warnings=_warnings(request, reply, fits),
        one_page=True,
    )


def listing(request: EstimateRequest, reply: EstimateReply) -> Tables:
    others = _shown_fits(request, reply)
    method = next(iter(others))
    fit = others.pop(method)
    life = LifeRows(fit, reply.distribution, request.age)
    notes = [_measures_of_fit(fit)]
    if request.scheme and not request.methods:  # a method that was asked for by name gets a warning
        notes += [not_fitted_warning(missing).message for missing in reply.not_fitted]
    rows = life.parameters + life.b_lives + life.mean + life.at_times
    tables: Tables = [
        QuantityTable(labels.method_name(method), rows, " ".join(notes).strip()),
        *_remaining_life(request, life),
        *prior_tables(fit.prior, life.parameters),
    ]
    return [*tables, _side_by_side(request, others)] if others else tables


def listed_warnings(request: EstimateRequest, reply: EstimateReply) -> list[Caution]:
    fits = _shown_fits(request, reply)
    if len(fits) == len(reply.estimates):
        return reply.warnings
    return distinct([*own_warnings(reply), *_warnings(request, reply, fits)])


def _shown_fits(request: EstimateRequest, reply: EstimateReply) -> dict[str, MethodEstimate]:
    """The AMLEs are for those who study schemes, so they are shown only with a scheme, or when asked for."""
    fits = _leading_first(reply)
    return fits if request.methods or request.scheme else dict([next(iter(fits.items()))])


def _finding(request: EstimateRequest, life: LifeRows, fit: MethodEstimate) -> str:
    """The life and the reliability that were asked for, and what a Weibull's shape says of the hazard."""
    if request.age is None:
        lives = life.b10 or life.b_lives[:1] or life.mean
    else:  # a life from new would be taken for what is left
        lives = life.remaining_b10 or life.remaining_b_lives[:1]
    rows = [*lives, *life.reliabilities[:1], *life.remaining_mean]
    stated = [row for row in rows if (row.estimate.value, row.estimate.lower) != (None, None)]
    results = joined([f"{_in_words(row)} is {estimate_phrase(row, fit.interval, request.unit)}" for row in stated])
    at_age = "" if request.age is None else f"at age {stated_text(request.age)}, "
    sentence = f"{capitalised(at_age + results)}." if results else ""
    return f"{sentence} {_trend_of_hazard(request, fit)}".strip()


def _in_words(row: Row) -> str:
    name = lowered(row.label)
    return name if name == row.label else f"the {name}"


def _trend_of_hazard(request: EstimateRequest, fit: MethodEstimate) -> str:
    shape = fit.parameters["shape"] if request.distribution == "weibull" else None
    if shape is None or shape.known:
        return ""
    if fit.prior and "shape" in fit.prior:  # the prior may have settled it, and not the data
        return ""
    if shape.lower is not None and shape.lower > 1:
        return "The hazard rises with age, as in wear-out."
    if shape.upper is not None and shape.upper < 1:
        return "The hazard falls with age, as in early failure."
    return (
        "" if None in (shape.lower, shape.upper) else "The data do not show whether the hazard rises or falls with age."
    )


def _leading_first(reply: EstimateReply) -> dict[str, MethodEstimate]:
    leading = leading_method(reply.estimates)
    return {leading: reply.estimates[leading]} | reply.estimates


def _measures_of_fit(fit: MethodEstimate) -> str:
    if fit.prior:  # it maximises nothing
        return ""
    measures = {"The log-likelihood": fit.log_likelihood, "r²": fit.r_squared}
    return " ".join(f"{name} is {value:.4f}." for name, value in measures.items() if value is not None)


def _remaining_life(request: EstimateRequest, life: LifeRows) -> list[QuantityTable]:
    if request.age is None:
        return []
    title = f"Remaining life at age {stated_text(request.age)}"
    return [QuantityTable(title, life.remaining, "These are counted from that age.")]


def _method_sentence(request: EstimateRequest, method: str, fit: MethodEstimate) -> str:
    model = f"The {labels.distribution_in_a_sentence(request.distribution)} distribution"
    if all(row.known for row in fit.parameters.values()):
        return f"{model} was given in full, so nothing was estimated."
    if any(row.value is None for row in fit.parameters.values()):
        return f"{model} is assumed. With no failures, the data bound its life but cannot estimate it."
    how = _METHODS.get(method, f"an approximate maximum likelihood estimator, {labels.method_name(method)}")
    if method in RANK_REGRESSIONS:
        how += f", with {labels.median_ranks(request.ranking.positions)}"
        if request.ties == "highest":
            how += " and one point for each group of ties"
    return f"{model} was fitted by {how}."


def _bounds_sentences(reply: EstimateReply, fit: MethodEstimate) -> str:
    sentence = bounds_sentence(fit.interval)
    sample = reply.sample
    if fit.interval is None or fit.interval.method != "weibayes":
        return sentence
    if sample.right_censored == sample.units:
        return f"{sentence} The lower bound is the shortest life at which a test could plausibly have had no failures."
    return (
        f"{sentence} They come from the total time on test, by χ² with {2 * sample.failures + 2:,} degrees of freedom "
        f"for a lower bound on life and {2 * sample.failures:,} for an upper one."
    )


def _methods_table(distribution: str, fits: Mapping[str, MethodEstimate]) -> Table:
    summaries = {method: LifeRows(fit, distribution).summary for method, fit in fits.items()}
    return Table(
        "Estimates by method",
        ["Method", *(row.label for row in next(iter(summaries.values())))],
        [
            [labels.method_name(method), *(PointEstimate(row.estimate.value) for row in rows)]
            for method, rows in summaries.items()
        ],
    )


def _side_by_side(request: EstimateRequest, fits: Mapping[str, MethodEstimate]) -> Table:
    """Every quantity, with a column for each method. They go without bounds."""
    columns = [LifeRows(fit, request.distribution, request.age).shown for fit in fits.values()]
    lines: list[list[Cell]] = [
        [rows[0].label, *(PointEstimate(row.estimate.value, row.is_fraction) for row in rows)]
        for rows in zip(*columns, strict=True)
    ]
    measures = {
        "Log-likelihood": [fit.log_likelihood for fit in fits.values()],
        "r²": [fit.r_squared for fit in fits.values()],
    }
    for label, values in measures.items():
        if any(value is not None for value in values):
            lines.append([label, *(None if value is None else Rounded(value, 4) for value in values)])
    return Table("Other methods", ["", *map(labels.method_name, fits)], lines)


def _warnings(request: EstimateRequest, reply: EstimateReply, fits: Mapping[str, MethodEstimate]) -> Iterator[Caution]:
    """For a report: those of the leading method, and then the kinds that only others have."""
    leading = next(iter(fits.values()))
    yield from leading.warnings
    said = {warning.code for warning in leading.warnings}
    for method, fit in fits.items():
        yield from about(labels.method_name(method), (each for each in fit.warnings if each.code not in said))
    if request.methods:
        yield from map(not_fitted_warning, reply.not_fitted)


VIEW = View(flat_table=flat_table, describe=describe, listing=listing, listed_warnings=listed_warnings)
