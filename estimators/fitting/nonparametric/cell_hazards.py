"""The likelihood behind Turnbull's estimate, in the hazard λ that each cell adds.

    log L = Σ count · log(1 − exp(−Σ λ over the span)) − Σ survivors · λ

It is concave, with late entry too. In the cumulative hazards its information is the Laplacian of a graph, in which each
span joins its two ends.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy  # which loads each subpackage on first use

from estimators.errors import NoEstimate
from estimators.types import Array, Index

TOLERANCE = 1e-8
"""On the slope in each λ, as a fraction of the cell's survivors."""
MAX_ITERATIONS = 500
MAX_HALVINGS = 30
MAX_KNOTS = 600
DAMPING = 1e-12  # where the data leave the maximum flat in some direction, this keeps the information invertible


def sum_over_spans(first: Index, stop: Index, values: Array, cells: int) -> Array:
    """For each cell, the sum of the values of the spans that hold it."""
    single = stop - first == 1  # kept out of the running sum, which their large values would blur
    wide = np.where(single, 0, values)
    running = np.cumsum(np.bincount(first, wide, cells + 1) - np.bincount(stop, wide, cells + 1))
    return np.maximum(running[:-1], 0.0) + np.bincount(first, values - wide, cells)


@dataclass(frozen=True)
class CellLikelihood:
    survivors: Array
    first: Index
    stop: Index
    count: Array

    def maximum(self) -> Array:
        """Rescaling settles exact failures, the convex minorant finds the cells that hold mass, and Newton ends it."""
        shares = sum_over_spans(self.first, self.stop, self.count / (self.stop - self.first), len(self.survivors))
        hazards = np.log1p(shares / self.survivors)
        if not len(self.count):
            return hazards
        with np.errstate(all="ignore"):
            for _ in range(MAX_ITERATIONS):
                excess = self._failures_score(hazards) / self.survivors - 1
                if np.where(hazards > 0, np.abs(excess), excess).max() < TOLERANCE:
                    return hazards
                for proposal in (self._rescaled, self._convex_minorant, self._newton):
                    hazards = self._toward(proposal(hazards), hazards)
        raise NoEstimate("Turnbull's estimate did not converge. Round the inspection times, so that fewer differ.")

    def variance(self, hazards: Array) -> Array:
        """Of the cumulative hazard after each cell, from the observed information of the cells that hold mass.

        Beyond `MAX_KNOTS` of those it is found at knots, which crowd toward both ends, and interpolated.
        """
        if not hazards.any():
            return np.zeros_like(hazards)
        cumulative = np.cumsum(hazards)
        levels, information = cumulative[hazards > 0], self._information(hazards)
        knots = levels
        if (size := len(levels)) > MAX_KNOTS:
            from_end = np.geomspace(1, size / 2, MAX_KNOTS // 2).astype(int)
            knots = np.unique(levels[np.append(from_end - 1, size - from_end)])
            basis = _interpolation(levels, knots)
            information = basis.T @ information @ basis
        variance = np.diag(scipy.linalg.cho_solve(scipy.linalg.cho_factor(information.toarray()), np.eye(len(knots))))
        return np.asarray(np.interp(cumulative, np.append(0, knots), np.append(0, variance)))

    def _across(self, hazards: Array) -> Array:
        """The hazard summed over each span."""
        cumulative = np.append(0, np.cumsum(hazards))
        return np.where(
            self.stop - self.first == 1, hazards[self.first], cumulative[self.stop] - cumulative[self.first]
        )

    def _failures_score(self, hazards: Array) -> Array:
        """The failures' part of the slope in each λ. At the maximum it balances the survivors."""
        return sum_over_spans(self.first, self.stop, self.count / np.expm1(self._across(hazards)), len(hazards))

    def _curvatures(self, hazards: Array) -> Array:
        across = self._across(hazards)
        return self.count / np.expm1(across) / -np.expm1(-across)

    def _information(self, hazards: Array) -> scipy.sparse.csr_array:
        """In the cumulative hazards after the cells that hold mass."""
        node, curvature = np.append(0, np.cumsum(hazards > 0)), self._curvatures(hazards)
        links = scipy.sparse.coo_array(
            (curvature, (node[self.first], node[self.stop])), shape=(node[-1] + 1,) * 2
        ).tocsr()
        links = links + links.T
        degree = links.sum(axis=0)
        return scipy.sparse.csr_array(scipy.sparse.diags_array(degree * (1 + DAMPING) + DAMPING) - links)[1:, 1:]

    def _toward(self, target: Array, hazards: Array) -> Array:
        """The longest of the halved steps that gains. The gain is summed term by term, so rounding cannot hide it."""
        step, odds = target - hazards, np.expm1(self._across(hazards))
        for _ in range(MAX_HALVINGS):
            gain = self.count @ np.log1p(-np.expm1(-self._across(step)) / odds) - self.survivors @ step
            if gain >= 0 and self._across(hazards + step).all():
                return hazards + step
            step = step / 2
        return hazards

    def _rescaled(self, hazards: Array) -> Array:
        """A self-consistency step, which gives the Kaplan–Meier estimate at once where that is the answer."""
        return np.log1p(np.expm1(hazards) * self._failures_score(hazards) / self.survivors)

    def _convex_minorant(self, hazards: Array) -> Array:
        """Newton's step on the diagonal of the information alone, kept monotone (Groeneboom and Wellner, 1992)."""
        curvature, nodes = self._curvatures(hazards), len(hazards) + 1
        weights = (np.bincount(self.first, curvature, nodes) + np.bincount(self.stop, curvature, nodes))[1:] + DAMPING
        slope = -np.diff(self._failures_score(hazards) - self.survivors, append=0)
        return _monotone(np.cumsum(hazards) + slope / weights, weights)

    def _newton(self, hazards: Array) -> Array:
        """Among the cells that hold mass, by conjugate gradients: a factorisation would fill in."""
        held, information = hazards > 0, self._information(hazards)
        slope = -np.diff((self._failures_score(hazards) - self.survivors)[held], append=0)
        band = np.array([np.append(0, information.diagonal(1)), information.diagonal()])
        factor = scipy.linalg.cholesky_banded(band), False
        tridiagonal = scipy.sparse.linalg.LinearOperator(
            information.shape, lambda v: scipy.linalg.cho_solve_banded(factor, v), dtype=float
        )
        step, _ = scipy.sparse.linalg.cg(information, slope, rtol=1e-4, maxiter=50, M=tridiagonal)
        change = np.diff(step, prepend=0)
        target = hazards.copy()
        target[held] += change
        if (target < 0).any():
            target[held] = _monotone(np.cumsum(target[held]), information.diagonal())
        return target


def _monotone(cumulative: Array, weights: Array) -> Array:
    """The hazards of the nearest cumulative hazard that starts at 0 and never falls."""
    return np.diff(np.maximum(scipy.optimize.isotonic_regression(cumulative, weights=weights).x, 0), prepend=0)


def _interpolation(levels: Array, knots: Array) -> scipy.sparse.csr_array:
    """The matrix that interpolates linearly from the knots to all levels."""
    place = np.interp(levels, knots, np.arange(len(knots)))
    below = np.minimum(place.astype(int), len(knots) - 2)
    rows, share = np.tile(np.arange(len(levels)), 2), place - below
    return scipy.sparse.csr_array((np.append(1 - share, share), (rows, np.append(below, below + 1))))
