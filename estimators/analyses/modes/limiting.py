"""Which mode limits the system's life, and how much longer that life would be without it."""

from collections.abc import Mapping, Sequence

import numpy as np

from estimators.analyses.modes.schema import Limiting, WithoutMode
from estimators.analyses.replies import finite
from estimators.families.lifetime import Life
from estimators.fitting.fit import Fit
from estimators.fitting.surface import Derivatives
from estimators.fitting.system.distribution import System
from estimators.fitting.system.slopes import SystemSlopes
from estimators.models.system import FittedSystem, SystemQuantities
from estimators.types import Array
from estimators.wording import b_life


@np.errstate(all="ignore")
def limiting_mode(system: FittedSystem, probability: float) -> tuple[Limiting | None, list[SystemQuantities]]:
    """None unless two or more of the modes that act have an estimate. Its `gain` is left to be bounded along with the
    system's other quantities, and so comes beside it, if it has one."""
    numbers = _in_order(system.fits)
    if len(numbers) < 2:
        return None, []
    at = np.array([probability])
    life = system.estimate
    lives = {number: _without(life, place).quantile(at).item() for place, number in enumerate(numbers)}
    ranked = sorted(numbers, key=lambda number: -lives[number])
    value = life.quantile(at).item()
    limiting = Limiting(
        probability=probability,
        value=finite(value),
        without=[WithoutMode(label=system.labels[number], value=finite(lives[number])) for number in ranked],
    )
    return limiting, [_gain(system, numbers.index(ranked[0]), at)] if 0 < value < np.inf else []


def _in_order(fits: Mapping[int, Fit]) -> Sequence[int]:
    """The numbers of the modes, as the system's lifetime holds them: the estimated ones, and then the known."""
    return sorted((number for number, fit in fits.items() if fit.found.all()), key=lambda n: not fits[n].model.free)


def _without(system: System, place: int) -> System | Life:
    others = system.modes[:place] + system.modes[place + 1 :]
    return others[0] if len(others) == 1 else System(others)


def _gain(system: FittedSystem, place: int, at: Array) -> SystemQuantities:
    def log_gain(life: System, probability: Array) -> Array:
        return np.log(_without(life, place).quantile(probability)) - np.log(np.maximum(life.quantile(probability), 0))

    def slopes(near: SystemSlopes, probability: Array) -> Derivatives:
        longer, shorter = near.quantile(probability, 0, without=place), near.quantile(probability, 0)
        return Derivatives(*map(np.subtract, longer, shorter))

    def gain(link: Array) -> Array:
        return np.exp(np.maximum(link, 0))  # a Wald bound can say that a mode lengthens life

    # It is bounded as a life is: a mode with no failure may hold it down, and cannot raise it.
    return SystemQuantities(
        lambda probability: f"the gain in {b_life(probability)}",
        log_gain,
        gain,
        at,
        kind="quantiles",
        safe_side="lower",
        may_be_infinite=system.origin is None or system.origin < 0,
        slopes=slopes,
    )
