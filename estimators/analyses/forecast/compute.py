"""A forecast, from its request to its reply."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.estimate.compute import FittedEstimate, checked_sample
from estimators.analyses.estimate.reply import method_estimate
from estimators.analyses.estimate.schema import EstimateRequest
from estimators.analyses.estimate.warnings import FAR, RESTS_ON_THE_MODEL
from estimators.analyses.forecast.schema import EXAMPLES, Forecast, ForecastReply, ForecastRequest, Shipment
from estimators.analyses.forecast.units import units_in_service, with_retired
from estimators.analyses.intervals import interval_fields, uncorrected_bounds
from estimators.analyses.mixture import compute as mixtures
from estimators.analyses.mixture.schema import MixtureRequest
from estimators.analyses.mixture.warnings import mixture_warnings
from estimators.analyses.replies import Caution, SampleSummary
from estimators.errors import InvalidRequest
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.lifedata.condensing import condensed
from estimators.lifedata.data import ArrayData
from estimators.lifedata.fleet import Fleet
from estimators.lifedata.observations import InService, Observations
from estimators.lifedata.sample import Sample
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.mentions import option
from estimators.models.distribution import FittedDistribution
from estimators.models.mixture import FittedMixture
from estimators.models.prediction.bounds import CountBounds, count_bounds, prediction_method
from estimators.models.prediction.chances import expected_count
from estimators.types import Array, Json, Sides, sides_on
from estimators.uncertainty.bounds import MOST_FAILURES, Bounding
from estimators.uncertainty.bounds.choice import check_interval
from estimators.uncertainty.bounds.weibayes import weibayes_applies
from estimators.uncertainty.cost import bounds_cost, fit_cost, forecast_cost, row_weight, searches
from estimators.uncertainty.life_quantities import Asked
from estimators.wording import listed

FittedLife = FittedDistribution | FittedMixture

_OF_THE_FIT = ("distribution", "data", "retired", "scheme", "known", "model")
"""The fields of a request that a fit has already settled."""
_ABOUT_PARAMETERS = ("open_bound", "uncorrected_bound", "extrapolation")
"""A forecast gives its own warnings of these kinds, about its counts."""


@dataclass(frozen=True)
class FittedForecast:
    life: FittedLife
    in_service: InService
    warranty: float

    @cached_property
    def fleet(self) -> Fleet:
        return Fleet.of(self.in_service, self.warranty)

    @property
    def has_estimate(self) -> bool:
        """With no failure there are only bounds."""
        return isinstance(self.life, FittedMixture) or self.life.found

    @cached_property
    def condensed_fleet(self) -> Fleet:
        """For the bounds. The expected counts take the whole fleet."""
        return self.fleet.condensed()

    @cached_property
    def about_the_fit(self) -> Json:
        """The reply's fields that an estimate or a mixture would give."""
        life = self.life
        if isinstance(life, FittedMixture):
            reply = mixtures.reply_without_test(life, Asked())
            fields: Json = {"populations": reply.populations, "log_likelihood": reply.log_likelihood}
            warnings = list(mixture_warnings(life.fit, life.sample, reply))
        else:
            estimate = method_estimate(life, life.quantities(Asked(mean=True)))
            fields = {"parameters": estimate.parameters, "log_likelihood": estimate.log_likelihood}
            warnings = estimate.warnings
        return fields | {"warnings": [warning for warning in warnings if warning.code not in _ABOUT_PARAMETERS]}


@np.errstate(all="ignore")
def fit(request: ForecastRequest, limits: Limits = DEFAULT_LIMITS) -> FittedForecast:
    observations = with_retired(request, limits)
    if request.model is None:
        return _standing_on(_one_population(request, observations, limits), request)
    shared = {name: value for name, value in request if name in MixtureRequest.model_fields}
    shared["data"] = ArrayData.of(observations)
    return _standing_on(mixtures.fit(MixtureRequest.model_construct(**shared), limits).life, request)


def fields_from_fit(earlier: EstimateRequest | MixtureRequest, options: Json) -> Json:
    """Those of the request for a forecast with these options, which is to stand on the fit of an earlier request."""
    for name in _OF_THE_FIT:
        if name in options:
            raise InvalidRequest(f"The fit already settles {option(name)}. Leave it out, or give the data.", f"/{name}")
    return {name: value for name, value in earlier if name in (*_OF_THE_FIT, "unit")} | options


