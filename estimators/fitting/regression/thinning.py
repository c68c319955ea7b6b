"""A large regression's stand-in of some thousands of rows, for searches that evaluate the likelihood many times.

Rows with their own covariates cannot be merged, as `lifedata/condensing.py` merges those of one sample. So a row is
kept with a chance in proportion to its influence on the fit, and stands for the rows that were passed over. Those with
the most influence, such as the few failures of a large fleet, are all kept as they are. The counts are then calibrated
(Deville and Särndal, 1992), so that the score and the information at the estimate are exactly those of all the rows.

Only the likelihood's small departure from a quadratic is thus left to the sampling. With n failures and m rows kept, a
bound moves by about 1 / √(nm) standard errors.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, combinations
from typing import NamedTuple

import numpy as np

from estimators.fitting.model_surface import ModelSurface
from estimators.fitting.regression.existence import EARLIEST
from estimators.fitting.regression.fit import RegressionFit
from estimators.fitting.surface import Derivatives
from estimators.lifedata.sample import NO_ROWS, Rows, Sample, stacked
from estimators.types import Array, Index

LARGE = 20_000  # rows. The calibration needs many that stand for others
KEPT_ROWS = 10_000
EVEN_SHARE = 0.1  # of the rows are chosen without regard to their influence, so that none stands for too many
STEP = 0.01  # in standard errors, of the differences in each row's term
MATCHED = 1e-5  # in standard errors for the score, and as a share of the information
DEPENDENT = 1e-10  # some totals follow from others, as a Weibull survivor's slope does from its curvature
MAX_STEPS = 20  # three or four is usual


class Thinned(NamedTuple):
    sample: Sample
    rows: Index
    """Which it kept, of the failures, the survivors, the left-censored and the intervals in turn."""


def thinned(fit: RegressionFit, sample: Sample) -> Thinned | None:
    """None where the sample is not large, or no stand-in matches it."""
    if sample.rows <= LARGE or sample.replications > 1:
        return None
    surface = fit.surface(sample)
    if len(surface.counts) != sample.rows:  # it has split off some very narrow intervals
        return None
    whole = surface.derivatives(surface.centre(1))
    try:
        axes = np.linalg.inv(np.linalg.cholesky(-whole.hessian[..., 0]))
        influence = _influence(surface, axes)
        if not np.isfinite(influence).all():
            return None
        rows, chances = _drawn(influence + EVEN_SHARE * influence.mean())
        return _calibrated(fit, sample, rows, chances, whole, axes)
    except np.linalg.LinAlgError:
        return None


def _differences(surface: ModelSurface, directions: Array) -> Iterator[tuple[Array, Array]]:
    """The slope and the curvature of one unit's term in each row, along each direction in turn."""
    centre = surface.centre(1)[:, None]
    at_centre = surface.row_values(centre).ravel()
    for direction in STEP * directions[:, :, None, None]:
        ahead = surface.row_values(centre + direction).ravel()
        behind = surface.row_values(centre - direction).ravel()
        yield (ahead - behind) / (2 * STEP), (ahead + behind - 2 * at_centre) / STEP**2


def _influence(surface: ModelSurface, axes: Array) -> Array:
    """Each row's share in the information, by its score and by its curvature. The `axes` are uncorrelated, and each
    is one standard error long."""
    of_a_unit = sum(slope**2 + np.abs(curvature) for slope, curvature in _differences(surface, axes))
    return np.asarray(surface.counts[:, 0] * of_a_unit)


def _drawn(sizes: Array) -> tuple[Index, Array]:
    """The rows to keep, and the chance of each. They are taken at even steps through the cumulative sizes, from the
    largest down, so that each size is fairly represented and no seed is needed."""
    order = np.argsort(-sizes)
    sizes = sizes[order]
    # With so many of the largest kept for certain, this is the size for which each other kept row must stand.
    steps = np.cumsum(sizes[::-1])[::-1][:KEPT_ROWS] / np.arange(KEPT_ROWS, 0, -1)
    step = steps[np.argmax(sizes[:KEPT_ROWS] <= steps)]
    chances = np.minimum(sizes / step, 1)
    places = np.cumsum(chances).searchsorted(np.arange(KEPT_ROWS) + 0.5)
    places = places[np.argsort(order[places])]
    return order[places], chances[places]


