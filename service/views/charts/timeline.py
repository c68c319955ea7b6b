"""The stretch of time over which R(t) and the hazard are drawn, and the times at which they are asked for."""

import numpy as np

from estimators.fitting.nonparametric.steps import flat
from estimators.lifedata.sample import Sample
from estimators.types import Array
from service.views.charts.fitted import Fitted
from service.views.charts.scales import Scale

GRID_POINTS = 61
CROWDED = 0.03  # where half of the failures would fall in this much of the axis, time is logged


def time_scale(fitted: Fitted, marked: list[float], age: float | None = None) -> Scale:
    return span_of_data(fitted.sample, marked, fitted.model.fixed_origin, age)


def span_of_data(sample: Sample, marked: list[float], origin: float | None, age: float | None = None) -> Scale:
    """The data and the marks; and the start of life, or `age`, unless that would squeeze them."""
    times = np.concatenate([flat(*sample)[0], marked])
    if age is not None:
        return Scale(age, Scale.around([age, max(times.max(), age)]).high)
    failed = flat(sample.failures, sample.left, sample.interval_upper)[0]
    if origin == 0 and len(failed) > 2 and 0 < np.median(failed) < CROWDED * times.max():
        return Scale.around(times, log=True)
    close, wide = Scale.around(times), Scale.around(times, margin=0.6)
    start = min(origin or 0, float(times.min()))
    if origin is None and start < 0:
        return Scale.around(times, margin=0.15)
    if not len(failed) or times.min() == times.max() or wide.low < start + (wide.high - start) / 3:
        return Scale(start, close.high)
    return Scale.around(times, margin=0.2)


def time_grid(fitted: Fitted, scale: Scale, points: int = GRID_POINTS) -> Array:
    """Even along the axis, and closer just after the start of life, where a curve may jump or turn sharply."""
    grid, step = scale.grid(points), (scale.high - scale.low) / points
    if scale.log or not fitted.model.family.has_origin:
        return grid
    close = fitted.parameters.get("location", 0) + step * np.array([-1e-3, 1e-3, 0.03, 0.15, 0.5, 1.5])
    return np.union1d(grid, close[(close > scale.low) & (close < scale.high)])
