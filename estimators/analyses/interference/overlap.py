"""The chance that one variable exceeds another that is independent of it.

It is the average, over the first, of the second's CDF. That is taken by Gauss–Legendre rules in the log of the first's
cumulative hazard, on panels within which neither distribution changes by much. So it holds however narrow one is
beside the other, and however far out in their tails they meet.
"""

import numpy as np
from scipy import special

from estimators.families.form import log1mexp
from estimators.families.lifetime import Lifetime
from estimators.models.side_by_side import JointParameters, SideBySide
from estimators.types import Array
from estimators.uncertainty.quantities import QuantityGroup

_SCORES = np.array([-7, -5, -3.2, -1.5, 0, 1.5, 3, 4.5, 6, 8, 10, 13, 17, 22, 28, 37])
"""The panels' ends, as normal deviates. They reach far into the upper tail of the first and the lower of the second."""
_UPPER_TAIL = -special.log_ndtr(-_SCORES)
_LOWER_TAIL = -special.log_ndtr(_SCORES)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
NODES = 2 * len(_SCORES) * len(_NODES)


def log_chance_of_exceeding(first: Lifetime, second: Lifetime) -> Array:
    grid = np.broadcast_shapes(first.grid, second.grid)
    to_grid = (..., *[None] * len(grid))
    of_second = first.cumulative_hazard(second.time_at(_LOWER_TAIL[to_grid]))
    hazards = np.concatenate(np.broadcast_arrays(_UPPER_TAIL[to_grid], of_second))
    ends = np.sort(np.log(np.clip(hazards, _UPPER_TAIL[0], _UPPER_TAIL[-1])), axis=0)
    halves = np.diff(ends, axis=0)[:, None] / 2
    hazard = np.exp(ends[:-1, None] + halves * (1 + _NODES[to_grid]))
    terms = hazard * np.exp(-hazard) * second.failed_by(first.time_at(hazard))
    chance: Array = (terms * halves * _WEIGHTS[to_grid]).sum(axis=(0, 1))
    return np.asarray(np.log(np.minimum(chance, 1)))


@np.errstate(all="ignore")
def failure_probability(pair: SideBySide) -> QuantityGroup[JointParameters]:
    """Of the first of two fits exceeding the second. Its link is the log of the odds, which are found from whichever
    outcome is the less likely, so that they keep their digits."""
    is_likely = np.median(log_chance_of_exceeding(*pair.lifetimes_at(pair.estimate).values())) > np.log(0.5)

    def log_odds(parameters: JointParameters, at: Array) -> Array:
        stress, strength = pair.lifetimes_at(parameters).values()
        rarer = log_chance_of_exceeding(strength, stress) if is_likely else log_chance_of_exceeding(stress, strength)
        return (-1 if is_likely else 1) * (rarer - log1mexp(rarer)) + at

    return QuantityGroup(
        lambda _: "the failure probability", log_odds, special.expit, safe_side="upper", reaches_limit=True
    )
