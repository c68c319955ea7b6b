"""Which units inform a forecast's fit, and which of them can still fail."""

from dataclasses import replace

import numpy as np

from estimators.analyses.forecast.schema import ForecastRequest
from estimators.errors import InvalidRequest
from estimators.lifedata.data import Data
from estimators.lifedata.observations import InService, Observations
from estimators.lifedata.sample import Rows, Sample
from estimators.lifedata.schemes.progressive_type1 import ProgressiveType1
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.limits import Limits
from estimators.mentions import option
from estimators.types import MAX_COUNT


def with_retired(request: ForecastRequest, limits: Limits) -> Observations:
    """All that the fit is to see."""
    data = request.data.observations(limits)
    if not len(request.retired):
        return data
    if request.scheme:
        raise InvalidRequest(
            f"A scheme itself says which units were removed. Leave out {option('retired')} or {option('scheme')}.",
            "/retired",
        )
    limits.check_rows(len(data) + len(request.retired), "/retired")
    retired = Data.model_construct(right_censored=request.retired).columns()
    lower, upper, count, entry = np.hstack([data.columns(), retired])

    def pointer(row: int) -> str:
        return data.pointer(row) if row < len(data) else f"/retired/{row - len(data)}"

    return Observations(lower, upper, count, entry, data.unrecorded, pointer)


def units_in_service(request: ForecastRequest, sample: Sample) -> InService:
    """`sample` is what was fitted."""
    units = _left_on_test(request.scheme, sample) if request.scheme else _running(request.data)
    if "shipments" in request.model_fields_set:
        shipped = np.array([(each.start, each.count) for each in request.shipments], dtype=float).reshape(-1, 2)
        units = replace(units, shipments=Rows(shipped[:, :1], shipped[:, 1:]))
    total = units.count.sum() + units.shipments.count.sum()
    if not total:
        removed = "The suspensions were all taken out of service. " if sample.right.count.any() else ""
        raise InvalidRequest(
            f"No unit is at risk, so there is nothing to forecast. {removed}Give the ages of the units that are still "
            f"running as right_censored, or give {option('shipments')}.",
            "/data",
        )
    if total > MAX_COUNT:
        raise InvalidRequest(f"More than {MAX_COUNT:.0e} units are too many to count exactly.", "/data")
    return units


def _running(data: Data) -> InService:
    rows = data.observations(Limits(max_rows=len(data)))  # the fit has checked them
    is_running = np.isposinf(rows.upper)
    return rows.in_service or InService(rows.lower[is_running], rows.count[is_running])


def _left_on_test(scheme: BaseScheme, sample: Sample) -> InService:
    """Those that were removed before the test's end are retired."""
    end = max(sample.failures.latest()[0], sample.right.latest()[0])
    if isinstance(scheme, ProgressiveType1):  # its removals may have left no one for its last time
        end = scheme.times[-1]
    stayed = sample.right.time[:, 0] >= end
    return InService(sample.right.time[stayed, 0], sample.right.count[stayed, 0])
