"""The fitted life that a forecast stands on: one population, a mixture, competing modes, or a regression at its use."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from estimators.analyses.estimate.compute import checked_sample
from estimators.analyses.estimate.reply import method_estimate
from estimators.analyses.forecast.schema import CompetingModes, ForecastRegression, ForecastRequest
from estimators.analyses.forecast.units import survivors_with_retired, with_retired
from estimators.analyses.mixture import compute as mixtures
from estimators.analyses.mixture.schema import MixtureRequest
from estimators.analyses.mixture.warnings import mixture_warnings
from estimators.analyses.modes import compute as modes
from estimators.analyses.modes.fits import quoted
from estimators.analyses.modes.schema import ModesRequest
from estimators.analyses.regression import compute as regressions
from estimators.analyses.regression.schema import RegressionRequest
from estimators.analyses.replies import Caution
from estimators.errors import InvalidRequest, LifetestError, NoEstimate
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.lifedata.condensing import LARGE, condensed
from estimators.lifedata.data import ArrayData
from estimators.lifedata.observations import Observations
from estimators.lifedata.sample import Sample
from estimators.limits import Limits
from estimators.mentions import Mention, marked, option, respelled
from estimators.models.distribution import FittedDistribution
from estimators.models.fitted import Fitted
from estimators.models.mixture import FittedMixture
from estimators.models.prediction.bounds import prediction_method
from estimators.models.regression import FittedRegression
from estimators.types import Json
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.bounds.choice import check_interval
from estimators.uncertainty.bounds.weibayes import weibayes_applies
from estimators.uncertainty.cost import bounds_cost, fit_cost, forecast_cost, row_weight, searches
from estimators.uncertainty.life_quantities import Asked

_SHARED = ("distribution", "known", "interval", "confidence", "sides", "ended_by", "unit")
"""The fields of a forecast that an analysis within it takes."""
_ABOUT_PARAMETERS = ("open_bound", "uncorrected_bound", "extrapolation", "unused_option", "doubtful_ending")
"""A forecast gives its own warnings of these kinds, about its counts."""
_NESTED_IN = dict.fromkeys(CompetingModes.model_fields, "competing_modes")
_NESTED_IN |= dict.fromkeys(ForecastRegression.model_fields, "regression")


class Basis(ABC):
    """Its `life` has the forecast's own kind of bounds."""

    life: Fitted[Any]

    @property
    @abstractmethod
    def sample(self) -> Sample:
        """All that was fitted."""

    @property
    @abstractmethod
    def models(self) -> list[Model]:
        """The distributions that make up the life."""

    @abstractmethod
    def reply_fields(self) -> Json:
        """Those about the fit, with its `warnings`."""

    @property
    def has_estimate(self) -> bool:
        """With no failure there are only bounds."""
        return bool(getattr(self.life, "found", True))

    @property
    def is_estimated(self) -> bool:
        return any(model.free for model in self.models)

    @property
    def last_age(self) -> float:
        """At which the data end."""
        return float(max(rows.latest()[0] for rows in self.sample if len(rows)))

    def cost(self, mixture: str | None, units: float, groups: float, horizons: int) -> float:
        """As `forecast_cost`. A search's work grows with the square of the number of parameters."""
        method = prediction_method(self.life)
        rows = 0 if method in ("none", "weibayes") else self._searched_rows
        work = sum(forecast_cost(model, mixture, method, rows, units, groups, horizons) for model in self.models)
        return work * max(1, self._searched_parameters / 2) ** 2

    @property
    def _searched_rows(self) -> int:
        if isinstance(self.life, FittedDistribution):  # it keeps its condensed sample for the search
            return self.life.working("corrected_likelihood").sample.rows
        return _searched_rows(self.models[0], self.sample)

    @property
    def _searched_parameters(self) -> int:
        """Where they are not those of one distribution, which `forecast_cost` allows for."""
        return 0


