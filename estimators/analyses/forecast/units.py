"""Which units inform a forecast's fit, and which of them can still fail."""

from dataclasses import replace

import numpy as np

from estimators.analyses.forecast.schema import CompetingModes, ForecastRequest
from estimators.errors import InvalidRequest
from estimators.lifedata.data import Data, RowArrays, Times
from estimators.lifedata.observations import InService, Observations
from estimators.lifedata.sample import Rows, Sample
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.limits import Limits
from estimators.mentions import option
from estimators.types import MAX_COUNT, Array


def with_retired(request: ForecastRequest, limits: Limits) -> Observations:
    """All that the fit is to see."""
    assert request.data is not None
    data = request.data.observations(limits)
    if not len(request.retired):
        return data
    if request.scheme:
        raise InvalidRequest(
            f"A scheme itself says which units were removed. Leave out {option('retired')} or {option('scheme')}.",
            "/retired",
        )
    limits.check_rows(len(data) + len(request.retired), "/retired")
    retired = _as_survivors(request.retired)
    lower, upper, count, entry = np.hstack([data.columns(), retired])

    def pointer(row: int) -> str:
        return data.pointer(row) if row < len(data) else f"/retired/{row - len(data)}"

    return Observations(lower, upper, count, entry, data.unrecorded, pointer)


def survivors_with_retired(stated: CompetingModes, request: ForecastRequest) -> object:
    """For the field `right_censored` of a request for modes."""
    if not len(request.retired):
        return stated.right_censored
    time, _, count, entry = np.hstack([_as_survivors(stated.right_censored), _as_survivors(request.retired)])
    return RowArrays({"time": time, "count": count, "entry": entry})


def units_in_service(request: ForecastRequest, sample: Sample, limits: Limits) -> InService:
    """`sample` is what was fitted."""
    units = _running(request, sample, limits)
    if "shipments" in request.model_fields_set:
        shipped = np.array([(each.start, each.count) for each in request.shipments], dtype=float).reshape(-1, 2)
        units = replace(units, shipments=Rows(shipped[:, :1], shipped[:, 1:]))
    total = units.count.sum() + units.shipments.count.sum()
    if not total and (request.regression or request.running is not None):
        raise InvalidRequest(
            f"No unit is at risk, so there is nothing to forecast. Give the ages of the units in use in "
            f"{option('running')}, or give {option('shipments')}.",
            "/running",
        )
    if not total:
        removed = "The suspensions were all taken out of service. " if sample.right.count.any() else ""
        raise InvalidRequest(
            f"No unit is at risk, so there is nothing to forecast. {removed}Add the units that are still running to "
            f"the data, as suspensions, or give {option('shipments')}.",
            "/data",
        )
    if total > MAX_COUNT:
        raise InvalidRequest(f"More than {MAX_COUNT:.0e} units are too many to count exactly.", "/data")
    return units


def _running(request: ForecastRequest, sample: Sample, limits: Limits) -> InService:
    if request.running is not None or request.regression:
        stated = [] if request.running is None else request.running
        limits.check_rows(len(stated), "/running")
        units = _all_of(stated)
        if (units.age < 0).any():
            raise InvalidRequest("An age cannot be negative.", f"/running/{units.age.argmin()}")
        return units
    if request.scheme:
        return _left_on_test(request.scheme, sample)
    if request.competing_modes:
        return _all_of(request.competing_modes.right_censored)
    assert request.data is not None
    rows = request.data.observations(limits)
    is_running = np.isposinf(rows.upper)
    return rows.in_service or InService(rows.lower[is_running], rows.count[is_running])


def _all_of(survivors: Times) -> InService:
    if isinstance(survivors, RowArrays) and survivors.in_service:
        return survivors.in_service
    age, _, count, _ = _as_survivors(survivors)
    return InService(age, count)


def _as_survivors(times: Times) -> Array:
    """Lower end, upper end, count and entry."""
    return Data.model_construct(right_censored=times).columns()


def _left_on_test(scheme: BaseScheme, sample: Sample) -> InService:
    """Those that were removed before the test's end are retired."""
    end = max(sample.failures.latest()[0], sample.right.latest()[0])
    if stages := getattr(scheme, "times", None):  # the removals may have left no one for the last of them
        end = stages[-1]
    stayed = sample.right.time[:, 0] >= end
    return InService(sample.right.time[stayed, 0], sample.right.count[stayed, 0])
