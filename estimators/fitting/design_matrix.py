"""The log-likelihood of one small sample, as products of matrices.

With θ = (a, γ, b), every row has z = Xθ, where its row of the design matrix X is (−1, −x, y). So with weights w, and
each row's term ℓ(z),

    value = Σ w ℓ        gradient = Σ w ℓ′ X        Hessian = Σ w ℓ″ X Xᵀ

The Jacobian, log b for each exact failure, is one more row, with X = (0, 0, 1) and ℓ = log z. Only ℓ and its
derivatives change with θ. At this size the number of NumPy calls sets the time, and here it is nearly the least.
"""

from typing import cast

import numpy as np

from estimators.arrays import lone
from estimators.families.form import Form
from estimators.fitting.surface import Derivatives
from estimators.fitting.terms import INTERVAL, AtOneTime, Block
from estimators.types import Array

MOST_CELLS = 1 << 14  # in any one array; beyond it, the copying costs more than the calls that it saves


class DesignMatrix:
    __slots__ = ("_form", "_kinds", "_matrix", "_of_curvatures", "_of_slopes", "_of_values", "most_trials")

    @classmethod
    def of(cls, form: Form, blocks: list[Block], failures: Array, covariates: int) -> "DesignMatrix | None":
        """For blocks with a single column. None unless they are few, and each of their rows has one time."""
        kinds = []
        rows = 0
        for block in blocks:
            if block.kind is INTERVAL or block.has_padding:
                return None
            kinds.append((cast(AtOneTime, block.kind), slice(rows, rows + len(block.weight))))
            rows += len(block.weight)
        if rows * (covariates + 2) ** 2 > MOST_CELLS:
            return None

        matrix = np.zeros((rows + 1, covariates + 2))
        matrix[:-1, 0] = -1
        for block, (_, place) in zip(blocks, kinds, strict=True):
            matrix[place, -1:] = block.times[0]
            if covariates and block.covariates is not None:
                matrix[place, 1:-1] = -block.covariates
        matrix[-1, -1] = 1  # the Jacobian's row
        weights = np.concatenate([*[block.weight for block in blocks], failures], axis=None)
        return cls(form, kinds, matrix, weights)

    def __init__(self, form: Form, kinds: list[tuple[AtOneTime, slice]], matrix: Array, weights: Array) -> None:
        self.most_trials = MOST_CELLS // len(matrix)
        self._form = form
        self._kinds = kinds
        self._matrix = matrix
        self._of_values = weights  # w, wX and wXXᵀ multiply the three terms
        self._of_slopes = weights * matrix.T
        self._of_curvatures = (self._of_slopes[:, None] * matrix.T).reshape(-1, len(matrix))

    def derivatives(self, at: Array, constant: Array) -> Derivatives:
        """At trials of θ, as (coordinate, trial)."""
        z = self._matrix.dot(at)
        values, slopes, curvatures = np.empty(z.shape), np.empty(z.shape), np.empty(z.shape)
        for kind, rows in self._kinds:
            values[rows], slopes[rows], curvatures[rows] = kind.in_z(self._form, z[rows])
        b = lone(at[-1])
        values[-1], slopes[-1], curvatures[-1] = np.log(b), 1 / b, -1 / (b * b)
        return Derivatives(
            self._of_values.dot(values) + constant,
            self._of_slopes.dot(slopes),
            self._of_curvatures.dot(curvatures).reshape(len(at), len(at), -1),
        )
