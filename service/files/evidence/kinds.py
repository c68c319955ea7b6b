"""Columns that each hold one kind of unit: lists of times side by side, or how many there were at each time."""

from service.files.cells.headings import is_summed, is_tally, is_timed, says
from service.files.evidence.roles import KINDS, Roles
from service.files.evidence.times import find_time
from service.files.table.column import Column


def find_kinds(roles: Roles) -> None:
    kinds = roles.hinted(*KINDS)
    sums = [column for column in kinds if is_summed(column.heading) and not is_timed(column.heading)]
    if "status" in roles or any(c.hint == total.hint and c not in sums for c in kinds for total in sums):
        roles.set_aside(*sums)  # they add up what another column says
        kinds = roles.hinted(*KINDS)
    if "status" in roles:
        roles.take_one("count", [c for c in kinds if c.hint == "failures" and is_tally(c.heading)])
        return
    tallies = [column for column in kinds if is_tally(column.heading) or _holds_tallies(column)]
    timed = [column for column in kinds if column not in tallies]
    has_sizes = any(len(set(column.values)) > 1 for column in roles.hinted("sample_size"))
    # A column of times that cannot be read must be refused, and not leave its place to the counts.
    has_times = any(c.hint == "time" and c.has_figures and not (c.is_dated or c.is_clock) for c in roles.free)
    if (
        roles.has_times
        or has_times
        or roles.hinted("time", "end")
        or (tallies and not timed)
        or (has_sizes and _has_other(roles))
    ):
        # Beside a column of times, these can only count units.
        _take_kinds(roles, [column for column in kinds if not is_timed(column.heading)])
        find_time(roles, beside_tallies=True)
    elif len(timed) > 1 or any(kind in roles for kind in KINDS) or any(c.hint != "failures" for c in timed):
        _take_kinds(roles, timed)
        _find_kind_counts(roles, tallies + roles.hinted("count"))
    elif timed:
        roles.take("time", timed[0])
        _take_kinds(roles, tallies)
    if "failures" in roles and roles.has_times:
        roles.take_one("right_censored", roles.hinted("removals"))


def _has_other(roles: Roles) -> bool:
    return any(column.may_be_ages and column.hint is None for column in roles.free)


def _take_kinds(roles: Roles, candidates: list[Column]) -> None:
    for kind in KINDS:
        found = [column for column in candidates if column.hint == kind]
        if kind == "right_censored" and found and (len(found) > 1 or roles.hinted("removals")):
            roles.take_one("remaining", [column for column in found if says(column.heading, "remaining")])
        roles.take_one(kind, [column for column in found if column in roles.free])


def _find_kind_counts(roles: Roles, counts: list[Column]) -> None:
    taken = [kind for kind in KINDS if kind in roles]
    counts = [column for column in counts if not column.is_empty]
    if len(counts) == 1 and len(taken) > 1 and counts[0].hint == "count":
        return  # whose it is, the file does not say
    for column in counts:
        for kind in taken:
            beside = column.hint == "count" and column.index == roles[kind].index + 1
            if f"{kind}_count" not in roles.extra and (column.hint == kind or beside):
                roles.take_extra(f"{kind}_count", column)


def _holds_tallies(column: Column) -> bool:
    return column.is_whole and 0 in column.values and not is_timed(column.heading)
