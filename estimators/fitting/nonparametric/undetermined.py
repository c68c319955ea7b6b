"""Steps of Turnbull's estimate whose place the data do not determine.

The estimate can fall only where all the spans about it overlap. So if one failure was seen at 10, and twenty more were
found at an inspection at 100, all of them are put at 10. The data fix R(100), but say next to nothing of R(10).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from estimators.fitting.nonparametric.steps import Steps, count_from, flat
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index


class Undetermined(NamedTuple):
    step: Index
    after: Array
    by: Array
    """Most of the step's failures are known only to lie after the one time and by the other, an inspection."""


def undetermined_steps(sample: Sample, steps: Steps) -> Undetermined:
    """Those that rest on under half of their failures, where the next common inspection found at least half."""
    upper, count = flat(sample.left, sample.interval_upper)
    lower = np.append(np.full(len(flat(sample.left)[0]), -np.inf), flat(sample.interval_lower)[0])
    inspections, inspection = np.unique(upper, return_inverse=True)
    found, since = np.bincount(inspection, count), np.full(len(inspections), np.inf)
    np.minimum.at(since, inspection, lower)
    common = found > 1
    inspections, found, since = inspections[common], found[common], since[common]
    following = np.searchsorted(inspections, steps.time, "right")
    step = np.flatnonzero(following < len(inspections))
    following, time, half = following[step], steps.time[step], steps.failed[step] / 2
    ends = flat(sample.failures, sample.left, sample.interval_upper)
    own = count_from(*ends, time) - count_from(*ends, np.nextafter(time, np.inf))
    # Counts are whole, and Turnbull's expected ones carry rounding, which must not decide a tie.
    borrowed = (own < half.round(6)) & (half.round(6) <= found[following]) & (since[following] < time)
    return Undetermined(step[borrowed], since[following[borrowed]], inspections[following[borrowed]])


def at_inspections(sample: Sample, steps: Steps) -> Steps:
    """The same estimate, with each undetermined step widened to the span that it stands for."""
    if steps.method != "turnbull" or not len((vague := undetermined_steps(sample, steps)).step):
        return steps
    start, time = steps.start.copy(), steps.time.copy()
    start[vague.step], time[vague.step] = vague.after, vague.by
    time, first = np.unique(np.maximum.accumulate(time), return_index=True)
    last = np.append(first[1:], len(start)) - 1
    return replace(
        steps,
        start=np.maximum(np.minimum.reduceat(start, first), np.append(-np.inf, time[:-1])),
        time=time,
        at_risk=steps.at_risk[first],
        failed=np.add.reduceat(steps.failed, first),
        cumulative_hazard=steps.cumulative_hazard[last],
        variance=steps.variance[last],
    )
