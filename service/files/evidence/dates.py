"""The dates between which units ran, and whether the ages are to come from them or from a column of their own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from estimators.analyses.replies import Caution
from estimators.mentions import option
from service.files.cells.dates import DAY, parse_dates
from service.files.cells.headings import event_of, is_plain_life, is_timed, says
from service.files.evidence.roles import KINDS, UNUSED, Proposal, Roles, ask, proposes
from service.files.table.column import Column, names

_ENDS = ("failed", "ended", "running")
"""A row's life ends at the first of these that it has."""
_AGREEING = 0.5
"""The least correlation between a column of ages and the time between two dates."""
_SAME = 0.999
"""That of a column which was worked out from them."""


@proposes(UNUSED, "it holds years of the calendar, which are no ages")
def calendar_years(roles: Roles) -> list[Column]:
    years = [column for column in roles.free if column.is_years and event_of(column.heading)]
    ages = [column for column in roles.hinted("time", "end", "removed", "failures") if column not in years]
    if len(years) > 1 and not (roles.has_times or "start" in roles or ages):
        raise ask(
            f"{names(years)} are years of the calendar. Give {option('start_column')} and {option('end_column')} for "
            f"the ages between them, or name the ages with {option('time_column')}.",
            roles.naming("start", years[:1], end=years[1]),
            roles.naming("time", [column for column in roles.free if column.may_be_ages and column not in years]),
        )
    return years


class Weighing(NamedTuple):
    """Whether the ages lie between a start and an end, and the columns of times that were found not to hold them."""

    dates_prevail: bool
    copies: Sequence[Column] = ()
    unrelated: Sequence[Column] = ()

    def outweighed_columns(self, _: Roles) -> list[Proposal]:
        return [
            Proposal(UNUSED, self.copies, "it repeats the time between the dates, and only for some units"),
            Proposal(UNUSED, self.unrelated, "another column is more plainly the life between the dates"),
        ]


def weigh_dates_against_ages(roles: Roles) -> Weighing:
    if "start" in roles or ("end" in roles and roles["end"].is_dated):
        if roles.has_times:
            raise ask(
                f"Give either {option('time_column')}, or {option('start_column')} and {option('end_column')}.",
                roles.naming("time", []),
            )
        return Weighing(dates_prevail=True)
    starts = _starts(roles)
    ends = _ends(roles)
    has_dates = starts or ends or sum(column.is_dated for column in roles.free) > 1
    if roles.has_times or roles.has_any(*KINDS) or not has_dates:
        return Weighing(dates_prevail=False)
    timed = [column for column in roles.hinted("time", "end", "upper", "removed", *KINDS) if not column.is_empty]
    timed = [column for column in timed if not (column.hint == "removed" and says(column.heading, "meter"))]
    if not (starts and ends):
        return Weighing(dates_prevail=not timed)
    timed = [column for column in timed if is_timed(column.heading) or column.hint == "time"]
    return _weighed_by_agreement(roles, timed, starts, ends[0])


def _weighed_by_agreement(roles: Roles, timed: list[Column], starts: list[Column], end: Column) -> Weighing:
    """Beside two dates, a number is the life only if its heading says so, or if it rises with the time between them."""
    agreement = {column: _agreement(column, starts[0], end) for column in timed}
    partial = [column for column in timed if column.hint not in KINDS or len(timed) == 1]
    partial = [column for column in partial if (column.missing & ~starts[0].missing).any()]
    copies = [column for column in partial if agreement[column] > _SAME]
    rivals = [column for column in timed if column not in copies]
    plain = [column for column in rivals if is_plain_life(column.heading) and column not in partial]
    by_heading = [column for column in plain if says(column.heading, "life")]
    by_agreement = [column for column in rivals if agreement[column] > (_AGREEING if column in plain else _SAME)]
    lives = by_heading or by_agreement
    if rivals and not lives:
        raise ask(
            f"The ages may be in {names(rivals)} (give {option('time_column')}), or between the dates in "
            f"{names([starts[0], end])} (give {option('start_column')} and {option('end_column')}).",
            roles.naming("start", starts, end=end),
            roles.naming("time", rivals),
        )
    return Weighing(not lives, copies, unrelated=[column for column in rivals if column not in lives])


