"""Where the searches for a mixture begin. Each start gives the first population a window of the failures, in order of
time, and the second the rest. A population's parameters then match two of its own quantiles."""

from typing import NamedTuple

import numpy as np

from estimators.families.family import Point
from estimators.fitting.mixture.distribution import Mixture, MixtureName
from estimators.fitting.model import Model
from estimators.lifedata.sample import Rows, Sample, stacked
from estimators.types import Array


class Window(NamedTuple):
    start: float
    end: float
    """With `start`, as shares of all that has failed."""
    seen: float = 1.0
    """The share of the first population that has failed."""


WINDOWS: dict[MixtureName, list[Window]] = {
    "defective": [Window(0, 1, 0.98), Window(0, 1, 0.6)],
    "two_populations": [
        *(Window(0, end) for end in (0.03, 0.1, 0.25, 0.5, 0.75, 0.9)),  # one population fails before the other
        *(Window(start, start + 0.2) for start in (0.1, 0.25, 0.4, 0.55, 0.7)),  # a narrow one lies within a wide one
        Window(0.2, 0.8),
        Window(0.5, 1, 0.7),  # wear-out sets in while the other population is still failing
        Window(0.85, 1, 0.9),
    ],
}
MATCHED = np.array([0.15, 0.85])[:, None, None]  # of a population's failures; far apart, but clear of the extremes
TIED_WIDTH = 0.1  # of all the failures' range, for a window that holds one time alone
SHAPES_TRIED = 25


def starting_mixtures(model: Model, name: MixtureName, sample: Sample) -> Mixture:
    """Every start for every replication, in order of start."""
    times, failed = _failed_fractions(model, sample)
    start, end, seen = np.array(WINDOWS[name]).T[..., None]
    total = failed[-1]
    before = start * total
    within = (end - start) * total
    fraction = np.minimum(within / seen, within + (1 - total) / 2)

    def times_at(fractions: Array) -> Array:
        rows = np.count_nonzero(failed[:, None, None] < fractions, axis=0)
        return np.asarray(times[np.minimum(rows, len(times) - 1), np.arange(len(total))])

    whole_range = np.ptp(times_at(np.array([1e-9, 1 - 1e-9])[:, None, None] * total), axis=0)
    of_first = MATCHED * within
    points = [_matching(model, times_at(before + of_first), of_first / fraction, whole_range)]
    if name == "two_populations":
        of_second = MATCHED * (total - within)
        around_window = np.where(of_second < before, of_second, of_second + within)
        points.append(_matching(model, times_at(around_window), of_second / (1 - fraction), whole_range))
    return Mixture(model.family, np.log(fraction / (1 - fraction)).ravel(), tuple(points))


def _failed_fractions(model: Model, sample: Sample) -> tuple[Array, Array]:
    """Times on the family's axis, in order, and a product-limit estimate of F at each. It is rough: the failures in a
    span of time are put a quarter of the way from each of its ends."""
    left, upper, origin = sample.left, sample.interval_upper, model.fixed_origin
    spans = [(sample.interval_lower.time, upper), (left.time if origin is None else np.full((1, 1), origin), left)]
    within = [Rows(low + (rows.time - low) * part, rows.count / 2) for low, rows in spans for part in (0.25, 0.75)]
    failures = stacked([sample.failures, *within])
    events = stacked([failures, sample.right, Rows(sample.entries.time, -sample.entries.count)])
    time, count = np.broadcast_arrays(events.time, events.count)
    order = np.argsort(time, axis=0, kind="stable")
    time, count = np.take_along_axis(time, order, 0), np.take_along_axis(count, order, 0)
    at_risk = np.cumsum(count[::-1], axis=0)[::-1]
    # One unit more than is at risk keeps F below 1, as in Herd's (1960) plotting positions.
    steps = np.where(order < len(failures), count / (np.maximum(at_risk, count) + 1), 0)
    return model.family.axis(time, model.held.threshold), -np.expm1(np.cumsum(np.log1p(-steps), axis=0))


def _matching(model: Model, times: Array, failed: Array, whole_range: Array) -> Point:
    """The parameters that come nearest to having these two fractions failed by these two times."""
    early, late = times
    hazards = -np.log1p(-failed)
    form = model.family.form
    location, scale, shape, threshold = model.held
    if "shape" in model.free and form.usual_shapes:
        shapes = np.geomspace(*form.usual_shapes, SHAPES_TRIED)
        low, high = (form(shapes[:, None, None]).quantile(hazard) for hazard in hazards)
        shape = shapes[np.abs(np.log(high / low * early / late)).argmin(axis=0)]
    low, high = (form(shape).quantile(hazard) for hazard in hazards)
    width = np.where(late > early, late - early, TIED_WIDTH * whole_range)
    if "location" in model.free:
        scale = width / (high - low) if "scale" in model.free else scale
        location = (early + late - scale * (low + high)) / 2
    elif "scale" in model.free:
        scale = (np.abs(early - location) + np.abs(late - location)) / (np.abs(low) + np.abs(high))
    location, scale, shape = (np.broadcast_to(values, early.shape).ravel() for values in (location, scale, shape))
    return Point(location, scale, shape, threshold)
