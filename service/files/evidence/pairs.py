"""Pairs of columns that bound a life: the ends of an interval, an entry and an exit, or a failure and a removal."""

import numpy as np

from estimators.mentions import option
from service.files.cells.headings import heading_words, is_tally, is_timed, says
from service.files.cells.words import is_open_end, meaning_of
from service.files.evidence.roles import UNUSED, Proposal, Roles, ask, proposes
from service.files.table.column import Column, names
from service.files.vocabulary import normal


@proposes("failures", "it holds ages at failure, beside the ages at removal that an option names")
def failures_beside_stated_end(roles: Roles) -> list[Column]:
    if "end" not in roles:
        return []
    failures = _failure_ages(roles)
    if not failures:
        raise ask(f"Beside {option('end_column')}, give {option('start_column')}.", roles.naming("start", roles.free))
    return failures


def failed_or_removed(roles: Roles) -> list[Proposal]:
    """Each row is one unit, with its age in a column of failures or else in one of removals."""
    if roles.has_times or roles.has_any("failures", "right_censored") or roles.hinted("installed", "start"):
        return []
    if "status" not in roles and roles.hinted("right_censored"):
        return []
    failures = _failure_ages(roles)
    if removed := roles.hinted("time"):  # "Total hours", beside an "Hours to failure" that is empty for the survivors
        failures = [column for column in failures if is_timed(column.heading) and column.has_gaps]
    else:
        removed = _removal_ages(roles)
    if len(failures) != 1 or len(removed) != 1 or (removed[0].hint == "removals" and not failures[0].has_gaps):
        return []
    if not _is_one_unit_a_row(failures[0], removed[0]):
        raise ask(
            f"Some rows have a number in both {names([*failures, *removed])}. If the first alone holds the ages, give "
            f"{option('time_column')}. If each row is one unit, and the second is the age of those that did not fail, "
            f"give {option('failures_column')} and {option('end_column')}. If they are two lists, give "
            f"{option('failures_column')} and {option('right_censored_column')}.",
            roles.naming("time", failures, ignore=removed[0]),
            roles.naming("failures", failures, end=removed[0]),
            roles.naming("failures", failures, right_censored=removed[0]),
        )
    reason = "each row is one unit, with its age at failure or else at removal"
    return [Proposal("failures", failures, reason), Proposal("end", removed, reason)]


def _failure_ages(roles: Roles) -> list[Column]:
    return [column for column in roles.hinted("failures") if not is_tally(column.heading)]


def _removal_ages(roles: Roles) -> list[Column]:
    removed = roles.hinted("removed")
    removed = [column for column in removed if not says(column.heading, "meter")] or removed
    removed += [column for column in roles.hinted("removals") if column.has_gaps and not is_tally(column.heading)]
    return removed + [column for column in roles.hinted("right_censored") if is_timed(column.heading)]


def _is_one_unit_a_row(failures: Column, removed: Column) -> bool:
    """A unit may be removed when it fails, or later. Two lists would both start at the top, and have no gaps."""
    both = ~failures.missing & ~removed.missing
    failed_at = failures.amounts.numbers.values[both]
    removed_at = removed.amounts.numbers.values[both]
    has_gaps = bool((np.diff(failures.missing.astype(int)) < 0).any())
    is_later = has_gaps and (removed_at >= failed_at).all() and not says(removed.heading, "meter")
    return bool((failed_at == removed_at).all() or is_later)


@proposes(UNUSED, "it holds readings of a meter, beside a column of the lives between them")
def meter_readings(roles: Roles) -> list[Column]:
    """The hours at installation may be the machine's, and to be subtracted, or those that the part already had."""
    if roles.has_times or roles.has_any("entry", "lower"):
        return []
    starts = [column for column in roles.hinted("installed") if any(column.values)]
    starts += [column for column in roles.hinted("start") if says(column.heading, "meter")]
    ends = [column for column in roles.hinted("removed", "removals", "end", "failures") if not is_tally(column.heading)]
    ages = roles.hinted("time") + [column for column in ends if normal(column.heading).endswith("to failure")]
    readings = [column for column in ends if column not in ages]
    ends = ends or ages
    if not (starts and ends):
        return []
    if ages and readings:
        return starts + readings
    raise ask(
        f"{names([starts[0], ends[0]])} may be readings of a meter, with the life between them (give "
        f"{option('start_column')} and {option('end_column')}), or the unit's own ages when observation began and "
        f"ended (give {option('entry_column')} and {option('time_column')}). If the second is the life itself, give "
        f"{option('time_column')}.",
        roles.naming("end", ends, start=starts[0]),
        roles.naming("time", ends, entry=starts[0]),
        roles.naming("time", ends),
    )


def entry_and_exit(roles: Roles) -> list[Proposal]:
    """A "Start" and an "End" bound an interval for Minitab, but the time under observation for R."""
    lower, upper = _lower_and_upper(roles)
    if roles.has_any("lower", "upper") or len(lower) != 1 or len(upper) != 1 or lower[0].hint != "start":
        return []
    start = lower[0]
    end = upper[0]
    has_open_end = any(map(is_open_end, end.sample)) or -1 in end.values
    if has_open_end or start.shares_a_cell_with(end):
        return []
    as_interval = roles.naming("lower", [start], upper=end)
    if durations := [column for column in roles.hinted("time") if not column.is_empty]:
        raise ask(
            f"The ages may be in {names(durations)}, or between {names([start, end])}. Give {option('time_column')} "
            f"and {option('ignore_column')}, or {option('lower_column')} and {option('upper_column')}.",
            roles.naming("time", durations, ignore=start),
            as_interval,
        )
    if "status" not in roles or {"interval", "left_censored"} & set(map(meaning_of, roles["status"].sample)):
        return []
    if not {"stop", "tstop", "exit"} & set(heading_words(end.heading)):
        raise ask(
            f"Beside a status, {names([start, end])} may be two inspections with a failure between them (give "
            f"{option('lower_column')} and {option('upper_column')}), the ages at which observation began and ended "
            f"(give {option('entry_column')} and {option('time_column')}), or readings of a meter with the life "
            f"between them (give {option('start_column')} and {option('end_column')}).",
            as_interval,
            roles.naming("entry", [start], time=end),
            roles.naming("start", [start], end=end),
        )
    reason = "a start and a stop beside a status bound the time under observation"
    return [Proposal("entry", [start], reason), Proposal("time", [end], reason)]


def ends_of_interval(roles: Roles) -> list[Proposal]:
    lower, upper = _lower_and_upper(roles)
    if not (("lower" in roles or lower) and ("upper" in roles or upper)):
        return []
    reason = "its heading names one end of an interval, and the table has the other"
    return [Proposal("lower", lower, reason), Proposal("upper", upper, reason)]


def _lower_and_upper(roles: Roles) -> tuple[list[Column], list[Column]]:
    """The candidates for each end. Where one end is plain, a vaguer heading will do for the other."""
    if "time" in roles:
        return [], []
    lower = roles.hinted("lower", "last_seen", "start")
    upper = roles.hinted("upper", "end")
    if "lower" in roles or lower:
        if any(heading_words(column.heading) == ("l",) for column in lower):
            upper = upper or roles.hinted("removals")  # L and R
        if "lower" in roles or lower[0].hint == "last_seen":
            upper = upper or roles.hinted("time", "failures")
    elif "upper" in roles or any(normal(column.heading).endswith(("2", "max")) for column in upper):
        lower = roles.hinted("time")  # time and time2, as in R, or min and max
    return lower, upper