def _agreement(ages: Column, start: Column, end: Column) -> float:
    """Their correlation. With too few rows for one, the ages agree if only they cover every unit."""
    values = ages.amounts.numbers.values
    begun = parse_dates(start.cells)
    ended = parse_dates(end.cells)
    spans_by_order = [ended.seconds(order) - begun.seconds(order) for order in ("dmy", "mdy")]
    fewest_gaps = min(np.isnan(spans).sum() for spans in spans_by_order)
    correlations = []
    for spans in spans_by_order:
        if np.isnan(spans).sum() > fewest_gaps:
            continue
        known = ~np.isnan(spans + values)
        if known.sum() > 2 and np.ptp(spans[known]) and np.ptp(values[known]):
            correlations.append(float(np.corrcoef(spans[known], values[known])[0, 1]))
        elif known.any() and (np.abs(spans[known] / DAY - values[known]) <= 1).all():
            correlations.append(1)
    if correlations:
        return max(correlations)
    return _SAME if start.has_gaps else 0


def _start_assumed(column: Column) -> Caution | None:
    message = f"Ages were counted from {column}, though units may have entered service later."
    return Caution(code="start_assumed", message=message) if event_of(column.heading) == "supplied" else None


@proposes("start", "it holds the dates on which units were installed, or else supplied", _start_assumed)
def start_by_event(roles: Roles) -> list[Column]:
    return _starts(roles)


@proposes("end", "it holds the dates on which units failed, or else were removed or last seen running")
def end_by_event(roles: Roles) -> list[Column]:
    ends = _ends(roles)
    return [column for column in ends if event_of(column.heading) == event_of(ends[0].heading)]


def later_ends(roles: Roles) -> list[Proposal]:
    """A unit with no failure date may have one of removal, or one on which it was last seen running."""
    if "end" not in roles or not roles["end"].has_open_dates:
        return []
    first_event = event_of(roles["end"].heading)
    place = _ENDS.index(first_event) if first_event in _ENDS else 0
    proposals: list[Proposal] = []
    for event in _ENDS[place + 1 :]:
        found = [column for column in _of_event(roles.free, event) if not column.is_empty]
        if len(found) > 1:
            raise ask(
                f"Any of {names(found)} could end the life of a unit with no date in {roles['end']}. Leave out all "
                f"but one with {option('ignore_column')}.",
                roles.ignoring(*found),
            )
        if found:
            proposals.append(Proposal(f"end_{len(proposals) + 2}", found, "it dates units that have no other end"))
    return proposals


def require_start_and_end(roles: Roles) -> None:
    if "start" in roles and "end" in roles:
        return
    # A spreadsheet may have left dates as serial numbers.
    dated = [column for column in roles.free if column.is_dated or (column.is_numeric and event_of(column.heading))]
    numeric = [column for column in roles.free if column.may_be_ages and column not in dated]
    role = "end" if "start" in roles else "start"
    is_metered = "start" in roles and not roles["start"].is_dated
    candidates = numeric if is_metered else dated
    remedies = [roles.naming(role, candidates)] if candidates else []
    if numeric and not (roles.options.start_column or roles.options.end_column):
        remedies.append(roles.naming("time", numeric))
    raise ask(
        f"No column plainly holds ages, nor the dates on which lives {'ended' if role == 'end' else 'began'}. Name "
        f"those dates with {option(f'{role}_column')}, or the ages with {option('time_column')}. The file has "
        f"{names(roles.table.columns)}.",
        *(remedies or [roles.naming(role, [])]),
    )


def _starts(roles: Roles) -> list[Column]:
    dated = [column for column in roles.free if column.is_dated]
    return _of_event(dated, "installed") or _of_event(dated, "supplied")


def _ends(roles: Roles) -> list[Column]:
    return [column for event in _ENDS for column in _of_event(roles.free, event)]


def _of_event(columns: list[Column], event: str) -> list[Column]:
    """A "Failure date" may be wholly empty."""
    return [
        column
        for column in columns
        if event_of(column.heading) == event and (column.is_dated or (column.is_empty and column.names_a_date))
    ]
