"""A regression, from its request to its fitted model, and from that to its reply."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.gathering import about
from estimators.analyses.intervals import (
    endings_taken,
    interval_fields,
    interval_of,
    numbers,
    open_bounds,
    rows_of,
    uncorrected_bounds,
)
from estimators.analyses.regression.assumptions import tests_of
from estimators.analyses.regression.data import (
    MOST_BOUNDED_FACTORS,
    AnyData,
    RegressionData,
    listed_samples,
    regression_cost,
)
from estimators.analyses.regression.design import (
    Design,
    Stresses,
    check_interval,
    condition_name,
    frees_life_alone,
    no_peak,
    no_peak_under_steps,
)
from estimators.analyses.regression.posterior import add_priors, maximum_if_any, regression_posterior
from estimators.analyses.regression.schema import (
    FIRST_SAMPLES,
    REGRESSIONS,
    SHORTHANDS,
    RegressionOptions,
    RegressionReply,
    RegressionRequest,
    RegressionTests,
    UnlistedSamples,
    UseProfile,
    stress_columns,
)
from estimators.analyses.regression.stepped_data import SteppedData
from estimators.analyses.regression.steps import Profile, life_under
from estimators.analyses.regression.warnings import far_use, profile_warnings, regression_warnings, unused_options
from estimators.analyses.replies import Caution, Estimated, Interval, SampleSummary, finite
from estimators.errors import InvalidRequest, NoEstimate
from estimators.families.family import Point
from estimators.fitting.regression.fit import RegressionFit, fit_regression
from estimators.fitting.regression.model import Basis, RegressionModel
from estimators.fitting.regression.thinning import LARGE
from estimators.lifedata.levels import At, combinations
from estimators.lifedata.pooling import PooledSamples
from estimators.lifedata.sample_table import SampleTable
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.mentions import option
from estimators.models.fitted import Curve, Estimates
from estimators.models.held_regression import HeldRegression, fit_without_failures
from estimators.models.posterior import RegressionPosterior
from estimators.models.profile_life import FittedProfile
from estimators.models.regression import INTERCEPT, FittedRegression, RegressionQuantities
from estimators.types import Array, Json
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.life_quantities import Asked

_NO_PRIOR = (
    f"A {option('prior')} cannot be used where the stress varies, on test or in use. Leave it out, or hold that value "
    f"with {option('known')} or in {option('terms')}."
)
_UNBOUNDED_FACTORS = Caution(
    code="many_conditions",
    message=f"With more than {MOST_BOUNDED_FACTORS} test conditions, the acceleration factors have no bounds.",
)


@dataclass(frozen=True)
class Regression:
    """The checked data, and the model that was fitted to them."""

    data: AnyData
    fitted: FittedRegression
    request: RegressionRequest
    limits: Limits
    jacobian: float
    """What must be added to the fit's log-likelihood, to put it on the data's own scale of time."""

    @property
    def fit(self) -> RegressionFit:
        return self.fitted.fit

    @property
    def found(self) -> bool:
        """Otherwise no unit failed, and there are bounds alone."""
        return bool(self.fit.found[0])

    @property
    def log_likelihood(self) -> float:
        """On the data's own scale of time."""
        return float(self.fit.log_likelihood[0]) + self.jacobian

    @property
    def searched_rows(self) -> int | None:
        """How many rows the searches for bounds go over, where that is fewer than all."""
        if self.fitted.bounding is None or self.fitted.bounding.interval == "wald":
            return None
        working = self.fitted.working("likelihood")
        return None if working is self.fitted else working.sample.rows

    @cached_property
    def tests(self) -> RegressionTests:
        if not (self.found and isinstance(self.data, RegressionData)):
            return RegressionTests()
        with np.errstate(all="ignore"):
            maximum = maximum_if_any(self.data) if self.request.prior else self.fit
            return tests_of(self.data, maximum, self.request.seed) if maximum else RegressionTests()

    @np.errstate(all="ignore")
    def at(self, condition: At) -> FittedRegression:
        """The life at these levels of the stresses."""
        design = self.data.design
        stresses = design.stresses([condition], "/use/{}")
        return self.fitted.at(design.conditions(stresses))

    @np.errstate(all="ignore")
    def under(self, profile: UseProfile, pointer: str = "") -> FittedProfile:
        """The life under stresses that vary."""
        if self.request.prior:
            raise InvalidRequest(_NO_PRIOR, "/prior")
        return life_under(Profile(profile.steps, f"{pointer}/steps"), profile.repeat, self.data.design, self.fitted)

    @np.errstate(all="ignore")
    def warnings_under(self, profile: UseProfile) -> list[Caution]:
        return list(profile_warnings(profile, self.data, self.fit))

    @np.errstate(all="ignore")
    def warnings_at(self, condition: At) -> list[Caution]:
        """Those that the life there deserves for lying far outside the test."""
        return list(far_use([condition], self.data, self.fit))

    def life(self, stresses: Stresses) -> Array:
        """The life parameter at some conditions."""
        return self.data.life(self.fit, stresses)

    def point(self, life: Array) -> Point:
        """Of `model.at_condition`."""
        return self.data.model.in_time(self.fit.point._replace(location=life))

    @np.errstate(all="ignore")
    def b_lives(self, stresses: Stresses, probabilities: Array) -> Curve:
        """Each B-life at every one of these conditions in turn, all bounded in one search."""
        data, design = self.data, self.data.design
        conditions = design.conditions(stresses)
        work = regression_cost(
            data.model,
            design,
            data.effective_rows,
            data.has_late_entry,
            interval=self.request.interval,
            uses=len(conditions.offsets),
            at_each_use=len(probabilities),
            searched_rows=self.searched_rows,
        )
        self.limits.check_request_work(work, "Ask for wald bounds or none.")
        asked = Asked(quantiles=probabilities)
        quantities = RegressionQuantities(data.model, data.basis, design.names, asked, conditions)
        return self.fitted.estimates(quantities).curve(slice(quantities.common.stop, None))


