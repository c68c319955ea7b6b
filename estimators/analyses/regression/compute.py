"""A regression, from its request to its reply."""

from itertools import compress

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.intervals import interval_fields, open_bounds, uncorrected_bounds
from estimators.analyses.regression.assumptions import tests_of
from estimators.analyses.regression.design import INTERCEPT, condition_name
from estimators.analyses.regression.fitted import FittedRegression, bounding_method, fitted_regression
from estimators.analyses.regression.schema import REGRESSIONS, RegressionReply, RegressionRequest
from estimators.analyses.regression.shorthands import SHORTHANDS, stress_columns
from estimators.analyses.regression.warnings import regression_warnings
from estimators.analyses.regression.work import MOST_BOUNDED_FACTORS
from estimators.analyses.replies import Caution, Estimated, Interval, SampleSummary, finite
from estimators.errors import NoEstimate
from estimators.fitting.regression.climb import parameters_at
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.types import Json
from estimators.uncertainty.bounds.regression import regression_bounds
from estimators.uncertainty.bounds.wald import delta_method
from estimators.uncertainty.quantities import Quantities
from estimators.uncertainty.regression_quantities import RegressionQuantities


@np.errstate(all="ignore")
def regress(request: RegressionRequest, limits: Limits = DEFAULT_LIMITS) -> RegressionReply:
    fitted = fitted_regression(request, limits)
    model, (distinct, _) = fitted.model, fitted.conditions
    each = Quantities(model.at_condition, request.reliability_at, request.quantiles, request.hazard_at, mean=True)
    many = bool(request.use) and len(distinct) > MOST_BOUNDED_FACTORS
    quantities = quantities_of(fitted, each, with_factors=not many)
    rows = _values(fitted, quantities)
    if any(rows[index]["value"] is None for index in quantities.parameters):
        raise NoEstimate("A parameter is too large to be written as a number. Check the stresses for a stray value.")

    fields: Json = {"warnings": []}
    if request.interval != "none":
        fields = _add_bounds(rows, request, fitted, quantities)
        fields["covariance"] = _add_errors(rows, fitted, quantities)
    factors = rows[quantities.factors]
    if many:
        every = quantities_of(fitted, Quantities(model.at_condition), with_factors=True)
        factors = _values(fitted, every)[every.factors]
        fields["warnings"] += [_UNBOUNDED_FACTORS] * (request.interval != "none")
    fields["tests"] = tests_of(fitted, request.seed)
    reply = RegressionReply.model_validate(fields | _arranged(request, fitted, quantities, rows, factors))
    reply.warnings[:0] = regression_warnings(request, fitted, reply)
    return reply


_UNBOUNDED_FACTORS = Caution(
    code="many_conditions",
    message=f"With more than {MOST_BOUNDED_FACTORS} test conditions, the acceleration factors have no bounds.",
)


def quantities_of(fitted: FittedRegression, each: Quantities, with_factors: bool) -> RegressionQuantities:
    design = fitted.design
    use, distinct = design.conditions(design.use), fitted.conditions[0]
    accelerated = design.conditions(design.tested).take(distinct if with_factors and len(use.offsets) else distinct[:0])
    return RegressionQuantities(fitted.model, each, fitted.basis, use, accelerated)


def _values(fitted: FittedRegression, quantities: RegressionQuantities) -> list[Json]:
    values = quantities.unlinked(quantities.links(fitted.fit.point, fitted.fit.coefficients))
    return [{"value": finite(value)} for value in values[:, 0].tolist()]


def _add_bounds(
    rows: list[Json], request: RegressionRequest, fitted: FittedRegression, quantities: RegressionQuantities
) -> Json:
    """Returns the reply's `interval`, and its warnings about the bounds."""
    method, confidence, sides = bounding_method(request, fitted.model), request.confidence, request.sides
    bounds = regression_bounds(fitted.fit, fitted.data, quantities, method, confidence, sides)
    for row, lower, upper in zip(rows, bounds.lower[:, 0].tolist(), bounds.upper[:, 0].tolist(), strict=True):
        row["lower"], row["upper"] = finite(lower), finite(upper)
    corrected = not bounds.uncorrected[quantities.parameters].all()
    interval = Interval(**interval_fields(method, confidence, sides, False, corrected))
    names = _names(request, fitted, quantities)
    warnings = [
        *uncorrected_bounds(list(compress(names, bounds.uncorrected[:, 0]))),
        *open_bounds({name: Estimated(**row) for name, row in zip(names, rows, strict=True)}, interval),
    ]
    return {"interval": interval, "warnings": warnings}


