"""How often each side of the 95% bounds on a system's R(t) misses the truth: python -m benchmarks.mode_coverage"""

import sys
from typing import NamedTuple

import numpy as np

from estimators.families import FAMILIES
from estimators.families.lifetime import Life
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model, point_of
from estimators.fitting.system.distribution import System
from estimators.lifedata.modes import ModeSample
from estimators.lifedata.sample import NO_ROWS, Rows
from estimators.models.system import FittedSystem
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.life_quantities import Asked

REPLICATIONS = 4000  # a standard error of 0.25 percentage points
FAILED = (0.1, 0.3)  # R(t) is bounded at the times by which these fractions fail
EARLY, WEAR = ("weibull", {"scale": 2, "shape": 0.8}), ("weibull", {"scale": 1.0, "shape": 3.0})
FATIGUE = ("lognormal", {"mu": 0.1, "sigma": 0.7})


class Test(NamedTuple):
    name: str
    modes: list[tuple[str, dict[str, float]]]
    units: int
    time: float = np.inf
    failures: int | None = None


TESTS = [
    Test("2 modes, 20 units, all run to failure", [EARLY, WEAR], 20),
    Test("2 modes, 20 units, time-terminated", [EARLY, WEAR], 20, time=0.8),
    Test("2 modes, 20 units, stopped at the 12th failure", [EARLY, WEAR], 20, failures=12),
    Test("3 modes, 40 units, time-terminated", [EARLY, WEAR, FATIGUE], 40, time=0.65),
]


def drawn(test: Test, system: System, replications: int) -> ModeSample:
    rng = np.random.default_rng(1)
    lives = np.array([mode.time_at(rng.standard_exponential((test.units, replications))) for mode in system.modes])
    first, cause = lives.min(axis=0), lives.argmin(axis=0)
    end = np.sort(first, axis=0)[test.failures - 1] if test.failures else np.full(replications, test.time)
    failures = tuple(Rows(np.minimum(first, end), 1.0 * (first <= end) * (cause == mode)) for mode in range(len(lives)))
    survivors = (first > end).sum(axis=0, keepdims=True, dtype=float)
    return ModeSample(failures, Rows(end[None], survivors) if survivors.any() else NO_ROWS, NO_ROWS)


@np.errstate(all="ignore")
def row(test: Test, replications: int) -> str:
    """Samples in which some mode has no estimate are left out, as the service refuses them."""
    system = System(tuple(Life(FAMILIES[name], point_of(FAMILIES[name], truth, "")) for name, truth in test.modes))
    sample = drawn(test, system, replications)
    fits = [maximise(Model.of(name), sample.of_mode(mode)) for mode, (name, _) in enumerate(test.modes)]
    kept = np.flatnonzero(np.all([fit.found for fit in fits], axis=0))
    fitted = FittedSystem(dict(enumerate(fits)), sample).take(kept)
    quantities = fitted.quantities(Asked(reliability_at=system.quantile(np.array(FAILED))))
    truth = quantities.values(system)
    cells = [test.name, f"{fitted.sample.whole().failed().mean():.1f}", f"{len(kept):,}"]
    for method in ("corrected_likelihood", "likelihood", "wald"):
        bounds = fitted.bounds_on(quantities, Bounding(method))
        missed = 100 * np.mean([bounds.lower > truth, bounds.upper < truth], axis=2)
        cells.append(f"{missed.min():.1f}–{missed.max():.1f}")
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    print("| test | failures | samples | default (r\\*) | `likelihood` | `wald` |\n" + "| --- " * 6 + "|")
    for each in TESTS:
        print(row(each, int(sys.argv[1]) if sys.argv[1:] else REPLICATIONS), flush=True)
