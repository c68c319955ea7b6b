"""An estimate, from its request to its reply. Its steps take a batch of samples as readily as one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.estimate.bayes import posterior_estimate, posterior_of
from estimators.analyses.estimate.reply import TOO_LARGE, is_too_large, method_estimates
from estimators.analyses.estimate.schema import (
    ESTIMATES,
    EstimateOptions,
    EstimateReply,
    EstimateRequest,
    NotFitted,
)
from estimators.analyses.estimate.warnings import inner_warnings, unused_options, warn_of_poor_approximations
from estimators.analyses.priors import PRIOR_SHORTHAND
from estimators.analyses.replies import SampleSummary
from estimators.arrays import each
from estimators.errors import InvalidRequest, NoEstimate
from estimators.families.family import Point
from estimators.fitting.fit import Fit
from estimators.fitting.methods import BAYES, chosen_methods, fits, leading_method
from estimators.fitting.model import Model
from estimators.fitting.rank_regression import RANK_REGRESSIONS, check_points
from estimators.lifedata.condensing import LARGE, condensed
from estimators.lifedata.observations import Observations
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes import schemed_sample
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.mentions import option
from estimators.models.distribution import FittedDistribution
from estimators.models.posterior import DistributionPosterior
from estimators.types import Json
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.bounds.choice import is_regular
from estimators.uncertainty.bounds.weibayes import weibayes_applies
from estimators.uncertainty.cost import (
    bounds_cost,
    fit_cost,
    late_entry_correction_cost,
    posterior_cost,
    row_weight,
    searches,
)
from estimators.uncertainty.life_quantities import Asked, family_quantities, parameter_quantities
from estimators.uncertainty.quantities import QuantityStack

LESS_WORK = f"Ask for fewer quantities or resamples, or set {option('interval')} to wald or none."


@dataclass(frozen=True)
class FittedEstimate:
    estimator: "Estimator"
    sample: Sample
    fits: dict[str, Fit]
    """By method, whether or not it has an estimate."""
    by_method: dict[str, FittedDistribution]
    """Those that have one, or a Weibayes bound. Only the MLE and the posterior have bounds."""

    @property
    def life(self) -> FittedDistribution:
        """The posterior, or else the MLE, or else the first method."""
        return self.by_method[leading_method(self.by_method)]

    def check_work(self, quantities: int, limits: Limits) -> None:
        """Of bounds on so many quantities."""
        limits.check_request_work(self.estimator.work(self.sample, quantities), LESS_WORK)


def fit(request: EstimateRequest, limits: Limits = DEFAULT_LIMITS) -> FittedEstimate:
    return fit_observations(request.data.observations(limits), request, limits)


@np.errstate(all="ignore")
def fit_observations(observations: Observations, options: EstimateOptions, limits: Limits) -> FittedEstimate:
    model = checked_model(options)
    sample, scheme = checked_sample(model, observations, options.scheme, limits)
    estimator = Estimator(options, model, scheme)
    limits.check_request_work(estimator.work(sample), LESS_WORK)
    fits = estimator.fits(sample, limits)
    outcomes = {method: estimator.fitted_alone(method, fit, sample) for method, fit in fits.items()}
    by_method = {method: each for method, each in outcomes.items() if not isinstance(each, NoEstimate)}
    if request := estimator.with_prior:
        with_estimates = {method: each for method, each in by_method.items() if each.found}
        return FittedEstimate(estimator, sample, fits, {BAYES: posterior_of(request, model, sample)} | with_estimates)
    leading = outcomes.get("mle") or next(iter((by_method or outcomes).values()))
    if isinstance(leading, NoEstimate):
        raise leading
    return FittedEstimate(estimator, sample, fits, by_method)


def write_reply(options: EstimateOptions, fitted: FittedEstimate, limits: Limits) -> EstimateReply:
    estimator = fitted.estimator
    if options is not estimator.options:
        estimator = Estimator(options, estimator.model, estimator.scheme)
        limits.check_request_work(estimator.work(fitted.sample), LESS_WORK)
    if isinstance(fitted.life, DistributionPosterior):
        outcome: Estimates | NoEstimate = estimator.written_with(fitted.life, fitted.fits)
    else:
        [outcome] = estimator.written(
            fitted.fits, fitted.sample, fitted.by_method if estimator is fitted.estimator else {}
        )
    if isinstance(outcome, NoEstimate):
        raise outcome
    return EstimateReply(
        distribution=options.distribution,
        sample=SampleSummary.of(fitted.sample),
        estimates=outcome.by_method,
        not_fitted=outcome.not_fitted,
    )


def checked_model(options: EstimateOptions) -> Model:
    model = _model(options.distribution, tuple(options.known.items()), tuple(options.estimate))
    for index, time in enumerate(options.reliability_at):
        if options.age is not None and time < options.age:
            raise InvalidRequest(
                f"R({time:.10g}) is asked for a unit that has already survived to {options.age:.10g}. "
                f"With {option('age')}, each time is the unit's total age, and not the further time.",
                f"/reliability_at/{index}",
            )
    return model


# A script that fits many small samples would otherwise spend a tenth of its time in building these two again.
@lru_cache(maxsize=32)
def _model(distribution: str, known: tuple[tuple[str, float], ...], estimate: tuple[str, ...]) -> Model:
    return Model.of(distribution, dict(known), estimate)


@lru_cache(maxsize=32)
def _quantities(model: Model, *places: tuple[float, ...], age: float | None) -> QuantityStack[Point]:
    reliability_at, quantiles, hazard_at = places
    asked = Asked(reliability_at, quantiles, hazard_at, age, mean=True)
    return QuantityStack([*parameter_quantities(model), *family_quantities(model, asked)])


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

    by_method: dict[str, Any]
    """Each is a `MethodEstimate`, or as a rule its fields."""
    not_fitted: list[NotFitted]


class Estimator:
    """The methods and bounds that a request asks for, for samples under one kind of scheme."""

    def __init__(self, options: EstimateOptions, model: Model, scheme: BaseScheme | None) -> None:
        self.options = options
        self.model = model
        self.scheme = scheme
        self.with_prior = options if isinstance(options, EstimateRequest) and options.prior else None
        self.methods = chosen_methods(options.methods, model, scheme, has_prior=bool(self.with_prior))
        places = map(tuple, (options.reliability_at, options.quantiles, options.hazard_at))
        self.quantities = _quantities(model, *places, age=options.age)
        self.bounding = None
        if "mle" in self.methods and model.free:
            self.bounding = Bounding.asked_by(options, model, scheme, partial(np.random.default_rng, options.seed))

    def work(self, sample: Sample, quantities: int | None = None) -> float:
        """For each replication, with bounds on so many quantities; by default, on those that are asked for."""
        options, model, bounding = self.options, self.model, self.bounding
        interval = bounding.interval if bounding else "none"
        if quantities is None:
            quantities = len(self.quantities) - len(model.free) - 1
        rows: float = sample.rows
        if interval == "bootstrap":  # a resample has a row for each failure, or for each unit
            rows = max(rows, float((sample.failed() if bounding and bounding.scheme else sample.units()).mean()))
        elif not model.family.form.kinked:  # condensed; only a slow search is worth a sort to learn how far
            rows = condensed(sample).rows if model.outer_role else min(rows, 4 * LARGE + len(sample.interval_upper))
        weight, repeats = row_weight(model, sample), searches(model, sample.has_spans, len(sample.entries) > 0)
        work = repeats * (weight * sample.rows + fit_cost(model, weight * rows))
        if len(sample.entries) and interval in ("auto", "corrected_likelihood") and is_regular(model):
            work += late_entry_correction_cost(model, weight * sample.rows, quantities)
        if self.with_prior:
            work += posterior_cost(model, weight * rows, quantities)
        return work + bounds_cost(model, weight * rows, quantities, interval, options.resamples, repeats)

    def fits(self, sample: Sample, limits: Limits, mle: Fit | None = None) -> dict[str, Fit]:
        """By each method. A caller that has the MLE already may pass it."""
        ranking = self.options.ranking
        if not set(self.methods).isdisjoint(RANK_REGRESSIONS):
            check_points(sample, ranking, limits)
        return dict(fits(self.methods, self.model, sample, ranking, mle))

    def fitted(self, method: str, fit: Fit, sample: Sample) -> FittedDistribution:
        return FittedDistribution(fit, sample, self.options.known, bounding=self.bounding if method == "mle" else None)

    def fitted_alone(self, method: str, fit: Fit, sample: Sample) -> FittedDistribution | NoEstimate:
        """For one replication, or why it has no estimate. Call it with floating-point warnings off."""
        fitted = self.fitted(method, fit, sample)
        if not (fitted.found or (fitted.bounding and weibayes_applies(self.model, sample)[0])):
            return fit.refusal(fit.fault[0])
        return NoEstimate(TOO_LARGE) if is_too_large(fitted)[0] else fitted

    def written(
        self, fits: dict[str, Fit], sample: Sample, made: Mapping[str, FittedDistribution] = {}
    ) -> list[Estimates | NoEstimate]:
        """For each replication. It raises an `InvalidRequest` where the bounds do not suit such data. `made` holds the
        fitted models that the caller has, which so keep what the reply finds for the questions that follow it."""
        leading = "mle" if "mle" in fits else self.methods[0]
        outcomes = [
            self._of_method(made.get(method) or self.fitted(method, fit, sample), method == leading)
            for method, fit in fits.items()
        ]
        if len(outcomes) == 1:  # there is nothing to gather
            return [one if isinstance(one, NoEstimate) else Estimates({leading: one}, []) for one in outcomes[0]]
        return [self._gathered(of_sample) for of_sample in zip(*outcomes, strict=True)]

    def written_with(self, posterior: DistributionPosterior, fits: dict[str, Fit]) -> Estimates:
        """For one sample. Its posterior leads, so it needs no other method to have an estimate."""
        assert self.with_prior
        outcomes = [
            self._of_method(self.fitted(method, fit, posterior.sample), method == "mle")[0]
            for method, fit in fits.items()
        ]
        others, not_fitted = self._sorted(outcomes)
        mle_warnings = others["mle"]["warnings"] if "mle" in others else []
        bayes = posterior_estimate(self.with_prior, posterior, self.quantities, mle_warnings)
        return Estimates({BAYES: bayes} | others, not_fitted)

    def run(self, sample: Sample, limits: Limits, mle: Fit | None = None) -> list[Estimates | NoEstimate]:
        return self.written(self.fits(sample, limits, mle), sample)

    def _of_method(self, fitted: FittedDistribution, judges_fit: bool) -> list[Json | NoEstimate]:
        fit, sample = fitted.fit, fitted.sample
        if not np.count_nonzero(fit.fault):
            return method_estimates(fitted, self.quantities, judges_fit)
        faults = each(fit.fault, sample.replications)
        refusals = {fault: fit.refusal(fault) for fault in set(faults) if fault}
        has_bound_alone = ~fit.found & weibayes_applies(self.model, sample) & bool(fitted.bounding)
        outcomes: dict[int, Json | NoEstimate] = {}
        for chosen in (fit.found, has_bound_alone):
            if len(which := np.flatnonzero(chosen)):
                estimates = method_estimates(fitted.take(which), self.quantities, judges_fit)
                outcomes.update(zip(which.tolist(), estimates, strict=True))
        return [outcomes[at] if at in outcomes else refusals[fault] for at, fault in enumerate(faults)]

    def _gathered(self, outcomes: tuple[Json | NoEstimate, ...]) -> Estimates | NoEstimate:
        estimates, not_fitted = self._sorted(outcomes)
        if not_fitted and "mle" in self.methods and isinstance(mle := outcomes[self.methods.index("mle")], NoEstimate):
            return mle
        return Estimates(estimates, not_fitted) if estimates else NoEstimate(not_fitted[0].marked)

    def _sorted(self, outcomes: Sequence[Json | NoEstimate]) -> Estimates:
        estimates, not_fitted = {}, []
        for method, outcome in zip(self.methods, outcomes, strict=True):
            if not isinstance(outcome, NoEstimate):
                estimates[method] = outcome
            else:
                not_fitted.append(NotFitted(method=method, detail=outcome.marked))
        warn_of_poor_approximations(estimates)
        return Estimates(estimates, not_fitted)


ANALYSIS = Analysis(
    name="estimate",
    path="/v1/estimates",
    tag="Estimates",
    summary="Fit a distribution to a life test",
    description="Gives the parameters, the mean life, R(t), the hazard and B-lives by each method, with bounds on the "
    "MLE. A `prior` adds the posterior, with credible bounds.\n\nWhere the likelihood has no maximum and there is no "
    "prior, the answer is a 422 with the code `no_estimate`, and never a number.",
    examples=ESTIMATES,
    request=EstimateRequest,
    reply=EstimateReply,
    fit=fit,
    write_reply=write_reply,
    inner_warnings=inner_warnings,
    unused_options=unused_options,
    shorthands={"prior": PRIOR_SHORTHAND},
    command_defaults={"quantiles": "0.1"},
)
