"""Several distributions fitted to the same data, and ranked."""

import math

import numpy as np

from estimators.analyses.comparison.goodness_of_fit import GoodnessOfFit, GoodnessTest, Simulation
from estimators.analyses.comparison.reply import ComparedModel, ComparisonReply, NotCompared
from estimators.analyses.comparison.request import ComparisonRequest
from estimators.analyses.estimate.report import report
from estimators.analyses.replies import SampleSummary
from estimators.errors import LifetestError, LimitExceeded
from estimators.families import FAMILIES
from estimators.fitting.fit import Fit
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.lifedata.condensing import condensed
from estimators.lifedata.observations import Observations
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes import schemed_sample
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.uncertainty.cost import fit_cost
from estimators.uncertainty.quantities import Quantities


def compare(request: ComparisonRequest, limits: Limits = DEFAULT_LIMITS) -> ComparisonReply:
    observations = request.data.observations(limits)
    sample, scheme = schemed_sample(observations, request.scheme, limits)
    names = dict.fromkeys(request.distributions or FAMILIES)
    share, fits, not_fitted = limits.max_request_work / len(names), [], []
    for name in names:
        try:
            fits.append(_fitted(Model.of(name), observations, sample, share))
        except LifetestError as refusal:
            not_fitted.append(NotCompared(distribution=name, detail=refusal.detail))
    models = []
    if fits:
        test = GoodnessTest(sample, scheme, Simulation(request.seed, request.resamples, share))
        models = [_compared(fit, sample, test.of(fit)) for fit in fits]
    models.sort(key=lambda model: (math.inf if model.aicc is None else model.aicc, model.aic))
    return ComparisonReply(sample=SampleSummary.of(sample), seed=request.seed, models=models, not_fitted=not_fitted)


@np.errstate(all="ignore")
def _fitted(model: Model, observations: Observations, sample: Sample, max_work: float) -> Fit:
    model.check(observations)
    model.check_scheme(sample)
    searched = condensed(sample) if model.outer_role and not model.family.form.kinked else sample
    if fit_cost(model, searched.rows) > max_work:
        raise LimitExceeded("This fit would take more than its share of max_request_work. Compare fewer distributions.")
    fit = maximise(model, sample)
    fit.require()
    return fit


def _compared(fit: Fit, sample: Sample, goodness: GoodnessOfFit) -> ComparedModel:
    estimate = report(fit, sample, Quantities(fit.model, mean=True), known={}, bounding=None)
    log_likelihood, units, k = float(fit.log_likelihood[0]), float(sample.units()[0]), len(fit.model.free)
    aic = 2 * k - 2 * log_likelihood
    return ComparedModel(
        distribution=fit.model.family.name,
        parameters=estimate.parameters,
        log_likelihood=log_likelihood,
        aic=aic,
        aicc=aic + 2 * k * (k + 1) / (units - k - 1) if units > k + 1 else None,
        bic=k * math.log(units) - 2 * log_likelihood,
        goodness_of_fit=goodness,
        warnings=estimate.warnings,
    )
