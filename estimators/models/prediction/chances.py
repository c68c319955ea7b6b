"""Each unit's chance of failing within a horizon, and the link on which a fleet's expected count is bounded.

All is in logs, since a chance that underflows at the estimate may be large at a bound.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from estimators.families.form import softplus
from estimators.families.lifetime import Life, Lifetime
from estimators.fitting.mixture import Mixture
from estimators.lifedata.fleet import Fleet
from estimators.models.prediction.count import CountDistribution
from estimators.types import Array
from estimators.uncertainty.remaining_life import SMALL_SHARE

CELLS_AT_ONCE = 1 << 17  # groups × points, which bounds the memory
TINY = -30.0  # below this log, a chance, its odds and its cumulative hazard are the same number


@dataclass(frozen=True)
class FirstFailures:
    """The way of counting in which failed units are not replaced. An expected count takes the whole fleet, and the
    bounds its condensed stand-in."""

    fleet: Fleet

    def batches(self, typical: Lifetime, horizons: Array) -> Iterator[tuple["FirstFailures", Array]]:
        """The horizons that one `link` can serve."""
        yield self, horizons

    def expected(self, lifetime: Lifetime, horizon: float) -> float:
        log_failing, _ = log_chances(lifetime, self.fleet, np.array([horizon]))
        return float(self.fleet.count @ np.exp(log_failing[:, 0]))

    def link(self, lifetime: Lifetime, horizon: Array) -> Array:
        """On which the expected count is bounded."""
        return count_link(lifetime, self.fleet.condensed, horizon)

    def distribution(self, lifetime: Lifetime, horizon: float) -> CountDistribution:
        """Of the count, where the lifetime is known."""
        return CountDistribution.at(*self._groups(lifetime, horizon))

    def averaging(self, typical: Lifetime, horizon: float) -> Callable[[Array, Array], CountDistribution]:
        """From some normal scores, and the `link` at each, to the count's distribution averaged over them."""
        count, log_hazards = self._groups(typical, horizon)
        return partial(CountDistribution.over, count=count, log_hazards=log_hazards)

    def _groups(self, lifetime: Lifetime, horizon: float) -> tuple[Array, Array]:
        """The units in service in each, and the log of the cumulative hazard that they gather."""
        fleet = self.fleet.condensed
        log_hazards = _log_hazard_of(*log_chances(lifetime, fleet, np.array([horizon])))
        return fleet.count * (fleet.start < horizon), log_hazards[:, 0]


def count_link(lifetime: Lifetime, fleet: Fleet, horizon: Array) -> Array:
    """log(−log(1 − p)), where p is the expected count as a share of the units that could fail. For units of one age,
    that is the log of the cumulative hazard that they gather."""
    grid = np.broadcast_shapes(horizon.shape, lifetime.grid)
    horizon = horizon.reshape((1,) * (len(grid) - horizon.ndim) + horizon.shape)
    by_group = (slice(None), *[None] * len(grid))
    log_totals = np.full((2, *grid), -np.inf)  # of the units that fail, and of those that survive
    for part in fleet.parts(max(1, CELLS_AT_ONCE // math.prod(grid))):
        log_count = np.where(part.start[by_group] < horizon, np.log(part.count)[by_group], -np.inf)
        in_part = [log_sum(log_count + log_chance) for log_chance in log_chances(lifetime, part, horizon)]
        log_totals = np.logaddexp(log_totals, in_part)
    return _log_hazard_of(*log_totals)


def log_chances(lifetime: Lifetime, fleet: Fleet, horizon: Array) -> tuple[Array, Array]:
    """Of failing and of surviving, as (group, *grid). `horizon` has as many axes as the grid of parameters."""
    age = fleet.age.reshape(-1, *[1] * horizon.ndim)
    span = fleet.spans(horizon)
    if isinstance(lifetime, Mixture):
        log_failing, log_surviving = _in_mixture(lifetime, age, span)
    else:
        _, log_failing, log_surviving = _from_hazards(lifetime, age, span)
    if not fleet.unreported.any():
        return log_failing, log_surviving
    # A unit that has failed unseen cannot fail again.
    unreported = fleet.unreported.reshape(age.shape)
    unseen = _from_hazards(lifetime, age - unreported, unreported)
    log_failed = np.where(unreported > 0, unseen.log_failing, -np.inf)
    return log_failing + unseen.log_surviving, np.logaddexp(log_failed, log_surviving + unseen.log_surviving)


class _Chances(NamedTuple):
    hazard_so_far: Array
    log_failing: Array
    log_surviving: Array


_NEVER_FAILING = _Chances(np.zeros(1), np.full(1, -np.inf), np.zeros(1))


def _from_hazards(lifetime: Lifetime, age: Array, span: Array) -> _Chances:
    so_far = lifetime.cumulative_hazard(age)
    further = np.where(so_far < np.inf, lifetime.cumulative_hazard(age + span) - so_far, np.where(span > 0, np.inf, 0))
    log_further = np.log(further)
    # A short step from a great age is lost in rounding. But over such a step the hazard hardly changes.
    is_short = (further <= SMALL_SHARE * so_far) & (span > 0) & (so_far < np.inf)
    if np.count_nonzero(is_short):
        log_further = np.where(is_short, np.log(span) + lifetime.log_hazard(age + span / 2), log_further)
        further = np.exp(log_further)
    return _Chances(so_far, np.where(log_further < TINY, log_further, np.log(-np.expm1(-further))), -further)


def _in_mixture(mixture: Mixture, age: Array, span: Array) -> tuple[Array, Array]:
    """By population, since the whole's cumulative hazard levels off while its hazard rate still changes quickly."""
    first, *others = (_from_hazards(Life(mixture.family, point), age, span) for point in mixture.points)
    second = others[0] if others else _NEVER_FAILING
    # A unit that has lasted so far is likelier to be of the population that lasts.
    at_age = mixture.log_odds - first.hazard_so_far + second.hazard_so_far
    log_odds = np.where(np.isinf(mixture.log_odds), mixture.log_odds, at_age)
    of_first, of_second = -softplus(-log_odds), -softplus(log_odds)
    return (
        np.logaddexp(of_first + first.log_failing, of_second + second.log_failing),
        np.logaddexp(of_first + first.log_surviving, of_second + second.log_surviving),
    )


def _log_hazard_of(log_failing: Array, log_surviving: Array) -> Array:
    log_odds = log_failing - log_surviving
    return np.where(log_odds < TINY, log_odds, np.log(softplus(log_odds)))


def log_sum(logs: Array) -> Array:
    largest = np.nan_to_num(logs.max(axis=0), neginf=0)
    return np.asarray(largest + np.log(np.exp(logs - largest).sum(axis=0)))
