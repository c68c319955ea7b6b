"""Whether a regression's likelihood has a maximum, by linear programming (Silvapulle and Burridge, 1986).

A concave likelihood lacks one if some direction never leads downhill. Along such a direction of recession, either

- the life grows only in samples with no failure, and shrinks only in those where no unit was seen working; or
- the spread shrinks about a relationship that passes, in every sample, between the last time at which a unit was
  working and the first by which one had failed.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy  # which loads `optimize` on first use

from estimators.lifedata.pooling import PooledSamples
from estimators.types import Array, Index, Mask

NEGLIGIBLE = 1e-6  # of covariates of unit spread; ten times the solver's own tolerance
EARLIEST = -1e20  # on the axis, an earlier time stands for the log of 0
ROWS_AT_ONCE = 1000


class Extent(NamedTuple):
    """Of each sample, on the axis. Infinite where there is no such time."""

    last_working_at: Array
    first_failed_by: Array

    @classmethod
    def of(cls, samples: PooledSamples) -> "Extent":
        return cls(*extents(samples, 1)[..., 0])


def extents(samples: PooledSamples, replications: int) -> Array:
    """The fields of an `Extent`, as (field, sample, replication)."""
    ends = np.empty((2, samples.size, replications))
    ends[0] = samples.last_working_at
    ends[1] = samples.first_failed_by
    ends[0, ends[0] <= EARLIEST] = -np.inf
    return ends


def have_maxima(samples: PooledSamples, covariates: Array, replications: int, free_spread: bool) -> Mask:
    """For simulated tests: which replications have no direction of recession."""
    ends = extents(samples, replications)
    patterns = np.isfinite(ends).reshape(-1, replications)  # all that a runaway life depends on
    _, firsts, pattern = np.unique(patterns, axis=1, return_index=True, return_inverse=True)
    exists = np.array([runaway_life(Extent(*ends[..., first]), covariates) is None for first in firsts])[pattern]
    for each in np.flatnonzero(exists & free_spread & (ends[0] <= ends[1]).all(axis=0)):
        exists[each] = not allows_no_spread(Extent(*ends[..., each]), covariates)
    return np.asarray(exists)


def runaway_life(extent: Extent, covariates: Array) -> Array | None:
    """A change in the intercept and the coefficients that the data never oppose, if there is one."""
    worked, failed = np.isfinite(extent.last_working_at), np.isfinite(extent.first_failed_by)
    if _spans(_with_intercept(covariates[_some(np.flatnonzero(worked & failed))])):
        return None
    design = _with_intercept(covariates)
    if not _spans(design[worked | failed]):
        flat: Array = np.linalg.eigh(design[worked | failed].T @ design[worked | failed])[1][:, 0]
        return flat
    falls = np.vstack([-design[worked], design[failed]])
    best = _minimised(falls.sum(axis=0), falls, np.zeros(len(falls)), bounds=(-1, 1))
    return np.asarray(best.x) if best.fun is not None and best.fun < -NEGLIGIBLE else None


def allows_no_spread(extent: Extent, covariates: Array) -> bool:
    """Whether every failure could have come exactly at the life that some relationship gives its sample."""
    last, first = extent
    if (last > first).any():
        return False
    worked, failed = np.isfinite(last), np.isfinite(first)
    times = np.concatenate([last[worked], first[failed]])
    # The relationship must pass through each exact failure. Least squares rules that out far sooner than the solver.
    exact = _some(np.flatnonzero(last == first))
    if len(exact) > 1 + covariates.shape[1]:
        design = _with_intercept(covariates[exact])
        scaled = (first[exact] - times.mean()) / (np.ptp(times) or 1)
        residuals = scaled - design @ np.linalg.lstsq(design, scaled)[0]
        if np.sqrt(np.mean(residuals**2)) > NEGLIGIBLE:
            return False
    signs = np.repeat([-1.0, 1.0], [np.count_nonzero(worked), np.count_nonzero(failed)])
    limits = signs * (times - times.mean()) / (np.ptp(times) or 1)
    sides = signs[:, None] * _with_intercept(np.vstack([covariates[worked], covariates[failed]]))
    return bool(_minimised(np.zeros(sides.shape[1]), sides, limits, bounds=(None, None)).status == 0)


def _minimised(costs: Array, sides: Array, limits: Array, bounds: tuple[float | None, float | None]) -> Any:
    """The linear programme with sides · x ≤ limits. Few of a million constraints bind, so it starts with some, and
    adds those that its solution breaks until it breaks none."""
    heeded = _some(np.arange(len(sides)))
    while True:
        best = scipy.optimize.linprog(costs, A_ub=sides[heeded], b_ub=limits[heeded], bounds=bounds)
        if best.status != 0 or best.x is None:
            return best
        excess = sides @ best.x - limits
        excess[heeded] = 0
        broken = np.flatnonzero(excess > NEGLIGIBLE / 10)
        if not len(broken):
            return best
        heeded = np.append(heeded, broken[np.argsort(-excess[broken])[:ROWS_AT_ONCE]])


def _some(rows: Index) -> Index:
    """From all the way through. What they rule out, all the rows rule out."""
    return rows[:: len(rows) // ROWS_AT_ONCE + 1]


def _with_intercept(covariates: Array) -> Array:
    return np.column_stack([np.ones(len(covariates)), covariates])


def _spans(design: Array) -> bool:
    return len(design) >= design.shape[1] and bool(np.linalg.svd(design, compute_uv=False)[-1] > NEGLIGIBLE)
