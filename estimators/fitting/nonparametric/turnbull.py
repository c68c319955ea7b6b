"""Turnbull's (1976) estimate, for left and interval censoring, with Frydman's (1994) correction for late entry."""

from dataclasses import dataclass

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
    (suspended, suspended_count), (entered, entered_count) = flat(sample.right), flat(sample.entries)
    times = np.unique(np.concatenate([lower, upper, suspended, entered]))

    def place(time: Array, order: int | Index) -> Array:
        return 3.0 * np.searchsorted(times, time) + order

    opens, closes = place(lower, np.where(lower == upper, OPENS_BEFORE, OPENS_AFTER)), place(upper, CLOSES)
    exits, entries = np.concatenate([opens, place(suspended, OPENS_AFTER)]), place(entered, CLOSES)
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

    reached, each = cells.first < len(hazards), np.arange(len(hazards))
    first, stop = cells.first[reached], np.minimum(cells.stop[reached], len(hazards))
    shares = sum_over_spans(first, stop, cells.count[reached] / probability(first, stop), len(hazards))
    return probability(each, each + 1) * shares
