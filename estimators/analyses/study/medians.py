"""Medians over any number of replications, from nine order statistics of each piece of a study.

The median of all pieces lies within a few standard errors of each one's own. So a piece of m values keeps those at its
middle rank and at up to four standard errors, ½√m ranks each, on either side. Each stands for the ranks nearest to it,
and the median of all is their weighted median. One piece gives its own median; with more, rounding the ranks adds an
error of at most 1 / √12 of the median's Monte Carlo standard error, as a root mean square.
"""

import base64
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from estimators.types import Array, Index

STEPS = np.arange(-4, 5)
Singles = NDArray[np.float32]
"""Seven digits are ample for an error, and halve both the sort and what a job stores."""


@dataclass(frozen=True)
class Middle:
    """One piece's order statistics, as (quantity, step)."""

    values: Singles
    size: int

    @classmethod
    def of(cls, values: Singles) -> "Middle":
        """Sorts the rows in place."""
        values.sort(axis=1)
        return cls(values[:, _ranks(values.shape[1])], values.shape[1])

    def to_text(self) -> str:
        return base64.b64encode(self.values.astype("<f4").tobytes()).decode()

    @classmethod
    def from_text(cls, text: str, size: int) -> "Middle":
        return cls(np.frombuffer(base64.b64decode(text), "<f4").reshape(-1, len(STEPS)), size)

    def weights(self) -> Array:
        ranks = _ranks(self.size)
        return np.diff((ranks[:-1] + ranks[1:] + 1) / 2, prepend=0, append=self.size)


def median_and_error(pieces: list[Middle], quantities: int) -> Array:
    """Each quantity's median, and its standard error: a quarter of the span of the ranks two errors to either side."""
    if not pieces:
        return np.full((2, quantities), np.nan)
    weights = np.concatenate([piece.weights() for piece in pieces])
    ranks = weights.sum() / 2 + np.sqrt(weights.sum()) * np.array([-1, 0, 1])
    found = np.empty((3, quantities))
    for row in range(quantities):
        values = np.concatenate([piece.values[row] for piece in pieces])
        order = np.argsort(values, kind="stable")
        found[:, row] = np.interp(ranks, weights[order].cumsum() - weights[order] / 2, values[order])
    return np.array([found[1], (found[2] - found[0]) / 4])


def _ranks(size: int) -> Index:
    """A small piece spreads them over all of its values."""
    spacing = min(np.sqrt(size) / 2, (size - 1) / (len(STEPS) - 1))
    ranks: Index = np.round((size - 1) / 2 + spacing * STEPS).astype(int)
    return ranks
