"""The report of an estimate."""

from estimators.analyses.estimate.reply import EstimateReply, MethodEstimate
from estimators.analyses.estimate.request import EstimateRequest
from estimators.analyses.replies import Caution, Estimated
from service.plots import labels
from service.plots.estimate import REPORT_PLOTS
from service.reports import parts
from service.reports.content import Quantity, QuantityTable, Report, Table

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
    likelihood = "" if fit.log_likelihood is None else f"The log-likelihood is {fit.log_likelihood:.4f}."
    return Report(
        subject=f"{name} analysis",
        method=f"{_method_sentence(reply.distribution, method, fit)} {parts.bounds_sentence(fit.interval)}",
        confidence=fit.interval,
        headlines=[*parameters, *parts.b10(fit.quantiles), mean],
        plots=REPORT_PLOTS,
        tables=[
            QuantityTable("Estimates", [*parameters, mean, *at_times], likelihood),
            QuantityTable("B-lives", parts.b_lives(fit.quantiles), "B10 is the age by which 10% of units fail."),
            *([_methods_table(reply.distribution, {method: fit} | others)] if others else []),
        ],
        warnings=[*fit.warnings, *_warnings_of_others(request, reply, fit, others)],
    )


def _method_sentence(distribution: str, method: str, fit: MethodEstimate) -> str:
    model = f"The {labels.distribution_in_a_sentence(distribution)} distribution"
    if all(row.known for row in fit.parameters.values()):
        return f"{model} was given in full, so nothing was estimated."
    if any(row.value is None for row in fit.parameters.values()):
        return f"{model} is assumed. With no failures, the data bound its life but cannot estimate it."
    how = _METHODS.get(method, f"an approximate maximum likelihood estimator, {labels.method_name(method)}")
    return f"{model} was fitted by {how}."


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
