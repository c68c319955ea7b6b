"""Each unit's chance of failing within a horizon, and the link on which a fleet's expected count is bounded.

All is in logs, since a chance that underflows at the estimate may be large at a bound.
"""

import numpy as np

from estimators.families.form import softplus
from estimators.fitting.mixture import Mixture
from estimators.lifedata.fleet import Fleet
from estimators.lifedata.schemes.scheme import Life
from estimators.types import Array
from estimators.uncertainty.remaining_life import SMALL_SHARE

Lives = Life | Mixture
CELLS_AT_ONCE = 1 << 17  # groups × points, which bounds the memory
TINY = -30.0  # below this log, a chance, its odds and its cumulative hazard are the same number


def expected_count(lives: Lives, fleet: Fleet, horizon: float) -> float:
    log_failing, _ = log_chances(lives, fleet, np.array([horizon]))
    return float(fleet.count @ np.exp(log_failing[:, 0]))


def count_link(lives: Lives, fleet: Fleet, horizon: Array) -> Array:
    """log(−log(1 − p)), where p is the expected count as a share of the units that could fail. For units of one age,
    that is the log of the cumulative hazard that they gather."""
    grid = np.broadcast(horizon, *(lives.point if isinstance(lives, Life) else [lives.log_odds]))
    horizon = horizon.reshape((1,) * (grid.ndim - horizon.ndim) + horizon.shape)
    groups, totals = (slice(None), *[None] * grid.ndim), np.full((2, *grid.shape), -np.inf)
    for part in fleet.parts(max(1, CELLS_AT_ONCE // grid.size)):
        log_count = np.where(part.start[groups] < horizon, np.log(part.count)[groups], -np.inf)
        totals = np.logaddexp(totals, [_log_sum(log_count + each) for each in log_chances(lives, part, horizon)])
    return _log_hazard_of(*totals)


def log_further_hazards(lives: Lives, fleet: Fleet, horizons: Array) -> Array:
    """Of the cumulative hazard that each group gathers, as (horizon, group)."""
    return _log_hazard_of(*log_chances(lives, fleet, horizons)).T


def log_chances(lives: Lives, fleet: Fleet, horizon: Array) -> tuple[Array, Array]:
    """Of failing and of surviving, as (group, *grid). `horizon` has as many axes as the grid of parameters."""
    age, span = fleet.age.reshape(-1, *[1] * horizon.ndim), fleet.spans(horizon)
    if isinstance(lives, Life):
        return _in_one_population(lives, age, span)[1:]
    so_far, failing, surviving = _in_one_population(Life(lives.family, lives.points[0]), age, span)
    second = (np.zeros(1), np.full(1, -np.inf), np.zeros(1))  # units that never fail
    if not lives.is_defective:
        second = _in_one_population(Life(lives.family, lives.points[1]), age, span)
    # A unit that has lasted so far is likelier to be of the population that lasts.
    log_odds = np.where(np.isinf(lives.log_odds), lives.log_odds, lives.log_odds - so_far + second[0])
    of_first, of_second = -softplus(-log_odds), -softplus(log_odds)
    return (
        np.logaddexp(of_first + failing, of_second + second[1]),
        np.logaddexp(of_first + surviving, of_second + second[2]),
    )


def _in_one_population(life: Life, age: Array, span: Array) -> tuple[Array, Array, Array]:
    """The cumulative hazard so far, and the logs of the chances of failing and of surviving."""
    so_far = life.cumulative_hazard(age)
    further = np.where(so_far < np.inf, life.cumulative_hazard(age + span) - so_far, np.where(span > 0, np.inf, 0))
    log_further = np.log(further)
    # A short step from a great age is lost in rounding. But over such a step the hazard hardly changes.
    if np.count_nonzero(short := (further <= SMALL_SHARE * so_far) & (span > 0) & (so_far < np.inf)):
        log_further = np.where(short, np.log(span) + life.family.log_hazard(life.point, age + span / 2), log_further)
        further = np.exp(log_further)
    return so_far, np.where(log_further < TINY, log_further, np.log(-np.expm1(-further))), -further


def _log_hazard_of(log_failing: Array, log_surviving: Array) -> Array:
    log_odds = log_failing - log_surviving
    return np.where(log_odds < TINY, log_odds, np.log(softplus(log_odds)))


def _log_sum(logs: Array) -> Array:
    largest = np.nan_to_num(logs.max(axis=0), neginf=0)
    return np.asarray(largest + np.log(np.exp(logs - largest).sum(axis=0)))
