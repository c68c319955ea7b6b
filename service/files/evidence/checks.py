"""Checks on the columns that have no role. Any that could change the result is asked about, or warned of."""

import re
from itertools import pairwise

import numpy as np

from estimators.errors import InvalidRequest, Remedy
from estimators.mentions import option
from service.files.cells.headings import event_of, heading_words, says, says_logarithm, unit_of
from service.files.cells.words import meaning_of, unit_named
from service.files.evidence.roles import KINDS, Roles, ask
from service.files.evidence.status import outcomes_are_told, possible_statuses
from service.files.report import listed, quoted
from service.files.table.column import ROW_POINTER, Column, names

_RANGE = re.compile(r"[(\[]?(\d[\d,.]*) ?(?:-|–|—|~|to|bis|à|a) ?<?(\d[\d,.]*)[)\]]? ?[^\W\d]*")
_SHARE = re.compile(r"(?i)%|percent|pct|fraction|proportion")
_SURVIVAL = re.compile(r"[FRS] ?\(t\)|(?i:(un)?reliability)")
_EVEN = 0.25
"""How far the steps between plotting positions differ, as a share of a step, once they are rounded."""
_SEVERAL = re.compile(
    r"(?i)(?:[x×] ?|n ?= ?|qty:? ?)(\d{1,9})|(\d{1,9}) ?(?:[x×]|(?:units|pcs|pieces|samples|specimens)\b.*)"
)
_RUN = re.compile(r"(\d{1,9}) ?(?:-|–|to|\.\.+) ?(\d{1,9})")
_UNIT_NAMES = {"unit", "sample", "specimen", "device", "dut", "item", "system"}
_OR_IGNORE = f"or leave it out with {option('ignore_column')}."
_SMALL_COUNT = 10
_YEARS = "calendar years"
_DATES_AS_NUMBERS = {
    _YEARS: (1950, 2060),
    "a spreadsheet's dates": (36_526, 51_136),  # from 2000 to 2040, like the timestamps
    "dates written as YYYYMMDD": (19_500_101, 20_601_231),
    "Unix timestamps": (9.46e8, 2.21e9),
    "Unix timestamps in milliseconds": (9.46e11, 2.21e12),
}


def refuse_ranges(roles: Roles) -> None:
    """A table of classes such as 100-200 would otherwise have its counts taken for the times."""
    if roles.has_times:
        return
    for column in roles.free:
        if _holds_ranges(column):
            raise InvalidRequest(
                f"{column.title} holds ranges. Put their ends in two columns, headed Start and End, or leave it out "
                f"with {option('ignore_column')} if they are not the ages.",
                "/file",
                [roles.ignoring(column)],
            )


def _holds_ranges(column: Column) -> bool:
    """Unlike serial numbers such as 12-345, each begins where the one above it ends."""
    if column.is_numeric or column.hint == "bystander":
        return False
    found = filter(None, map(_RANGE.fullmatch, column.stated))
    ends = [[int(re.sub(r"\D", "", end)) for end in match.groups()] for match in found]
    joined = sum(above[0] < above[1] and below[0] - above[1] in (0, 1) for above, below in pairwise(ends))
    return joined > 0 and 2 * (joined + 1) > len(column.stated)


def refuse_unlike_rows(roles: Roles) -> None:
    """Where a column shows that the rows are not one unit each, with their ages in one unit of time."""
    if "time" not in roles:
        return
    for column in roles.free:
        _refuse_mixed_units(column, roles)
        if not roles.has_any("count", "failures", "right_censored"):
            _refuse_several_units(column, roles)
        if "status" in roles and "entry" not in roles and _names_units(column):
            _refuse_log(column, roles)


def _refuse_mixed_units(column: Column, roles: Roles) -> None:
    cells = [] if column.has_figures else list(dict.fromkeys(filter(None, column.sample_of(column.rows))))
    if all(map(unit_named, cells)) and len(set(map(unit_named, cells))) > 1:
        raise InvalidRequest(
            f"By {column}, the times are in {listed(map(quoted, cells))}. Write each unit beside its number, as in 30 "
            f"days, and give {option('time_unit')}; or pick the rows of one unit with {option('where')}. If it is not "
            f"the unit of {roles['time']}, give {option('ignore_column')}.",
            "/where",
            [Remedy("where", [f"{roles.table.name_of(column)}={cell}" for cell in cells]), roles.ignoring(column)],
        )


def _refuse_several_units(column: Column, roles: Roles) -> None:
    """A note such as "17 units", or "4-20" below units 1, 2 and 3."""
    is_note = says(column.heading, "remark") or (not column.heading and column.has_gaps)
    for cell in column.stated:
        several = _SEVERAL.fullmatch(cell) if is_note else None
        run = _RUN.fullmatch(cell)
        is_run = run and column.is_numeric and int(run[1]) - 1 in column.values and int(run[2]) > int(run[1])
        if is_run or (several and int(several[1] or several[2]) > 1):
            column.refuse(
                column.cells == cell.encode(),
                "may stand for several units. Add a column headed Count, or leave this one out with "
                f"{option('ignore_column')}.",
                roles.ignoring(column),
            )


