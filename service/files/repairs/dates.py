"""A log of work orders, whose ages come from their dates."""

import numpy as np

from estimators.errors import Remedy
from estimators.mentions import option
from estimators.types import Array
from service.files.cells.amounts import SECONDS_IN
from service.files.cells.dates import DAY
from service.files.cells.headings import event_of
from service.files.evidence.roles import ask
from service.files.repairs.rows import Clock, LogRows
from service.files.values.dates import Calendar, written

_LONG_SILENCE = 0.25  # of all the time watched
_ENOUGH_FAILURES = 12  # for such a silence to be odd


def clock_by_dates(rows: LogRows) -> Clock:
    roles, options = rows.roles, rows.options
    dated = [
        roles[role] for role in ("start", "date", "end") if role in roles and (role != "end" or roles[role].is_dated)
    ]
    calendar = Calendar(dated, options.date_order, roles.cautions)
    if calendar.order:
        rows.sheet.choices["date_order"] = calendar.order
    unit = options.time_unit or "days"
    rows.values.unit = unit
    roles.cautions.note_use("time_unit", "since", "as_of")
    moments = calendar.seconds(rows.column, gaps=True)
    has_times_of_day = bool((moments % DAY > 0).any())
    since = calendar.moment(options.since, "since") if options.since else None
    origin = _origins(rows, calendar, since, moments)
    begun = origin if since is None else np.maximum(origin, since)
    if since is not None:
        complaint = f"is earlier than {option('since')}."
        rows.column.refuse(rows.is_failure & (moments < since), complaint, Remedy("since"))
    rows.column.refuse(rows.is_failure & (moments < origin[rows.system]), "is before its system was installed.")
    if (on_first_day := rows.is_failure & (moments == begun[rows.system])).any():
        place = rows.column.place(int(on_first_day.argmax()))
        roles.cautions.add("dates_assumed", f"{place} is the first day of its watch. Such failures were put at noon.")
        moments = np.where(on_first_day, moments + DAY / 2, moments)

    ended = np.full(rows.systems, np.nan)
    if "end" in roles and roles["end"].is_dated:
        ended = rows.of_each_system(roles["end"], calendar.seconds(roles["end"], gaps=True))
    if options.as_of:
        as_of = calendar.moment(options.as_of, "as_of")
        complaint = f"is later than {option('as_of')}."
        rows.column.refuse(rows.is_failure & (moments >= as_of + DAY), complaint, Remedy("as_of"))
        ended = np.fmin(ended, as_of)
        rows.sheet.choices["as_of"] = written(as_of)
    last_failure = rows.latest(moments)
    ended = np.where((last_failure > ended) & (last_failure < ended + DAY), ended + DAY, ended)  # all of that day

    seconds = SECONDS_IN[unit]
    rows.notes.append(f"ages in {unit}")
    start = np.fmax((begun - origin) / seconds, rows.ages_of_systems("entry"))
    end = np.fmin((ended - origin) / seconds, rows.ages_of_systems("end"))
    day = moments // DAY if has_times_of_day else None
    return Clock("work_orders", (moments - origin[rows.system]) / seconds, start, end, day=day)


def _origins(rows: LogRows, calendar: Calendar, since: float | None, moments: Array) -> Array:
    """The moment from which each system's age runs."""
    roles = rows.roles
    if "start" in roles:
        origin = rows.of_each_system(roles["start"], calendar.seconds(roles["start"], gaps=True))
        roles["start"].refuse_or_skip(np.isnan(origin)[rows.system], "leaves a system without a date of installation.")
        if event_of(roles["start"].heading) == "supplied":
            message = f"Ages were counted from {roles['start']}, though systems may have entered service later."
            roles.cautions.add("start_assumed", message)
        if since is None:
            _warn_of_a_late_log(rows, origin, moments)
        return origin
    origin = rows.of_each_system(rows.column, np.where(rows.is_start, moments, np.nan))
    if np.isnan(origin).any():
        if since is None:
            raise ask(
                f"The file does not say when the systems entered service. Name a column of those dates with "
                f"{option('start_column')}, or give the date on which the log begins, as in "
                f"{option('since', '2020-01-01')}.",
                Remedy("since"),
                roles.naming("start", [column for column in roles.free if column.is_dated]),
            )
        if rows.fields.get("model", "power_law") in ("power_law", "imperfect_repair"):
            roles.cautions.add(
                "ages_assumed",
                f"Ages were counted from {written(since)}, as if the systems were new then. If they were older, "
                f"the shape depends on that date, and {option('model', 'log_linear')} does not.",
            )
        origin[np.isnan(origin)] = since
    return origin


def _warn_of_a_late_log(rows: LogRows, origin: Array, moments: Array) -> None:
    """Years in which nothing was logged would pass for years without a failure."""
    if np.count_nonzero(rows.is_failure) < _ENOUGH_FAILURES or np.isnan(moments).all():
        return
    first, last = np.nanmin(moments), np.nanmax(moments)
    if np.maximum(first - origin, 0).sum() > _LONG_SILENCE * np.maximum(last - origin, 0).sum():
        rows.roles.cautions.add(
            "log_start_assumed",
            f"The first row is dated {written(first)}, long after systems were installed. They were taken to have "
            f"had no failure until then. If the log began later, give that date as {option('since')}.",
        )