@np.errstate(all="ignore")
def fit(request: RegressionRequest, limits: Limits = DEFAULT_LIMITS) -> Regression:
    model = RegressionModel.of(request.distribution, request.known)
    bounding = bounding_of(request, model)
    table = SampleTable.of(request.samples)
    is_stepped = bool(request.steps or table.steps)
    if request.prior and is_stepped:
        raise InvalidRequest(_NO_PRIOR, "/prior")
    data = (SteppedData if is_stepped else RegressionData).of(request, table, model, limits)
    if request.prior and isinstance(data, RegressionData):
        return Regression(data, regression_posterior(request, data, limits), request, limits, data.jacobian)
    if data.failed.any():
        check_interval(request, model, data.design, data.samples.whole.has_spans)
    elif bounding is None:
        raise NoEstimate(f"No unit failed, so there is no estimate, only a bound. Set {option('interval')} to auto.")

    if isinstance(data, RegressionData):
        fitted = _fitted_on_axis(data, data.on_axis, request.known, bounding)
        jacobian = data.jacobian
    elif data.design.columns:
        fitted = data.steps.fitted(model, data.samples, request.known)
        jacobian = 0.0
        if not fitted.fit.found[0]:
            raise no_peak_under_steps(model, data.design)
    else:
        on_axis, jacobians = data.held_on_axis
        fitted = _fitted_on_axis(data, on_axis, request.known, bounding)
        jacobian = float(jacobians[0])
    regression = Regression(data, fitted.with_bounding(bounding), request, limits, jacobian)
    if data.samples.whole.rows > LARGE:
        data.check_work(request, limits, regression.searched_rows)
    return regression


def _fitted_on_axis(
    data: AnyData, on_axis: PooledSamples, known: Mapping[str, float], bounding: Bounding | None
) -> FittedRegression:
    model = data.model
    if bounding and not data.failed.any():
        maximum = fit_without_failures(model, on_axis, bounding)
    else:
        maximum = fit_regression(model.on_axis, on_axis.whole)
        if not maximum.found[0]:
            raise no_peak(model)
    return fitted_regression(model, data.design, data.basis, maximum, on_axis, known)


def fitted_regression(
    model: RegressionModel,
    design: Design,
    basis: Basis,
    fit: RegressionFit,
    on_axis: PooledSamples,
    known: Mapping[str, float],
) -> FittedRegression:
    """With no bounds as yet."""
    kind = HeldRegression if frees_life_alone(model, design) else FittedRegression
    return kind(model, fit, on_axis, basis, design.names, known)