def _calibrated(
    fit: RegressionFit, sample: Sample, rows: Index, chances: Array, whole: Derivatives, axes: Array
) -> Thinned | None:
    """By raking: Newton's method finds the counts nearest to count / chance that give the right totals. A row always
    stands for its own units, so only the count that it has for others changes."""
    directions = np.array([*axes, *(first + second for first, second in combinations(axes, 2))])

    def totals(of: Sample, derivatives: Derivatives) -> Array:
        slopes = axes @ derivatives.gradient[:, 0]
        curvatures = np.vecdot(directions @ derivatives.hessian[..., 0], directions)
        return np.concatenate([slopes, curvatures, np.concatenate([of.failed(), of.units()]) / sample.units()])

    counts = np.concatenate([kind.count[:, 0] for kind in _kinds(sample)])[rows]
    unweighted = _chosen(sample, rows, counts)
    slopes, curvatures = zip(*_differences(fit.surface(unweighted), directions), strict=True)
    has_failed = np.repeat([1.0, 0, 1, 1], list(map(len, _kinds(unweighted))))
    units = np.array([has_failed, np.ones(len(rows))]) / sample.units()
    parts = np.array([*slopes[: len(axes)], *curvatures, *units])
    # (total, row): what a unit adds to each. A row that stands for more units takes more of the adjustment.
    sensitivities = parts * np.where(chances < 1, counts / chances, 0)

    wanted = totals(sample, whole)
    for_others = counts * (1 / chances - 1)
    for _ in range(MAX_STEPS):
        stand_in = _chosen(sample, rows, counts + for_others)
        surface = fit.surface(stand_in)
        shortfall = wanted - totals(stand_in, surface.derivatives(surface.centre(1)))
        if np.abs(shortfall).max() < MATCHED:
            return Thinned(stand_in, rows)
        if not np.isfinite(shortfall).all():
            break
        changes = _solved((parts * for_others) @ sensitivities.T, shortfall) @ sensitivities
        for_others = for_others * np.exp(changes / max(1, changes.max()))
    return None


def _solved(matrix: Array, right_side: Array) -> Array:
    """By least squares, with the diagonal scaled to 1, so that a total is not passed over for being small."""
    scales = np.sqrt(np.where(matrix.diagonal() > 0, matrix.diagonal(), 1))
    solution = np.linalg.lstsq(matrix / scales / scales[:, None], right_side / scales, DEPENDENT)[0]
    return np.asarray(solution / scales, dtype=float)


def _kinds(sample: Sample) -> tuple[Rows, ...]:
    return sample.failures, sample.right, sample.left, sample.interval_upper


def _chosen(sample: Sample, rows: Index, counts: Array) -> Sample:
    """These rows, with these counts."""

    def part(of: Rows, start: int) -> Rows:
        own = slice(*rows.searchsorted([start, start + len(of)]))
        return replace(of.chosen(rows[own] - start), count=counts[own, None]) if own.start < own.stop else NO_ROWS

    *starts, _ = accumulate(map(len, _kinds(sample)), initial=0)
    failures, right, left, upper = map(part, _kinds(sample), starts)
    lower = part(sample.interval_lower, starts[-1])
    return Sample(failures, right, left, lower, upper, _entries_of(stacked([failures, right, upper])))


def _entries_of(rows: Rows) -> Rows:
    if rows.entry is None or not len(late := np.flatnonzero(rows.entry[:, 0] > EARLIEST)):
        return NO_ROWS
    return Rows(rows.entry, rows.count, covariates=rows.covariates).chosen(late)
