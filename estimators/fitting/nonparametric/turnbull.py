"""Turnbull's (1976) estimate, for left and interval censoring, with Frydman's (1994) correction for late entry."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from estimators.fitting.nonparametric.cell_hazards import CellLikelihood, sum_over_spans
from estimators.fitting.nonparametric.steps import Steps, count_from, flat
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index

# At one time, ends are ordered thus: an exact failure opens just before it, and an interval (lower, upper] just after.
OPENS_BEFORE, CLOSES, OPENS_AFTER = range(3)
SMALLEST = 1e-280  # a count divided by it stays finite


@dataclass(frozen=True)
class Cells:
    """The innermost intervals, which alone can hold probability, and the spans of them in which units failed."""

    start: Array
    end: Array
    survivors: Array
    """How many units were seen to outlive each cell."""
    first: Index
    stop: Index
    count: Array
    """So many units failed in the cells from `first` up to, but not including, `stop`."""


def turnbull(sample: Sample) -> Steps:
    cells = _cells(sample)
    # A cell that no one was seen to outlive takes all that is left, and explains every failure that may lie in it.
    last = int(np.append(cells.survivors, 0).argmin())
    before = cells.stop <= last
    likelihood = CellLikelihood(cells.survivors[:last], cells.first[before], cells.stop[before], cells.count[before])
    hazards = likelihood.maximum()
    variance = likelihood.variance(hazards)
    if last < len(cells.end):
        hazards, variance = np.append(hazards, np.inf), np.append(variance, np.inf)
    failed = _expected_failures(cells, hazards)
    steps = np.flatnonzero(hazards)
    at_risk = failed[steps] / -np.expm1(-hazards[steps])
    return Steps(
        "turnbull",
        cells.start[steps],
        cells.end[steps],
        at_risk,
        failed[steps],
        hazards[steps].cumsum(),
        variance[steps],
    )


def _cells(sample: Sample) -> Cells:
    exact, _ = flat(sample.failures)
    upper, count = flat(sample.failures, sample.left, sample.interval_upper)
    lower = np.concatenate([exact, np.full(len(flat(sample.left)[0]), -np.inf), flat(sample.interval_lower)[0]])
    suspended, suspended_count = flat(sample.right)
    entered, entered_count = flat(sample.entries)
    times = np.unique(np.concatenate([lower, upper, suspended, entered]))

    def place(time: Array, order: int | Index) -> Array:
        return 3.0 * np.searchsorted(times, time) + order

    opens = place(lower, np.where(lower == upper, OPENS_BEFORE, OPENS_AFTER))
    closes = place(upper, CLOSES)
    exits = np.concatenate([opens, place(suspended, OPENS_AFTER)])
    entries = place(entered, CLOSES)
    ends = np.unique(np.concatenate([exits, closes, entries]))
    innermost = np.flatnonzero((ends[:-1] % 3 != CLOSES) & (ends[1:] % 3 == CLOSES))
    start, end = ends[innermost], ends[innermost + 1]
    may_hold_a_failure = count_from(closes, count, end) > count_from(opens, count, end)
    start, end = start[may_hold_a_failure], end[may_hold_a_failure]
    survivors = count_from(exits, np.append(count, suspended_count), end) - count_from(entries, entered_count, end)
    spans, span = np.unique(
        np.searchsorted(start, opens) * (len(end) + 1) + np.searchsorted(end, closes, "right"), return_inverse=True
    )
    first, stop = np.divmod(spans, len(end) + 1)
    return Cells(
        times[start.astype(int) // 3],
        times[end.astype(int) // 3],
        survivors,
        first,
        stop,
        np.bincount(span, count).astype(float),
    )


def _expected_failures(cells: Cells, hazards: Array) -> Array:
    """Each failed unit, shared among the cells of its span in proportion to their probability."""
    cumulative = np.append(0, hazards.cumsum())

    def probability(first: Index, stop: Index) -> Array:
        mass: Array = np.exp(-cumulative[first]) * -np.expm1(cumulative[first] - cumulative[stop])
        return np.maximum(mass, SMALLEST)

    reached = cells.first < len(hazards)
    each = np.arange(len(hazards))
    first, stop = cells.first[reached], np.minimum(cells.stop[reached], len(hazards))
    shares = sum_over_spans(first, stop, cells.count[reached] / probability(first, stop), len(hazards))
    return probability(each, each + 1) * shares


class Undetermined(NamedTuple):
    """Steps whose place the data do not determine.

    The estimate can fall only where all the spans about it overlap. So if one failure was seen at 10, and twenty more
    were found at an inspection at 100, all of them are put at 10. The data fix R(100), but hardly R(10).
    """

    step: Index
    after: Array
    by: Array
    """Most of the step's failures are known only to lie after the one time and by the other, an inspection."""


def undetermined_steps(sample: Sample, steps: Steps) -> Undetermined:
    """Those that rest on under half of their failures, where the next common inspection found at least half."""
    upper, count = flat(sample.left, sample.interval_upper)
    lower = np.append(np.full(len(flat(sample.left)[0]), -np.inf), flat(sample.interval_lower)[0])
    inspections, inspection = np.unique(upper, return_inverse=True)
    found = np.bincount(inspection, count)
    since = np.full(len(inspections), np.inf)
    np.minimum.at(since, inspection, lower)
    common = found > 1
    inspections, found, since = inspections[common], found[common], since[common]
    following = np.searchsorted(inspections, steps.time, "right")
    step = np.flatnonzero(following < len(inspections))
    following = following[step]
    time = steps.time[step]
    half = steps.failed[step] / 2
    ends = flat(sample.failures, sample.left, sample.interval_upper)
    ending_there = count_from(*ends, time) - count_from(*ends, np.nextafter(time, np.inf))
    # Counts are whole, and Turnbull's expected ones carry rounding, which must not decide a tie.
    borrowed = (ending_there < half.round(6)) & (half.round(6) <= found[following]) & (since[following] < time)
    return Undetermined(step[borrowed], since[following[borrowed]], inspections[following[borrowed]])


def at_inspections(sample: Sample, steps: Steps) -> Steps:
    """The same estimate, with each undetermined step widened to the span that it stands for."""
    if steps.method != "turnbull":
        return steps
    vague = undetermined_steps(sample, steps)
    if not len(vague.step):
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
