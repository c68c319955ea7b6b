"""Which moments of a shape's estimate are infinite. A simulation cannot show that: its MSE is always finite.

The estimated spread is below ε when every failure lies within about ε of the fitted life, and no survivor lies beyond.
Each failure is one such coincidence, and each free coefficient of the life saves one. With d left, the chance is of
order εᵈ. A Weibull's or a log-logistic's shape is 1 / spread, so its moments are infinite from order d. A gamma's shape
is 1 / spread², which halves that. Where a clock stops a sample, the life must also meet that time, which uses up a
coefficient.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from estimators.families.lifetime import Lifetime
from estimators.fitting.model import Model
from estimators.lifedata.pooling import PooledSamples
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.types import Array, Json

POWER_OF_SPREAD = {"weibull": 1, "loglogistic": 1, "gamma": 2}
"""The shape is 1 / spread to this power."""
MOST_DRAWS = 2000  # a count of failures that so many tests never give is taken not to happen
MOST_CELLS = 1 << 18
MANY_FAILURES = 25  # beyond the coefficients. With such a mean, 4 or fewer have a chance below one in a million
RANK_REGRESSIONS = ("rrx", "rry")


class ShapeTail(NamedTuple):
    """The order from which the moments are infinite. 1 takes in the bias, and 2 the MSE."""

    by_likelihood: float = np.inf
    by_ranks: float = np.inf
    """A line through the failures pays no heed to when the survivors were stopped."""

    @classmethod
    def of(
        cls,
        model: Model,
        plans: Sequence[tuple[BaseScheme, Lifetime]],
        coefficients: int,
        outcomes: list[Json],
        replications: int,
    ) -> "ShapeTail":
        """`coefficients` counts the free parameters of the life. The counts of failures that a test can give are found
        by drawing it, with a fixed seed."""
        power = POWER_OF_SPREAD.get(model.family.name)
        frees_shape = any(parameter.name == "shape" for parameter in model.estimated)
        if power is None or not frees_shape or model.frees_threshold:
            return cls()
        unseen = any(scheme.has_spans for scheme, _ in plans)  # such failures are in the mean, but need not coincide
        mean_failures = sum(outcome["failures"] for outcome in outcomes) / replications
        if mean_failures > coefficients + MANY_FAILURES and not unseen:
            return cls()
        rows = sum(scheme.expected_rows(life) for scheme, life in plans)
        size = int(np.clip(MOST_CELLS // rows, 1, min(replications, MOST_DRAWS)))
        rng = np.random.default_rng(0)
        failures, right, _, _, intervals, _ = PooledSamples.of([scheme.draw(life, rng, size) for scheme, life in plans])

        seen = failures.total()
        coinciding = (seen + np.where(seen > 0, intervals.total(), 0)).sum(axis=0)
        clocked = ((seen > 0) & (right.latest() > failures.latest())).sum(axis=0)
        free = coefficients - clocked
        by_likelihood = np.where(free >= 0, coinciding - free, 0)
        return cls(_least_positive(by_likelihood) / power, _least_positive(coinciding - coefficients) / power)

    def of_method(self, method: str) -> float:
        return self.by_ranks if method in RANK_REGRESSIONS else self.by_likelihood


def _least_positive(coincidences: Array) -> float:
    """Where none is needed, the spread is 0 and there is no estimate."""
    return float(np.min(coincidences[coincidences > 0], initial=np.inf))
