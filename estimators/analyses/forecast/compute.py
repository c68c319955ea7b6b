"""A forecast, from its request to its reply."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.estimate.compute import FittedEstimate
from estimators.analyses.estimate.schema import EstimateRequest
from estimators.analyses.extrapolation import RESTS_ON_THE_MODEL, far_age
from estimators.analyses.forecast.bases import AtUse, Basis, OneSample, basis_of, check_use
from estimators.analyses.forecast.schema import (
    EXAMPLES,
    SHORTHANDS,
    CompetingModes,
    Forecast,
    ForecastCost,
    ForecastRegression,
    ForecastReply,
    ForecastRequest,
    Shipment,
    stress_columns,
)
from estimators.analyses.forecast.units import units_in_service
from estimators.analyses.intervals import endings_taken, interval_fields, uncorrected_bounds
from estimators.analyses.mixture.compute import MixtureAnalysis
from estimators.analyses.mixture.schema import MixtureRequest
from estimators.analyses.modes.schema import ModesRequest
from estimators.analyses.regression.schema import RegressionRequest
from estimators.analyses.replies import Caution, SampleSummary
from estimators.analyses.unused_options import changed, unused
from estimators.errors import InvalidRequest
from estimators.lifedata.fleet import Fleet
from estimators.lifedata.observations import InService
from estimators.lifedata.sample import Sample
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.mentions import option
from estimators.models.prediction.bounds import CountBounds, Counting, count_bounds, prediction_method, typical_lifetime
from estimators.models.prediction.chances import FirstFailures
from estimators.models.prediction.renewals import Renewals
from estimators.types import Array, Json, sides_on
from estimators.uncertainty.bounds import MOST_FAILURES, Bounding
from estimators.wording import listed

EarlierRequest = EstimateRequest | MixtureRequest | ModesRequest | RegressionRequest

STANDS_ON = ("fit", "mixture", "modes", "regress")
"""The commands whose results may stand in for the data."""
SELDOM_REACHED = 0.01  # the chance of reaching an age, below which the fit there hardly matters to a renewal
_OF_THE_FIT = ("distribution", "data", "retired", "scheme", "known", "model", "competing_modes", "regression")
"""The fields of a request that a fit has already settled."""
_ALREADY_CHECKED = Limits(max_rows=sys.maxsize, max_request_work=sys.maxsize)


@dataclass(frozen=True)
class FittedForecast:
    basis: Basis
    in_service: InService
    counting: Counting

    @property
    def fleet(self) -> Fleet:
        return self.counting.fleet

    @cached_property
    def about_the_fit(self) -> Json:
        return self.basis.reply_fields()


@np.errstate(all="ignore")
def fit(request: ForecastRequest, limits: Limits = DEFAULT_LIMITS) -> FittedForecast:
    return _standing_on(basis_of(request, limits), request, limits)


def fields_from_fit(earlier: EarlierRequest, options: Json) -> Json:
    """Those of the request for a forecast with these options, which is to stand on the fit of an earlier request."""
    for name in _OF_THE_FIT:
        if name in options:
            raise InvalidRequest(f"The fit already settles {option(name)}. Leave it out, or give the data.", f"/{name}")
    if earlier.unit and options.get("unit", earlier.unit) != earlier.unit:
        raise InvalidRequest(
            f"The fit's times are in {earlier.unit}, and {option('unit')} would only relabel them. Leave it out and "
            f"give the horizons in {earlier.unit}, or fit again with {option('time_unit')}.",
            "/unit",
        )
    if getattr(earlier, "prior", None):
        raise InvalidRequest(
            "A forecast stands on the MLE, and would not heed the prior. Fit again without it.", "/data"
        )
    fields = {name: value for name, value in earlier if name in (*_OF_THE_FIT, "unit", "ended_by", "file_name")}
    if isinstance(earlier, ModesRequest):
        nested = {name: getattr(earlier, name) for name in CompetingModes.model_fields}
        fields["competing_modes"] = CompetingModes.model_construct(**nested)
        if earlier.distribution is None:  # then each mode has its own, and no known parameter is shared
            named = (each.distribution for each in (*earlier.modes, *earlier.mode_models) if each.distribution)
            fields |= {"distribution": next(named), "known": {}}
    if isinstance(earlier, RegressionRequest):
        nested = {name: getattr(earlier, name) for name in ForecastRegression.model_fields}
        fields["regression"] = ForecastRegression.model_construct(**nested)
        fields["use"] = earlier.use[0] if len(earlier.use) == 1 else None
    return fields | options


@np.errstate(all="ignore")
def from_fit(request: ForecastRequest, earlier: object) -> FittedForecast:
    """In place of `fit`, for a request that was made with `fields_from_fit`. Modes and regressions are fitted again,
    since each of their parts carries its own bounds."""
    if not isinstance(earlier, FittedEstimate | MixtureAnalysis):
        return fit(request, _ALREADY_CHECKED)
    if isinstance(earlier, FittedEstimate) and "mle" not in earlier.by_method:
        raise InvalidRequest(f"A forecast stands on the MLE. Fit again with mle in {option('methods')}.", "/data")
    check_use(request)
    return _standing_on(OneSample.bounded(earlier.life, request), request, _ALREADY_CHECKED)


def _standing_on(basis: Basis, request: ForecastRequest, limits: Limits) -> FittedForecast:
    if basis.life.bounding and basis.sample.failed()[0] > MOST_FAILURES:
        raise InvalidRequest(
            f"With over {MOST_FAILURES:.0e} failures, rounding spoils prediction bounds. Set {option('interval')} to "
            "none.",
            "/interval",
        )
    units = units_in_service(request, basis.sample, limits)
    fleet = Fleet.of(units, request.warranty or np.inf)
    return FittedForecast(basis, units, Renewals(fleet) if request.replacement else FirstFailures(fleet))


@np.errstate(all="ignore")
def write_reply(request: ForecastRequest, fitted: FittedForecast, limits: Limits) -> ForecastReply:
    basis, counting = fitted.basis, fitted.counting
    life = basis.life
    horizons = np.unique(request.horizons)
    _check_work(request, fitted, horizons, limits)
    fields: Json = {"distribution": request.distribution, "sample": SampleSummary.of(basis.sample)}
    fields |= fitted.about_the_fit | _about_the_units(request, fitted)
    warnings = [*fields["warnings"], *_about_the_fleet(request, fitted, horizons)]

    expected: dict[float, float] = {}
    if basis.has_estimate:
        expected = {horizon: counting.expected(life.lifetime, horizon) for horizon in horizons.tolist()}
    bounding = Bounding.of(request)
    bounds = count_bounds(life, counting, horizons, bounding) if bounding else {}
    fields["forecasts"] = [_row(each, expected.get(each), bounds.get(each), request) for each in request.horizons]

    uncorrected = [horizon for horizon in bounds if bounds[horizon].uncorrected]
    if life.bounding:
        exposed = [horizon for horizon in bounds if fitted.fleet.condensed.exposed(horizon)]
        corrected = not uncorrected or len(uncorrected) < len(exposed)
        method = prediction_method(life)
        [ending] = endings_taken(life, [method])
        fields["interval"] = interval_fields(method, request.confidence, request.sides, False, corrected)
        fields["interval"] |= ending.fields
        warnings += ending.warnings
    warnings += uncorrected_bounds(_counts(uncorrected))
    if request.sides != "lower":
        warnings += _open_renewals(bounds) if request.replacement else _open_bounds(bounds, expected, fitted.fleet)
    return ForecastReply.model_validate(fields | {"warnings": warnings})


def _about_the_units(request: ForecastRequest, fitted: FittedForecast) -> Json:
    units = fitted.in_service
    fields: Json = {"at_risk": int(units.count.sum())}
    retired = int(fitted.basis.sample.right.count.sum()) - fields["at_risk"]
    if retired and request.running is None and not request.regression:
        fields["retired"] = retired
    if request.warranty:
        fields["under_warranty"] = int(units.count[units.age < request.warranty].sum())
    shipped = units.shipments
    if len(shipped):
        pairs = zip(shipped.time[:, 0].tolist(), shipped.count[:, 0].tolist(), strict=True)
        fields["shipments"] = [Shipment(start=start, count=int(count)) for start, count in pairs]
    return fields


def _check_work(request: ForecastRequest, fitted: FittedForecast, horizons: Array, limits: Limits) -> None:
    units, groups = float(len(fitted.fleet)), float(len(fitted.fleet.condensed))
    if isinstance(fitted.counting, Renewals):
        for_expected, for_bounds = fitted.counting.worth_in_groups(typical_lifetime(fitted.basis.life), horizons)
        units += for_expected
        groups += for_bounds
    work = fitted.basis.cost(request.model, units, groups, len(horizons))
    limits.check_request_work(work, f"Ask for fewer horizons, or set {option('interval')} to none.")


def _row(horizon: float, expected: float | None, bounds: CountBounds | None, request: ForecastRequest) -> Forecast:
    counts: Json = {"expected": expected}
    if bounds is not None:
        counts["lower"] = None if sides_on(request.sides, "upper") == "upper" else bounds.lower
        counts["upper"] = None if request.sides == "lower" else bounds.upper
    if request.cost is None:
        return Forecast(horizon=horizon, **counts)
    costs = {name: None if count is None else count * request.cost for name, count in counts.items()}
    return Forecast(horizon=horizon, **counts, cost=ForecastCost(**costs))


def _about_the_fleet(request: ForecastRequest, fitted: FittedForecast, horizons: Array) -> Iterator[Caution]:
    basis = fitted.basis
    if not len(fitted.fleet):
        message = "Every running unit is already out of warranty, so no further failure counts."
        yield Caution(code="out_of_warranty", message=message)
    if not basis.is_estimated:
        return
    if not isinstance(basis, AtUse) and request.running is None:  # else the data are of other units than the fleet's
        yield from _unreported(basis.sample, fitted.fleet.warranty)
    yield from _extrapolation(fitted, horizons)


def _open_renewals(bounds: dict[float, CountBounds]) -> Iterator[Caution]:
    if counts := _counts(horizon for horizon in bounds if bounds[horizon].upper is None):
        yield Caution(
            code="open_bound",
            message=f"At this confidence, the data do not bound the failure rate, so {listed(counts)} has no upper "
            "bound.",
        )


def _open_bounds(bounds: dict[float, CountBounds], expected: dict[float, float], fleet: Fleet) -> Iterator[Caution]:
    """Not where every unit is expected to fail in any case."""
    some_survive = [horizon for horizon in bounds if expected.get(horizon, 0) < fleet.condensed.exposed(horizon) - 0.5]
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


def _extrapolation(fitted: FittedForecast, horizons: Array) -> Iterator[Caution]:
    basis, fleet = fitted.basis, fitted.fleet
    last = basis.last_age
    start = basis.life.origin
    if start is None:
        start = min(0, *(rows.earliest()[0] for rows in basis.sample))
    furthest = far_age(last, start)
    if isinstance(fitted.counting, Renewals) and basis.has_estimate:
        now, then = basis.life.lifetime.cumulative_hazard(np.array([[fleet.age.max(initial=0)], [furthest]]))[:, 0]
        if np.exp(now - then) < SELDOM_REACHED:
            return
    oldest_ages = horizons + (fleet.age - fleet.start).max(initial=-np.inf)
    far = _counts(horizons[oldest_ages > furthest])
    if far and fleet.warranty > furthest:
        yield Caution(
            code="extrapolation",
            message=f"For {listed(far)}, units reach ages far outside the data, which end at {last:.6g}"
            f"{' when carried to the use condition' * isinstance(basis, AtUse)}. "
            f"{RESTS_ON_THE_MODEL}",
        )


def _counts(horizons: Iterable[float]) -> list[str]:
    return [f"the count within {horizon:.10g}" for horizon in horizons]


def _unused_options(request: ForecastRequest, reply: ForecastReply) -> Iterator[Caution]:
    if request.interval == "none":
        yield from unused(changed(request, "confidence", "sides", "ended_by"), "no bounds were asked for.")
    elif reply.interval is None:
        yield from unused(changed(request, "ended_by"), "no parameter was estimated.")


ANALYSIS = Analysis(
    name="forecast",
    path="/v1/forecasts",
    tag="Field data",
    summary="Forecast how many units will fail",
    description="Fits the data, and gives the number of failures to expect within each horizon among the units that "
    "are still running, and any that are yet to be shipped. The prediction bounds allow for both chance and the "
    "uncertainty of the fit.\n\nWith `replacement`, each failed unit is replaced by a new one, and the upper bound is "
    "the stock of spares to hold. The life may also be that of competing modes, or of a regression at a use condition.",
    examples=EXAMPLES,
    request=ForecastRequest,
    reply=ForecastReply,
    fit=fit,
    write_reply=write_reply,
    from_file="fleet",
    file_options=stress_columns,
    shorthands=SHORTHANDS,
    unused_options=_unused_options,
)
