"""The report of an estimate."""

from collections.abc import Iterator

from estimators.analyses.estimate.schema import EstimateReply, EstimateRequest, MethodEstimate, NotFitted
from estimators.analyses.replies import Caution, Estimated
from estimators.fitting.rank_regression import RANK_REGRESSIONS
from estimators.types import FlatTable, Json
from service.views import labels
from service.views.estimate.plots import REPORT_PLOTS
from service.views.report import parts
from service.views.report.content import Quantity, QuantityTable, Report, Table
from service.views.tables import WARNINGS, warnings_cell

_METHODS = {
    "mle": "maximum likelihood",
    "mle_rba": "maximum likelihood, with Abernethy's reduced bias adjustment of the shape",
    "rrx": "rank regression of time on rank",
    "rry": "rank regression of rank on time",
}


def describe(request: EstimateRequest, reply: EstimateReply) -> Report:
    """It leads with the MLE, or else the first method. Other methods appear only where the request names them."""
    method = "mle" if "mle" in reply.estimates else next(iter(reply.estimates))
    fit, name = reply.estimates[method], labels.distribution_name(reply.distribution)
    others = {other: each for other, each in reply.estimates.items() if request.methods and other != method}
    parameters, mean = parts.parameters(reply.distribution, fit.parameters), parts.mean_life(fit.mean)
    at_times = [*parts.reliabilities(fit.reliability, request.age), *parts.hazards(fit.hazard)]
    further = parts.remaining_life(fit.remaining) if fit.remaining else []
    return Report(
        subject=f"{name} analysis",
        method=f"{_method_sentence(request, method, fit)} {_bounds_sentences(reply, fit)}",
        confidence=fit.interval,
        headlines=[*parameters, *parts.b10(fit.quantiles), *(further[-1:] or [mean])],
        plots=REPORT_PLOTS,
        tables=[
            QuantityTable("Estimates", [*parameters, mean, *at_times], _measures_of_fit(fit)),
            QuantityTable("B-lives", parts.b_lives(fit.quantiles), "B10 is the age by which 10% of units fail."),
            *_remaining_life(request, fit),
            *([_methods_table(reply.distribution, {method: fit} | others)] if others else []),
        ],
        warnings=[*fit.warnings, *_warnings_of_others(request, reply, fit, others)],
        one_page=True,
    )


def _measures_of_fit(fit: MethodEstimate) -> str:
    measures = {"The log-likelihood": fit.log_likelihood, "r²": fit.r_squared}
    return " ".join(f"{name} is {value:.4f}." for name, value in measures.items() if value is not None)


def _remaining_life(request: EstimateRequest, fit: MethodEstimate) -> list[QuantityTable]:
    if fit.remaining is None:
        return []
    title = f"Remaining life at age {request.age:.10g}"
    return [QuantityTable(title, parts.remaining_life(fit.remaining), "These are counted from that age.")]


def _method_sentence(request: EstimateRequest, method: str, fit: MethodEstimate) -> str:
    model = f"The {labels.distribution_in_a_sentence(request.distribution)} distribution"
    if all(row.known for row in fit.parameters.values()):
        return f"{model} was given in full, so nothing was estimated."
    if any(row.value is None for row in fit.parameters.values()):
        return f"{model} is assumed. With no failures, the data bound its life but cannot estimate it."
    how = _METHODS.get(method, f"an approximate maximum likelihood estimator, {labels.method_name(method)}")
    if method in RANK_REGRESSIONS:
        how += f", with {labels.median_ranks(request.ranking.positions)}"
        how += " and one point for each group of ties" * (request.ties == "highest")
    return f"{model} was fitted by {how}."


def _bounds_sentences(reply: EstimateReply, fit: MethodEstimate) -> str:
    sentence, sample = parts.bounds_sentence(fit.interval), reply.sample
    if fit.interval is None or fit.interval.method != "weibayes":
        return sentence
    if sample.right_censored == sample.units:
        return f"{sentence} The lower bound is the shortest life at which a test could plausibly have had no failures."
    return (
        f"{sentence} They come from the total time on test, by χ² with {2 * sample.failures + 2:,} degrees of freedom "
        f"for a lower bound on life and {2 * sample.failures:,} for an upper one."
    )


def _methods_table(distribution: str, fits: dict[str, MethodEstimate]) -> Table:
    def quantities(fit: MethodEstimate) -> list[Quantity]:
        return [*parts.parameters(distribution, fit.parameters), *parts.b10(fit.quantiles), parts.mean_life(fit.mean)]

    return Table(
        "Estimates by method",
        ["Method", *(quantity.label for quantity in quantities(next(iter(fits.values()))))],
        [
            [labels.method_name(method), *(Estimated(value=each.estimate.value) for each in quantities(fit))]
            for method, fit in fits.items()
        ],
    )


def _warnings_of_others(
    request: EstimateRequest, reply: EstimateReply, leading: MethodEstimate, others: dict[str, MethodEstimate]
) -> list[Caution]:
    said, warnings = {warning.code for warning in leading.warnings}, []
    for method, fit in others.items():
        warnings += parts.about(labels.method_name(method), (each for each in fit.warnings if each.code not in said))
    for missing in reply.not_fitted if request.methods else ():
        message = f"{labels.method_name(missing.method)} was not fitted. {missing.detail}"
        warnings.append(Caution(code="not_fitted", message=message))
    return warnings


ESTIMATE_COLUMNS = ["distribution", "method", "quantity", "probability", "time", "age", "value", "lower", "upper"]
ESTIMATE_COLUMNS += ["standard_error", "known", "confidence", "sides", "interval", "exact", WARNINGS]


def flat_table(request: EstimateRequest, reply: EstimateReply) -> FlatTable:
    rows = estimate_rows(reply.estimates, reply.not_fitted, request.age)
    return ESTIMATE_COLUMNS, [[reply.distribution, *map(row.get, ESTIMATE_COLUMNS[1:])] for row in rows]


def estimate_rows(estimates: dict[str, MethodEstimate], not_fitted: list[NotFitted], age: float | None) -> list[Json]:
    rows = [row | {"method": name} for name, each in estimates.items() for row in _flat_rows(each, age)]
    return rows + [{"method": missing.method, WARNINGS: f"Not fitted: {missing.detail}"} for missing in not_fitted]


def _flat_rows(estimate: MethodEstimate, age: float | None) -> list[Json]:
    rows = []
    for name, quantity in _flat_quantities(estimate):
        from_age = name.startswith(("reliability", "remaining"))
        row = quantity.model_dump() | {"quantity": name, "age": age if from_age else None}
        if (interval := estimate.interval) and not row.get("known"):
            row |= {"confidence": interval.confidence, "sides": interval.sides, "interval": interval.method}
            row["exact"] = interval.exact and quantity.exact is not False
        rows.append(row)
    rows[0][WARNINGS] = warnings_cell(estimate.warnings)
    rows.append({"quantity": "log_likelihood", "value": estimate.log_likelihood})
    return rows if estimate.r_squared is None else [*rows, {"quantity": "r_squared", "value": estimate.r_squared}]


def _flat_quantities(estimate: MethodEstimate) -> Iterator[tuple[str, Estimated]]:
    yield from estimate.parameters.items()
    yield from (("quantile", quantile) for quantile in estimate.quantiles)
    yield "mean", estimate.mean
    yield from (("reliability", point) for point in estimate.reliability)
    yield from (("hazard", point) for point in estimate.hazard)
    if estimate.remaining:
        yield from (("remaining_quantile", quantile) for quantile in estimate.remaining.quantiles)
        yield "remaining_mean", estimate.remaining.mean
