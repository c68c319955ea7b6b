"""An estimate, from its request to its reply. Its steps take a batch of samples as readily as one."""

from typing import NamedTuple

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.estimate.report import reports
from estimators.analyses.estimate.schema import (
    ESTIMATES,
    EstimateOptions,
    EstimateReply,
    EstimateRequest,
    MethodEstimate,
    NotFitted,
)
from estimators.analyses.estimate.warnings import warn_of_poor_approximations
from estimators.analyses.replies import SampleSummary
from estimators.arrays import each
from estimators.errors import InvalidRequest, NoEstimate
from estimators.fitting.fit import Fit
from estimators.fitting.methods import chosen_methods, fits
from estimators.fitting.model import Model
from estimators.fitting.rank_regression import RANK_REGRESSIONS
from estimators.fitting.ranks import check_points
from estimators.lifedata.condensing import LARGE, condensed
from estimators.lifedata.observations import Observations
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes import schemed_sample
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.bounds.choice import is_regular
from estimators.uncertainty.bounds.weibayes import weibayes_applies
from estimators.uncertainty.cost import bounds_cost, fit_cost, late_entry_correction_cost, row_weight, searches
from estimators.uncertainty.quantities import Quantities

LESS_WORK = "Ask for fewer quantities or resamples, or set interval to wald or none."


def estimate(request: EstimateRequest, limits: Limits = DEFAULT_LIMITS) -> EstimateReply:
    return estimate_from(request.data.observations(limits), request, limits)


def estimate_from(
    observations: Observations, options: EstimateOptions, limits: Limits = DEFAULT_LIMITS
) -> EstimateReply:
    model = checked_model(options)
    sample, scheme = checked_sample(model, observations, options.scheme, limits)
    estimator = Estimator(options, model, scheme)
    limits.check_request_work(estimator.work(sample), LESS_WORK)
    [outcome] = estimator.run(sample, limits)
    if isinstance(outcome, NoEstimate):
        raise outcome
    (estimates, not_fitted), summary = outcome, SampleSummary.of(sample)
    return EstimateReply(distribution=options.distribution, sample=summary, estimates=estimates, not_fitted=not_fitted)


def checked_model(options: EstimateOptions) -> Model:
    model = Model.of(options.distribution, options.known, options.estimate)
    for index, time in enumerate(options.reliability_at):
        if options.age is not None and time < options.age:
            raise InvalidRequest(
                f"R({time:.10g}) is asked for a unit that has already survived to {options.age:.10g}. "
                "With age, each time is the unit's total age, and not the further time.",
                f"/reliability_at/{index}",
            )
    return model


def checked_sample(
    model: Model, observations: Observations, stated: BaseScheme | None, limits: Limits
) -> tuple[Sample, BaseScheme | None]:
    model.check(observations)
    sample, scheme = schemed_sample(observations, stated, limits)
    if stated:
        model.check_scheme(sample)
    return sample, scheme


class Estimates(NamedTuple):
    """Of one sample."""

    by_method: dict[str, MethodEstimate]
    not_fitted: list[NotFitted]


class Estimator:
    """The methods and bounds that a request asks for, for samples under one kind of scheme."""

    def __init__(self, options: EstimateOptions, model: Model, scheme: BaseScheme | None) -> None:
        self._options, self._model = options, model
        self.methods = chosen_methods(options.methods, model, scheme)
        asked = options.reliability_at, options.quantiles, options.hazard_at
        self.quantities = Quantities(model, *asked, options.age, mean=True)
        self.bounding = None
        if "mle" in self.methods and model.free:
            self.bounding = Bounding.asked_by(options, model, scheme, lambda: np.random.default_rng(options.seed))

    def work(self, sample: Sample) -> float:
        """For each replication."""
        options, model, bounding = self._options, self._model, self.bounding
        interval = bounding.interval if bounding else "none"
        quantities = len(options.reliability_at) + len(options.quantiles) + len(options.hazard_at)
        quantities += 0 if options.age is None else len(options.quantiles) + 1
        rows: float = sample.rows
        if interval == "bootstrap":  # a resample has a row for each failure, or for each unit
            rows = max(rows, float((sample.failed() if bounding and bounding.scheme else sample.units()).mean()))
        elif not model.family.form.kinked:  # condensed; only a slow search is worth a sort to learn how far
            rows = condensed(sample).rows if model.outer_role else min(rows, 4 * LARGE + len(sample.interval_upper))
        weight, repeats = row_weight(model, sample), searches(model, sample.has_spans, len(sample.entries) > 0)
        work = repeats * (weight * sample.rows + fit_cost(model, weight * rows))
        if len(sample.entries) and interval in ("auto", "corrected_likelihood") and is_regular(model):
            work += late_entry_correction_cost(model, weight * sample.rows, quantities)
        return work + bounds_cost(model, weight * rows, quantities, interval, options.resamples, repeats)

    def run(self, sample: Sample, limits: Limits, mle: Fit | None = None) -> list[Estimates | NoEstimate]:
        """For each replication. It raises an `InvalidRequest` where the bounds do not suit such data. A caller that
        has the MLE already may pass it."""
        if any(method in RANK_REGRESSIONS for method in self.methods):
            check_points(sample, self._options.ranking, limits)
        outcomes = [
            self._reports(fit, sample, self.bounding if method == "mle" else None)
            for method, fit in fits(self.methods, self._model, sample, self._options.ranking, mle)
        ]
        return [self._gathered(own) for own in zip(*outcomes, strict=True)]

    def _reports(self, fit: Fit, sample: Sample, bounding: Bounding | None) -> list[MethodEstimate | NoEstimate]:
        quantities, known = self.quantities, self._options.known
        if not np.count_nonzero(fit.fault):
            return reports(fit, sample, quantities, known, bounding)
        faults = each(fit.fault, sample.replications)
        refusals = {fault: fit.refusal(fault) for fault in set(faults) if fault}
        outcomes: dict[int, MethodEstimate | NoEstimate] = {}
        for chosen in (fit.found, ~fit.found & weibayes_applies(self._model, sample) & bool(bounding)):
            if len(which := np.flatnonzero(chosen)):
                own = reports(fit.take(which), sample.take(which), quantities, known, bounding)
                outcomes.update(zip(which.tolist(), own, strict=True))
        return [outcomes[at] if at in outcomes else refusals[fault] for at, fault in enumerate(faults)]

    def _gathered(self, outcomes: tuple[MethodEstimate | NoEstimate, ...]) -> Estimates | NoEstimate:
        estimates, not_fitted = {}, []
        for method, outcome in zip(self.methods, outcomes, strict=True):
            if not isinstance(outcome, NoEstimate):
                estimates[method] = outcome
            elif method == "mle":
                return outcome
            else:
                not_fitted.append(NotFitted(method=method, detail=outcome.detail))
        warn_of_poor_approximations(estimates)
        return Estimates(estimates, not_fitted) if estimates else NoEstimate(not_fitted[0].detail)


ANALYSIS = Analysis(
    name="estimate",
    path="/v1/estimates",
    tag="Estimates",
    summary="Fit a distribution to a life test",
    description="Gives the parameters, the mean life, R(t), the hazard and B-lives by each method, with bounds on the "
    "MLE.\n\nWhere the likelihood has no maximum, the answer is a 422 with the code `no_estimate`, and never a number.",
    examples=ESTIMATES,
    request=EstimateRequest,
    reply=EstimateReply,
    fit=lambda request, limits: None,
    write_reply=lambda request, fitted, limits: estimate(request, limits),
    command_defaults={"quantiles": "0.1"},
)
