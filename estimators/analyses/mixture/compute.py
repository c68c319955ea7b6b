"""A mixture, from its request to its reply."""

from itertools import compress

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.estimate.compute import checked_sample
from estimators.analyses.intervals import interval_fields, open_bounds, uncorrected_bounds
from estimators.analyses.mixture.one_population import OnePopulationTest
from estimators.analyses.mixture.schema import MixtureReply, MixtureRequest
from estimators.analyses.mixture.warnings import mixture_warnings, never_reached, unsimulated_test
from estimators.analyses.replies import Estimated, Interval, SampleSummary, finite
from estimators.fitting.mixture import MixtureFit, check_model, maximise_mixture
from estimators.fitting.model import Model
from estimators.lifedata.condensing import condensed
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.types import Json
from estimators.uncertainty.bounds.mixture import MixtureInterval, mixture_bounds, standard_errors
from estimators.uncertainty.cost import mixture_bounds_cost, mixture_fit_cost, row_weight
from estimators.uncertainty.mixture_quantities import FRACTION, MixtureQuantities


@np.errstate(all="ignore")
def fit_mixture(request: MixtureRequest, limits: Limits = DEFAULT_LIMITS) -> MixtureReply:
    fit, sample, scheme = fitted(request, limits)
    test = OnePopulationTest(fit, request.model, sample, scheme)
    result = test.run(request.resamples, request.seed, limits) if fit.single.found[0] else None
    reply = untested_reply(fit, sample, request)
    reply.tests.one_population = result
    reply.warnings = [*mixture_warnings(fit, sample, reply), *reply.warnings, *unsimulated_test(test.obstacle)]
    return reply


def untested_reply(fit: MixtureFit, sample: Sample, request: MixtureRequest) -> MixtureReply:
    """The estimates and their bounds, with only the warnings about those bounds."""
    populations, height = len(fit.mixture.points), float(fit.log_likelihood[0])
    quantities = MixtureQuantities(fit.model, populations, request.reliability_at, request.quantiles, request.hazard_at)
    fields: Json = {"distribution": request.distribution, "model": request.model, "sample": SampleSummary.of(sample)}
    fields |= {"log_likelihood": height, "aic": 2 * (fit.parameters - height)}
    fields |= {"tests": {"one_population": None}, "warnings": []}
    rows: list[Json] = [{"value": finite(value)} for value in quantities.values(fit.mixture)[:, 0].tolist()]
    if interval := _interval(request):
        bounds = mixture_bounds(fit, sample, quantities, interval, request.confidence, request.sides)
        for row, lower, upper in zip(rows, bounds.lower[:, 0].tolist(), bounds.upper[:, 0].tolist(), strict=True):
            row |= {"lower": finite(lower), "upper": finite(upper)}
        named = {name: Estimated(**row) for name, row in zip(quantities.names, rows, strict=True)}
        for row, error in zip(rows, standard_errors(fit, sample)[:, 0].tolist(), strict=False):
            row["standard_error"] = finite(error)
        corrected = not bounds.uncorrected.all()
        fields["interval"] = Interval(**interval_fields(interval, request.confidence, request.sides, False, corrected))
        highest = (rows[0]["upper"] or 1) if fit.mixture.is_defective else 1
        beyond = list(compress(quantities.names, quantities.of_kind("quantiles") & (quantities.at > highest)))
        never = [name for name in beyond if named[name].lower is None]
        fields["warnings"] += never_reached(never)
        fields["warnings"] += open_bounds(
            {name: named[name] for name in named if name not in never}, fields["interval"]
        )
        fields["warnings"] += uncorrected_bounds(list(compress(quantities.names, bounds.uncorrected[:, 0])))
    return MixtureReply.model_validate(fields | _arranged(rows, quantities, fit, request.known))


def fitted(request: MixtureRequest, limits: Limits) -> tuple[MixtureFit, Sample, BaseScheme | None]:
    """Raises where the request is invalid or too large, or has no estimate."""
    model = Model.of(request.distribution, request.known)
    check_model(model, request.model)
    sample, scheme = checked_sample(model, request.data.observations(limits), request.scheme, limits)
    _check_work(request, model, sample, limits)
    fit = maximise_mixture(model, request.model, sample)
    fit.require()
    return fit, sample, scheme


def _interval(request: MixtureRequest) -> MixtureInterval | None:
    if request.interval == "none":
        return None
    return "corrected_likelihood" if request.interval == "auto" else request.interval


def _check_work(request: MixtureRequest, model: Model, sample: Sample, limits: Limits) -> None:
    weight, rows = row_weight(model, sample), condensed(sample).rows
    work = mixture_fit_cost(model, request.model, weight * rows) + mixture_fit_cost(model, "defective", sample.rows)
    if (interval := _interval(request)) and interval != "wald":
        quantities = len(request.reliability_at) + len(request.quantiles) + len(request.hazard_at)
        searched = sample.rows if interval == "corrected_likelihood" and len(sample.entries) else rows
        work += mixture_bounds_cost(model, request.model, weight * searched, quantities)
    limits.check_request_work(work, "Ask for fewer quantities, or set interval to likelihood, wald or none.")


def _arranged(rows: list[Json], quantities: MixtureQuantities, fit: MixtureFit, known: dict[str, float]) -> Json:
    held = {p.name: {"value": known.get(p.name, 0.0), "known": True} for p in fit.model.family.parameters}
    fields: Json = {"populations": [{"parameters": dict(held)} for _ in fit.mixture.points]}
    fields |= {"reliability": [], "hazard": [], "quantiles": []}
    for quantity, row in zip(quantities.each, rows, strict=True):
        if quantity.population is None:
            fields[quantity.kind].append(row | {"probability" if quantity.kind == "quantiles" else "time": quantity.at})
        else:
            population = fields["populations"][quantity.population]
            place = population if quantity.name == FRACTION else population["parameters"]
            place[quantity.name] = row | {"known": False}
    return fields


_EARLY = [6, 14, 23, 31, 47, 58, 80, 104, 139, 215]  # hours; these lives are made up
_WORN = [1130, 1370, 1520, 1610, 1740, 1820, 1905, 1990, 2080, 2170, 2260, 2390]
_EXAMPLES: dict[str, Json] = {
    "A defective fraction": {
        "distribution": "weibull",
        "model": "defective",
        "data": {"failures": _EARLY, "right_censored": [{"time": 1000, "count": 190}]},
        "reliability_at": [100, 1000],
        "quantiles": [0.01],
    },
    "Early failures, then wear-out": {
        "distribution": "weibull",
        "model": "two_populations",
        "data": {"failures": _EARLY + _WORN, "right_censored": [{"time": 2400, "count": 8}]},
        "reliability_at": [1000],
        "quantiles": [0.1, 0.5],
    },
}

ANALYSIS = Analysis(
    name="mixture",
    path="/v1/mixtures",
    tag="Field data",
    summary="Fit a defective fraction, or two populations",
    description="Gives each population's fraction and parameters, and R(t), the hazard and B-lives of all units, with "
    "bounds, and a test against one population. It needs no starting values.\n\nWhere the likelihood has no proper "
    "maximum, the answer is a 422 with the code `no_estimate`.",
    examples=_EXAMPLES,
    request=MixtureRequest,
    reply=MixtureReply,
    fit=lambda request, limits: None,
    write_reply=lambda request, fitted, limits: fit_mixture(request, limits),
)
