"""An estimate, from its request to its reply."""

import numpy as np

from estimators.analyses.estimate.reply import EstimateReply, MethodEstimate, NotFitted
from estimators.analyses.estimate.report import report
from estimators.analyses.estimate.request import EstimateOptions, EstimateRequest
from estimators.analyses.estimate.warnings import warn_of_a_possible_count, warn_of_poor_approximations
from estimators.analyses.replies import SampleSummary
from estimators.errors import InvalidRequest, NoEstimate
from estimators.fitting.methods import chosen_methods, fits
from estimators.fitting.model import Model
from estimators.fitting.rank_regression import RANK_REGRESSIONS
from estimators.fitting.ranks import check_points
from estimators.lifedata.condensing import LARGE, condensed
from estimators.lifedata.observations import Observations
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes import schemed_sample
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.bounds.choice import is_regular
from estimators.uncertainty.bounds.weibayes import weibayes_applies
from estimators.uncertainty.cost import bounds_cost, fit_cost, late_entry_correction_cost, row_weight, searches
from estimators.uncertainty.quantities import Quantities


def estimate(request: EstimateRequest, limits: Limits = DEFAULT_LIMITS) -> EstimateReply:
    reply = estimate_from(request.data.observations(limits), request, limits)
    warn_of_a_possible_count(request.data, reply.estimates)
    return reply


def estimate_from(
    observations: Observations, options: EstimateOptions, limits: Limits = DEFAULT_LIMITS
) -> EstimateReply:
    model = Model.of(options.distribution, options.known, options.estimate)
    _check_age(options)
    model.check(observations)
    sample, scheme = schemed_sample(observations, options.scheme, limits)
    if options.scheme:
        model.check_scheme(sample)
    methods = chosen_methods(options.methods, model, scheme)
    quantities = Quantities(model, options.reliability_at, options.quantiles, options.hazard_at, options.age, mean=True)
    bounding = None
    if "mle" in methods and model.free:
        bounding = Bounding.asked_by(options, model, scheme, lambda: np.random.default_rng(options.seed))
    _check_work(options, model, sample, bounding, limits)
    if any(method in RANK_REGRESSIONS for method in methods):
        check_points(sample, options.ranking, limits)
    estimates: dict[str, MethodEstimate] = {}
    not_fitted = []
    for method, fit in fits(methods, model, sample, options.ranking):
        try:
            if not (method == "mle" and bounding and not fit.found[0] and weibayes_applies(model, sample)):
                fit.require()
            estimates[method] = report(fit, sample, quantities, options.known, bounding if method == "mle" else None)
        except NoEstimate as error:
            if method == "mle":
                raise
            not_fitted.append(NotFitted(method=method, detail=error.detail))
    if not estimates:
        raise NoEstimate(not_fitted[0].detail)
    warn_of_poor_approximations(estimates)
    summary = SampleSummary.of(sample)
    return EstimateReply(distribution=options.distribution, sample=summary, estimates=estimates, not_fitted=not_fitted)


def _check_age(options: EstimateOptions) -> None:
    for index, time in enumerate(options.reliability_at):
        if options.age is not None and time < options.age:
            raise InvalidRequest(
                f"R({time:.10g}) is asked for a unit that has already survived to {options.age:.10g}. "
                "With age, each time is the unit's total age, and not the further time.",
                f"/reliability_at/{index}",
            )


def _check_work(
    options: EstimateOptions, model: Model, sample: Sample, bounding: Bounding | None, limits: Limits
) -> None:
    interval = bounding.interval if bounding else "none"
    quantities = len(options.reliability_at) + len(options.quantiles) + len(options.hazard_at)
    quantities += 0 if options.age is None else len(options.quantiles) + 1
    rows: float = sample.rows
    if interval == "bootstrap":  # a resample has a row for each failure, or for each unit
        rows = max(rows, float((sample.failed() if bounding and bounding.scheme else sample.units())[0]))
    elif not model.family.form.kinked:  # condensed; only a slow search is worth a sort to learn how far
        rows = condensed(sample).rows if model.outer_role else min(rows, 4 * LARGE + len(sample.interval_upper))
    weight, repeats = row_weight(model, sample), searches(model, sample.has_spans, len(sample.entries) > 0)
    work = repeats * (weight * sample.rows + fit_cost(model, weight * rows))
    work += bounds_cost(model, weight * rows, quantities, interval, options.resamples, repeats)
    if len(sample.entries) and interval in ("auto", "corrected_likelihood") and is_regular(model):
        work += late_entry_correction_cost(model, weight * sample.rows, quantities)
    limits.check_request_work(work, "Ask for fewer quantities or resamples, or for wald bounds or none.")
