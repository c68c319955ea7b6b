"""The method `bayes` of an estimate: its posterior, and its part of the reply."""

from dataclasses import replace

from estimators.analyses.estimate.reply import TOO_LARGE, is_too_large, method_estimate
from estimators.analyses.estimate.schema import EstimateRequest, MethodEstimate
from estimators.analyses.priors import distribution_priors, no_posterior, prior_warnings, priors_used
from estimators.analyses.replies import Caution
from estimators.errors import NoEstimate
from estimators.families.family import Point
from estimators.fitting.model import Model
from estimators.lifedata.sample import Sample
from estimators.mentions import option
from estimators.models.posterior import DistributionPosterior
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.quantities import QuantityStack


def posterior_of(request: EstimateRequest, model: Model, sample: Sample) -> DistributionPosterior:
    """Call it with floating-point warnings off."""
    priors = distribution_priors(model, request.prior)
    with_priors = {prior.name for prior in priors}
    flat = [parameter for parameter in model.estimated if parameter.name not in with_priors]
    life = [parameter.name for parameter in flat if parameter.role == model.life_role]
    if life and not sample.failed().any():
        refusal = no_posterior(life, "No unit failed, and nothing else sets an upper limit on the life")
        weibayes = f" Or hold the spread in {option('known')}, with no prior, for a Weibayes lower bound."
        raise NoEstimate(refusal.marked + weibayes, refusal.pointer)
    posterior = DistributionPosterior.of(model, sample, priors, request.known)
    if not posterior.found:
        raise no_posterior([parameter.name for parameter in flat])
    if is_too_large(posterior)[0]:
        raise NoEstimate(TOO_LARGE)
    bounding = Bounding.of(request)
    return posterior.with_bounding(bounding and replace(bounding, ended_by=None))


def posterior_estimate(
    request: EstimateRequest,
    posterior: DistributionPosterior,
    quantities: QuantityStack[Point],
    mle_warnings: list[Caution],
) -> MethodEstimate:
    """The MLE judges whether the distribution fits, so that a poor prior is not blamed on the distribution."""
    estimate = method_estimate(posterior, quantities, judges_fit=False)
    estimate.prior = priors_used(posterior, request.prior)
    failed = bool(posterior.sample.failed().any())
    estimate.warnings = [
        *prior_warnings(estimate.prior, estimate.parameters, failed),
        *(warning for warning in mle_warnings if warning.code == "poor_fit"),
        *(warning for warning in estimate.warnings if failed or warning.code != "few_failures"),
    ]
    return estimate
