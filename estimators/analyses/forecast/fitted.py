"""The fit that a forecast rests on: of one population, or of a mixture."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from estimators.analyses.estimate.compute import checked_sample
from estimators.analyses.estimate.report import report
from estimators.analyses.forecast.schema import ForecastRequest
from estimators.analyses.mixture import compute as mixtures
from estimators.analyses.mixture.schema import MixtureRequest
from estimators.analyses.mixture.warnings import mixture_warnings
from estimators.analyses.replies import Caution
from estimators.errors import InvalidRequest
from estimators.fitting.fit import Fit
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.lifedata.condensing import condensed
from estimators.lifedata.fleet import Fleet
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes.scheme import Life
from estimators.limits import Limits
from estimators.types import Array, Json
from estimators.uncertainty.bounds import MOST_FAILURES, Bounding
from estimators.uncertainty.bounds.choice import automatic_methods, bartlett_factor, check_interval, is_regular
from estimators.uncertainty.bounds.weibayes import weibayes_applies
from estimators.uncertainty.cost import bounds_cost, fit_cost, row_weight, searches
from estimators.uncertainty.options import IntervalName
from estimators.uncertainty.prediction.chances import Lives
from estimators.uncertainty.prediction.confidence import Ladder, mixture_ladder, ratio_ladder, weibayes_ladder
from estimators.uncertainty.quantities import Quantities

_ABOUT_PARAMETERS = ("open_bound", "uncorrected_bound", "extrapolation")
"""A forecast gives its own warnings of these kinds, about its counts."""
_MIXTURE_FIELDS = MixtureRequest.model_fields.keys()


@dataclass(frozen=True)
class Fitted:
    model: Model
    sample: Sample
    lives: Lives | None
    """None where no unit failed."""
    fields: Json
    """Of the reply."""
    warnings: list[Caution]
    method: IntervalName = "none"
    ladder: Callable[[Fleet, Array, float], list[Ladder]] | None = None
    """From a fleet, some horizons and a normal score. None where nothing is estimated, or no bounds are asked for."""
    searched_rows: int = 0


def fitted(request: ForecastRequest, limits: Limits) -> Fitted:
    return _mixture(request, limits) if request.model else _one_population(request, limits)


def _one_population(request: ForecastRequest, limits: Limits) -> Fitted:
    model = Model.of(request.distribution, request.known)
    sample, scheme = checked_sample(model, request.data.observations(limits), request.scheme, limits)
    bounding = None
    if model.free and request.interval != "none":
        check_interval(request.interval, model)
        bounding = Bounding(request.interval, request.confidence, request.sides, scheme, 0, np.random.default_rng)
    working = _working_sample(model, sample)
    _check_fit_work(model, sample, working.rows, request.interval, limits)
    fit = maximise(model, sample)
    if not (bounding and weibayes_applies(model, sample)[0]):
        fit.require()
    estimate = report(fit, sample, Quantities(model, mean=True), request.known, bounding)
    lives = Life(model.family, fit.point) if fit.found[0] else None
    fields = {"parameters": estimate.parameters, "log_likelihood": estimate.log_likelihood}
    warnings = [warning for warning in estimate.warnings if warning.code not in _ABOUT_PARAMETERS]
    if not bounding:
        return Fitted(model, sample, lives, fields, warnings)
    method = _method(request.interval, fit, sample)
    if method == "weibayes":
        return Fitted(model, sample, lives, fields, warnings, method, partial(weibayes_ladder, model, working))
    factor = float(bartlett_factor(fit, sample)[0]) if request.interval == "auto" and method == "likelihood" else 1
    ladder = partial(ratio_ladder, fit, working, corrected=method != "likelihood", widening=np.sqrt(factor))
    return Fitted(model, sample, lives, fields, warnings, method, ladder, working.rows)


def _method(interval: IntervalName, fit: Fit, sample: Sample) -> IntervalName:
    """As for an estimate, except that no count has exact conditional bounds."""
    if not fit.found[0]:
        return "weibayes"
    _check_failures(sample)
    if interval != "auto":
        return interval
    if not is_regular(fit.model):
        return "likelihood"
    return "weibayes" if automatic_methods(fit, sample)["weibayes"][0] else "corrected_likelihood"


def _check_failures(sample: Sample) -> None:
    if sample.failed()[0] > MOST_FAILURES:
        detail = f"With over {MOST_FAILURES:.0e} failures, rounding spoils prediction bounds. Set interval to none."
        raise InvalidRequest(detail, "/interval")


def _working_sample(model: Model, sample: Sample) -> Sample:
    """Condensing would lose a likelihood's corners, and which entry goes with which row."""
    return sample if model.family.form.kinked or len(sample.entries) else condensed(sample)


def _check_fit_work(model: Model, sample: Sample, rows: int, interval: IntervalName, limits: Limits) -> None:
    weight, repeats = row_weight(model, sample), searches(model, sample.has_spans, len(sample.entries) > 0)
    work = repeats * (weight * sample.rows + fit_cost(model, weight * rows))
    limits.check_request_work(
        work + bounds_cost(model, weight * rows, 0, interval, 0, repeats), "Set interval to none."
    )


def _mixture(request: ForecastRequest, limits: Limits) -> Fitted:
    shared = MixtureRequest.model_construct(**{name: value for name, value in request if name in _MIXTURE_FIELDS})
    fit, sample, _ = mixtures.fitted(shared, limits)
    reply = mixtures.untested_reply(fit, sample, shared)
    fields = {"populations": reply.populations, "log_likelihood": reply.log_likelihood}
    warnings = [warning for warning in mixture_warnings(fit, sample, reply) if warning.code not in _ABOUT_PARAMETERS]
    if request.interval == "none":
        return Fitted(fit.model, sample, fit.mixture, fields, warnings)
    _check_failures(sample)
    method = "corrected_likelihood" if request.interval == "auto" else request.interval
    ladder = partial(mixture_ladder, fit, sample, corrected=method != "likelihood")
    rows = _working_sample(fit.model, sample).rows
    return Fitted(fit.model, sample, fit.mixture, fields, warnings, method, ladder, rows)
