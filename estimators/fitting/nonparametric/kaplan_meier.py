"""The product-limit estimate of Kaplan and Meier (1958), for exact failures, suspensions and late entry."""

import numpy as np

from estimators.fitting.nonparametric.steps import Steps, count_from, flat
from estimators.lifedata.sample import Sample


def kaplan_meier(sample: Sample) -> Steps:
    """A unit is at risk after its entry, and up to and including the time at which it fails or leaves."""
    failure_times, counts = flat(sample.failures)
    times, step = np.unique(failure_times, return_inverse=True)
    failed = np.bincount(step, counts, len(times)).astype(float)
    at_risk = count_from(*flat(sample.failures, sample.right), times) - count_from(*flat(sample.entries), times)
    survivors = at_risk - failed
    with np.errstate(divide="ignore"):
        cumulative_hazard = np.cumsum(np.log1p(failed / survivors))
        variance = np.cumsum(failed / at_risk / survivors)
    return Steps("kaplan_meier", times, times, at_risk, failed, cumulative_hazard, variance)
