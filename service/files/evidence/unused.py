"""The columns that were given no role. Any that could change the result is asked about, or warned of."""

import numpy as np

from estimators.errors import InvalidRequest, Remedy
from estimators.mentions import option
from service.files.cells.headings import event_of, heading_words, says
from service.files.cells.words import is_open_end, meaning_of
from service.files.evidence.grouped import refuse_curves
from service.files.evidence.roles import KINDS, Roles, ask
from service.files.table.column import Column, names

_OR_IGNORE = f"or leave it out with {option('ignore_column')}."
_SMALL_COUNT = 10


def account_for_unused(roles: Roles) -> None:
    for column in roles.free:
        _refuse_unplaced(column, roles)
    is_told = any(role in roles for role in ("status", *KINDS, "removals", "upper", "remaining")) or roles.periods
    if not is_told and "time" in roles and "count" not in roles:
        refuse_curves(roles)
    if not is_told and not ("end" in roles and event_of(roles["end"].heading) == "failed" and roles["end"].has_gaps):
        _refuse_possible_status(roles)
    if not any(role in roles for role in ("count", "removals", "remaining", *KINDS)) and not roles.periods:
        _refuse_possible_counts(roles)
    unknown = [c for c in roles.free if c.may_be_ages and c.hint != "bystander" and not (c.is_index or c.is_dated)]
    unknown = [c for c in unknown if not (c.repeats and min(c.values, default=0) > _SMALL_COUNT)]  # stresses
    unknown += [c for c in roles.free if c not in unknown and {"rank", "risk"} & set(heading_words(c.heading))]
    if unknown:
        roles.cautions.add(
            "columns_ignored",
            f"The numbers in {names(unknown)} were not used. If they are counts or entry ages, give "
            f"{option('count_column')} or {option('entry_column')}.",
        )
    if roles.options.as_of and "start" not in roles:
        roles.cautions.add(
            "columns_ignored",
            f"{option('as_of')} was not used. To take the ages from dates, give {option('start_column')} and "
            f"{option('end_column')}.",
        )
    if "start" in roles and (
        times := [c for c in roles.free if c.is_clock or (c.is_dated and not event_of(c.heading))]
    ):
        roles.cautions.add("columns_ignored", f"The dates or times of day in {names(times)} were not used.")


def _refuse_unplaced(column: Column, roles: Roles) -> None:
    if column.is_dated and column.hint == "last_seen" and "start" in roles and "lower" not in roles:
        raise ask(
            f"If failures were found only at inspections, and {column} is when each unit was last seen working, give "
            f"{option('lower_column')}. If the dates in {roles['end']} are exact, leave it out with "
            f"{option('ignore_column')}.",
            roles.naming("lower", [column]),
            roles.ignoring(column),
        )
    if not column.may_be_ages or column.is_dated:
        return
    if column.hint == "right_truncation":
        raise InvalidRequest(
            f"Right truncation, as in {column}, is not supported: remove it, {_OR_IGNORE}",
            "/file",
            [roles.ignoring(column)],
        )
    if column.hint in ("start", "lower", "upper", "last_seen") and any(column.values) and "lower" not in roles:
        ends = [] if "time" not in roles else [roles["time"], column][:: 1 if column.hint == "upper" else -1]
        raise ask(
            f"It is unclear what {column} holds. Give {option('entry_column')} if it is the age at which observation "
            f"began, {option('lower_column')} and {option('upper_column')} if it is one end of an interval, "
            f"{_OR_IGNORE}",
            roles.naming("entry", [column]),
            *([roles.naming("lower", ends[:1], upper=ends[1])] if ends else []),
            roles.ignoring(column),
        )
    if column.hint in KINDS and column.hint not in roles and not (roles.options.time_column or "start" in roles):
        is_partial = column.hint == "failures" and column.has_gaps and "time" in roles
        raise ask(
            f"It is unclear what {column} holds beside {names(list(roles.columns.values()))}. "
            + (
                f"If the units without one survived, give {option('failures_column')} and {option('end_column')}. "
                if is_partial
                else ""
            )
            + f"Name its role, as with {option('count_column')} or {option('time_column')}, {_OR_IGNORE}",
            roles.ignoring(column),
            *([roles.naming("failures", [column], end=roles["time"])] if is_partial else []),
            roles.naming("time", [column]),
            roles.naming("count", [column]),
        )


