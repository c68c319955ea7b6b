"""The expected Fisher information and the expected duration of progressive Type-II schemes.

The information is Σᵢ E[s sᵀ] at the i-th failure, with s the gradient of the log hazard. Had the removed units stayed
on test, each observed failure would be one of the n ordinary order statistics. So one quadrature for each of those
serves every scheme, and a scheme adds only the chance of observing each. No chance is negative, so nothing cancels.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from estimators.families.family import Role
from estimators.families.lifetime import Life
from estimators.fitting.information import hazard_scores
from estimators.types import Array, Index

LOG_HAZARD_RANGE = (-45.0, 21.0)
"""Of the quadrature. It reaches so far up for the sake of heavy tails, whose mean is only just finite."""
NEGLIGIBLE = 1e-12
CACHED_CELLS, MAX_CELLS = 1 << 15, 1 << 20


@dataclass(frozen=True)
class OrderStatistics:
    """What each of the n ordered lives contributes if it is observed."""

    information: Array
    """(n, free, free), at a scale of 1."""
    mean: Array
    """Infinite where the tail is too heavy."""

    @classmethod
    def of(cls, life: Life, free: tuple[Role, ...], n: int) -> "OrderStatistics":
        hazard, log_weights = _quadrature(n)
        form, point = life.family.form(life.point.shape), life.point
        with np.errstate(all="ignore"):
            z, weights = form.quantile(hazard), np.exp(log_weights)
            scores = hazard_scores(life, free, hazard)
            usable = np.isfinite(scores).all(axis=0)  # where z underflows or overflows, the nearest score stands in
            scores = np.array([np.interp(hazard, hazard[usable], score[usable]) for score in scores])
            x = point.location + point.scale * z
            terms = np.exp(log_weights + x) if life.family.log_time else weights * np.where(np.isfinite(x), x, 0)
            mean = terms.sum(axis=1)
        converged = np.isfinite(mean) & (np.abs(terms[:, -1]) <= NEGLIGIBLE * np.abs(mean))
        information = np.tensordot(weights, scores[:, None] * scores, (1, 2))
        return cls(information, np.where(converged, point.threshold + mean, np.inf))

    def expected(self, at_risk: Index) -> tuple[Array, Array]:
        """For a batch of schemes: the information (schemes, free, free) at a scale of 1, and the duration."""
        n, m = len(self.mean), len(at_risk)
        size = min(CACHED_CELLS // min(m, n - m + 1), MAX_CELLS // n)
        parts = [self._expected(at_risk[:, start : start + size]) for start in range(0, at_risk.shape[1], size)]
        information, duration = zip(*parts, strict=True)
        return np.concatenate(information), np.concatenate(duration)

    def _expected(self, at_risk: Index) -> tuple[Array, Array]:
        observed, last = _chances(at_risk.astype(float, order="C"), len(self.mean))
        finite = np.isfinite(self.mean)
        duration = np.where(last[~finite].any(axis=0), np.inf, np.where(finite, self.mean, 0) @ last)
        return np.tensordot(observed, self.information, (0, 0)), duration


def _quadrature(n: int) -> tuple[Array, Array]:
    """Cumulative hazards, evenly spaced in their log, and the log weights that each order statistic gives them."""
    step = min(0.1, 0.5 / np.sqrt(n))
    log_hazard = np.arange(*LOG_HAZARD_RANGE, step)
    hazard, rank = np.exp(log_hazard), np.arange(1.0, n + 1)[:, None]
    log_density = (rank - 1) * np.log(-np.expm1(-hazard)) - (n + 1 - rank) * hazard - special.betaln(rank, n + 1 - rank)
    return hazard, log_density + log_hazard + np.log(step)


def _chances(at_risk: Array, n: int) -> tuple[Array, Array]:
    """For each order statistic and scheme, the chance that it is observed, and that it ends the test."""
    m, schemes = at_risk.shape
    seen_so_far = np.zeros((m + 1, schemes))
    seen_so_far[0] = 1
    observed, last = np.zeros((2, n, schemes))
    for earlier in range(n):
        low, high = max(0, earlier - (n - m)), min(earlier + 1, m)
        seen_now = at_risk[low:high] / (n - earlier)  # of the units still alive, the fraction that is on test
        seen_now *= seen_so_far[low:high]
        seen_so_far[low:high] -= seen_now
        seen_so_far[low + 1 : high + 1] += seen_now
        seen_now.sum(axis=0, out=observed[earlier])
        if high == m:
            last[earlier] = seen_now[-1]
    return observed, last
