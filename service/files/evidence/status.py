"""The column that tells failures from survivors."""

import numpy as np

from estimators.mentions import option
from service.files.cells.headings import event_of, heading_words, is_tally, is_timed, meaning_of_one, says
from service.files.cells.words import is_open_end, meaning_of
from service.files.evidence.roles import KINDS, Roles, ask
from service.files.table.column import Column
from service.files.vocabulary import normal


def find_status(roles: Roles) -> None:
    free = [column for column in roles.free if not column.is_dated]
    named = [column for column in free if column.hint in ("status", "mode", *KINDS)]
    flags = [column for column in named if column.hint in KINDS and _is_flag(column)]
    if len({column.hint for column in named if column.hint in KINDS and column.is_whole}) > 1 or _are_readouts(
        roles, flags
    ):
        flags = [column for column in flags if not column.is_numeric]  # the others count units
    telling = [column for column in named if column.hint == "status" and not _is_vague(column)]
    worded = [column for column in free if _is_worded(column)]
    stated = {normal(code) for code in roles.options.failure_code}
    for candidates in (
        [column for column in named if stated & set(map(normal, column.sample)) and not is_timed(column.heading)],
        [column for column in worded if column in named and column.hint != "mode"],
        flags,
        [column for column in worded if column.hint != "bystander"],
        [column for column in telling if column.is_coded],
        [column for column in telling if not column.is_empty and not _is_measured(column)],
        [column for column in named if column.hint == "status" and column.is_coded],
        [column for column in named if column.hint == "mode" and column.is_binary and not roles.splits["mode"]],
        [column for column in free if not column.is_numeric and stated & set(map(normal, column.sample))],
        [column for column in worded if column.is_outcomes and min(map(len, column.sample)) > 1],  # in "Notes"
    ):
        roles.take_one("status", candidates)


def find_implied_status(roles: Roles) -> None:
    """Where no column holds codes, a unit has failed if it has a failure date or a failure mode."""
    if "status" in roles or any(role in roles for role in (*KINDS, "upper", "removals")) or roles.periods:
        return
    if "time" in roles and roles["time"].marks_survivors:
        return
    if "end" in roles and event_of(roles["end"].heading) == "failed":
        return
    dates = [column for column in roles.free if column.is_dated and column.has_open_dates]
    failed = [column for column in dates if event_of(column.heading) == "failed"]
    modes = list(roles.splits["mode"].values())[:1]
    modes = modes or [column for column in roles.free if column.hint == "mode" and _has_survivors(column)]
    ended = [column for column in dates if event_of(column.heading) == "ended"]
    candidates = failed or modes or ended
    roles.take_one("status", candidates)
    if candidates:
        roles.status_from = "modes" if candidates is modes else "dates"


def _has_survivors(modes: Column) -> bool:
    cells = {cell.casefold() for cell in modes.sample}
    is_survivor = [cell in ("0", "s") or (len(cell) > 1 and meaning_of(cell) == "right_censored") for cell in cells]
    return bool(modes.stated) and (modes.has_gaps or any(is_survivor))


def _are_readouts(roles: Roles, flags: list[Column]) -> bool:
    """Beside the number at each readout, a "Failed" of 0 and 1 counts failures."""
    options = roles.options
    flags = [column for column in flags if column.is_numeric and column.hint == "failures"]
    if not flags or options.failure_code or "status" in roles:
        return False
    sizes = [c for c in roles.free if c.is_whole and (c.hint == "sample_size" or says(c.heading, "remaining"))]
    sizes = [column for column in sizes if max(column.values) > len(column.every_row)]
    is_status = flags[0].is_binary and meaning_of_one(flags[0].heading, False)
    if options.readouts or "remaining" in roles or (sizes and not is_status):
        return True
    if sizes := [roles["sample_size"]] if "sample_size" in roles else sizes:
        falls, failed = -np.diff(sizes[0].amounts.numbers.values), flags[0].amounts.numbers.values
        if falls.any() and ((falls == failed[:-1]).all() or (falls == failed[1:]).all()):
            return True
        raise ask(
            f"Beside {sizes[0]}, {flags[0]} may count the failures at each readout (give "
            f"{option('failures_column')}), or say whether each unit failed (give {option('status_column')}).",
            roles.naming("failures", flags),
            roles.naming("status", flags),
        )
    return False


def _is_worded(column: Column) -> bool:
    """Without a heading to say so, a column of C or of L and R is more likely a grade or a side."""
    meanings = {meaning_of(cell) for cell in column.sample if len(cell) > 1 or cell in "FfSs+"} - {None}
    if column.hint == "mode":
        return column.worded == 1 and "failure" in meanings and not any(map(is_open_end, column.sample))
    return column.worded > 0.7 and (column.hint in ("status", *KINDS) or bool(meanings - {"left_censored"}))


def _is_flag(column: Column) -> bool:
    if is_tally(column.heading) or is_timed(column.heading) or column.is_empty:
        return False
    return (
        column.is_binary
        or not column.has_figures
        or (_is_mostly_binary(column) and bool(meaning_of_one(column.heading, False)))
    )


def _is_mostly_binary(column: Column) -> bool:
    return column.is_coded or 2 * sum(value in (0, 1) for value in column.values) > len(column.sample)


def _is_measured(column: Column) -> bool:
    return column.is_numeric and (len(set(column.values)) > 9 or not all(map(float.is_integer, column.values)))


def _is_vague(column: Column) -> bool:
    """A "Type" is a status only if it holds one."""
    return heading_words(column.heading) in (("type",), ("code",), ("condition",), ("d",), ("e",))
