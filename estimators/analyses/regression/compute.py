"""A regression, from its request to its reply."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.intervals import interval_fields, open_bounds, uncorrected_bounds
from estimators.analyses.regression.assumptions import tests_of
from estimators.analyses.regression.data import MOST_BOUNDED_FACTORS, RegressionData, regression_cost
from estimators.analyses.regression.design import INTERCEPT, Stresses, condition_name, no_peak
from estimators.analyses.regression.schema import (
    REGRESSIONS,
    SHORTHANDS,
    RegressionOptions,
    RegressionReply,
    RegressionRequest,
    RegressionTests,
    stress_columns,
)
from estimators.analyses.regression.warnings import regression_warnings
from estimators.analyses.replies import Caution, Estimated, Interval, SampleSummary, finite
from estimators.errors import InvalidRequest, NoEstimate
from estimators.families.family import Point
from estimators.fitting.regression.climb import RegressionFit, parameters_at
from estimators.fitting.regression.fit import fit_regression
from estimators.fitting.regression.model import RegressionModel
from estimators.lifedata.levels import combinations
from estimators.lifedata.pooling import PooledSamples
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.types import Array, Json
from estimators.uncertainty.bounds.regression import RegressionData as BoundedData
from estimators.uncertainty.bounds.regression import RegressionInterval, regression_bounds
from estimators.uncertainty.bounds.wald import delta_method
from estimators.uncertainty.quantities import Quantities
from estimators.uncertainty.regression_quantities import RegressionQuantities


@dataclass(frozen=True)
class Regression:
    """The checked data, and the model that was fitted to them."""

    data: RegressionData
    fit: RegressionFit
    request: RegressionRequest
    limits: Limits

    @property
    def log_likelihood(self) -> float:
        """On the data's own scale of time."""
        return float(self.fit.log_likelihood[0]) + self.data.jacobian

    @cached_property
    def tests(self) -> RegressionTests:
        with np.errstate(all="ignore"):
            return tests_of(self.data, self.fit, self.request.seed)

    def life(self, stresses: Stresses) -> Array:
        """The life parameter at some conditions."""
        return self.data.life(self.fit, stresses)

    def point(self, life: Array) -> Point:
        """Of `model.at_condition`."""
        return self.data.model.in_time(self.fit.point._replace(location=life))

    def check_band_work(self, conditions: int, quantities: int) -> None:
        """Refuses bounds on so many quantities at each of so many conditions, if they would take too long."""
        data = self.data
        work = regression_cost(
            data.model,
            data.design,
            data.samples.whole.rows,
            data.has_late_entry,
            interval=self.request.interval,
            uses=conditions,
            at_each_use=quantities,
        )
        self.limits.check_request_work(work, "Ask for wald bounds or none.")


@np.errstate(all="ignore")
def fit(request: RegressionRequest, limits: Limits) -> Regression:
    model = RegressionModel.of(request.distribution, request.known)
    bounding_method(request, model)
    data = RegressionData.of(request, model, limits)
    maximum = fit_regression(model.on_axis, data.on_axis.whole)
    if not maximum.found[0]:
        raise no_peak(model)
    return Regression(data, maximum, request, limits)


def bounding_method(options: RegressionOptions, model: RegressionModel) -> RegressionInterval:
    kinked = model.on_axis.family.form.kinked
    if kinked and options.interval in ("wald", "corrected_likelihood"):
        raise InvalidRequest(
            f"{options.interval} bounds need a smooth likelihood, and the triangular's has corners. Use auto.",
            "/interval",
        )
    if options.interval == "auto":
        return "likelihood" if kinked else "corrected_likelihood"
    return options.interval


def bounded_data(on_axis: PooledSamples, covariates: Array) -> BoundedData:
    return BoundedData(on_axis.apart(), covariates, on_axis.whole)


def regress(request: RegressionRequest, limits: Limits = DEFAULT_LIMITS) -> RegressionReply:
    return write_reply(request, fit(request, limits), limits)


@np.errstate(all="ignore")
def write_reply(request: RegressionRequest, fitted: Regression, limits: Limits) -> RegressionReply:
    model, (distinct, _) = fitted.data.model, fitted.data.conditions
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
    fields["tests"] = fitted.tests
    reply = RegressionReply.model_validate(fields | _arranged(request, fitted, quantities, rows, factors))
    reply.warnings[:0] = regression_warnings(request, fitted.data, fitted.fit, reply)
    return reply


_UNBOUNDED_FACTORS = Caution(
    code="many_conditions",
    message=f"With more than {MOST_BOUNDED_FACTORS} test conditions, the acceleration factors have no bounds.",
)


def quantities_of(fitted: Regression, each: Quantities, with_factors: bool) -> RegressionQuantities:
    design = fitted.data.design
    use, distinct = design.conditions(design.use), fitted.data.conditions[0]
    accelerated = design.conditions(design.tested).take(distinct if with_factors and len(use.offsets) else distinct[:0])
    return RegressionQuantities(fitted.data.model, each, fitted.data.basis, use, accelerated)


