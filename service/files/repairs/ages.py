"""A log that gives ages, or the times between failures."""

import numpy as np

from estimators.errors import Remedy
from estimators.mentions import option
from estimators.types import Array
from service.files.cells.headings import is_summed, says
from service.files.evidence.roles import ask
from service.files.repairs.roles import is_constant
from service.files.repairs.rows import Clock, LogRows
from service.files.values.dates import Calendar

_SORTED_BY_CHANCE = 6  # times. So many come in order of size once in 720


def clock_by_ages(rows: LogRows) -> Clock:
    roles = rows.roles
    if "end" in roles and roles["end"].is_dated:
        raise ask(
            f"The failures are placed by their ages, but {roles['end']} holds dates. Give {option('date_column')}, "
            f"or leave it out with {option('ignore_column')}.",
            roles.ignoring(roles["end"]),
            roles.naming("date", [column for column in roles.free if column.is_dated]),
        )
    age = rows.ages_in(rows.column)
    start, end = (rows.ages_of_systems(role) for role in ("entry", "end"))
    if "upper" in roles:
        lower = rows.values.times(roles["lower"]) if "lower" in roles else rows.earlier(age, start)
        first = np.full(rows.systems, np.inf)
        np.minimum.at(first, rows.system, lower)
        return Clock("periods", age, np.where(np.isnan(start), first, start), end, lower)
    are_between = _are_between(rows, age)
    if are_between:
        age = _accumulated(rows, age) + np.nan_to_num(start)[rows.system]
    if _are_periods(rows):
        return Clock("periods", age, start, end, rows.earlier(age, start))
    return Clock("between_failures" if are_between else "events", age, start, end)


def _are_between(rows: LogRows, times: Array) -> bool:
    rows.roles.cautions.note_use("times")
    if rows.options.times:
        return rows.options.times == "between"
    heading = rows.column.heading
    if is_summed(heading) or says(heading, "between", "meter", "age"):
        return says(heading, "between") and not is_summed(heading)
    if _are_tallied(rows) and any(says(each.heading, "period") or each.is_dated for each in rows.roles.free):
        raise ask(
            f"If {rows.column} holds the time run in each period, give {option('times', 'between')}. If it holds the "
            f"total so far, give {option('times', 'ages')}.",
            Remedy("times", ["between", "ages"]),
        )
    order = rows.in_file_order
    same = np.diff(rows.system[order]) == 0
    steps = np.diff(times[order])[same]
    is_shuffled = rows.is_end[order][:-1][same].any()  # only ages can be given in any order
    if (steps > 0).any() and (steps < 0).any() and not is_shuffled:
        raise ask(
            f"The times in {rows.column} rise and fall within a system. If each is the time since the failure "
            f"before, give {option('times', 'between')}. If each is an age, give {option('times', 'ages')}.",
            Remedy("times", ["between", "ages"]),
        )
    return False


def _accumulated(rows: LogRows, times: Array) -> Array:
    """In the order of the rows, unless dates or numbers give another."""
    order = rows.in_file_order
    dated = [column for column in rows.roles.free if column.is_dated and not is_constant(column, rows.system)]
    numbered = [c for c in rows.roles.free if c.is_whole and says(c.heading, "sequence") and not c.has_gaps]
    if dated:
        calendar = Calendar(dated[:1], rows.options.date_order, rows.roles.cautions)
        order = np.lexsort((calendar.seconds(dated[0], gaps=True), rows.system))
    elif numbered:
        order = np.lexsort((rows.values.numbers(numbered[0]), rows.system))
    elif not rows.options.times and _are_sorted(rows, times):
        raise ask(
            f"The times between failures in {rows.column} are sorted by size, so their order in time is lost. List "
            f"them as they happened. If they did happen in this order, give {option('times', 'between')}.",
            Remedy("times", ["between"]),
        )
    ordering = f"in the order of {(dated or numbered)[0]}" if dated or numbered else "the earliest first"
    rows.notes.append(f"times between {'counts' if _are_tallied(rows) else 'failures'}, {ordering}")
    stated = np.nan_to_num(times)
    ages = np.empty(len(times))
    running = np.cumsum(stated[order], dtype=np.longdouble)
    firsts = np.cumsum(np.bincount(rows.system)) - np.bincount(rows.system)
    ages[order] = running - (running - stated[order])[firsts][rows.system[order]]
    return np.where(np.isnan(times), np.nan, ages)


def _are_sorted(rows: LogRows, times: Array) -> bool:
    steps = np.diff(times[rows.is_failure])
    return int(np.count_nonzero(steps)) >= _SORTED_BY_CHANCE and bool((steps >= 0).all() or (steps <= 0).all())


def _are_tallied(rows: LogRows) -> bool:
    return rows.counts is not None and bool((rows.counts[rows.is_failure] != 1).any())


def _are_periods(rows: LogRows) -> bool:
    """Whether counts beside single times are of the period up to each, or of that moment."""
    if not _are_tallied(rows):
        return False
    if rows.options.returns is None:
        raise ask(
            f"The failures that {rows.count_column} counts may lie within the period that ends at each time (give "
            f"{option('returns', 'interval')}), or at that very time (give {option('returns', 'exact')}).",
            Remedy("returns", ["interval", "exact"]),
        )
    rows.sheet.choices["returns"] = rows.options.returns
    return rows.options.returns == "interval"