@dataclass(frozen=True)
class OneSample(Basis):
    life: FittedDistribution | FittedMixture

    @classmethod
    def bounded(cls, life: FittedDistribution | FittedMixture, request: ForecastRequest) -> "OneSample":
        bounding = Bounding.of(request)
        if isinstance(life, FittedDistribution):
            bounding = bounding if life.model.free else None
            if bounding:
                check_interval(bounding.interval, life.model)
            if not (bounding and weibayes_applies(life.model, life.sample)[0]):
                life.fit.require()
        return cls(life.with_bounding(bounding))

    @property
    def sample(self) -> Sample:
        return self.life.sample

    @property
    def models(self) -> list[Model]:
        return [self.life.model]

    def reply_fields(self) -> Json:
        life = self.life
        if isinstance(life, FittedMixture):
            reply = mixtures.reply_without_test(life, Asked())
            warnings = _passed_on(mixture_warnings(life.fit, life.sample, reply))
            return {"populations": reply.populations, "log_likelihood": reply.log_likelihood, "warnings": warnings}
        estimate = method_estimate(life, life.quantities(Asked(mean=True)))
        warnings = _passed_on(estimate.warnings)
        return {"parameters": estimate.parameters, "log_likelihood": estimate.log_likelihood, "warnings": warnings}


@dataclass(frozen=True)
class Modes(Basis):
    life: Fitted[Any]
    fitted: modes.FittedModes
    limits: Limits

    @property
    def sample(self) -> Sample:
        return self.fitted.sample.whole()

    @property
    def models(self) -> list[Model]:
        return [mode.model for mode in self.fitted.modes if mode.acts]

    @property
    def _searched_parameters(self) -> int:
        return sum(len(model.free) for model in self.models)

    def reply_fields(self) -> Json:
        reply = modes.write_reply(self.fitted.request, self.fitted, self.limits)
        acting = [mode for mode in reply.modes if mode.label in reply.system.modes]
        of_modes = [
            Caution(code=warning.code, message=f"{mode.label}: {warning.marked}")
            for mode in acting
            for warning in mode.warnings
        ]
        warnings = _passed_on([*reply.warnings, *of_modes])
        without_warnings = [mode.model_copy(update={"warnings": []}) for mode in acting]
        return {"modes": without_warnings, "log_likelihood": reply.log_likelihood, "warnings": warnings}


@dataclass(frozen=True)
class AtUse(Basis):
    life: FittedRegression
    regression: regressions.Regression

    @property
    def sample(self) -> Sample:
        return self.regression.data.samples.whole

    @property
    def models(self) -> list[Model]:
        return [self.life.model.at_condition]

    @property
    def _searched_parameters(self) -> int:
        return len(self.models[0].free) + len(self.life.terms)

    @property
    def last_age(self) -> float:
        """The age in use at which a unit is as worn as any was on test."""
        fit = self.life.fit
        last = max(rows.latest() for rows in self.life.residuals if len(rows))
        return float(self.life.lifetime.time_at(fit.model.family.cumulative_hazard(fit.point, last))[0])

    def reply_fields(self) -> Json:
        regression = self.regression
        reply = regressions.write_reply(regression.request, regression, regression.limits)
        [use] = reply.use
        far_use = map(_nested_warning, regression.warnings_at(use.at))
        return {
            "parameters": use.parameters,
            "coefficients": reply.coefficients,
            "log_likelihood": reply.log_likelihood,
            "warnings": [*_passed_on(reply.warnings), *far_use],
        }


def basis_of(request: ForecastRequest, limits: Limits) -> Basis:
    _check_sources(request)
    if request.competing_modes:
        with _nested_errors():
            return _modes(request, request.competing_modes, limits)
    if request.regression:
        with _nested_errors():
            return _at_use(request, request.regression, limits)
    observations = with_retired(request, limits)
    if request.model is None:
        return OneSample.bounded(_one_population(request, observations, limits), request)
    shared = {name: value for name, value in request if name in MixtureRequest.model_fields}
    shared["data"] = ArrayData.of(observations)
    return OneSample.bounded(mixtures.fit(MixtureRequest.model_construct(**shared), limits).life, request)


def check_use(request: ForecastRequest) -> None:
    if request.use and not request.regression:
        raise InvalidRequest(f"{option('use')} is a condition of a {option('regression')}, and there is none.", "/use")
    if request.regression and not request.use:
        raise InvalidRequest(f"Give the condition at which the fleet runs, in {option('use')}.", "/use")