def bounding_of(options: RegressionOptions, model: RegressionModel) -> Bounding | None:
    if model.on_axis.family.form.kinked and options.interval in ("wald", "corrected_likelihood"):
        raise InvalidRequest(
            f"{options.interval} bounds need a smooth likelihood, and the triangular's has corners. Use auto.",
            "/interval",
        )
    return Bounding.of(options)


@np.errstate(all="ignore")
def write_reply(request: RegressionRequest, regression: Regression, limits: Limits) -> RegressionReply:
    data, fitted = regression.data, regression.fitted
    if request is not regression.request:
        data.check_work(request, limits, regression.searched_rows)
    has_many_factors = bool(request.use) and len(data.conditions[0]) > MOST_BOUNDED_FACTORS
    asked = Asked(request.reliability_at, request.quantiles, request.hazard_at, mean=True)
    quantities = _quantities(request, data, asked, with_factors=not has_many_factors)
    estimates = fitted.estimates(quantities)
    if regression.found and not np.isfinite(estimates.values[quantities.parameters]).all():
        raise NoEstimate("A parameter is too large to be written as a number. Check the stresses for a stray value.")
    [rows] = rows_of(estimates)

    fields: Json = {"warnings": []}
    if fitted.bounding:
        fields = _interval_and_warnings(fitted, estimates, rows)
        fields["covariance"] = _add_errors([rows[index] for index in quantities.parameters], fitted)
    factors = rows[quantities.factors]
    if has_many_factors:
        unbounded = _quantities(request, data, Asked(), with_factors=True)
        [values] = numbers(fitted.values(unbounded)[unbounded.factors], 1)
        factors = [{"value": value} for value in values]
        if fitted.bounding:
            fields["warnings"].append(_UNBOUNDED_FACTORS)
    fields["tests"] = regression.tests
    fields["samples"] = _samples(data, factors)
    if unlisted := _unlisted(data):
        fields["unlisted"] = unlisted
        fields["warnings"].append(_left_out(unlisted))
    fields |= _arranged(request, regression, quantities, rows)
    for number, profile in enumerate(request.use_profiles):
        filed, warnings = _under_profile(regression, profile, number, asked)
        fields.setdefault("use_profiles", []).append(filed | {"parameters": fields["parameters"]})
        fields["warnings"] += warnings
    reply = RegressionReply.model_validate(fields)
    reply.warnings[:0] = regression_warnings(request, data, fitted, reply)
    if isinstance(fitted, RegressionPosterior):
        add_priors(request, fitted, reply)
    return reply


def _under_profile(
    regression: Regression, profile: UseProfile, number: int, asked: Asked
) -> tuple[Json, list[Caution]]:
    life = regression.under(profile, f"/use_profiles/{number}")
    estimates = life.estimates(life.quantities(asked))
    [rows] = rows_of(estimates)
    warnings = regression.warnings_under(profile)
    interval = interval_of(estimates)
    if interval and regression.found:
        first = len(estimates.quantities.parameters)
        by_name = {
            name: Estimated(**row) for name, row in zip(estimates.quantities.names[first:], rows[first:], strict=True)
        }
        warnings += uncorrected_bounds([name for name in estimates.uncorrected_names if name in by_name])
        warnings += open_bounds(by_name, interval)
    stated = {"steps": [step.model_dump(exclude_none=True) for step in profile.steps], "repeat": profile.repeat}
    return stated | {"hazard": []} | estimates.quantities.arranged(rows), about(f"Use profile {number + 1}", warnings)


def _quantities(request: RegressionRequest, data: AnyData, asked: Asked, with_factors: bool) -> RegressionQuantities:
    design = data.design
    compared = data.listed_conditions[0] if with_factors and request.use else np.arange(0)
    return RegressionQuantities(
        data.model,
        data.basis,
        design.names,
        asked,
        use=design.conditions(design.use),
        accelerated=design.conditions(design.tested_at(compared)),
        use_name=lambda use: condition_name(request.use[use]),
        accelerated_name=lambda condition: condition_name(data.tested[compared[condition]]),
    )


def _interval_and_warnings(fitted: FittedRegression, estimates: Estimates, rows: list[Json]) -> Json:
    bounding, bounds, quantities = estimates.bounding, estimates.bounds, estimates.quantities
    assert bounding
    assert bounds
    corrected = not bounds.uncorrected[quantities.parameters].all()
    [ending] = endings_taken(fitted, bounds.methods)
    fields = interval_fields(bounds.methods[0], bounding.confidence, bounding.sides, False, corrected)
    interval = Interval(**fields, **ending.fields)
    by_name = {name: Estimated(**row) for name, row in zip(quantities.names, rows, strict=True)}
    warnings = [*ending.warnings, *uncorrected_bounds(estimates.uncorrected_names)]
    if not np.isnan(estimates.values[0, 0]):  # with no failure, one warning says that a side of each is open
        warnings += open_bounds(by_name, interval)
    return {"interval": interval, "warnings": warnings}


