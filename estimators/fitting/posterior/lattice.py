"""Points that fill a cube far more evenly than random ones do: a rank-1 lattice (Sloan and Joe, 1994)."""

from functools import lru_cache

import numpy as np
from scipy import special

from estimators.types import Array, Index

CANDIDATES = 48  # for each entry of the generator
GOLDEN = (np.sqrt(5) - 1) / 2
PROJECTION_WEIGHT = 0.3  # below 1, it favours evenness in each few dimensions over evenness in all at once


@lru_cache(maxsize=8)
def lattice(size: int, dimensions: int) -> Array:
    """As (dimension, point). `size` is a power of 2, so that each dimension takes each of its places once."""
    steps = np.arange(size)
    candidates = (np.arange(1, CANDIDATES + 1) * GOLDEN % 1 * size).astype(int) | 1
    generator = [1]
    unevenness = _unevenness(steps, size)
    for _ in range(dimensions - 1):  # component by component, each the best of the candidates
        errors = [unevenness @ _unevenness(steps * candidate, size) for candidate in candidates]
        best = int(np.argmin(errors))
        generator.append(int(candidates[best]))
        unevenness = unevenness * _unevenness(steps * candidates[best], size)
        candidates[best] = int(candidates[best] * GOLDEN) | 1  # so that they never run out
    return (np.outer(generator, steps) % size + 0.5) / size


def _unevenness(places: Index, size: int) -> Array:
    """One dimension's factor in the lattice's worst error on smooth periodic functions."""
    x = places % size / size
    return 1 + PROJECTION_WEIGHT * 2 * np.pi**2 * (x * x - x + 1 / 6)


@lru_cache(maxsize=8)
def student_points(size: int, dimensions: int, skipped: int) -> tuple[Array, Array]:
    """The lattice's dimensions after the first `skipped`, as points of a spherical Student's t; and their log density.

    Its degrees of freedom are few, so that its tails are heavier than those of any log-concave density.
    """
    normal = special.ndtri(lattice(size, skipped + dimensions)[skipped:])
    freedom = dimensions + 1
    squared_length = np.square(normal).sum(axis=0)
    beta = special.betaincinv(freedom / 2, dimensions / 2, special.chdtrc(dimensions, squared_length))
    return normal * np.sqrt(freedom * (1 / beta - 1) / squared_length), (freedom + dimensions) / 2 * np.log(beta)
