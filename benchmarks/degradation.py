"""Life from measured wear: a small test beside R's nlme, and growth with the number of readings."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.measuring import Row, faster, megabytes_for, seconds_for, shown
from benchmarks.peers import lme_seconds
from estimators.analyses.degradation.compute import ANALYSIS
from estimators.analyses.degradation.schema import DegradationRequest
from estimators.types import Array


def wear_test(units: int, readings: int) -> tuple[Array, Array]:
    """The times and the values, as (unit, reading), of drift that reaches about 8 in 4,000 hours."""
    rng = np.random.default_rng(1)
    times = np.linspace(0, 4000, readings) + np.zeros((units, 1))
    initial, slope = rng.normal(0, 0.2, (units, 1)), rng.normal(0.002, 0.0004, (units, 1))
    return times, initial + slope * times + rng.normal(0, 0.2, times.shape)


def whole_answer(times: Array, values: Array) -> object:
    """From the arrays, with the checks, the default bounds, each unit's life and the other scales."""
    units = [{"times": at, "values": read} for at, read in zip(times.tolist(), values.tolist(), strict=True)]
    return ANALYSIS.answer(DegradationRequest.model_validate({"units": units, "limit": 10, "quantiles": [0.1]}))


def degradation() -> Iterator[Row]:
    small = wear_test(15, 17)
    ours = seconds_for(partial(whole_answer, *small))
    yield faster("wear with bounds, 15 units of 17 readings", ours, "nlme::lme, the fit alone", lme_seconds(*small))
    for units in (1000, 10_000):
        whole = partial(whole_answer, *wear_test(units, 100))
        cost = f"{shown(seconds_for(whole))}, {megabytes_for(whole):.0f} MB"
        yield Row(f"wear with bounds, {units:,} units of 100 readings", cost)