def _values(fitted: Regression, quantities: RegressionQuantities) -> list[Json]:
    values = quantities.unlinked(quantities.links(fitted.fit.point, fitted.fit.coefficients))
    return [{"value": finite(value)} for value in values[:, 0].tolist()]


def _add_bounds(
    rows: list[Json], request: RegressionRequest, fitted: Regression, quantities: RegressionQuantities
) -> Json:
    """Returns the reply's `interval`, and its warnings about the bounds."""
    method, confidence, sides = bounding_method(request, fitted.data.model), request.confidence, request.sides
    bounds = regression_bounds(
        fitted.fit, bounded_data(fitted.data.on_axis, fitted.data.covariates), quantities, method, confidence, sides
    )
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


def _add_errors(rows: list[Json], fitted: Regression, quantities: RegressionQuantities) -> Json | None:
    """Returns the covariance."""
    estimated = [rows[index] for index in quantities.parameters]
    for row in estimated:
        row["standard_error"] = None
    if fitted.fit.model.family.form.kinked:
        return None
    surface = fitted.fit.surface(fitted.data.on_axis.whole)
    changes = delta_method(
        surface,
        surface.centre(1),
        lambda at: quantities.unlinked(quantities.links(*parameters_at(surface, at)))[quantities.parameters],
    )[..., 0]
    for row, error in zip(estimated, np.hypot.reduce(changes, axis=0, initial=0).tolist(), strict=True):
        row["standard_error"] = finite(error)
    matrix, names = (
        changes.T @ changes,
        [INTERCEPT, *fitted.data.design.names, *(p.name for p in fitted.data.model.common)],
    )
    return {"parameters": names, "matrix": matrix.tolist()} if np.isfinite(matrix).all() else None


def _names(request: RegressionRequest, fitted: Regression, quantities: RegressionQuantities) -> list[str]:
    """As a message names each quantity."""
    names, own = [""] * len(quantities), quantities.each.names
    for use, at in enumerate(request.use):
        for index, name in zip(quantities.at_use(use), own, strict=True):
            names[index] = f"{name} at {condition_name(at)}"
    for index, sample in zip(range(len(quantities))[quantities.factors], fitted.data.conditions[0], strict=False):
        names[index] = f"the acceleration factor at {condition_name(fitted.data.tested[sample])}"
    names[quantities.coefficients] = [
        "the intercept",
        *(f"the coefficient of {name}" for name in fitted.data.design.names),
    ]
    names[quantities.common] = [parameter.name for parameter in fitted.data.model.common]
    return names


def _arranged(
    request: RegressionRequest,
    fitted: Regression,
    quantities: RegressionQuantities,
    rows: list[Json],
    factors: list[Json],
) -> Json:
    model = fitted.data.model
    held = {p.name: {"value": request.known.get(p.name, 0.0), "known": True} for p in model.stated.family.parameters}
    common = {p.name: row | {"known": False} for p, row in zip(model.common, rows[quantities.common], strict=True)}
    uses = []
    for use, at in enumerate(request.use):
        filed = quantities.each.arranged([rows[index] for index in quantities.at_use(use)])
        estimated = {name: row | {"known": False} for name, row in filed["parameters"].items()}
        uses.append({"at": at, "hazard": []} | filed | {"parameters": held | estimated})
    samples = [
        {"at": at, "sample": summary} | ({"acceleration_factor": factors[condition]} if uses else {})
        for at, summary, condition in zip(
            fitted.data.tested, _summaries(fitted.data.counts), fitted.data.conditions[1].tolist(), strict=True
        )
    ]
    return {
        "distribution": request.distribution,
        "life_parameter": "ln(scale)" if model.life.name == "scale" else model.life.name,
        "coefficients": dict(zip([INTERCEPT, *fitted.data.design.names], rows[quantities.coefficients], strict=True)),
        "parameters": common | {name: held[name] for name in request.known},
        "log_likelihood": fitted.log_likelihood,
        "aic": 2 * (len(quantities.parameters) - fitted.log_likelihood),
        "use": uses,
        "samples": samples,
    }


def _summaries(counts: Array) -> list[SampleSummary]:
    """From the counts as (kind, sample). Samples with the same counts share a summary."""
    first, which = combinations(list(counts))
    summaries = [
        SampleSummary(
            units=failures + right + left + intervals,
            failures=failures,
            right_censored=right,
            left_censored=left,
            intervals=intervals,
        )
        for failures, right, left, intervals in (map(int, column) for column in counts[:, first].T.tolist())
    ]
    return [summaries[number] for number in which.tolist()]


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
    fit=fit,
    write_reply=write_reply,
    from_file="stresses",
    file_options=stress_columns,
    shorthands=SHORTHANDS,
    command_defaults={"quantiles": "0.1"},
)
