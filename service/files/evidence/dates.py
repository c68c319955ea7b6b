"""The dates between which units ran, and whether the ages are to come from them or from a column of their own."""

import numpy as np

from estimators.mentions import option
from service.files.cells.dates import DAY, parse_dates
from service.files.cells.headings import event_of, is_plain_life, is_timed, says
from service.files.evidence.roles import KINDS, Roles, ask
from service.files.table.column import Column, names

_ENDS = ("failed", "ended", "running")
"""A row's life ends at the first of these that it has."""
_AGREEING = 0.5
"""The least correlation between a column of ages and the time between two dates."""
_SAME = 0.999
"""That of a column which was worked out from them."""


def find_dates(roles: Roles) -> bool:
    """Whether the ages lie between a start and an end."""
    dated = [column for column in roles.free if column.is_dated]
    ends = [column for event in _ENDS for column in _of_event(roles.free, event)]
    starts = _of_event(dated, "installed") or _of_event(dated, "supplied")
    if "start" not in roles and not ("end" in roles and roles["end"].is_dated):
        if roles.has_times or any(kind in roles for kind in KINDS) or not (starts or ends or len(dated) > 1):
            return False
        if _has_ages(roles, starts, ends):
            return False
    if roles.has_times:
        raise ask(
            f"Give either {option('time_column')}, or {option('start_column')} and {option('end_column')}.",
            roles.naming("time", []),
        )
    roles.take_one("start", starts)
    _take_ends(roles, ends)
    if "start" not in roles or "end" not in roles:
        _ask_for_dates(roles)
    if event_of(roles["start"].heading) == "supplied" and not roles.options.start_column:
        roles.cautions.add(
            "start_assumed", f"Ages were counted from {roles['start']}, though units may have entered service later."
        )
    return True


def set_years_aside(roles: Roles) -> None:
    """A "Failure year" of 2019 is no age."""
    years = [column for column in roles.free if column.is_years and event_of(column.heading)]
    roles.set_aside(*years)
    is_stated = roles.has_times or "start" in roles
    if len(years) > 1 and not is_stated and not roles.hinted("time", "end", "removed", "failures"):
        raise ask(
            f"{names(years)} are years of the calendar. Give {option('start_column')} and {option('end_column')} for "
            f"the ages between them, or name the ages with {option('time_column')}.",
            roles.naming("start", years[:1], end=years[1]),
            roles.naming("time", [column for column in roles.free if column.may_be_ages]),
        )


def _of_event(columns: list[Column], event: str) -> list[Column]:
    """A "Failure date" may be wholly empty."""
    return [
        column
        for column in columns
        if event_of(column.heading) == event and (column.is_dated or (column.is_empty and column.names_a_date))
    ]


def _take_ends(roles: Roles, ends: list[Column]) -> None:
    ends = [column for column in ends if column in roles.free]
    roles.take_one("end", [column for column in ends if event_of(column.heading) == event_of(ends[0].heading)])
    if "end" not in roles or not roles["end"].has_open_dates:
        return
    event = event_of(roles["end"].heading)
    for later in _ENDS[_ENDS.index(event) + 1 if event in _ENDS else 1 :]:
        found = [column for column in _of_event(roles.free, later) if not column.is_empty]
        if len(found) > 1:
            raise ask(
                f"Any of {names(found)} could end the life of a unit with no date in {roles['end']}. Leave out all "
                f"but one with {option('ignore_column')}.",
                roles.ignoring(*found),
            )
        if found:
            roles.take_extra(f"end_{len(roles.extra) + 2}", found[0])


def _ask_for_dates(roles: Roles) -> None:
    dated = [c for c in roles.free if c.is_dated or (c.is_numeric and event_of(c.heading))]  # as serial numbers
    numeric = [column for column in roles.free if column.may_be_ages and column not in dated]
    role = "end" if "start" in roles else "start"
    is_metered = "start" in roles and not roles["start"].is_dated
    remedies = [roles.naming(role, candidates)] if (candidates := numeric if is_metered else dated) else []
    if numeric and not (roles.options.start_column or roles.options.end_column):
        remedies.append(roles.naming("time", numeric))
    raise ask(
        f"No column plainly holds ages, nor the dates on which lives {'ended' if role == 'end' else 'began'}. Name "
        f"those dates with {option(f'{role}_column')}, or the ages with {option('time_column')}. The file has "
        f"{names(roles.table.columns)}.",
        *(remedies or [roles.naming(role, [])]),
    )


def _has_ages(roles: Roles, starts: list[Column], ends: list[Column]) -> bool:
    """Beside two dates, a number is the life only if its heading says so, or if it rises with the time between them."""
    timed = [c for c in roles.hinted("time", "end", "upper", "removed", *KINDS) if not c.is_empty and not c.is_dated]
    timed = [column for column in timed if not (column.hint == "removed" and says(column.heading, "meter"))]
    if not (starts and ends):
        return bool(timed)
    timed = [column for column in timed if is_timed(column.heading) or column.hint == "time"]
    agreement = {column: _agreement(column, starts[0], ends[0]) for column in timed}
    partial = [column for column in timed if column.hint not in KINDS or len(timed) == 1]
    partial = [column for column in partial if (column.missing & ~starts[0].missing).any()]
    copies = [column for column in partial if agreement[column] > _SAME]  # of the dates, but only for the failures
    roles.set_aside(*copies)
    timed = [column for column in timed if column not in copies]
    plain = [column for column in timed if is_plain_life(column.heading) and column not in partial]
    agreeing = [column for column in plain if says(column.heading, "life")] or [
        column for column in timed if agreement[column] > (_AGREEING if column in plain else _SAME)
    ]
    if agreeing:
        roles.set_aside(*(column for column in timed if column not in agreeing))
    elif timed:
        raise ask(
            f"The ages may be in {names(timed)} (give {option('time_column')}), or between the dates in "
            f"{names([starts[0], ends[0]])} (give {option('start_column')} and {option('end_column')}).",
            roles.naming("start", starts, end=ends[0]),
            roles.naming("time", timed),
        )
    return bool(agreeing)


def _agreement(ages: Column, start: Column, end: Column) -> float:
    """Their correlation. With too few rows for one, the ages agree if only they cover every unit."""
    values, begun, ended = ages.amounts.numbers.values, parse_dates(start.cells), parse_dates(end.cells)
    orders = [ended.seconds(order) - begun.seconds(order) for order in ("dmy", "mdy")]
    most = max((~np.isnan(spans)).sum() for spans in orders)
    found = [_SAME if start.has_gaps else 0.0]
    for spans in (spans for spans in orders if (~np.isnan(spans)).sum() == most):
        known = ~np.isnan(spans + values)
        if known.sum() > 2 and np.ptp(spans[known]) and np.ptp(values[known]):
            found.append(np.corrcoef(spans[known], values[known])[0, 1])
        elif known.any() and (np.abs(spans[known] / DAY - values[known]) <= 1).all():
            found.append(1)
    return max(found[1:] or found)
