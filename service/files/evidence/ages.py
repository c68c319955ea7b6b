"""The column of ages, and the columns that each hold one kind of unit: as lists of times, or as tallies."""

from estimators.analyses.replies import Caution
from estimators.errors import InvalidRequest
from estimators.mentions import option
from service.files.cells.headings import is_summed, is_tally, is_timed, says
from service.files.cells.words import meaning_of
from service.files.evidence.counts import has_countdown, holds_counts, tally_of_survivors
from service.files.evidence.roles import KINDS, UNUSED, Proposal, Roles, ask, proposes
from service.files.table.column import Column, names


@proposes("time", "its heading names a life")
def time_by_heading(roles: Roles) -> list[Column]:
    headed = roles.hinted("time", "end") + [column for column in roles.hinted(*KINDS) if not is_tally(column.heading)]
    headed = [column for column in headed if not column.is_empty]
    return [column for column in headed if is_timed(column.heading) or column.hint in KINDS] or headed


@proposes("time", "its heading names an age at removal")
def time_at_removal(roles: Roles) -> list[Column]:
    return [column for column in roles.hinted("removed") if not says(column.heading, "meter")]


@proposes("time", "its heading names a life, so its cells must be read or refused")
def time_by_heading_alone(roles: Roles) -> list[Column]:
    return [column for column in roles.free if column.hint == "time"]


def _time_assumed(column: Column) -> Caution | None:
    message = f"The times were taken from {column}. If not, give {option('time_column')}."
    return Caution(code="time_assumed", message=message) if column.heading and column.is_numeric else None


@proposes("time", "each of its cells has a unit of life")
def time_by_units(roles: Roles) -> list[Column]:
    return [column for column in _plausible_times(roles) if not column.is_numeric]


@proposes("time", "it alone holds numbers that no heading explains", _time_assumed)
def time_by_elimination(roles: Roles) -> list[Column]:
    return _plausible_times(roles)


@proposes("time", "it alone holds numbers that could be lives, whatever its heading suggests", _time_assumed)
def time_despite_heading(roles: Roles) -> list[Column]:
    """A part's name, such as "Upper bearing", or a "Voltage" at breakdown, reads as if it were something else."""
    misnamed = [column for column in _measurements(roles) if not _is_something_else(column)]
    return [column for column in misnamed if column.hint not in ("bystander", None)] or misnamed


@proposes("time", "it is the only column", _time_assumed)
def time_as_only_column(roles: Roles) -> list[Column]:
    return roles.free if len(roles.table.columns) == 1 else []


@proposes("time", "it alone holds numbers, though they look like codes or row numbers", _time_assumed)
def time_as_only_numbers(roles: Roles) -> list[Column]:
    numeric = [column for column in roles.free if column.may_be_ages]
    return [column for column in numeric if column.hint is None and (len(numeric) == 1 or not column.heading)]


TIME_RULES = (
    time_by_heading,
    time_at_removal,
    time_by_heading_alone,
    time_by_units,
    time_by_elimination,
    time_despite_heading,
    time_as_only_column,
    time_as_only_numbers,
)


def require_time(roles: Roles) -> None:
    if "time" in roles:
        return
    if others := _measurements(roles):
        raise ask(
            f"No column plainly holds the ages. If one of {names(others)} does, name it with {option('time_column')}.",
            roles.naming("time", others),
        )
    raise InvalidRequest(
        f"No column of times was found among {names(roles.table.columns)}. Name it with {option('time_column')}, or "
        f"name two columns of dates with {option('start_column')} and {option('end_column')}.",
        "/time_column",
        [roles.naming("time", roles.free)],
    )


def _plausible_times(roles: Roles) -> list[Column]:
    unexplained = [column for column in roles.free if column.may_be_ages and column.hint is None]
    plausible = [column for column in unexplained if not column.is_coded and not column.is_index]
    if not roles.table.has_headings and "status" in roles:
        return [column for column in plausible if not holds_counts(column)] or plausible
    return plausible


def _measurements(roles: Roles) -> list[Column]:
    """The numbers that neither number the rows nor count units."""
    numeric = [column for column in roles.free if column.may_be_ages and not column.is_index]
    return [column for column in numeric if column.hint not in ("count", "removals", "sample_size")]


def _is_something_else(column: Column) -> bool:
    """A stress is the life only where it is raised until each unit fails, and so differs from unit to unit."""
    is_held = column.hint == "bystander" and (not says(column.heading, "stress") or column.repeats)
    return is_held or says(column.heading, "identifier", "money", "meter") or column.hint in ("installed", "mode")


@proposes("entry", "its heading names an age at entry")
def entry_by_heading(roles: Roles) -> list[Column]:
    return roles.hinted("entry")


@proposes("removals", "its heading says that it counts units that were removed")
def removals_by_heading(roles: Roles) -> list[Column]:
    return roles.hinted("removals")


@proposes("retired", "beside a status, it says yes or no to a unit's removal")
def flag_of_removal(roles: Roles) -> list[Column]:
    flags = [column for column in roles.free if column.hint == "removals" and column.is_binary]
    return [column for column in flags if "status" in roles and not is_tally(column.heading)]


