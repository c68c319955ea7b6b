"""Several distributions fitted to the same data, and ranked."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from estimators.analyses.comparison.goodness_of_fit import GoodnessOfFit, GoodnessTest, Simulation
from estimators.analyses.estimate.report import report
from estimators.analyses.options import DistributionName, Resamples
from estimators.analyses.replies import Caution, EstimatedParameter, Reply, SampleSummary
from estimators.errors import LifetestError, LimitExceeded
from estimators.families import FAMILIES
from estimators.fitting.fit import Fit
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.lifedata.condensing import condensed
from estimators.lifedata.data import Data
from estimators.lifedata.observations import Observations
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes import Scheme, schemed_sample
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.types import Seed, Strict
from estimators.uncertainty.cost import fit_cost
from estimators.uncertainty.quantities import Quantities


class ComparisonRequest(Strict):
    data: Data
    scheme: Scheme | None = None
    """How the test was run. With it, `data` holds failures alone, and the scheme yields the censored units."""
    distributions: Annotated[list[DistributionName], Field(min_length=1, max_length=64)] | None = None
    """By default all of them. A threshold is held at 0."""
    seed: Seed = 0
    """For the p-values."""
    resamples: Resamples | None = None
    """For each p-value. By default 499; down to 99 for large samples, and 99 for a model that is not location-scale."""


class ComparedModel(Reply):
    distribution: str
    parameters: dict[str, EstimatedParameter]
    log_likelihood: float
    aic: float
    aicc: float | None
    """With n the number of units. Null where n does not exceed the number of parameters by at least 2."""
    bic: float
    goodness_of_fit: GoodnessOfFit
    warnings: list[Caution]


class NotCompared(Reply):
    distribution: str
    detail: str


class ComparisonReply(Reply):
    sample: SampleSummary
    seed: int
    models: list[ComparedModel]
    """The lowest AICc first. Those that have none come last, by AIC."""
    not_fitted: list[NotCompared]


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
