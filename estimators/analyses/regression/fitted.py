"""Until the plots take a `Regression`."""

from types import SimpleNamespace
from typing import Any

from estimators.analyses.regression.compute import bounded_data, bounding_method, fit
from estimators.analyses.regression.schema import RegressionRequest
from estimators.limits import Limits

__all__ = ["bounding_method", "fitted_regression"]


def fitted_regression(request: RegressionRequest, limits: Limits) -> Any:
    regression = fit(request, limits)
    data = regression.data
    kept = {name: getattr(data, name) for name in ("model", "design", "basis", "tested", "failed", "conditions")}
    kept |= {name: getattr(regression, name) for name in ("fit", "life", "point")}
    return SimpleNamespace(**kept, samples=data.samples.apart(), data=bounded_data(data.on_axis, data.covariates))
