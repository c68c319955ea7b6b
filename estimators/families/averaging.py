"""The average of a function over the lives that end between two ages.

It is taken over the fraction failed, by the tanh-sinh rule of Takahasi and Mori (1974), which copes with a singularity
at either end. Its nodes are fixed, so the result is smooth in the parameters, as a search for bounds needs.
"""

import numpy as np
from scipy import special

from estimators.families.lifetime import Lifetime
from estimators.types import Array

STEP = 0.2
_STEPS = STEP * np.arange(-14, 15)  # the outermost nodes lie within 1e-11 of the ends
_LOG_ODDS = np.pi * np.sinh(_STEPS)
_SHARES = special.expit(_LOG_ODDS)
_RESTS = special.expit(-_LOG_ODDS)
_WEIGHTS = np.cosh(_STEPS) * _SHARES * _RESTS
_WEIGHTS /= _WEIGHTS.sum()


def ages_between(life: Lifetime, start: Array, end: Array) -> tuple[Array, Array]:
    """Nodes and weights, on a new first axis, for the lives that end between two cumulative hazards."""
    to_grid = (..., *[None] * max(len(life.grid), start.ndim, end.ndim))
    failing = -np.expm1(start - end)
    failed = failing * _SHARES[to_grid]
    surviving = np.exp(start - end) + failing * _RESTS[to_grid]
    further = np.where(failed < 0.5, -np.log1p(-failed), -np.log(surviving))
    return life.time_at(start + further), _WEIGHTS[to_grid]


def partial_mean(life: Lifetime, start: Array, end: Array) -> Array:
    """What the lives that end between two cumulative hazards add to the mean."""
    ages, weights = ages_between(life, start, end)
    chance = np.exp(-start) * -np.expm1(start - end)
    return np.where(chance > 0, chance * (ages * weights).sum(axis=0), 0)
