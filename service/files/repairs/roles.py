"""The roles of a log's columns."""

import re
from typing import Annotated, Literal, cast

import numpy as np
from pydantic import Field

from estimators.errors import InvalidRequest, Remedy
from estimators.lifedata.levels import combinations
from estimators.mentions import option
from estimators.types import Index, Mask
from service.files.cells.headings import event_of, is_plain_life, is_summed, is_timed, legend_of, says
from service.files.cells.words import meaning_of
from service.files.evidence.repeats import id_by_heading
from service.files.evidence.roles import UNUSED, Proposal, Roles, ask, proposes
from service.files.options import FileOptions, Name
from service.files.report import quoted
from service.files.table.column import Column, names
from service.files.table.where import labels_of, picked_rows, wanted_rows
from service.files.vocabulary import WORK, normal

Event = Literal["failure", "end", "start", "planned", "order"]
"""`order` is the state of a work order, such as "closed", which says nothing of its kind."""

_ROLES = {"id", "time", "date", "status", "cost", "start", "end", "entry", "lower", "upper", "count", "failures"}
_FEW_LEVELS = 30
_FEW_SLIPS = 0.25
_TIME_OF_DAY = re.compile(r"\d ?pm\b")


class LogOptions(FileOptions):
    date_column: Name | None = None
    """The column of dates on which systems failed."""
    cost_column: Name | None = None
    """The column of each repair's cost."""
    since: Annotated[str, Field(min_length=1, max_length=40)] | None = None
    """The date on which the log begins, such as 2020-01-01. Without dates of installation, ages are counted from it."""
    times: Literal["ages", "between"] | None = None
    """Whether each time is the system's age, or the time since its last row."""
    zero_cost: Literal["end", "failure"] | None = None
    """Whether a row with a cost of 0 marks the end of a system's watch, as in JMP, or a repair that cost nothing."""


def event_named(text: str) -> Event | None:
    """What a cell such as "Repair", "End" or "PM - lubricate" stands for."""
    whole = normal(text)
    first = whole.partition(" ")[0]
    events: tuple[Event, ...] = ("planned", "end", "start", "failure", "order")
    if found := next((event for words in (whole, first) for event in events if words in WORK[event]), None):
        return found
    meaning = meaning_of(text)
    return "failure" if meaning == "failure" else "end" if meaning == "right_censored" else None


def events_in(column: Column) -> set[Event | None]:
    return set(map(event_named, set(column.stated)))


def with_every_event(roles: Roles) -> tuple[Roles, dict[Column, Mask]]:
    """`where` may pick systems, or kinds of work. The rows of other work are no failures, but they still show that a
    system exists, how old it is and where its watch ends. So they come back, with the conditions on them."""
    options, cautions = roles.options, roles.cautions
    if not options.where:
        return roles, {}
    whole = Roles(roles.table.picked(roles.table.columns[0].every_row), options, cautions)
    wanted = wanted_rows(whole.table, options.where, cautions)
    whole.decide(id_by_heading, machine_by_heading)
    system = systems_of(whole) if "id" in whole else None
    of_work = [
        column.index
        for column in wanted
        if says(column.heading, "work", "mode") or (system is not None and not is_constant(column, system))
    ]
    of_systems = {column: rows for column, rows in wanted.items() if column.index not in of_work}
    picked = Roles(picked_rows(whole.table, of_systems), options, cautions)
    kept = np.isin(whole.table.rows, picked.table.rows)
    by_index = {column.index: column for column in picked.table.columns}
    return picked, {by_index[column.index]: rows[kept] for column, rows in wanted.items() if column.index in of_work}


def systems_of(roles: Roles) -> Index:
    """Of each row, numbered in the order in which they first appear."""
    if "id" not in roles:
        return np.zeros(len(roles.table.rows), dtype=int)
    return labels_of(roles["id"], roles.cautions).which


def is_constant(column: Column, system: Index) -> bool:
    """Whether each system has one value in it, apart from empty cells."""
    return _share_of_changes(column, system) == 0


