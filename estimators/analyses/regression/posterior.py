"""A regression with a prior on some of its coefficients or common parameters."""

from collections.abc import Iterator

import numpy as np

from estimators.analyses.priors import (
    check_family,
    no_posterior,
    parameter_prior,
    pointer_to,
    prior_warnings,
    priors_used,
)
from estimators.analyses.regression.data import MOST_BOUNDED_FACTORS, RegressionData
from estimators.analyses.regression.schema import RegressionReply, RegressionRequest
from estimators.analyses.replies import Caution
from estimators.analyses.unused_options import changed, unused
from estimators.errors import InvalidRequest
from estimators.fitting.posterior import draw_posterior
from estimators.fitting.posterior.prior import NormalPrior
from estimators.fitting.regression.existence import Extent, allows_no_spread, runaway_life
from estimators.fitting.regression.fit import RegressionFit, fit_regression
from estimators.limits import Limits
from estimators.mentions import option
from estimators.models.posterior import RegressionPosterior, fit_at_medians
from estimators.models.regression import INTERCEPT
from estimators.types import Array
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.cost import posterior_cost
from estimators.wording import listed


def regression_posterior(request: RegressionRequest, data: RegressionData, limits: Limits) -> RegressionPosterior:
    """Call it with floating-point warnings off."""
    model, sample = data.model, data.on_axis.whole
    check_family(model.stated)
    priors = [_prior_on(name, request, data) for name in request.prior]
    _check_work(request, data, limits)
    if not (data.failed.any() or INTERCEPT in request.prior):
        raise no_posterior([INTERCEPT], "No unit failed, and nothing else sets an upper limit on the life")
    extent = Extent.of(data.on_axis)
    flat_spread = [parameter.name for parameter in model.common if parameter.name not in request.prior]
    if flat_spread and len(flat_spread) == len(model.common) and allows_no_spread(extent, data.covariates):
        raise no_posterior(flat_spread, "The relationship can pass exactly through every failure")

    draws = draw_posterior(model.on_axis, sample, priors, _start(data, extent, priors))
    if not draws.found[0]:
        raise no_posterior([name for name in data.design.names if name not in request.prior] + flat_spread)
    fit = fit_at_medians(model.on_axis, sample, draws)
    bounding = None if request.interval == "none" else Bounding("auto", request.confidence, request.sides)
    return RegressionPosterior(
        model,
        fit,
        data.on_axis,
        data.basis,
        data.design.names,
        request.known,
        bounding=bounding,
        draws=draws,
        priors=priors,
    )


def maximum_if_any(data: RegressionData) -> RegressionFit | None:
    """The tests of the model stand on it, so that a poor prior is not blamed on the relationship."""
    extent = Extent.of(data.on_axis)
    if not data.failed.any() or runaway_life(extent, data.covariates) is not None:
        return None
    if data.model.spread_may_vanish and allows_no_spread(extent, data.covariates):
        return None
    maximum = fit_regression(data.model.on_axis, data.on_axis.whole)
    return maximum if maximum.found[0] else None


def add_priors(request: RegressionRequest, posterior: RegressionPosterior, reply: RegressionReply) -> None:
    reply.prior = priors_used(posterior, request.prior)
    reply.warnings = [
        *_unused_options(request),
        *prior_warnings(reply.prior, {**reply.parameters, **reply.coefficients}, bool(posterior.sample.failed()[0])),
        *(warning for warning in reply.warnings if warning.code != "no_failures"),  # which says there is no estimate
    ]


def _unused_options(request: RegressionRequest) -> Iterator[Caution]:
    if request.interval != "none":
        reason = f"with a {option('prior')} the bounds are credible bounds, which are found in only one way."
        yield from unused(changed(request, "interval", "ended_by"), reason)


def _prior_on(name: str, request: RegressionRequest, data: RegressionData) -> NormalPrior:
    model, terms, stated = data.model, data.design.names, request.prior[name]
    common = [parameter.name for parameter in model.common]
    if name in terms and name in common:
        problem = f"{name} names both a stress and a parameter. Rename the stress."
    elif name in common or name in request.known:
        return parameter_prior(model.stated, name, stated)
    elif name in (INTERCEPT, *terms):
        intercept = np.append(1, data.basis.covariates(np.zeros(len(terms))))
        weights = intercept if name == INTERCEPT else np.append(0, data.basis.transform[terms.index(name)])
        return NormalPrior(name, "location", *stated.normal(stated.lower, stated.upper), weights)
    elif any(term.stress == name and term.known is not None for term in request.terms):
        problem = f"The coefficient of {name} is held in {option('terms')}, so it cannot have a prior too. Drop one."
    else:
        problem = f"{name[:40]!a} is not estimated here. A prior may be on {listed([*terms, *common, INTERCEPT], 20)}."
    raise InvalidRequest(problem, pointer_to(name))


def _check_work(request: RegressionRequest, data: RegressionData, limits: Limits) -> None:
    at_each_use = 2 + len(request.quantiles) + len(request.reliability_at) + len(request.hazard_at)
    quantities = len(request.use) * at_each_use + min(len(data.tested), MOST_BOUNDED_FACTORS)
    rows = data.on_axis.whole.rows * (3 if data.model.stated.family.name == "gamma" else 1)
    work = posterior_cost(data.model.on_axis, rows, quantities, len(data.design.names))
    limits.check_request_work(work, f"Ask for fewer use conditions or quantities, or leave out {option('prior')}.")


def _start(data: RegressionData, extent: Extent, priors: list[NormalPrior]) -> Array:
    """The coefficients by least squares, through each prior's mean and the middle of each sample with a failure."""
    last, first = extent
    failed = np.isfinite(first)
    times = np.where(np.isfinite(last), (first + last) / 2, first)[failed]
    spread = 1.0 if data.model.log_time or not times.any() else np.abs(times).mean()
    of_life = [prior for prior in priors if prior.role == "location"]
    design = np.insert(data.covariates[failed], 0, 1, axis=1) / spread
    design = np.vstack([design, *(prior.weights / prior.deviation for prior in of_life)])
    targets = np.append(times / spread, [prior.mean / prior.deviation for prior in of_life])
    return np.asarray(np.linalg.lstsq(design, targets)[0][1:, None])
