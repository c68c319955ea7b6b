"""Arrays whose last axis runs over replications. One that all replications share has a single column."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from estimators.types import Array, Index, Mask


def take(values: Array, which: Index) -> Array:
    """These replications of an array, which may be shared by all of them."""
    return values if values.shape[-1] == 1 else values.take(which, axis=-1)


def each(values: NDArray[Any], replications: int) -> list[Any]:
    """Each replication's part of an array, in plain Python numbers."""
    parts: list[Any] = values.T.tolist()
    return parts * replications if len(parts) == 1 else parts


def lone(values: Array) -> Any:
    """One value for each replication; but a single one as a NumPy scalar, whose arithmetic takes a tenth of the time.
    What follows must hold for both."""
    return values[0] if len(values) == 1 else values


def how_many(mask: Mask | np.bool_) -> int:
    """Of an array, or of what was found from a `lone` value."""
    return int(np.count_nonzero(mask)) if mask.ndim else 1 if mask else 0


def weighted_sum(weights: Array, values: Array) -> Array:
    """Down the rows. `values` may have further axes between its rows and its replications."""
    if weights.shape[1] > 1:
        total: Array = np.einsum("ir,i...r->...r", weights, values)
    elif values.ndim == 2:
        total = weights[:, 0].dot(values)
    else:
        total = weights[:, 0].dot(values.reshape(len(values), -1)).reshape(values.shape[1:])
    return np.asarray(total)


def evenly_spaced(size: int, most: int) -> Index:
    """At most so many of the places below `size`, with the first and the last."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(int)


def first_reaching(cumulative: Array, levels: Array, row: Index) -> Index:
    """For each level, the first place at which its row reaches it. Each row rises from 0 to 1."""
    rows, size = cumulative.shape
    end_to_end = (cumulative + 2 * np.arange(rows)[:, None]).ravel()
    place: Index = np.clip(end_to_end.searchsorted(levels + 2 * row) - size * row, 0, size - 1)
    return place