@proposes("retired_count", "it counts the units that were removed, beside a tally of other survivors")
def removals_beside_survivors(roles: Roles) -> list[Column]:
    if not ("right_censored" in roles and roles.has_times):
        return []
    return [column for column in roles.hinted("removals") if says(column.heading, "removed")]


@proposes(UNUSED, "it adds up what another column says")
def running_totals(roles: Roles) -> list[Column]:
    kinds = roles.hinted(*KINDS)
    totals = [column for column in kinds if is_summed(column.heading) and not is_timed(column.heading)]
    summed_kinds = {column.hint for column in totals}
    has_terms = any(column.hint in summed_kinds for column in kinds if column not in totals)
    return totals if "status" in roles or has_terms else []


@proposes("count", "beside a status, the number failed counts the units in each row")
def number_failed_beside_status(roles: Roles) -> list[Column]:
    headed = roles.hinted("failures")
    return [column for column in headed if is_tally(column.heading) or _is_zero_for_survivors(column, roles["status"])]


def _is_zero_for_survivors(column: Column, status: Column) -> bool:
    survived = [meaning_of(cell) == "right_censored" for cell in status.sample]
    return _holds_tallies(column) and survived == [cell in ("0", "0.0") for cell in column.sample]


@proposes("right_censored_count", "beside a status, it counts the units in each survivor's row")
def number_suspended_beside_status(roles: Roles) -> list[Column]:
    tallies = [column for column in roles.hinted("right_censored") if is_tally(column.heading)]
    return [column for column in tallies if not says(column.heading, "remaining")]


def kinds_are_tallies(roles: Roles) -> bool:
    """Whether another column must hold the times, so that these can only count units."""
    if roles.has_times or roles.hinted("time", "end") or (_tallies(roles) and not _lists(roles)):
        return True
    # A column of times that cannot be read must be refused, and not leave its place to the counts.
    headed = [column for column in roles.free if column.hint == "time" and column.has_figures]
    if any(not (column.is_dated or column.is_clock) for column in headed):
        return True
    has_sizes = any(len(set(column.values)) > 1 for column in roles.hinted("sample_size"))
    return has_sizes and any(column.may_be_ages and column.hint is None for column in roles.free)


def kinds_are_lists(roles: Roles) -> bool:
    """A lone list of failure times is simply the column of ages."""
    lists = _lists(roles)
    return len(lists) > 1 or roles.has_any(*KINDS) or any(column.hint != "failures" for column in lists)


def tallies_beside_times(roles: Roles) -> list[Proposal]:
    untimed = [column for column in roles.hinted(*KINDS) if not is_timed(column.heading)]
    return _by_kind(roles, untimed, are_tallies=True)


def lists_of_times(roles: Roles) -> list[Proposal]:
    return _by_kind(roles, _lists(roles), are_tallies=False)


def failure_times_beside_tallies(roles: Roles) -> list[Proposal]:
    time = Proposal("time", _lists(roles), "it is the only list of times, and they are of failures")
    return [time, *_by_kind(roles, _tallies(roles), are_tallies=True)]


def counts_beside_lists(roles: Roles) -> list[Proposal]:
    kinds = [kind for kind in KINDS if kind in roles]
    counts = [column for column in _tallies(roles) + roles.hinted("count") if not column.is_empty]
    if len(counts) == 1 and len(kinds) > 1 and counts[0].hint == "count":
        return []  # whose it is, the file does not say
    return [
        Proposal(f"{kind}_count", [column], "it counts the units at each time of a list")
        for column in counts
        for kind in kinds
        if column.hint == kind or (column.hint == "count" and column.index == roles[kind].index + 1)
    ]


def removals_beside_tallies(roles: Roles) -> list[Proposal]:
    if "failures" not in roles or not roles.has_times or has_countdown(roles):
        return []
    reason = "beside a tally of failures, the units removed are the survivors"
    return tally_of_survivors(roles, roles.hinted("removals"), roles["failures"], reason)


def _by_kind(roles: Roles, candidates: list[Column], are_tallies: bool) -> list[Proposal]:
    """Each column takes the kind that its heading names."""
    reason = f"its heading names one kind of unit, and it {'counts them' if are_tallies else 'lists their times'}"
    failures, survivors, found_failed = ([column for column in candidates if column.hint == kind] for kind in KINDS)
    proposals = [Proposal("failures", failures, reason)]
    if "remaining" not in roles and (len(survivors) > 1 or roles.hinted("removals")):
        working = [column for column in survivors if says(column.heading, "remaining")]
        survivors = [column for column in survivors if column not in working]
        proposals.append(Proposal("remaining", working, "it counts the units left, beside those taken off test"))
    tally_of_failures = roles.columns.get("failures") or next(iter(failures), None)
    proposals += tally_of_survivors(roles, survivors, tally_of_failures if are_tallies else None, reason)
    return [*proposals, Proposal("left_censored", found_failed, reason)]


def _tallies(roles: Roles) -> list[Column]:
    return [column for column in roles.hinted(*KINDS) if _holds_tallies(column)]


def _lists(roles: Roles) -> list[Column]:
    return [column for column in roles.hinted(*KINDS) if not _holds_tallies(column)]


def _holds_tallies(column: Column) -> bool:
    return is_tally(column.heading) or (column.is_whole and 0 in column.values and not is_timed(column.heading))
