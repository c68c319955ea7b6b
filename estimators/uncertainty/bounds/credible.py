"""Quantiles of a posterior that is held as weighted points: its medians and its credible bounds."""

import numpy as np
from scipy import special

from estimators.arrays import first_reaching
from estimators.types import Array
from estimators.uncertainty.quantities import P, QuantityStack

CELLS_AT_ONCE = 1 << 20  # bounds the memory
NEGLIGIBLE = 1e-6  # a quantity has no posterior if it is undefined with more probability than this

# A lattice errs on where a sharp edge cuts it, and neighbouring edges err independently. So each quantile is read from
# a parabola through its neighbours, against their normal scores.
NEIGHBOURS = np.linspace(-0.4, 0.4, 33)
_SMOOTHING = np.linalg.pinv(np.vander(NEIGHBOURS, 3))[-1]
_MIDDLE = len(NEIGHBOURS) // 2
_FURTHEST = 4  # neighbours that a quantile may move by. A link with a corner or a pole is no parabola


def posterior_links(quantities: QuantityStack[P], points: P, weights: Array, scores: Array) -> Array:
    """The quantiles at these ascending normal scores, as (score, quantity, replication)."""
    rows = np.arange(len(quantities))
    at_once = max(1, CELLS_AT_ONCE // weights.size)
    batches = [quantities]
    if at_once < len(rows):
        batches = [quantities.only(rows // at_once == batch) for batch in range(rows[-1] // at_once + 1)]
    return np.hstack([weighted_quantiles(batch.links(points), weights, scores) for batch in batches])


def weighted_quantiles(values: Array, weights: Array, scores: Array) -> Array:
    """From (quantity, point, replication) to (score, quantity, replication)."""
    quantities, size, replications = values.shape
    values = values.swapaxes(1, 2).reshape(-1, size)
    row = np.arange(len(values))[:, None]
    order = values.argsort(axis=1)
    cumulative = weights.T.take(order + size * (row % replications)).cumsum(axis=1)
    levels = special.ndtr(scores[:, None, None] + NEIGHBOURS)
    near = values[row, order[row, first_reaching(cumulative, levels, row)]]

    plain = near[..., _MIDDLE]
    smoothed = plain + (near - plain[..., None]) @ _SMOOTHING
    smoothed = np.clip(smoothed, near[..., _MIDDLE - _FURTHEST], near[..., _MIDDLE + _FURTHEST])
    found = np.sort(np.where(np.isfinite(smoothed), smoothed, plain), axis=0)
    if (is_undefined := np.isnan(values)).any():
        found[:, (is_undefined * weights.T[row[:, 0] % replications]).sum(axis=1) > NEGLIGIBLE] = np.nan
    return found.reshape(-1, quantities, replications)