def _names_units(column: Column) -> bool:
    is_name = says(column.heading, "identifier") or not _UNIT_NAMES.isdisjoint(heading_words(column.heading))
    return is_name and column.hint == "bystander" and len(set(column.stated)) < len(column.stated)


def _refuse_log(column: Column, roles: Roles) -> None:
    """A log of inspections has a row each time that a unit passes, and would count it as often."""
    stresses = roles.splits["stress"].values()
    texts, unit = column.levels
    statuses, status = roles["status"].levels
    passed = np.array([meaning_of(text) == "right_censored" for text in statuses])[status]
    time = roles["time"].amounts.numbers.values
    order = np.lexsort((time, unit))
    is_named = np.array(list(map(bool, texts)))[unit]
    again = (np.diff(unit[order]) == 0) & is_named[order[1:]]
    if again.sum() > 1 and passed[order[:-1]][again].all() and (np.diff(time[order])[again] > 0).all():
        at = order[1:][again][0]
        is_stepped = any(np.any(each.cells[order[1:]] != each.cells[order[:-1]], where=again) for each in stresses)
        advice = (
            "steps of stress. Add a column headed Start, with the age at which each step began"
            if is_stepped
            else "inspections. Keep one row for each unit, with its last pass under Start and its failure under End"
        )
        raise InvalidRequest(
            f"{column.place(at)} names a unit that has a row at an earlier age, so the file may be a log of "
            f"{advice}. If each row is a life of its own, give {option('ignore_column')}.",
            f"{ROW_POINTER}{column.row_number(at)}",
            [roles.ignoring(column)],
        )


def refuse_unplaced_columns(roles: Roles) -> None:
    """Those whose headings say that they belong to the life data."""
    for column in roles.free:
        _refuse_unplaced(column, roles)
    if not outcomes_are_told(roles) and "time" in roles and "count" not in roles:
        for column in roles.free:
            _refuse_curve(column, roles)


def _refuse_unplaced(column: Column, roles: Roles) -> None:
    if column.is_dated and column.hint == "last_seen" and "start" in roles and "lower" not in roles:
        raise ask(
            f"If failures were found only at inspections, and {column} is when each unit was last seen working, give "
            f"{option('lower_column')}. If the dates in {roles['end']} are exact, leave it out with "
            f"{option('ignore_column')}.",
            roles.naming("lower", [column]),
            roles.ignoring(column),
        )
    if column.hint in (*KINDS, "count", "sample_size", "removals", "lower", "upper", "start", "end"):
        column.refuse_errors(roles.ignoring(column))
    if not column.may_be_ages or column.is_dated:
        return
    if column.hint == "right_truncation":
        raise InvalidRequest(
            f"Right truncation, as in {column}, is not supported: remove it, {_OR_IGNORE}",
            "/file",
            [roles.ignoring(column)],
        )
    if column.hint in ("start", "lower", "upper", "last_seen") and any(column.values) and "lower" not in roles:
        raise ask(
            f"It is unclear what {column} holds. Give {option('entry_column')} if it is the age at which observation "
            f"began, {option('lower_column')} and {option('upper_column')} if it is one end of an interval, "
            f"{_OR_IGNORE}",
            roles.naming("entry", [column]),
            *_as_end_of_interval(column, roles),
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
            *([] if 0 in column.values else [roles.naming("time", [column])]),
            *([] if "count" in roles or not column.is_whole else [roles.naming("count", [column])]),
        )


def _as_end_of_interval(column: Column, roles: Roles) -> list[Remedy]:
    """With the column of times as the other end."""
    if "time" not in roles:
        return []
    if column.hint == "upper":
        return [roles.naming("lower", [roles["time"]], upper=column)]
    return [roles.naming("lower", [column], upper=roles["time"])]


def _refuse_curve(column: Column, roles: Roles) -> None:
    """Beside times that would all be taken for failures. In a worksheet of ranks, each row is one even step."""
    readings = column.values if column.is_quantity else []
    if not column.is_numeric and all(cell.endswith("%") for cell in column.stated):
        readings = [float(number) for number in re.findall(r"\d+\.?\d*", " ".join(column.stated))]
    if len(readings) < 3 or len(column.rows) > len(column.sample) or "rank" in heading_words(column.heading):
        return
    steps = np.diff(sorted(readings))
    is_even = np.ptp(steps) <= _EVEN * np.mean(steps)
    if _is_share(column) and not is_even:
        raise InvalidRequest(
            f"{column.title} gives shares of the units, but bounds need their numbers. Give a column of failures and "
            f"a sample size, or leave it out with {option('ignore_column')} if each row is one failure.",
            "/file",
            [roles.ignoring(column)],
        )
    if column.is_whole and says(column.heading, "remaining") and column.hint is None and set(steps) - {0, 1}:
        raise ask(
            f"{column.title} may count the units that still worked at each time. If so, give "
            f"{option('remaining_column')}, and if each row is one failure, {option('ignore_column')}.",
            roles.naming("remaining", [column]),
            roles.ignoring(column),
        )