def _refuse_possible_status(roles: Roles) -> None:
    """Every row would be taken for a failure, so look twice for a column that says otherwise."""
    suspects = [column for column in roles.free if _may_be_status(column)]
    if len(suspects) == 1 and roles.options.failure_code:
        roles.take("status", suspects[0])
    elif suspects and not ("time" in roles and roles["time"].marks_survivors):
        modes = [column for column in suspects if column.has_gaps and not column.is_numeric]
        naming = f" and name the column with {option('status_column')}" if len(suspects) > 1 else ""
        raise ask(
            (
                f"{names(suspects)} may tell failures from survivors. If so, say which value is a failure with "
                f"{option('failure_code')}{naming}; "
            )
            + (f"if it holds failure modes and is empty for survivors, give {option('mode_column')}; " if modes else "")
            + f"if every row is a failure, leave it out with {option('ignore_column')}.",
            *(
                Remedy("failure_code", column.shown_levels, {"status_column": roles.table.name_of(column)})
                for column in suspects
            ),
            *([roles.naming("mode", modes)] if modes else []),
            roles.ignoring(*suspects),
        )


def _may_be_status(column: Column) -> bool:
    distinct = {cell.casefold() for cell in column.sample}
    if column.is_outcomes or any(meaning_of(c) == "right_censored" for c in distinct if len(c) > 1 or c == "s"):
        return not column.is_dated or column.has_open_dates
    if not column.may_be_ages and any(says(cell, "unfailed") for cell in distinct):  # in a remark
        return True
    if column.hint in ("bystander", "mode") or column.is_index or says(column.heading, "group", "stress"):
        return False
    has_gaps = any(map(is_open_end, distinct)) and not column.may_be_ages
    return len(distinct) > 1 and (column.is_coded or has_gaps or (len(distinct) == 2 and len(column.rows) > 2))


def _refuse_possible_counts(roles: Roles) -> None:
    empty = [column.index for column in roles.free if column.hint == "count" and column.is_empty]
    if suspects := [column for column in roles.free if _may_be_counts(column, column.index - 1 in empty)]:
        raise ask(
            f"{names(suspects)} may say how many units each row stands for. If so, give {option('count_column')}, and "
            f"else leave it out with {option('ignore_column')}.",
            roles.naming("count", suspects),
            roles.ignoring(*suspects),
        )


def _may_be_counts(column: Column, follows_empty_count: bool) -> bool:
    """Counts are mostly small, and unlike the numbers of rigs or lots they are uneven."""
    if follows_empty_count and column.is_whole and column.hint in (None, "bystander"):  # a stray tab has moved them
        return True
    if column.hint not in (None, "count"):
        # A "Group size" or a "Nr" that is mostly 1, and sometimes 50, numbers neither groups nor rows.
        is_label = column.hint == "bystander" and not says(column.heading, "money", "other", "stress")
        is_mostly_one = 2 * column.values.count(1) >= len(column.sample) > 2
        return is_label and column.is_whole and is_mostly_one and max(column.values) > 2 * len(set(column.values))
    if not column.is_whole or column.is_index or column.is_binary or column.numbers_groups or min(column.values) < 0:
        return False
    if sorted(column.values) == list(range(1, len(column.values) + 1)) and len(column.values) > 2:
        return False
    is_small = np.median(column.values) <= _SMALL_COUNT and not column.repeats and len(column.values) > 2
    return bool(1 in column.values or is_small)