@np.errstate(all="ignore")
def from_fit(request: ForecastRequest, earlier: FittedEstimate | mixtures.MixtureAnalysis) -> FittedForecast:
    """In place of `fit`, for a request that was made with `fields_from_fit`."""
    if isinstance(earlier, FittedEstimate) and "mle" not in earlier.by_method:
        raise InvalidRequest(f"A forecast stands on the MLE. Fit again with mle in {option('methods')}.", "/data")
    return _standing_on(earlier.life, request)


def _one_population(request: ForecastRequest, observations: Observations, limits: Limits) -> FittedDistribution:
    model = Model.of(request.distribution, request.known)
    sample, _ = checked_sample(model, observations, request.scheme, limits)
    if model.free and request.interval != "none":
        check_interval(request.interval, model)
    weight = row_weight(model, sample)
    rows = weight * _searched_rows(model, sample)
    repeats = searches(model, sample.has_spans, len(sample.entries) > 0)
    work = repeats * (weight * sample.rows + fit_cost(model, rows))
    work += bounds_cost(model, rows, 0, request.interval, 0, repeats)
    limits.check_request_work(work, f"Set {option('interval')} to none.")
    return FittedDistribution(maximise(model, sample), sample, request.known)


def _searched_rows(model: Model, sample: Sample) -> int:
    """Condensing would lose a likelihood's corners, and which entry goes with which row."""
    return sample.rows if model.family.form.kinked or len(sample.entries) else condensed(sample).rows


def _standing_on(life: FittedLife, request: ForecastRequest) -> FittedForecast:
    """The life takes the forecast's own kind of bounds."""
    bounding = Bounding.of(request)
    if isinstance(life, FittedDistribution):
        bounding = bounding if life.model.free else None
        if bounding:
            check_interval(bounding.interval, life.model)
        if not (bounding and weibayes_applies(life.model, life.sample)[0]):
            life.fit.require()
    if bounding and life.sample.failed()[0] > MOST_FAILURES:
        raise InvalidRequest(
            f"With over {MOST_FAILURES:.0e} failures, rounding spoils prediction bounds. Set {option('interval')} to "
            "none.",
            "/interval",
        )
    return FittedForecast(
        life.with_bounding(bounding), units_in_service(request, life.sample), request.warranty or np.inf
    )


@np.errstate(all="ignore")
def write_reply(request: ForecastRequest, fitted: FittedForecast, limits: Limits) -> ForecastReply:
    life, fleet = fitted.life, fitted.condensed_fleet
    horizons = np.unique(request.horizons)
    _check_work(request, fitted, len(horizons), limits)
    fields: Json = {"distribution": request.distribution, "sample": SampleSummary.of(life.sample)}
    fields |= fitted.about_the_fit

    expected: dict[float, float] = {}
    if fitted.has_estimate:
        expected = {horizon: expected_count(life.lifetime, fitted.fleet, horizon) for horizon in horizons.tolist()}
    bounding = Bounding.of(request)
    bounds = count_bounds(life, fleet, horizons, bounding) if bounding else {}
    fields["forecasts"] = [_row(each, expected.get(each), bounds.get(each), request.sides) for each in request.horizons]

    fields |= _about_the_units(fitted)
    uncorrected = [horizon for horizon in bounds if bounds[horizon].uncorrected]
    if life.bounding:
        exposed = [horizon for horizon in bounds if fleet.exposed(horizon)]
        corrected = not uncorrected or len(uncorrected) < len(exposed)
        method = prediction_method(life)
        fields["interval"] = interval_fields(method, request.confidence, request.sides, False, corrected)

    fields["warnings"] = [
        *fields["warnings"],
        *_about_the_fleet(life, fitted.fleet, horizons),
        *uncorrected_bounds(_counts(uncorrected)),
        *(() if request.sides == "lower" else _open_bounds(bounds, expected, fleet)),
    ]
    return ForecastReply.model_validate(fields)


def _about_the_units(fitted: FittedForecast) -> Json:
    units = fitted.in_service
    fields: Json = {"at_risk": int(units.count.sum())}
    if retired := int(fitted.life.sample.right.count.sum()) - fields["at_risk"]:
        fields["retired"] = retired
    if fitted.warranty < np.inf:
        fields["under_warranty"] = int(units.count[units.age < fitted.warranty].sum())
    shipped = units.shipments
    if len(shipped):
        pairs = zip(shipped.time[:, 0].tolist(), shipped.count[:, 0].tolist(), strict=True)
        fields["shipments"] = [Shipment(start=start, count=int(count)) for start, count in pairs]
    return fields


