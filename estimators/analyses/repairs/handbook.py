"""The power law's figures as Crow (1974, 1982) and MIL-HDBK-189 give them, for those who must match their tables."""

from collections.abc import Callable

import numpy as np
from scipy import special

from estimators.analyses.repairs.schema import Handbook
from estimators.analyses.repairs.significance import FreeFailures
from estimators.analyses.replies import Estimated, finite
from estimators.models.repairs import crow
from estimators.types import Array, Json, Side, sides_on
from estimators.uncertainty.bounds import Bounding


def handbook(
    free: FreeFailures, scale: float | None, shape: float, mtbf: float | None, bounding: Bounding | None
) -> Handbook:
    histories = free.histories
    fields: Json = {"coefficient": finite(float(np.float64(scale or np.nan) ** -shape))}
    if histories.start.any() or histories.has_periods or free.total < 2:
        return Handbook(**fields)
    distance = float(histories.count @ free.log_distances)
    if not distance > 0:
        return Handbook(**fields)

    def of_shape(tail: float) -> Array:
        quantiles: Array = np.array([special.gammaincinv(free.total, tail), special.gammainccinv(free.total, tail)])
        return quantiles / distance

    fields["unbiased_shape"] = _estimated((free.total - 1) / distance, of_shape, bounding, None)
    failures = histories.total_failures
    is_one_test = histories.systems == 1 or not (np.ptp(histories.end) or histories.ended_at_failure.any())
    if is_one_test and mtbf and failures <= crow.MOST_FAILURES:
        factors = crow.factors_at_a_failure if histories.ended_at_failure.any() else crow.factors_at_a_time
        fields["mtbf"] = _estimated(mtbf, lambda tail: mtbf * factors(failures, tail), bounding, "lower")
    return Handbook(**fields)


def _estimated(value: float, ends: Callable[[float], Array], bounding: Bounding | None, safe: Side | None) -> Estimated:
    if bounding is None:
        return Estimated(value=value)
    lower, upper = ends(bounding.tail).tolist()
    sides = sides_on(bounding.sides, safe)
    return Estimated(value=value, lower=None if sides == "upper" else lower, upper=None if sides == "lower" else upper)
