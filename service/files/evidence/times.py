"""The column of ages. A heading must say so, or the column must be the only one that could hold them."""

from estimators.errors import InvalidRequest
from estimators.mentions import option
from service.files.cells.headings import is_tally, is_timed, says
from service.files.evidence.counts import holds_counts
from service.files.evidence.roles import KINDS, Roles, ask
from service.files.table.column import Column, names


def find_time(roles: Roles, beside_tallies: bool = False) -> None:
    if roles.has_times or (not beside_tallies and any(kind in roles for kind in KINDS) and not roles.hinted("time")):
        return
    named = roles.hinted("time", "end") + [c for c in roles.hinted(*KINDS) if not is_tally(c.heading)]
    named = [column for column in named if not column.is_empty]
    for candidates in (
        [column for column in named if is_timed(column.heading) or column.hint in KINDS] or named,
        [column for column in roles.hinted("removed") if not says(column.heading, "meter")],
        [column for column in roles.free if column.hint == "time"],
    ):
        roles.take_one("time", candidates)
    if "time" not in roles:
        _find_unnamed_time(roles)


def _find_unnamed_time(roles: Roles) -> None:
    """A part's name, such as "Upper bearing", or a "Voltage" at breakdown, reads as if it were something else."""
    numeric = [column for column in roles.free if column.may_be_ages]
    unnamed = [column for column in numeric if column.hint is None]
    plausible = [column for column in unnamed if not column.is_coded and not column.is_index]
    if not roles.table.has_headings and "status" in roles:
        plausible = [column for column in plausible if not holds_counts(column)] or plausible
    others = [c for c in numeric if not c.is_index and c.hint not in ("count", "removals", "sample_size")]
    misnamed = [column for column in others if not _is_something_else(column)]
    for candidates in (
        [column for column in plausible if not column.is_numeric],  # each cell has a unit of life
        plausible,
        [column for column in misnamed if column.hint not in ("bystander", None)] or misnamed,
        roles.free if len(roles.table.columns) == 1 else [],
        [column for column in unnamed if len(numeric) == 1 or not column.heading],
    ):
        roles.take_one("time", candidates)
    if "time" in roles:
        if roles["time"].heading and roles["time"].is_numeric:
            roles.cautions.add(
                "time_assumed", f"The times were taken from {roles['time']}. If not, give {option('time_column')}."
            )
    elif others:
        raise ask(
            f"No column plainly holds the ages. If one of {names(others)} does, name it with {option('time_column')}.",
            roles.naming("time", others),
        )
    else:
        raise InvalidRequest(
            f"No column of times was found among {names(roles.table.columns)}. Name it with {option('time_column')}, "
            f"or name two columns of dates with {option('start_column')} and {option('end_column')}.",
            "/time_column",
            [roles.naming("time", roles.free)],
        )


def _is_something_else(column: Column) -> bool:
    """A stress is the life only where it is raised until each unit fails, and so differs from unit to unit."""
    is_held = column.hint == "bystander" and (not says(column.heading, "stress") or column.repeats)
    return is_held or says(column.heading, "identifier", "money", "meter") or column.hint in ("installed", "mode")