def _add_errors(parameter_rows: list[Json], fitted: FittedRegression) -> Json | None:
    """Gives each its standard error, and returns their covariance."""
    sensitivities = fitted.parameter_sensitivities()[..., 0]
    errors = np.hypot.reduce(sensitivities, axis=0, initial=0)
    for row, error in zip(parameter_rows, errors.tolist(), strict=True):
        row["standard_error"] = finite(error)
    matrix = sensitivities.T @ sensitivities
    names = [INTERCEPT, *fitted.terms, *(parameter.name for parameter in fitted.model.common)]
    return {"parameters": names, "matrix": matrix.tolist()} if np.isfinite(matrix).all() else None


def _arranged(
    request: RegressionRequest, regression: Regression, quantities: RegressionQuantities, rows: list[Json]
) -> Json:
    model = regression.data.model
    held = {p.name: {"value": request.known.get(p.name, 0.0), "known": True} for p in model.stated.family.parameters}
    common = {p.name: row | {"known": False} for p, row in zip(model.common, rows[quantities.common], strict=True)}
    uses = []
    for use, at in enumerate(request.use):
        filed = quantities.each.arranged([rows[index] for index in quantities.at_use(use)])
        estimated = {name: row | {"known": False} for name, row in filed["parameters"].items()}
        uses.append({"at": at, "hazard": []} | filed | {"parameters": held | estimated})
    total_times = regression.data.total_times(regression.data.design.use)
    if total_times is not None:
        for filed, total_time in zip(uses, total_times.tolist(), strict=True):
            filed["total_time"] = finite(total_time)
    return {
        "distribution": request.distribution,
        "life_parameter": "ln(scale)" if model.life.name == "scale" else model.life.name,
        "coefficients": dict(zip([INTERCEPT, *regression.fitted.terms], rows[quantities.coefficients], strict=True)),
        "parameters": common | {name: held[name] for name in request.known},
        "log_likelihood": regression.log_likelihood,
        "aic": 2 * (len(quantities.parameters) - regression.log_likelihood),
        "use": uses,
    }


def _samples(data: AnyData, factors: list[Json]) -> list[Json]:
    """`factors` has a row for each listed condition, or none."""
    places: list[Json] = [{"at": at} for at in data.listed]
    if factors:
        _, conditions = data.listed_conditions
        for place, condition in zip(places, conditions.tolist(), strict=False):  # the levels on ramps have none
            place["acceleration_factor"] = factors[condition]
    if isinstance(data, SteppedData):
        places = [_with_steps(*each, places) for each in zip(data.stated, data.steps.level_numbers, strict=True)]
    for place, summary in zip(places, _summaries(data.counts[:, : len(places)]), strict=True):
        place["sample"] = summary
    return places


def _unlisted(data: AnyData) -> UnlistedSamples | None:
    counts = data.counts[:, listed_samples(data.samples.size) :]
    if not counts.size:
        return None
    [summary] = _summaries(counts.sum(axis=1, keepdims=True))
    return UnlistedSamples(samples=counts.shape[1], sample=summary)


def _left_out(unlisted: UnlistedSamples) -> Caution:
    return Caution(
        code="unlisted_samples",
        message=f"The units make {FIRST_SAMPLES + unlisted.samples:,} samples. All were fitted, but only the first "
        f"{FIRST_SAMPLES} are listed, with their counts and any acceleration factors.",
    )


def _with_steps(profile: Profile, level_numbers: list[int | None], levels: list[Json]) -> Json:
    steps = [
        step.model_dump(exclude_none=True) | ({} if number is None else levels[number])
        for step, number in zip(profile.steps, level_numbers, strict=True)
    ]
    return steps[0] if profile.is_constant else {"at": {}, "steps": steps}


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
    unused_options=unused_options,
    from_file="stresses",
    file_options=stress_columns,
    shorthands=SHORTHANDS,
    command_defaults={"quantiles": "0.1"},
)
