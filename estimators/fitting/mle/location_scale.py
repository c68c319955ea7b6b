"""The maximum over a location, a scale or both, with any shape and threshold held, and where its search begins."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from estimators.arrays import how_many, lone, weighted_sum
from estimators.families.family import Point
from estimators.families.form import Form
from estimators.fitting.fit import Fault, Fit, unfitted
from estimators.fitting.likelihood import Likelihood
from estimators.fitting.model import Model
from estimators.fitting.model_surface import ModelSurface
from estimators.fitting.newton import maximise_by_newton
from estimators.fitting.newton_1d import Batch, maximise_1d
from estimators.lifedata.sample import Rows, Sample
from estimators.types import Array, Index

Fits = TypeVar("Fits", bound=Batch)

# Late entry spoils concavity, so the search is repeated from these (shift in scales, factor on the scale).
OTHER_STARTS = ((-2, 3.0), (2, 3.0), (-6, 1.0), (0, 0.4), (-3, 15.0))
CELLS_AT_ONCE = 1 << 18  # starts × rows × replications
LOG_SCALE_REACH = 600
_FAULTS = np.array([Fault.NO_PEAK, Fault.NONE])  # by whether a peak was found
_AROUND = np.exp([[-0.5], [0.0], [0.5]])  # factors on a cumulative hazard


def fit_location_scale(model: Model, sample: Sample, replications: int) -> Fit:
    on_axis = sample.on_axis(model.family, model.held.threshold)
    start = starting_point(model, on_axis) if model.free else model.held
    if not (len(sample.entries) and model.free):
        return _from_start(model, start, on_axis, replications)
    is_concave = np.broadcast_to(model.family.form(model.held.shape).stays_concave(), replications)
    fit = unfitted(model, np.full(replications, Fault.NO_PEAK))
    for chosen, search in ((is_concave, _from_start), (~is_concave, _best_of_starts)):
        if len(which := np.flatnonzero(chosen)):
            fit = fit.patched(which, search(model.take(which), start.take(which), on_axis.take(which), len(which)))
    return fit


def _from_start(model: Model, start: Point, on_axis: Sample, replications: int) -> Fit:
    return _search(model, Likelihood.about(model.family, start, on_axis, on_axis), replications)


def _best_of_starts(model: Model, start: Point, on_axis: Sample, replications: int) -> Fit:
    best, *others = _from_each_start(model, start, on_axis, replications)
    for other in others:
        # A search that never converged counts too, if it got higher: the peak that another found is then not the top.
        margin = np.where(other.found, -1e-9, 1e-7) * (1 + np.abs(other.log_likelihood))
        higher = np.flatnonzero((other.log_likelihood > best.log_likelihood + margin) & (other.found | best.found))
        best = best.patched(higher, other.take(higher))
    return best


def _from_each_start(model: Model, start: Point, on_axis: Sample, replications: int) -> Iterator[Fit]:
    moves = [
        (shift if "location" in model.free else 0, factor if "scale" in model.free else 1.0)
        for shift, factor in ((0, 1.0), *OTHER_STARTS)
    ]
    shifts, factors = np.array(list(dict.fromkeys(moves))).T

    def search(move: Index, owner: Index) -> Fit:
        starts = moved_start(model, start.take(owner), shifts[move], factors[move])
        return _from_start(model.take(owner), starts, on_axis.take(owner), len(owner))

    return each_search(search, len(shifts), on_axis.rows, replications)


def each_search(search: Callable[[Index, Index], Fits], searches: int, rows: int, replications: int) -> Iterator[Fits]:
    """The outcome of each of so many searches. They run side by side as far as memory allows, since a step takes hardly
    longer for several. `search` gets the number of each column's search, and its replication."""
    at_once = max(1, CELLS_AT_ONCE // (rows * replications))
    for first in range(0, searches, at_once):
        columns = np.arange(first * replications, min(first + at_once, searches) * replications)
        fits = search(*np.divmod(columns, replications))
        yield from map(fits.take, np.arange(len(columns)).reshape(-1, replications))


def moved_start(model: Model, start: Point, shift: Array | float, factor: Array | float) -> Point:
    location = start.location + shift * start.scale if "location" in model.free else start.location
    return start._replace(location=location, scale=start.scale * factor if "scale" in model.free else start.scale)


def _search(model: Model, likelihood: Likelihood, replications: int) -> Fit:
    surface = ModelSurface(likelihood, model.free)
    if len(model.free) == 2:
        at, value, found = maximise_by_newton(surface, surface.centre(replications))
    elif model.free == ("scale",):  # in one dimension a bracket also finds a corner or an edge
        log_b, value, found = maximise_1d(surface, _along_log_b, np.zeros(replications), LOG_SCALE_REACH)
        at = np.exp(log_b)[None]
    elif model.free == ("location",):
        a, value, found = maximise_1d(surface, _along_coordinate, np.zeros(replications))
        at = a[None]
    else:
        value = likelihood.value(np.zeros(replications), np.ones(1))
        return Fit(model, model.held, value, np.where(value > -np.inf, Fault.NONE, Fault.IMPOSSIBLE))
    return Fit(model, surface.point(at), value, _FAULTS.take(found))


def _along_coordinate(surface: ModelSurface, at: Array) -> tuple[Array, Array, Array]:
    value, gradient, hessian = surface.derivatives(at[None])
    return value, np.where(np.isfinite(value), gradient[0], np.nan), hessian[0, 0]


def _along_log_b(surface: ModelSurface, log_b: Array) -> tuple[Array, Array, Array]:
    b = np.exp(log_b)
    value, slope, curvature = _along_coordinate(surface, b)
    return value, b * slope, b * (b * curvature + slope)


def starting_point(model: Model, on_axis: Sample) -> Point:
    """Puts the units' mean time at about the fraction that had failed by then, with all of the data in range. It
    follows the data, so no unit of time is special."""
    held = model.held
    form = model.family.form(held.shape)
    first = lone(on_axis.first_failed_by())
    last = lone(on_axis.last_working_at())
    failed = lone(on_axis.failed())
    if how_many(failed == 0):  # a spread about a known life can have a maximum even so
        first = np.where(failed > 0, first, last)
        failed = np.maximum(failed, 0.5)

    failed_rows = [rows for rows in (on_axis.failures, on_axis.left, on_axis.interval_upper) if len(rows)]
    total_time = sum([_total(rows, rows.time) for rows in failed_rows])
    units = failed
    if len(on_axis.right):  # an early suspension says little, and its log time may be −inf
        total_time = total_time + _total(on_axis.right, np.maximum(on_axis.right.time, first))
        units = units + lone(on_axis.right.total())
    middle = total_time / units
    around = form.quantile(np.log1p(failed / units) * _AROUND)
    z = lone(np.maximum(around[1], form.support[0] + 1e-30))
    lowest, highest = _range_around(form, z)

    if "scale" not in model.free:
        location = np.minimum(middle - held.scale * z, first - held.scale * lowest)
        return held._replace(location=np.maximum(location, last - held.scale * highest))
    if "location" not in model.free:
        if form.support[0] == 0:
            scale = (middle - held.location) / z
            return held._replace(scale=np.fmax(scale, (last - held.location) / highest))
        middle = held.location
        z = np.zeros(1)
        lowest, highest = _range_around(form, z)
    squares = sum([_total(rows, np.square(rows.time - middle)) for rows in failed_rows])
    from_spread = np.sqrt(squares / failed) / (1.25 * (around[2] - around[0]))
    least_in_range = np.maximum((last - middle) / (highest - z), (first - middle) / (lowest - z))
    scale = np.fmax(from_spread, least_in_range)
    return Point(middle - scale * z, scale, held.shape, held.threshold)


def _total(rows: Rows, values: Array) -> Any:
    return lone(weighted_sum(rows.count, values))


def _range_around(form: Form, z: Array) -> tuple[Array, Array]:
    """The range of z in which a start keeps the data."""
    start, end = form.support
    low, high = form.safe
    width = 20 * np.maximum(1, 1 / lone(form.shape))
    lowest = start + (z - start) / 10 if start > -np.inf else np.maximum(low, z - width)
    highest = end + (z - end) / 10 if end < np.inf else np.minimum(high, z + width)
    return lowest, highest
