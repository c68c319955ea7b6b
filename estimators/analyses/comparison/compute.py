"""Several distributions fitted to the same data, and ranked."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.comparison.goodness_of_fit import GoodnessTest, Simulation
from estimators.analyses.comparison.schema import (
    ComparedModel,
    ComparisonReply,
    ComparisonRequest,
    GoodnessOfFit,
    NotCompared,
)
from estimators.analyses.comparison.warnings import inner_warnings, unused_options
from estimators.analyses.estimate.poor_fit import poor_fit_warnings
from estimators.analyses.estimate.reply import method_estimate
from estimators.analyses.examples import DATA_ALONE
from estimators.analyses.replies import SampleSummary
from estimators.errors import LifetestError, LimitExceeded
from estimators.families import FAMILIES
from estimators.families.family import SHIFT
from estimators.fitting.fit import Fit
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.lifedata.condensing import condensed
from estimators.lifedata.observations import Observations
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes import schemed_sample
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.limits import Limits
from estimators.mentions import option, route
from estimators.models.distribution import FittedDistribution
from estimators.types import Json
from estimators.uncertainty.cost import fit_cost
from estimators.uncertainty.life_quantities import Asked

_NONE_FITS = (
    f"It ranks first even so. Fit two populations with {route('/v1/mixtures')}, "
    f"or assume no distribution with {route('/v1/nonparametric')}."
)


class Criteria(NamedTuple):
    """The information criteria by which models are ranked."""

    log_likelihood: float
    aic: float
    aicc: float | None
    bic: float

    @classmethod
    def of(cls, fit: Fit, sample: Sample) -> Self:
        log_likelihood = float(fit.log_likelihood[0])
        n = float(sample.units()[0])
        k = len(fit.model.free)
        aic = 2 * k - 2 * log_likelihood
        aicc = aic + 2 * k * (k + 1) / (n - k - 1) if n > k + 1 else None
        return cls(log_likelihood, aic, aicc, bic=k * math.log(n) - 2 * log_likelihood)

    @property
    def order(self) -> tuple[float, float]:
        """A model that has no AICc comes last."""
        return math.inf if self.aicc is None else self.aicc, self.aic


@dataclass(frozen=True)
class RankedModel:
    fitted: FittedDistribution
    """With no bounds, which `with_bounding` adds."""
    criteria: Criteria

    @property
    def fit(self) -> Fit:
        return self.fitted.fit


@dataclass(frozen=True)
class Comparison:
    sample: Sample
    scheme: BaseScheme | None
    models: list[RankedModel]
    """The best first. There may be none."""
    not_fitted: list[NotCompared]
    simulation: Simulation

    @cached_property
    def goodness_of_fit(self) -> list[GoodnessOfFit]:
        """Of each model. It is simulated when first asked for, and costs far more than the fits."""
        if not self.models:
            return []
        test = GoodnessTest(self.sample, self.scheme, self.simulation)
        return [test.of(model.fit) for model in self.models]


def fit(request: ComparisonRequest, limits: Limits) -> Comparison:
    observations = request.data.observations(limits)
    sample, scheme = schemed_sample(observations, request.scheme, limits)
    candidates = _candidates(request)
    work_each = limits.max_request_work / len(candidates)
    models = []
    not_fitted = []
    for model in candidates:
        try:
            mle = _maximised(model, observations, sample, work_each)
        except LifetestError as refusal:
            not_fitted.append(NotCompared(**_identity(model), detail=refusal.marked))
        else:
            models.append(RankedModel(FittedDistribution(fit=mle, sample=sample), Criteria.of(mle, sample)))
    models.sort(key=lambda ranked: ranked.criteria.order)
    return Comparison(sample, scheme, models, not_fitted, Simulation(request.seed, request.resamples, work_each))


def write_reply(request: ComparisonRequest, comparison: Comparison, limits: Limits) -> ComparisonReply:
    models = [
        _compared(model, request.quantiles, goodness)
        for model, goodness in zip(comparison.models, comparison.goodness_of_fit, strict=True)
    ]
    if models:
        with np.errstate(all="ignore"):
            models[0].warnings += poor_fit_warnings(comparison.models[0].fitted, _NONE_FITS).values()
    summary = SampleSummary.of(comparison.sample)
    return ComparisonReply(sample=summary, seed=request.seed, models=models, not_fitted=comparison.not_fitted)


def _candidates(request: ComparisonRequest) -> list[Model]:
    names = dict.fromkeys(request.distributions or FAMILIES)
    shifted = [name for name in names if request.three_parameter and SHIFT in FAMILIES[name].parameters]
    return [*map(Model.of, names), *(Model.of(name, estimate=[SHIFT.name]) for name in shifted)]


def _identity(model: Model) -> Json:
    return {"distribution": model.family.name} | ({"three_parameter": True} if model.frees_threshold else {})


@np.errstate(all="ignore")
def _maximised(model: Model, observations: Observations, sample: Sample, max_work: float) -> Fit:
    model.check(observations)
    model.check_scheme(sample)
    searched = condensed(sample) if model.outer_role and not model.family.form.kinked else sample
    if fit_cost(model, searched.rows) > max_work:
        raise LimitExceeded(
            f"This fit would take more than its share of max_request_work. Compare fewer {option('distributions')}."
        )
    fit = maximise(model, sample)
    if not fit.found[0]:
        raise fit.refusal(fit.fault[0], with_advice=False)
    return fit


def _compared(model: RankedModel, fractions: list[float], goodness: GoodnessOfFit) -> ComparedModel:
    estimate = method_estimate(model.fitted, model.fitted.quantities(Asked(quantiles=fractions)), judges_fit=False)
    return ComparedModel(
        **_identity(model.fit.model),
        parameters=estimate.parameters,
        quantiles=estimate.quantiles,
        **model.criteria._asdict(),
        goodness_of_fit=goodness,
        warnings=estimate.warnings,
    )


ANALYSIS = Analysis(
    name="comparison",
    path="/v1/comparisons",
    tag="Choosing a distribution",
    summary="Rank distributions, and test the fit of each",
    description="Ranks by AICc. Each p-value comes from refitting samples that are simulated under the same censoring."
    "\n\nA distribution that cannot be fitted is listed in `not_fitted`, with the reason.",
    examples=DATA_ALONE,
    request=ComparisonRequest,
    reply=ComparisonReply,
    fit=fit,
    write_reply=write_reply,
    inner_warnings=inner_warnings,
    unused_options=unused_options,
)
