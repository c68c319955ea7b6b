"""A forecast, from its request to its reply."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.analyses.analysis import Analysis
from estimators.analyses.forecast.fitted import Fitted, fitted
from estimators.analyses.forecast.schema import Forecast, ForecastReply, ForecastRequest
from estimators.analyses.forecast.warnings import forecast_warnings
from estimators.analyses.intervals import interval_fields
from estimators.analyses.replies import SampleSummary
from estimators.errors import InvalidRequest
from estimators.lifedata.fleet import Fleet
from estimators.lifedata.sample import Rows
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.types import MAX_COUNT, Array, Json, Sides
from estimators.uncertainty.cost import forecast_cost
from estimators.uncertainty.prediction.chances import expected_count, log_further_hazards
from estimators.uncertainty.prediction.confidence import Ladder
from estimators.uncertainty.prediction.count import CountDistribution

GROUPS_AT_ONCE = 4096  # groups of units × horizons in one search, which bounds the memory


class _Bounds(NamedTuple):
    lower: int = 0
    upper: int = 0
    uncorrected: bool = False
    is_open: bool = False


@np.errstate(all="ignore")
def forecast(request: ForecastRequest, limits: Limits = DEFAULT_LIMITS) -> ForecastReply:
    fit = fitted(request, limits)
    fleet = _fleet(request, fit.sample.right)
    small, horizons = fleet.condensed(), np.unique(request.horizons)
    work = forecast_cost(fit.model, request.model, fit.method, fit.searched_rows, len(fleet), len(small), len(horizons))
    limits.check_request_work(work, "Ask for fewer horizons, or set interval to none.")

    expected = {horizon: expected_count(fit.lives, fleet, horizon) if fit.lives else None for horizon in horizons}
    bounds = {} if request.interval == "none" else dict(_bounds(fit, small, horizons, request))
    uncorrected = [horizon for horizon, own in bounds.items() if own.uncorrected]
    some_last = [horizon for horizon in bounds if (expected[horizon] or 0) < small.exposed(horizon) - 0.5]
    is_open = [horizon for horizon in some_last if bounds[horizon].is_open and request.sides != "lower"]

    fields = fit.fields | {"distribution": request.distribution, "sample": SampleSummary.of(fit.sample)}
    fields["at_risk"] = int(fit.sample.right.count.sum())
    if request.warranty:
        fields["under_warranty"] = int(fit.sample.right.count[fit.sample.right.time < request.warranty].sum())
    if fit.ladder:
        corrected = not uncorrected or len(uncorrected) < sum(bool(small.exposed(horizon)) for horizon in horizons)
        fields["interval"] = interval_fields(fit.method, request.confidence, request.sides, False, corrected)
    fields["forecasts"] = [_row(each, expected[each], bounds.get(each), request.sides) for each in request.horizons]
    fields["warnings"] = [*fit.warnings, *forecast_warnings(fit, fleet, horizons, uncorrected, is_open)]
    return ForecastReply.model_validate(fields)


def _fleet(request: ForecastRequest, running: Rows) -> Fleet:
    shipped = np.array([(each.start, each.count) for each in request.shipments], dtype=float).reshape(-1, 2)
    units = running.count.sum() + shipped[:, 1].sum()
    if not units:
        raise InvalidRequest(
            "No unit is at risk, so there is nothing to forecast. Give the ages of the units that are still running "
            "as right_censored, or give shipments.",
            "/data",
        )
    if units > MAX_COUNT:
        raise InvalidRequest(f"More than {MAX_COUNT:.0e} units are too many to count exactly.", "/data")
    return Fleet.of(running, Rows(shipped[:, 0], shipped[:, 1]), request.warranty or np.inf)


def _bounds(fit: Fitted, fleet: Fleet, horizons: Array, request: ForecastRequest) -> Iterator[tuple[float, _Bounds]]:
    tail = (1 - request.confidence) / (2 if request.sides == "two" else 1)
    score, at_once = float(-special.ndtri(tail)), max(1, GROUPS_AT_ONCE // max(len(fleet), 1))
    is_exposed = horizons > fleet.start.min(initial=np.inf)
    yield from ((horizon, _Bounds()) for horizon in horizons[~is_exposed])
    for start in range(0, int(is_exposed.sum()), at_once):
        own = horizons[is_exposed][start : start + at_once]
        if fit.ladder:
            for horizon, ladder in zip(own, fit.ladder(fleet, own, score), strict=True):
                yield horizon, _from_ladder(ladder, fleet.count * (fleet.start < horizon), tail, score)
        elif fit.lives:
            for horizon, log_hazards in zip(own, log_further_hazards(fit.lives, fleet, own), strict=True):
                count = CountDistribution.at(fleet.count * (fleet.start < horizon), log_hazards)
                yield horizon, _Bounds(count.lower(tail), count.upper(tail))


def _from_ladder(ladder: Ladder, units: Array, tail: float, score: float) -> _Bounds:
    below = above = CountDistribution.over(ladder.scores, ladder.for_lower, units, ladder.log_hazards)
    if ladder.for_upper is not ladder.for_lower:
        above = CountDistribution.over(ladder.scores, ladder.for_upper, units, ladder.log_hazards)
    return _Bounds(below.lower(tail), above.upper(tail), ladder.uncorrected, ladder.is_open_above(score))


def _row(horizon: float, expected: float | None, bounds: _Bounds | None, sides: Sides) -> Forecast:
    if bounds is None:
        return Forecast(horizon=horizon, expected=expected)
    lower, upper = None if sides == "upper" else bounds.lower, None if sides == "lower" else bounds.upper
    return Forecast(horizon=horizon, expected=expected, lower=lower, upper=upper)


_FLEET: Json = {  # months; these lives are made up
    "distribution": "weibull",
    "data": {
        "failures": [2.1, 3.8, 5.2, 6.5, 7.9, 9.4, 10.3, 11.6, 13.0, 14.8, 16.1, 17.5],
        "right_censored": [{"time": 6, "count": 398}, {"time": 12, "count": 396}, {"time": 18, "count": 394}],
    },
    "horizons": [3, 6, 12],
    "unit": "months",
}

ANALYSIS = Analysis(
    name="forecast",
    path="/v1/forecasts",
    tag="Field data",
    summary="Forecast how many units will fail",
    description="Fits the data, and gives the number of failures to expect within each horizon among the units that "
    "are still running, and any that are yet to be shipped. The prediction bounds allow for both chance and the "
    "uncertainty of the fit.\n\nFailed units are not replaced.",
    examples={
        "A fleet of mixed ages": _FLEET,
        "Warranty returns, with more shipments": _FLEET | {"warranty": 24, "shipments": [{"start": 3, "count": 400}]},
    },
    request=ForecastRequest,
    reply=ForecastReply,
    fit=lambda request, limits: None,
    write_reply=lambda request, fitted, limits: forecast(request, limits),
)
