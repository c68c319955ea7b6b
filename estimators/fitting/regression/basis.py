"""Covariates that are centred, uncorrelated and of unit spread, so that no unit or origin of a stress is special."""

from dataclasses import dataclass

import numpy as np

from estimators.types import Array

COLLINEAR = 1e-7  # of a column's spread. The tolerance of R's `lm`; with less left over, rounding would decide


class Collinear(Exception):
    """A column of the design follows from the intercept and the columns before it."""

    def __init__(self, column: int, others: list[int]) -> None:
        self.column, self.others = column, others


@dataclass(frozen=True)
class Basis:
    mean: Array
    transform: Array
    """A centred row of the design, times this, is its covariates. This, times their coefficients, is the design's."""

    @classmethod
    def of(cls, design: Array) -> "Basis":
        """From (sample, column), by a QR factorisation."""
        samples, columns = design.shape
        mean, span = design.mean(axis=0), np.ptp(design, axis=0)
        if (constant := span <= 4 * np.finfo(float).eps * np.abs(mean)).any():
            raise Collinear(int(constant.argmax()), [])
        triangle = np.zeros((columns, columns))
        triangle[:samples] = np.linalg.qr((design - mean) / span, mode="r") / np.sqrt(samples)
        if (dependent := np.abs(triangle.diagonal()) <= COLLINEAR * np.linalg.norm(triangle, axis=0)).any():
            column = int(dependent.argmax())
            shares = np.linalg.solve(triangle[:column, :column], triangle[:column, column])
            raise Collinear(column, np.flatnonzero(np.abs(shares) > np.sqrt(COLLINEAR)).tolist())
        return cls(mean, np.linalg.inv(triangle) / span[:, None])

    def covariates(self, design: Array) -> Array:
        covariates: Array = (design - self.mean) @ self.transform
        return covariates