def _is_share(column: Column) -> bool:
    is_part = _SHARE.search(column.heading) or column.stated[0].endswith("%")
    is_outcome = says(column.heading, "failed", "survived", "remaining", "cumulative")
    return bool(_SURVIVAL.match(column.heading) or (is_part and is_outcome))


def warn_if_no_ages(roles: Roles) -> None:
    """Logarithms, and dates that are written as numbers, fit as well as ages do."""
    column = roles.columns.get("time")
    if column is None:
        return
    if says_logarithm(column.heading):
        roles.cautions.add(
            "time_assumed",
            f"{column.title} seems to hold logarithms, which were taken for the ages. Give the ages themselves.",
        )
    elif kind := _kind_of_dates(column):
        roles.cautions.add(
            "time_assumed",
            f"The numbers in {column} were taken for ages, but look like {kind}. If they are, give each unit's age, or "
            f"the dates on which its life began and ended, with {option('start_column')} and {option('end_column')}.",
        )


def _kind_of_dates(column: Column) -> str | None:
    if len(column.values) < 3 or says(column.heading, "life") or column.amounts.suffixes:
        return None
    least, most = min(column.values), max(column.values)
    kind = next((kind for kind, (first, last) in _DATES_AS_NUMBERS.items() if first <= least and most <= last), None)
    return kind if unit_of(column.heading) in (None, "years" if kind == _YEARS else None) else None


def account_for_unused(roles: Roles) -> None:
    _refuse_possible_status(roles)
    if not roles.has_any("count", "removals", "remaining", *KINDS) and not roles.periods:
        _refuse_possible_counts(roles)
    _warn_of_unused_numbers(roles)
    _warn_of_unused_dates(roles)


def _refuse_possible_status(roles: Roles) -> None:
    suspects = possible_statuses(roles)
    if not suspects or ("time" in roles and roles["time"].marks_survivors):
        return
    remedies = [
        Remedy("failure_code", column.shown_levels, {"status_column": roles.table.name_of(column)})
        for column in suspects
    ]
    advice = f"If so, say which value is a failure with {option('failure_code')}"
    if len(suspects) > 1:
        advice += f" and name the column with {option('status_column')}"
    for column in suspects:
        if {meaning_of(cell) for cell in column.sample} == {"right_censored"}:
            advice += f"; if every row is a survivor, give {option('status_column')}"
            remedies[suspects.index(column)] = roles.naming("status", [column])
    if modes := [column for column in suspects if column.has_gaps and not column.is_numeric]:
        advice += f"; if it holds failure modes and is empty for survivors, give {option('mode_column')}"
        remedies.append(roles.naming("mode", modes))
    raise ask(
        f"{names(suspects)} may tell failures from survivors. {advice}; if every row is a failure, leave it out with "
        f"{option('ignore_column')}.",
        *remedies,
        roles.ignoring(*suspects),
    )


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


def _warn_of_unused_numbers(roles: Roles) -> None:
    unused = [column for column in roles.free if _holds_unexplained_numbers(column)]
    ranks = [column for column in roles.free if {"rank", "risk"} & set(heading_words(column.heading))]
    unused += [column for column in ranks if column not in unused]
    if unused:
        roles.cautions.add(
            "columns_ignored",
            f"The numbers in {names(unused)} were not used. If they are counts or entry ages, give "
            f"{option('count_column')} or {option('entry_column')}.",
        )


def _holds_unexplained_numbers(column: Column) -> bool:
    if not column.may_be_ages or column.hint == "bystander" or column.is_index or column.is_dated:
        return False
    is_stress = column.repeats and min(column.values, default=0) > _SMALL_COUNT
    return not is_stress


def _warn_of_unused_dates(roles: Roles) -> None:
    if "start" in roles:
        times = [c for c in roles.free if c.is_clock or (c.is_dated and not event_of(c.heading))]
        if times:
            roles.cautions.add("columns_ignored", f"The dates or times of day in {names(times)} were not used.")
    elif roles.options.as_of:
        roles.cautions.note_use("as_of")  # this says more than the general warning
        roles.cautions.add(
            "columns_ignored",
            f"{option('as_of')} was not used. To take the ages from dates, give {option('start_column')} and "
            f"{option('end_column')}.",
        )
