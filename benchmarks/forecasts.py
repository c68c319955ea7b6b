"""A forecast for a million units of distinct ages, beside their estimate: python -m benchmarks forecasts"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.measuring import Row, costs, megabytes_for, seconds_for
from estimators.analyses.estimate.compute import ANALYSIS as ESTIMATE
from estimators.analyses.estimate.schema import EstimateRequest
from estimators.analyses.forecast.compute import ANALYSIS as FORECAST
from estimators.analyses.forecast.schema import ForecastRequest

UNITS = 1_000_000


def forecasts() -> Iterator[Row]:
    rng = np.random.default_rng(1)
    ages, lives = rng.uniform(0, 36, UNITS), 150 * rng.weibull(1.5, UNITS)
    data = {"failures": lives[lives <= ages].tolist(), "right_censored": ages[lives > ages].tolist()}
    fitted = EstimateRequest.model_validate({"distribution": "weibull", "data": data})
    for horizons in ([3.0], np.arange(1.0, 13).tolist()):
        asked = ForecastRequest(distribution="weibull", data=fitted.data, horizons=horizons)
        what = f"Weibull forecast with bounds, {UNITS:,} units, {len(horizons)} horizon{'s' * (len(horizons) > 1)}"
        yield costs(
            what,
            seconds_for(partial(FORECAST.answer, asked)),
            "their estimate",
            seconds_for(partial(ESTIMATE.answer, fitted)),
        )
    yield Row("the same, peak memory beyond the request", f"{megabytes_for(partial(FORECAST.answer, asked)):.0f} MB")
