"""Independent likelihoods as one `Surface`: their sum, each in its own coordinates, with their rows stacked."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from estimators.fitting.surface import Derivatives
from estimators.types import Array, Index, Mask


@dataclass(frozen=True)
class JointSurface:
    parts: tuple[Any, ...]
    """Each part's surface. One with nothing to estimate has no coordinates."""

    @cached_property
    def coordinates(self) -> list[slice]:
        """Of each part."""
        return consecutive([len(part.positive) for part in self.parts])

    @cached_property
    def _estimated(self) -> list[tuple[Any, slice]]:
        return [(part, block) for part, block in zip(self.parts, self.coordinates, strict=True) if len(part.positive)]

    @cached_property
    def _moving(self) -> list[tuple[Any, slice]]:
        """The parts whose tests could have ended at a failure."""
        return [(part, block) for part, block in self._estimated if hasattr(part, "data_rows")]

    @cached_property
    def positive(self) -> Mask:
        return np.concatenate([part.positive for part in self.parts])

    @cached_property
    def counts(self) -> Array:
        return concatenated([part.counts for part, _ in self._estimated])

    @cached_property
    def data_rows(self) -> Index:
        starts = accumulate((len(part.counts) for part, _ in self._estimated), initial=0)
        pairs = zip(self._estimated, starts, strict=False)
        return np.concatenate([start + part.data_rows for (part, _), start in pairs if hasattr(part, "data_rows")])

    def take(self, which: Index) -> "JointSurface":
        return JointSurface(tuple(part.take(which) for part in self.parts))

    def derivatives(self, at: Array) -> Derivatives:
        return block_diagonal([part.derivatives(at[block]) for part, block in self._estimated])

    def row_values(self, at: Array) -> Array:
        return concatenated([part.row_values(at[block]) for part, block in self._estimated])

    def data_slopes(self, at: Array) -> Array:
        return concatenated([part.data_slopes(at[block]) for part, block in self._moving])

    def data_moves(self, nearby: Array) -> Array:
        return concatenated([part.data_moves(nearby[block]) for part, block in self._moving])


def block_diagonal(parts: Sequence[Derivatives]) -> Derivatives:
    """Of a sum of functions that each have their own coordinates."""
    gradient = np.concatenate([part.gradient for part in parts])
    hessian = np.zeros((len(gradient), *gradient.shape))
    for part, block in zip(parts, consecutive([len(part.gradient) for part in parts]), strict=True):
        hessian[block, block] = part.hessian
    return Derivatives(np.add.reduce([part.value for part in parts]), gradient, hessian)


def consecutive(sizes: Sequence[int]) -> list[slice]:
    return [slice(start, stop) for start, stop in pairwise(accumulate(sizes, initial=0))]


def concatenated(arrays: list[Array]) -> Array:
    """Along the first axis. One that all replications share is repeated."""
    rest = np.broadcast_shapes(*(array.shape[1:] for array in arrays))
    return np.concatenate([np.broadcast_to(array, (len(array), *rest)) for array in arrays])
