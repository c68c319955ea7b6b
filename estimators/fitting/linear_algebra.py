"""Many small linear systems at once. The replications lie on the last axis, and a bad one never stops the rest."""

from collections.abc import Callable
from typing import Any

import numpy as np

from estimators.types import Array

LEAST_PIVOT = 1e-100  # it stands in for 0, and gives a long step that the caller then shortens


def dot(first: Array, second: Array) -> Array:
    """Over the first axis."""
    products = first * second
    product: Array = products[0] + products[1] if len(products) == 2 else np.add.reduce(products)
    return product


def solve_definite(matrix: Array, right_sides: Array) -> tuple[Array, Array]:
    """Solves symmetric systems of (k, k, replication) for right sides of (k, side, replication), by elimination.

    The pivots come back too. Their product is the determinant, and all are positive if the matrix is positive definite.
    If it is not, each pivot is taken by its size, as in a modified Cholesky factorisation (Gill, Murray and Wright,
    1981), so that a Newton step still leads uphill.
    """
    if len(matrix) == 2:
        return _solve_two(matrix, right_sides)
    rows = np.concatenate([matrix, right_sides], axis=1)
    pivots = np.empty(matrix.shape[1:])
    for index in range(len(matrix)):
        pivots[index] = rows[index, 0]
        pivot_row = rows[index, 1:] / np.maximum(np.abs(rows[index, 0]), LEAST_PIVOT)
        rows = rows[:, 1:] - rows[:, :1] * pivot_row
        rows[index] = pivot_row
    return rows, pivots


def _solve_two(matrix: Array, right_sides: Array) -> tuple[Array, Array]:
    """The same steps written out, which takes half the time for the commonest size."""
    if matrix.size == 4 and right_sides.size == 2:  # scalars take a tenth of the time of arrays of one number
        first_pivot, coupling, _, last = matrix.ravel().tolist()
        first_side, second_side = right_sides.ravel().tolist()
        solution, pivots = _eliminate(first_pivot, coupling, last, first_side, second_side, larger=max)
        return solution.reshape(right_sides.shape), pivots[:, None]
    return _eliminate(matrix[0, 0], matrix[0, 1], matrix[1, 1], right_sides[0], right_sides[1], larger=np.maximum)


def _eliminate(
    first_pivot: Any, coupling: Any, last: Any, first_side: Any, second_side: Any, larger: Callable[[Any, float], Any]
) -> tuple[Array, Array]:
    """For numbers or for arrays."""
    first_size = larger(abs(first_pivot), LEAST_PIVOT)
    factor = coupling / first_size
    second_pivot = last - factor * coupling
    second = (second_side - factor * first_side) / larger(abs(second_pivot), LEAST_PIVOT)
    first = first_side / first_size - factor * second
    return np.array([first, second]), np.array([first_pivot, second_pivot])


def whitened(matrix: Array, vectors: Array) -> Array:
    """L⁻¹ times the vectors, where LL′ is the matrix. So a vector's squared length is its quadratic form in the
    matrix's inverse. NaN where the matrix is not positive definite."""
    rows = np.concatenate([matrix, vectors], axis=1)
    whitened = np.empty(vectors.shape)
    for index in range(len(matrix)):
        pivot_row = rows[0, 1:] / np.sqrt(rows[0, 0])
        whitened[index] = pivot_row[len(rows) - 1 :]
        rows = rows[1:, 1:] - pivot_row[: len(rows) - 1, None] * pivot_row
    return whitened