def _check_work(request: ForecastRequest, fitted: FittedForecast, horizons: int, limits: Limits) -> None:
    life = fitted.life
    method = prediction_method(life)
    rows = 0 if method in ("none", "weibayes") else _searched_rows(life.model, life.sample)
    groups = len(fitted.condensed_fleet)
    work = forecast_cost(life.model, request.model, method, rows, len(fitted.fleet), groups, horizons)
    limits.check_request_work(work, f"Ask for fewer horizons, or set {option('interval')} to none.")


def _row(horizon: float, expected: float | None, bounds: CountBounds | None, sides: Sides) -> Forecast:
    if bounds is None:
        return Forecast(horizon=horizon, expected=expected)
    lower = None if sides_on(sides, "upper") == "upper" else bounds.lower
    upper = None if sides == "lower" else bounds.upper
    return Forecast(horizon=horizon, expected=expected, lower=lower, upper=upper)


def _about_the_fleet(life: FittedLife, fleet: Fleet, horizons: Array) -> Iterator[Caution]:
    if not len(fleet):
        message = "Every running unit is already out of warranty, so no further failure counts."
        yield Caution(code="out_of_warranty", message=message)
    if life.model.free:
        yield from _unreported(life.sample, fleet.warranty)
        yield from _extrapolation(life, fleet, horizons)


def _open_bounds(bounds: dict[float, CountBounds], expected: dict[float, float], fleet: Fleet) -> Iterator[Caution]:
    """Not where every unit is expected to fail in any case."""
    some_survive = [horizon for horizon in bounds if expected.get(horizon, 0) < fleet.exposed(horizon) - 0.5]
    if counts := _counts(horizon for horizon in some_survive if bounds[horizon].is_open):
        yield Caution(
            code="open_bound",
            message=f"At this confidence, the data do not bound the failure rate for {listed(counts)}, so the upper "
            "bound there is every unit that could fail.",
        )


def _unreported(sample: Sample, warranty: float) -> Iterator[Caution]:
    """Returns data seldom hold the failures that came after the warranty, and the fit would take that for long life."""
    last_failure = max(rows.latest()[0] for rows in (sample.failures, sample.left, sample.interval_upper))
    older = int(sample.right.count[sample.right.time > warranty].sum())
    if older and last_failure <= warranty:
        yield Caution(
            code="failures_past_warranty_unseen",
            message=f"{older:,} of the running units are older than the warranty, and no failure is recorded past it. "
            f"If such failures are not reported to you, give those units the age {warranty:.10g}, or read a Nevada "
            f"chart with {option('end_time', f'{warranty:.10g}')}. Otherwise the forecast is too low.",
        )


def _extrapolation(life: FittedLife, fleet: Fleet, horizons: Array) -> Iterator[Caution]:
    last = float(max(rows.latest()[0] for rows in life.sample if len(rows)))
    start = life.origin
    if start is None:
        start = min(0, *(rows.earliest()[0] for rows in life.sample))
    far_age = start + FAR * (last - start)
    oldest_ages = horizons + (fleet.age - fleet.start).max(initial=-np.inf)
    far = _counts(horizons[oldest_ages > far_age])
    if far and fleet.warranty > far_age:
        yield Caution(
            code="extrapolation",
            message=f"For {listed(far)}, units reach ages far outside the data, which end at {last:.6g}. "
            f"{RESTS_ON_THE_MODEL}",
        )


def _counts(horizons: Iterable[float]) -> list[str]:
    return [f"the count within {horizon:.10g}" for horizon in horizons]


ANALYSIS = Analysis(
    name="forecast",
    path="/v1/forecasts",
    tag="Field data",
    summary="Forecast how many units will fail",
    description="Fits the data, and gives the number of failures to expect within each horizon among the units that "
    "are still running, and any that are yet to be shipped. The prediction bounds allow for both chance and the "
    "uncertainty of the fit.\n\nFailed units are not replaced.",
    examples=EXAMPLES,
    request=ForecastRequest,
    reply=ForecastReply,
    fit=fit,
    write_reply=write_reply,
    from_file="fleet",
)
