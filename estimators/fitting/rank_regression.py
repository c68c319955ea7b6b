"""Rank regression: a least-squares line through the median ranks on a probability plot.

A failure's rank is adjusted for the suspensions before it by Johnson's (1964) rule, which shares the ranks that are
left equally among the units still at risk. The jth of n ordered uniform variates is Beta(j, n + 1 − j), and the median
of that is the failure's plotting position.

On a family's own paper, x = location + scale · z, where x is time or its logarithm and z is the standard quantile of
that position. `rrx` minimises the errors in x, and `rry` those in z. A parameter that is held fixes the line's slope,
or a point on it.
"""

from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from estimators.errors import LimitExceeded
from estimators.fitting.fit import Fault, Fit, unfitted
from estimators.fitting.model import Model
from estimators.lifedata.sample import Rows, Sample, stacked
from estimators.limits import Limits
from estimators.mentions import option
from estimators.types import Array

PlottingPositions = Literal["median", "benard"]
Ties = Literal["each", "highest"]

RANK_REGRESSIONS = ("rrx", "rry")
FAR_FROM_ENDS = 10_000  # ranks; from there (a − ⅓) / (a + b − ⅔) is a beta's median to within 2 parts in 10¹⁰


class Ranking(NamedTuple):
    positions: PlottingPositions = "median"
    ties: Ties = "each"


class RankedFailures(NamedTuple):
    """In order of time, as (row, replication)."""

    time: Array
    failed: Array
    """The estimated fraction failed."""
    weight: Array
    """1 for a point, and 0 for padding."""


def can_be_ranked(sample: Sample) -> bool:
    """Late entry hides how many failed earlier, and an interval hides the order, unless a scheme states the ranks."""
    return not len(sample.entries) and (not sample.has_spans or sample.positions is not None)


def check_points(sample: Sample, ranking: Ranking, limits: Limits) -> None:
    if ranking.ties == "each" and can_be_ranked(sample):
        try:
            limits.check_rows(float(sample.failures.total().max()))
        except LimitExceeded as error:
            advice = f"Each failure is a point of its own. Set {option('ties')} to highest, for one point at each time."
            raise LimitExceeded(f"{error.marked} {advice}", "/ties") from None


@np.errstate(all="ignore")
def ranked_failures(sample: Sample, ranking: Ranking) -> RankedFailures:
    """With `ties="each"` a row's count becomes that many rows, so call `check_points` first."""
    failures = _one_unit_a_row(sample.failures) if ranking.ties == "each" else sample.failures
    # At equal times, the stable sort keeps this order: unrecorded failures, recorded ones, then suspensions.
    unrecorded = stacked([sample.left, sample.interval_upper])
    rows = stacked([unrecorded, failures, sample.right])
    time, count = np.broadcast_arrays(rows.time, rows.count)
    order = np.argsort(time, axis=0, kind="stable")
    time, count = np.take_along_axis(time, order, 0), np.take_along_axis(count, order, 0)
    failed = np.where(order < len(unrecorded) + len(failures), count, 0)

    # Each row's failures shrink the ranks that are left, n + 1 − rank, by this factor.
    units = count.sum(axis=0)
    still_on_test = units - np.cumsum(count, axis=0)
    log_share_left = -np.cumsum(np.log1p(failed / (still_on_test + 1)), axis=0)

    is_point = (order >= len(unrecorded)) & (failed > 0)
    points_first = np.argsort(~is_point, axis=0, kind="stable")[: len(failures)]
    time, log_share_left, is_point = (np.take_along_axis(a, points_first, 0) for a in (time, log_share_left, is_point))
    if ranking.ties == "highest":
        is_point[:-1] &= ~(is_point[1:] & (time[1:] == time[:-1]))
    rank = np.where(is_point, -np.expm1(log_share_left) * (units + 1), 1)
    fraction = (rank - 0.3) / (units + 0.4) if ranking.positions == "benard" else _median_rank(rank, units)
    return RankedFailures(time, fraction, is_point.astype(float))


def _one_unit_a_row(rows: Rows) -> Rows:
    if not len(rows) or rows.count.max() <= 1:
        return rows
    copies = rows.count.max(axis=1).astype(int)
    copy_number = np.arange(copies.sum()) - np.repeat(np.cumsum(copies) - copies, copies)
    count = np.repeat(rows.count, copies, axis=0) > copy_number[:, None]
    return Rows(np.repeat(rows.time, copies, axis=0), count.astype(float))


def _median_rank(rank: Array, units: Array) -> Array:
    """Inverting the beta is slow. It is done once for each distinct rank, which a study's samples mostly share, and
    only near the ends; between them Kerman's (2011) closed form serves."""
    units = np.broadcast_to(units, rank.shape)
    median = (rank - 1 / 3) / (units + 1 / 3)
    near_end = np.minimum(rank, units + 1 - rank) < FAR_FROM_ENDS
    for n in np.unique(units[:1]):
        chosen = near_end & (units == n)
        ranks, place = np.unique(rank[chosen], return_inverse=True)
        median[chosen] = special.betaincinv(ranks, n + 1 - ranks, 0.5)[place]
    return median


@np.errstate(all="ignore")
def rank_regressions(model: Model, sample: Sample, ranking: Ranking) -> dict[str, Fit]:
    """Both fits, since they share their points. The log-likelihood is left as NaN."""
    if not (can_be_ranked(sample) and len(sample.failures)):
        fault = Fault.TOO_FEW_POINTS if can_be_ranked(sample) else Fault.UNRANKED
        return dict.fromkeys(RANK_REGRESSIONS, unfitted(model, np.full(sample.replications, fault.value)))
    time, failed, weight = ranked_failures(sample, ranking)
    held = model.held
    points = weight.sum(axis=0)
    x = np.where(weight > 0, model.family.axis(time, held.threshold), 0)
    z = model.family.form(held.shape).quantile(-np.log1p(-failed))

    def mean(values: Array) -> Array:
        return np.asarray(np.einsum("ir,ir->r", weight, values) / points)

    def moments(centre_x: Array, centre_z: Array) -> tuple[Array, Array, Array]:
        dx, dz = x - centre_x, z - centre_z
        return mean(dx * dx), mean(dx * dz), mean(dz * dz)

    centre_x, centre_z = mean(x), mean(z)
    xx, xz, zz = moments(centre_x, centre_z)
    has_spread = sample.failures.latest() > sample.failures.earliest()
    r_squared = np.where(has_spread, np.minimum(xz / xx * xz / zz, 1), np.nan)
    if "location" not in model.free:
        centre_x, centre_z = held.location, np.zeros(1)
        xx, xz, zz = moments(centre_x, centre_z)

    enough = has_spread if len(model.free) == 2 else points >= len(model.free)
    fits = {}
    for method, slope in zip(RANK_REGRESSIONS, (xz / zz, xx / xz), strict=True):
        scale = slope if "scale" in model.free else held.scale
        point = held._replace(location=centre_x - scale * centre_z, scale=scale)
        rises = (scale > 0) & (scale < np.inf)
        faults = np.select([~enough, ~rises], [Fault.TOO_FEW_POINTS.value, Fault.LINE_FALLS.value])
        fits[method] = Fit(model, point, np.full(len(faults), np.nan), faults, r_squared)
    return fits