def _share_of_changes(column: Column, system: Index) -> float:
    """Of the filled cells after each system's first, those that hold a further value."""
    rows = np.flatnonzero(column.cells != b"")
    if not len(rows):
        return 0
    systems = int(np.count_nonzero(np.bincount(system[rows])))
    values, _ = combinations([system[rows], column.levels.which[rows]])
    return (len(values) - systems) / max(len(rows) - systems, 1)


def decide_roles_of_log(roles: Roles, picked_by: list[Column]) -> None:
    """`picked_by` are the columns in which the caller has said which work counts."""
    if others := [role for role in (*roles.columns, *roles.used) if role not in _ROLES and "group" not in role]:
        name = f"{others[0]}_column"
        raise InvalidRequest(f"{option(name)} has no meaning in a log of repairs. Leave it out.", f"/{name}")
    roles.decide(id_by_heading, machine_by_heading, status_by_words, status_by_codes, cost_by_heading)
    _check_id(roles, picked_by)
    _ask_about_serial_dates(roles)
    roles.decide(start_by_event, end_by_event, entry_by_heading, end_by_heading, ends_of_periods, counts_by_heading)
    _decide_clock(roles)
    for column in [column for column in roles.free if column not in picked_by]:
        _ask_about_work(column, roles)
        _ask_about_status(column, roles)


@proposes("id", "its heading names machines")
def machine_by_heading(roles: Roles) -> list[Column]:
    return [column for column in roles.free if says(column.heading, "machine") and column.hint in (None, "bystander")]


@proposes("status", "its words tell failures from the ends of watches")
def status_by_words(roles: Roles) -> list[Column]:
    worded = [column for column in roles.free if not column.has_figures and len(set(column.stated)) <= _FEW_LEVELS]
    return [
        column
        for column in worded
        if "end" in (events := events_in(column)) and ("failure" in events or column.hint in ("status", "failures"))
    ]


@proposes("status", "it holds codes")
def status_by_codes(roles: Roles) -> list[Column]:
    coded = [column for column in roles.free if column.is_coded and len(set(column.stated)) > 1 and column.repeats]
    coded = [
        column for column in coded if column.hint in (None, "status", "time", "right_censored") or _is_flag(column)
    ]
    coded = [column for column in coded if not column.is_whole or min(column.values) < 1 or column.hint == "status"]
    if coded or not (roles.options.failure_code or roles.options.right_censored_code):
        return coded
    given = {normal(code) for code in (*roles.options.failure_code, *roles.options.right_censored_code)}
    return [column for column in roles.free if given & set(map(normal, column.sample)) and not column.is_index]


def _is_flag(column: Column) -> bool:
    """Under "Event" or "Failed", and unlike the counts under "Failures"."""
    return bool(legend_of(column.heading)) or (column.hint == "failures" and not normal(column.heading).endswith("s"))


@proposes("cost", "its heading speaks of money")
def cost_by_heading(roles: Roles) -> list[Column]:
    costs = [column for column in roles.free if says(column.heading, "cost") and not column.is_dated]
    costs = [column for column in costs if column.has_figures or any(cell[0] in "$£€¥" for cell in column.stated)]
    return [column for column in costs if "total" in normal(column.heading)] or costs


def _check_id(roles: Roles, picked_by: list[Column]) -> None:
    """A log with no column of systems is of one system, so any column that could name several is asked about."""
    if "id" in roles:
        column = roles["id"]
        is_doubtful = not roles.options.id_column and not says(column.heading, "unit_name", "machine")
        suspects = [column] if is_doubtful and len(column.levels.texts) == len(column.rows) > 1 else []
    else:
        suspects = [
            column
            for column in roles.free
            if 1 < len(set(column.stated)) < len(column.stated)
            and column not in picked_by
            and (not column.may_be_ages or (column.hint in (None, "bystander") and column.repeats))
            and not column.is_dated
            and not says(column.heading, "mode", "remark", "work", "status", "kind", "other", "money")
            and None in events_in(column)
        ]
    if suspects:
        raise ask(
            f"{names(suspects)} may say which system each row belongs to. If so, give {option('id_column')}. If not, "
            f"leave it out with {option('ignore_column')}.",
            roles.naming("id", suspects),
            roles.ignoring(*suspects),
        )