def _add_errors(rows: list[Json], fitted: FittedRegression, quantities: RegressionQuantities) -> Json | None:
    """Returns the covariance."""
    estimated = [rows[index] for index in quantities.parameters]
    for row in estimated:
        row["standard_error"] = None
    if fitted.fit.model.family.form.kinked:
        return None
    surface = fitted.fit.surface(fitted.data.pooled)
    changes = delta_method(
        surface,
        surface.centre(1),
        lambda at: quantities.unlinked(quantities.links(*parameters_at(surface, at)))[quantities.parameters],
    )[..., 0]
    for row, error in zip(estimated, np.hypot.reduce(changes, axis=0, initial=0).tolist(), strict=True):
        row["standard_error"] = finite(error)
    matrix, names = changes.T @ changes, [INTERCEPT, *fitted.design.names, *(p.name for p in fitted.model.common)]
    return {"parameters": names, "matrix": matrix.tolist()} if np.isfinite(matrix).all() else None


def _names(request: RegressionRequest, fitted: FittedRegression, quantities: RegressionQuantities) -> list[str]:
    """As a message names each quantity."""
    names, own = [""] * len(quantities), quantities.each.names
    for use, at in enumerate(request.use):
        for index, name in zip(quantities.at_use(use), own, strict=True):
            names[index] = f"{name} at {condition_name(at)}"
    for index, sample in zip(range(len(quantities))[quantities.factors], fitted.conditions[0], strict=False):
        names[index] = f"the acceleration factor at {condition_name(fitted.tested[sample])}"
    names[quantities.coefficients] = ["the intercept", *(f"the coefficient of {name}" for name in fitted.design.names)]
    names[quantities.common] = [parameter.name for parameter in fitted.model.common]
    return names


def _arranged(
    request: RegressionRequest,
    fitted: FittedRegression,
    quantities: RegressionQuantities,
    rows: list[Json],
    factors: list[Json],
) -> Json:
    model = fitted.model
    held = {p.name: {"value": request.known.get(p.name, 0.0), "known": True} for p in model.stated.family.parameters}
    common = {p.name: row | {"known": False} for p, row in zip(model.common, rows[quantities.common], strict=True)}
    uses = []
    for use, at in enumerate(request.use):
        filed = quantities.each.arranged([rows[index] for index in quantities.at_use(use)])
        estimated = {name: row | {"known": False} for name, row in filed["parameters"].items()}
        uses.append({"at": at, "hazard": []} | filed | {"parameters": held | estimated})
    samples = [
        {"at": at, "sample": SampleSummary.of(sample)} | ({"acceleration_factor": factors[condition]} if uses else {})
        for at, sample, condition in zip(fitted.tested, fitted.samples, fitted.conditions[1].tolist(), strict=True)
    ]
    return {
        "distribution": request.distribution,
        "life_parameter": "ln(scale)" if model.life.name == "scale" else model.life.name,
        "coefficients": dict(zip([INTERCEPT, *fitted.design.names], rows[quantities.coefficients], strict=True)),
        "parameters": common | {name: held[name] for name in request.known},
        "log_likelihood": fitted.log_likelihood,
        "aic": 2 * (len(quantities.parameters) - fitted.log_likelihood),
        "use": uses,
        "samples": samples,
    }


ANALYSIS = Analysis(
    name="regression",
    path="/v1/regressions",
    tag="Estimates",
    summary="Fit an accelerated life test, or life against covariates",
    description="Fits one distribution whose life depends on the stresses, and gives the coefficients, the "
    "acceleration factors, and the mean life, R(t) and B-lives at each use condition, all with bounds.\n\nWhere the "
    "likelihood has no maximum, the answer is a 422 with the code `no_estimate`, which names the term at fault.",
    examples=REGRESSIONS,
    request=RegressionRequest,
    reply=RegressionReply,
    fit=lambda request, limits: None,
    write_reply=lambda request, fitted, limits: regress(request, limits),
    from_file="stresses",
    file_options=stress_columns,
    shorthands=SHORTHANDS,
    command_defaults={"quantiles": "0.1"},
)