def _check_sources(request: ForecastRequest) -> None:
    sources = [name for name in ("data", "competing_modes", "regression") if getattr(request, name) is not None]
    if not sources:
        detail = f"data is required, unless {option('competing_modes')} or {option('regression')} holds the data."
        raise InvalidRequest(detail, "/data")
    source = sources[-1]
    has_no_use_for = {"competing_modes": ["scheme", "model"], "regression": ["scheme", "model", "retired"]}
    for name in [*sources[:-1], *(name for name in has_no_use_for.get(source, []) if getattr(request, name))]:
        raise InvalidRequest(
            f"A forecast from {option(source)} has no use for {option(name)}. Leave one out.", f"/{name}"
        )
    check_use(request)


def _one_population(request: ForecastRequest, observations: Observations, limits: Limits) -> FittedDistribution:
    model = Model.of(request.distribution, request.known)
    sample, _ = checked_sample(model, observations, request.scheme, limits)
    if model.free and request.interval != "none":
        check_interval(request.interval, model)
    weight = row_weight(model, sample)
    is_worth_a_sort = model.outer_role or model.family.form.kinked or len(sample.entries) or sample.has_spans
    rows = weight * (_searched_rows(model, sample) if is_worth_a_sort else min(sample.rows, 2 * LARGE))
    repeats = searches(model, sample.has_spans, len(sample.entries) > 0)
    work = repeats * (weight * sample.rows + fit_cost(model, rows))
    work += bounds_cost(model, rows, 0, request.interval, 0, repeats)
    limits.check_request_work(work, f"Set {option('interval')} to none.")
    return FittedDistribution(maximise(model, sample), sample, request.known)


def _searched_rows(model: Model, sample: Sample) -> int:
    """Condensing would lose a likelihood's corners, and which entry goes with which row."""
    return sample.rows if model.family.form.kinked or len(sample.entries) else condensed(sample).rows


def _modes(request: ForecastRequest, stated: CompetingModes, limits: Limits) -> Modes:
    if not stated.modes:
        raise InvalidRequest("There are no modes. Give each one's label and failures.", "/modes")
    fields: Json = _shared(request) | dict(stated) | {"right_censored": survivors_with_retired(stated, request)}
    fitted = modes.fit(ModesRequest.model_construct(**fields), limits)
    acting = [(mode, life) for mode, life in zip(fitted.modes, fitted.lives, strict=True) if mode.acts]
    for mode, life in acting if len(acting) > 1 else ():
        if not life.found:
            raise NoEstimate(
                f"The mode {quoted(mode.label)} has no failure, so its share of the failures to come is unknown. Hold "
                f"all of its parameters, or leave it out with {option('without', mode.label[:40])}.",
                "/modes",
            )
    return Modes(fitted.life, fitted, limits)


def _at_use(request: ForecastRequest, stated: ForecastRegression, limits: Limits) -> AtUse:
    if not len(stated.samples):
        raise InvalidRequest("The regression has no samples. Give each one's condition and data.", "/samples")
    assert request.use
    fields: Json = _shared(request) | dict(stated) | {"use": [request.use], "seed": request.seed}
    regression = regressions.fit(RegressionRequest.model_construct(**fields), limits)
    return AtUse(regression.at(request.use), regression)


def _shared(request: ForecastRequest) -> Json:
    return {name: getattr(request, name) for name in _SHARED}


def _passed_on(warnings: Iterable[Caution]) -> list[Caution]:
    return [_nested_warning(warning) for warning in warnings if warning.code not in _ABOUT_PARAMETERS]


def _nested_warning(warning: Caution) -> Caution:
    return Caution(code=warning.code, message=respelled(warning.message, warning.mentions, _nested_mention))


def _nested_mention(mention: Mention) -> str:
    """An option of the analysis within is given through the forecast's option that holds it."""
    if mention.option not in _NESTED_IN:
        return marked(mention.text, [mention.model_copy(update={"start": 0})])
    return option(_NESTED_IN[mention.option], mention.text if mention.option == "without" else mention.value)


@contextmanager
def _nested_errors() -> Iterator[None]:
    """An error of the analysis within is made to point at its place in this request."""
    try:
        yield
    except LifetestError as error:
        pointer = error.pointer or ""
        field = pointer.split("/")[1] if pointer else ""
        if field in _NESTED_IN:
            pointer = f"/{_NESTED_IN[field]}{pointer}"
        detail = respelled(error.detail, error.mentions, _nested_mention)
        remedies = [remedy for remedy in error.remedies if remedy.option not in _NESTED_IN]
        raise type(error)(detail, pointer.replace("/use/0", "/use") or None, remedies) from None
