"""Where the search for a location and a scale begins. It follows the data, so no unit of time is special."""

import numpy as np

from estimators.arrays import weighted_sum
from estimators.families.family import Point
from estimators.families.form import Form
from estimators.fitting.model import Model
from estimators.lifedata.sample import Sample
from estimators.types import Array

_AROUND = np.exp([[-0.5], [0.0], [0.5]])


def starting_point(model: Model, on_axis: Sample) -> Point:
    """Puts the units' mean time at about the fraction that had failed by then, with all of the data in range."""
    form, held = model.family.form(model.held.shape), model.held
    first, last, failed = on_axis.first_failed_by(), on_axis.last_working_at(), on_axis.failed()
    if np.count_nonzero(failed) < len(failed):  # a spread about a known life can have a maximum even so
        first, failed = np.where(failed > 0, first, last), np.maximum(failed, 0.5)
    failed_rows = [rows for rows in (on_axis.failures, on_axis.left, on_axis.interval_upper) if len(rows)]
    total, units = sum(weighted_sum(rows.count, rows.time) for rows in failed_rows), failed
    if len(right := on_axis.right):  # an early suspension says little, and its log time may be −inf
        total, units = total + weighted_sum(right.count, np.maximum(right.time, first)), units + right.total()
    middle = total / units
    before, z, after = form.quantile(np.log1p(failed / units) * _AROUND)
    lowest, highest = _range_around(form, z := np.maximum(z, form.support[0] + 1e-30))

    if "scale" not in model.free:
        location = np.minimum(middle - held.scale * z, first - held.scale * lowest)
        return held._replace(location=np.maximum(location, last - held.scale * highest))
    if "location" not in model.free:
        if form.support[0] == 0:
            scale = (middle - held.location) / z
            return held._replace(scale=np.fmax(scale, (last - held.location) / highest))
        middle, z, lowest, highest = held.location, np.zeros(1), *_range_around(form, np.zeros(1))
    squares = sum(weighted_sum(rows.count, np.square(rows.time - middle)) for rows in failed_rows)
    scale = np.sqrt(squares / failed) / (1.25 * (after - before))
    scale = np.fmax(scale, np.maximum((last - middle) / (highest - z), (first - middle) / (lowest - z)))
    return held._replace(location=middle - scale * z, scale=scale)


def _range_around(form: Form, z: Array) -> tuple[Array, Array]:
    (start, end), (low, high) = form.support, form.safe
    width = 20 * np.maximum(1, 1 / form.shape)
    lowest = start + (z - start) / 10 if start > -np.inf else np.maximum(low, z - width)
    highest = end + (z - end) / 10 if end < np.inf else np.minimum(high, z + width)
    return lowest, highest
