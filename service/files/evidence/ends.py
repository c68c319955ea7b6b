"""Pairs of columns that bound a life: the ends of an interval, an entry and an exit, or a failure and a removal."""

import numpy as np

from estimators.mentions import option
from service.files.cells.headings import heading_words, is_tally, is_timed, says
from service.files.cells.words import is_open_end, meaning_of
from service.files.evidence.roles import Roles, ask
from service.files.table.column import Column, names
from service.files.vocabulary import normal


def find_ends(roles: Roles) -> None:
    lower, upper = roles.hinted("lower", "last_seen", "start"), roles.hinted("upper", "end")
    if "time" in roles:
        return
    if "lower" in roles or lower:
        if any(heading_words(column.heading) == ("l",) for column in lower):
            upper = upper or roles.hinted("removals")  # L and R
        if "lower" in roles or lower[0].hint == "last_seen":
            upper = upper or roles.hinted("time", "failures")
    elif "upper" in roles or any(normal(column.heading).endswith(("2", "max")) for column in upper):
        lower = roles.hinted("time")  # time and time2, as in R, or min and max
    if not (("lower" in roles or lower) and ("upper" in roles or upper)):
        return
    stated = "lower" in roles or "upper" in roles
    roles.take_one("lower", lower)
    roles.take_one("upper", upper)
    if not stated and roles["lower"].hint == "start":
        _settle_start_and_end(roles)


def _settle_start_and_end(roles: Roles) -> None:
    start, end = roles["lower"], roles["upper"]
    has_open_end = any(map(is_open_end, end.sample)) or -1 in end.values
    if has_open_end or (start.cells == end.cells).any():
        return
    as_interval = roles.naming("lower", [start], upper=end)
    if durations := [column for column in roles.hinted("time") if not column.is_empty]:
        raise ask(
            f"The ages may be in {names(durations)}, or between {names([start, end])}. Give {option('time_column')} "
            f"and {option('ignore_column')}, or {option('lower_column')} and {option('upper_column')}.",
            roles.naming("time", durations, ignore=start),
            as_interval,
        )
    if "status" not in roles or {"interval", "left_censored"} & set(map(meaning_of, roles["status"].sample)):
        return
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
    roles.columns["entry"], roles.columns["time"] = roles.columns.pop("lower"), roles.columns.pop("upper")


def refuse_meters(roles: Roles) -> None:
    """The hours at installation may be the machine's, and to be subtracted, or those that the part already had."""
    if roles.has_times or "entry" in roles or "lower" in roles:
        return
    starts = [column for column in roles.hinted("installed") if any(column.values)]
    starts += [column for column in roles.hinted("start") if says(column.heading, "meter")]
    ends = [column for column in roles.hinted("removed", "removals", "end", "failures") if not is_tally(column.heading)]
    ages = roles.hinted("time") + [column for column in ends if normal(column.heading).endswith("to failure")]
    if starts and ages and any(column not in ages for column in ends):
        roles.set_aside(*starts, *(column for column in ends if column not in ages))
    elif starts and (ends := ends or ages):
        raise ask(
            f"{names([starts[0], ends[0]])} may be readings of a meter, with the life between them (give "
            f"{option('start_column')} and {option('end_column')}), or the unit's own ages when observation began and "
            f"ended (give {option('entry_column')} and {option('time_column')}). If the second is the life itself, "
            f"give {option('time_column')}.",
            roles.naming("end", ends, start=starts[0]),
            roles.naming("time", ends, entry=starts[0]),
            roles.naming("time", ends),
        )


def find_failed_or_removed(roles: Roles) -> bool:
    """Whether each row is one unit, with its age in a column of failures or else in one of removals."""
    if "end" in roles:
        roles.take_one("failures", [column for column in roles.hinted("failures") if not is_tally(column.heading)])
        if "failures" not in roles:
            raise ask(
                f"Beside {option('end_column')}, give {option('start_column')}.", roles.naming("start", roles.free)
            )
        return True
    if roles.has_times or "failures" in roles or "right_censored" in roles or roles.hinted("installed", "start"):
        return False
    failures = [column for column in roles.hinted("failures") if not is_tally(column.heading)]
    removed = roles.hinted("removed")
    removed = [column for column in removed if not says(column.heading, "meter")] or removed
    removed += [column for column in roles.hinted("removals") if column.has_gaps and not is_tally(column.heading)]
    if ages := roles.hinted("time"):  # "Hours to failure", empty for the survivors, beside "Total hours"
        failures, removed = [column for column in failures if is_timed(column.heading) and column.has_gaps], ages
    elif "status" in roles:
        removed += [column for column in roles.hinted("right_censored") if is_timed(column.heading)]
    if (
        len(failures) != 1
        or ("status" not in roles and roles.hinted("right_censored"))
        or len(removed) != 1
        or (removed[0].hint == "removals" and not failures[0].has_gaps)
    ):
        return False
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
    roles.take("failures", failures[0])
    roles.take("end", removed[0])
    return True


def _is_one_unit_a_row(failures: Column, removed: Column) -> bool:
    """A unit may be removed when it fails, or later. Two lists would both start at the top, and have no gaps."""
    both = ~failures.missing & ~removed.missing
    failed_at, removed_at = failures.amounts.numbers.values[both], removed.amounts.numbers.values[both]
    has_gaps = bool((np.diff(failures.missing.astype(int)) < 0).any())
    is_later = has_gaps and (removed_at >= failed_at).all() and not says(removed.heading, "meter")
    return bool((failed_at == removed_at).all() or is_later)