def _ask_about_serial_dates(roles: Roles) -> None:
    """Dates that lost their format in a spreadsheet would be passed over, or taken for ages."""
    for column in roles.free:
        if column.is_dated or is_timed(column.heading) or not column.may_be_serial_dates:
            continue
        event = event_of(column.heading)
        if event in ("installed", "supplied"):
            role = "start"
        elif (event == "failed" or says(column.heading, "reported")) and not roles.has_any("time", "date"):
            role = "date"
        else:
            continue
        if role not in roles:
            raise ask(
                f"{column.title} may hold dates that a spreadsheet has written as numbers. If so, give "
                f"{option(f'{role}_column')}. If not, name it for what it holds, or leave it out with "
                f"{option('ignore_column')}.",
                roles.naming(role, [column]),
                *([roles.naming("time", [column])] if role == "date" else []),
                roles.ignoring(column),
            )


def _of_each_system(roles: Roles, columns: list[Column]) -> list[Column]:
    """A slip in one row does not make it another kind of column. Reading it refuses that row."""
    return [column for column in columns if _share_of_changes(column, systems_of(roles)) <= _FEW_SLIPS]


def _dated(roles: Roles, *events: str) -> list[Column]:
    return [column for column in roles.free if column.is_dated and event_of(column.heading) in events]


@proposes("start", "it holds the date on which each system was installed, or else supplied")
def start_by_event(roles: Roles) -> list[Column]:
    """The start of a job is also a "Start date", but it differs between a system's rows."""
    return _of_each_system(roles, _dated(roles, "installed")) or _of_each_system(roles, _dated(roles, "supplied"))


@proposes("end", "it holds the date on which each system's watch ended")
def end_by_event(roles: Roles) -> list[Column]:
    ends = _of_each_system(roles, _dated(roles, "ended", "running"))
    return ends if any(column.is_dated and column not in ends for column in roles.free) or "date" in roles else []


@proposes("entry", "it holds the age at which each system's record begins")
def entry_by_heading(roles: Roles) -> list[Column]:
    return _of_each_system(roles, roles.hinted("entry", "start"))


@proposes("end", "it holds the age at which each system's watch ended")
def end_by_heading(roles: Roles) -> list[Column]:
    ends = [c for c in roles.free if c.may_be_ages and (c.hint == "end" or says(c.heading, "present"))]
    return _of_each_system(roles, [column for column in ends if not column.is_dated])


def ends_of_periods(roles: Roles) -> list[Proposal]:
    lower = roles.hinted("lower", "start", "entry")
    upper = roles.hinted("upper", "end")
    if not (lower and upper and roles.hinted("count", "failures")):
        return []
    return [Proposal("lower", lower, "periods begin there"), Proposal("upper", upper, "periods end there")]


def counts_by_heading(roles: Roles) -> list[Proposal]:
    """Beside a column of times. A count that only numbers the rows says nothing."""
    if roles.has_any("count", "failures"):
        return []
    counts = [
        column for column in roles.hinted("count", "failures") if column.may_be_counts and not is_timed(column.heading)
    ]
    has_other_clock = roles.has_any("time", "upper", "date") or any(
        column not in counts and (column.is_dated or column.hint in ("time", "failures")) for column in roles.free
    )
    if not has_other_clock:
        return []
    numbering = [column for column in counts if column.is_index and column.values[0] == 1]
    counting = [column for column in counts if column not in numbering]
    return [Proposal(UNUSED, numbering, "it numbers the failures"), Proposal("count", counting, "it counts failures")]


