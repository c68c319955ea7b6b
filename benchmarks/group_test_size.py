"""How often the tests between groups reject a true hypothesis at 5%: python -m benchmarks.group_test_size [ROW ...]

Lives are drawn with plain NumPy and sent as plain rows, with no scheme. The groups are all alike. That serves for
the test of shape too, which a change in one group's unit of time leaves as it is.
"""

import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.analyses.estimate.compute import checked_model
from estimators.analyses.groups.compute import sorted_samples
from estimators.analyses.groups.equality import equality_tests, separate_fits
from estimators.analyses.groups.schema import EqualityTests, GroupsRequest
from estimators.limits import DEFAULT_LIMITS
from estimators.types import Array

LEVEL = 0.05
Ends = Callable[[Array, np.random.Generator], Array | float]
"""From lives as (group, unit), on the scale of the cumulative hazard, to when each unit would be suspended."""


def _at_fifth_failure(lives: Array, _: np.random.Generator) -> Array:
    return np.sort(lives)[:, 4:5]


def _at_a_time(failures: float) -> Ends:
    return lambda lives, _: float(-np.log1p(-failures / lives.shape[1]))


def _at_random(lives: Array, rng: np.random.Generator) -> Array:
    return rng.standard_exponential(lives.shape)


class Case(NamedTuple):
    censoring: str
    ends: Ends
    groups: int
    units: int
    trials: int
    distribution: str = "weibull"


CASES = [
    Case("stopped at the 5th failure", _at_fifth_failure, 2, 10, 1000),
    Case("stopped at a time, 5 failures expected", _at_a_time(5), 3, 20, 1000),
    Case("random suspensions, 5 failures expected", _at_random, 3, 10, 1000, "lognormal"),
    Case("stopped at the 5th failure", _at_fifth_failure, 200, 10, 400),
    Case("stopped at a time, 5 failures expected", _at_a_time(5), 200, 20, 200),
    Case("stopped at a time, 5 failures expected", _at_a_time(5), 5000, 20, 150),
    Case("random suspensions, 5 failures expected", _at_random, 5000, 10, 150),
    Case("stopped at a time, 2 failures expected", _at_a_time(2), 200, 20, 200),
]


@np.errstate(all="ignore")
def simulated_tests(case: Case, rng: np.random.Generator, resamples: int | None = None) -> EqualityTests:
    lives = rng.standard_exponential((case.groups, case.units))
    hazards = np.minimum(lives, case.ends(lives, rng))
    times = np.sqrt(hazards) if case.distribution == "weibull" else np.exp(-special.ndtri(np.exp(-hazards)) / 2)
    samples = [
        {"label": "", "data": {"failures": own[failed].tolist(), "right_censored": own[~failed].tolist()}}
        for own, failed in zip(times, lives == hazards, strict=True)
    ]
    fields = {"distribution": case.distribution, "seed": int(rng.integers(2**32)), "test_resamples": resamples}
    request = GroupsRequest.model_validate(fields | {"samples": samples})
    model = checked_model(request)
    batches = sorted_samples(request, model, DEFAULT_LIMITS).batches
    return equality_tests(request, model, batches, separate_fits(model, batches, DEFAULT_LIMITS), DEFAULT_LIMITS)[0]


def rejections(case: Case, resamples: int | None = None) -> dict[str, Array]:
    """By test: the share of trials that it rejected, and the share that the χ² limit would have."""
    rng, p_values = np.random.default_rng(1), {name: list[list[float | None]]() for name in EqualityTests.model_fields}
    for _ in range(case.trials):
        for name, test in simulated_tests(case, rng, resamples):
            if test:
                p_values[name].append([test.p_value, special.chdtrc(test.degrees_of_freedom, test.statistic)])
    return {name: np.mean(np.array(own) <= LEVEL, axis=0) for name, own in p_values.items()}


if __name__ == "__main__":
    print("| groups × units | test | trials | distribution | shape | life |\n| --- | --- | --- | --- | --- | --- |")
    for each in [CASES[int(row)] for row in sys.argv[1:]] or CASES:
        shares = [f"{100 * ours:.1f} ({100 * limit:.0f})" for ours, limit in rejections(each).values()]
        what = f"{each.groups:,} × {each.units} | {each.distribution}, {each.censoring} | {each.trials:,}"
        print(f"| {what} | {' | '.join(shares)} |", flush=True)