def _decide_clock(roles: Roles) -> None:
    """Whether the events are placed by their ages, or by their dates."""
    if roles.has_any("time", "upper", "date"):
        return
    options = cast(LogOptions, roles.options)
    dates = [column for column in roles.free if column.is_dated]
    dates = (
        [column for column in dates if event_of(column.heading) == "failed"]
        or [column for column in dates if says(column.heading, "reported")]
        or dates
    )
    ages = roles.hinted("time", "failures")
    ages = ages or [
        column
        for column in roles.free
        if column.hint is None and column.may_be_ages and not dates and not column.is_index
    ]
    plain = [c for c in ages if is_summed(c.heading) or says(c.heading, "between", "meter") or says(c.heading, "life")]
    ages = [column for column in plain if is_summed(column.heading)] or plain or ages
    by_dates = bool(options.as_of or options.since or not ages) or ("start" in roles and not plain)
    if dates and by_dates:
        roles.give("date", dates, "it holds the dates of the events")
    elif ages and (not dates or (plain and is_plain_life(ages[0].heading)) or says(ages[0].heading, "between")):
        roles.give("time", ages, "it holds the ages at the events")
    else:
        numeric = ages or [column for column in roles.free if column.may_be_ages]
        raise ask(
            f"It is not plain when each failure happened. Name a column of ages with {option('time_column')}, or one "
            f"of dates with {option('date_column')}. The file has {names(roles.table.columns)}.",
            *([roles.naming("date", dates)] if dates else []),
            roles.naming("time", numeric),
        )


def _mentions_planned_work(text: str) -> bool:
    """As "6 monthly PM" and the code "PM02" do, and "Tripped at 3 pm" does not."""
    words = re.findall(r"[^\W\d]+", _TIME_OF_DAY.sub("", normal(text)))
    return not WORK["plainly_planned"].isdisjoint(words)


def _ask_about_work(column: Column, roles: Roles) -> None:
    """Planned work among the repairs would be counted as failures."""
    if column.is_dated:
        return
    levels = list(dict.fromkeys(column.stated))
    is_worded = not column.has_figures or says(column.heading, "work")
    events = events_in(column) if is_worded else set()
    planned = [
        cell for cell in levels if _mentions_planned_work(cell) or (is_worded and event_named(cell) == "planned")
    ]
    is_kind_of_work = says(column.heading, "work") and says(column.heading, "kind", "work_kind") and None in events
    is_coded = _mentions_planned_work(column.heading) or (planned and all(" " not in cell for cell in levels))
    has_kinds = len(levels) > 1 and (is_kind_of_work or (is_coded and 2 * len(levels) <= len(column.stated)))
    if planned and (says(column.heading, "remark") or not (has_kinds or "planned" in events)):
        roles.cautions.add(
            "planned_work",
            f"{column.title} speaks of planned work, as in {quoted(planned[0])}, and those rows were counted as "
            f"failures. Pick the failures with {option('where')}, or take the others out.",
        )
    elif has_kinds or "planned" in events:
        kinds = [text for text in column.shown_levels if event_named(text) != "planned"][:_FEW_LEVELS]
        raise ask(
            f"By {column}, some rows may be planned work, and not failures. Pick the failures with {option('where')}, "
            f"once for each value. If every row is a failure, leave the column out with {option('ignore_column')}.",
            Remedy("where", [f"{roles.table.name_of(column)}={kind}" for kind in kinds]),
            roles.ignoring(column),
        )


def _ask_about_status(column: Column, roles: Roles) -> None:
    is_headed = column.hint == "status" or _is_flag(column)
    if "status" in roles or not is_headed or len(set(column.sample)) < 2 or column.is_dated:
        return
    if not events_in(column) <= {"failure", "order"} or column.has_gaps:
        raise ask(
            f"{column.title} may tell failures from other rows. If so, say which values are failures with "
            f"{option('failure_code')}. If every row is a failure, leave it out with {option('ignore_column')}.",
            Remedy("failure_code", column.shown_levels[:_FEW_LEVELS], {"status_column": roles.table.name_of(column)}),
            roles.ignoring(column),
        )
