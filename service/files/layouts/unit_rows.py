"""The layouts that list ages: a row or a cell is one unit, or as many as its count says."""

import numpy as np

from estimators.errors import Remedy
from estimators.mentions import option
from estimators.types import Array
from service.files.cells.headings import heading_words, is_tally
from service.files.evidence.roles import KINDS, Roles, ask
from service.files.layouts.layout import Sheet, Units, ends
from service.files.values.amounts import Values
from service.files.values.status import DatedStatus, Status


def read_times(sheet: Sheet) -> Units:
    """A column of times, with a status or with marks such as 120+."""
    roles = sheet.roles
    status = sheet.status
    column = sheet.roles["time"]
    time = sheet.values.times(column, marked=True)
    marks = column.amounts
    if status is None:
        # Some programs write a survivor's time with a minus sign.
        is_doubtful = roles.free or column.hint in (None, "removed") or (time < 0).any()
        is_one_run = "count" in roles and len(set(time)) == 1  # "20 units, 1000 hours" is a test that they passed
        if not marks.right.any() and (is_doubtful or is_one_run):
            roles.cautions.add("all_failures", f"No status was found, so every time in {column} was read as a failure.")
        return sheet.a_unit_a_row(*ends(time, marks.right, marks.left))
    contrary = (marks.right & ~status.means("right_censored")) | (marks.left & ~status.means("left_censored"))
    column.refuse(contrary, f"has a mark that contradicts {status.column}.")
    return sheet.a_unit_a_row(*sheet.ends_by_status(time))


def read_failed_or_removed(sheet: Sheet) -> Units:
    """A row for each unit, with its age under "Failed at" or else under "Removed at"."""
    failures = sheet.roles["failures"]
    removals = sheet.roles["end"]
    failed_at, removed_at = (sheet.values.times(column, gaps=True) for column in (failures, removals))
    survived = np.isnan(failed_at)
    failures.refuse(survived & np.isnan(removed_at), f"leaves its unit without an age, and so does {removals}.")
    failures.refuse(failed_at > removed_at, f"is later than {removals}.")
    time = np.where(survived, removed_at, failed_at)
    if sheet.status:
        failures.refuse(~survived & sheet.status.means("right_censored"), f"contradicts {sheet.status.column}.")
    return sheet.a_unit_a_row(*(sheet.ends_by_status(time) if sheet.status else ends(time, survived)))


def read_intervals(sheet: Sheet) -> Units:
    """The two ages between which each unit failed. Either end may be open."""
    return sheet.a_unit_a_row(*open_intervals(sheet))


def open_intervals(sheet: Sheet) -> tuple[Array, Array]:
    lower, upper = _open_ends(sheet.roles, sheet.values)
    if sheet.status:
        lower, upper = _overridden(lower, upper, sheet.status, sheet.roles)
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def _open_ends(roles: Roles, values: Values) -> tuple[Array, Array]:
    """An end that is not stated is NaN."""
    lower, upper = (values.times(roles[end], gaps=True, infinite=True) for end in ("lower", "upper"))
    roles["lower"].refuse(np.isposinf(lower), "cannot begin an interval.")
    roles["upper"].refuse(np.isneginf(upper), "cannot end an interval.")
    # Among negative values, such as logarithms, 0 and -1 are values like any other.
    if not any(((side < 0) & (side != -1) & np.isfinite(side)).any() for side in (lower, upper)):
        upper[(upper == -1) | ((upper == 0) & (lower > 0))] = np.inf
        lower[(lower == -1) | ((lower == 0) & (upper > 0) & np.isfinite(upper))] = -np.inf
    roles["lower"].refuse(
        ~np.isfinite(lower) & ~np.isfinite(upper), f"leaves no time in its row, nor does {roles['upper']}."
    )
    roles["lower"].refuse(lower > upper, f"is later than {roles['upper']}.")
    return lower, upper


def _overridden(lower: Array, upper: Array, status: Status | DatedStatus, roles: Roles) -> tuple[Array, Array]:
    """Where a row has one time, or equal ends, its status says what happened then."""
    last_seen = roles["lower"].hint == "last_seen"
    right = status.means("right_censored")
    left = status.means("left_censored")
    failure = status.means("failure")
    has_lower = np.isfinite(lower)
    has_upper = np.isfinite(upper)
    spans = has_upper & (lower < upper)
    # Weibull++ gives a suspension both its last inspection and its end time. But a 0 may as well mark an interval.
    is_coded = status.column.is_numeric or status.column.is_binary
    survivors_may_span = last_seen or (bool(roles.options.lower_column) and not is_coded)
    faulty = (right & spans & (not survivors_may_span)) | (left & spans & has_lower) | (~right & np.isposinf(upper))
    faulty |= status.means("interval") & ((lower == upper) | ~has_upper)
    times_suffice = not ((right | left) & (lower == upper)).any()
    if times_suffice and is_coded and not roles.options.status_column:
        status.column.refuse(
            faulty,
            "contradicts the two times in its row. If each unit failed between its two times, and only a survivor "
            f"has an open end, leave this column out with {option('ignore_column')}.",
            roles.ignoring(status.column),
        )
    contradiction = "contradicts the two times in its row. Give a survivor one time, or the same twice."
    if roles.splits["stress"] and not roles.options.lower_column:
        start, stop = (roles.table.name_of(roles[end]) for end in ("lower", "upper"))
        status.column.refuse(
            faulty & right,
            f"{contradiction} If the times are the start and the stop of each step of stress, give "
            f"{option('entry_column', start)} and {option('time_column', stop)}.",
            roles.naming("entry", [roles["lower"]], time=roles["upper"]),
        )
    status.column.refuse(faulty, contradiction)
    status.column.refuse(
        failure & (~has_upper | (np.isnan(lower) & last_seen)),
        "needs both times in its row. Give the same time twice for an exact failure.",
    )
    time = np.where(has_upper, upper, lower)
    return np.where(right, time, np.where(left, -np.inf, lower)), np.where(right, np.inf, time)


def read_progressive(sheet: Sheet) -> Units:
    """Each failure time, with the number of survivors that were removed then."""
    roles = sheet.roles
    values = sheet.values
    column = roles["removals"]
    if (
        heading_words(column.heading) in (("removed",), ("withdrawn",))
        and column.is_binary
        and not roles.options.removals_column
    ):
        raise ask(
            f"It is unclear whether {column} marks the rows that are survivors (give {option('status_column')} and "
            f"{option('failure_code', 0)}) or counts survivors removed at each failure (give "
            f"{option('removals_column')}).",
            roles.naming("removals", [column]),
            Remedy("failure_code", ["0"], {"status_column": roles.table.name_of(column)}),
        )
    time = values.times(roles["time"])
    removals = values.counts(column)
    # "Removed" may as well be an age or a reading of a meter, which would add thousands of units.
    is_plain = is_tally(column.heading) or len(column.heading) < 4 or "scheme" in heading_words(column.heading)
    if not (is_plain or roles.options.removals_column) and (removals >= time).all():
        raise ask(
            f"{column.title} may count the survivors removed at each failure (give {option('removals_column')}), list "
            f"the ages of survivors (give {option('failures_column')} and {option('right_censored_column')}), or be "
            f"something else (give {option('ignore_column')}).",
            roles.naming("removals", [column]),
            roles.naming("right_censored", [column], failures=roles["time"]),
            roles.ignoring(column),
        )
    order = np.argsort(time, kind="stable")
    return Units(time[order], time[order], np.ones(len(time)), order, removals[order])


def read_side_by_side(sheet: Sheet) -> Units:
    """A list of failure times beside one of suspensions, each perhaps with its own counts."""
    roles = sheet.roles
    values = sheet.values
    times = {kind: values.times(roles[kind], gaps=True, marked=True) for kind in KINDS if kind in roles}
    _empty_zeros(roles, list(times.values()))
    parts = []
    for kind, time in times.items():
        column = roles[kind]
        marks = roles[kind].amounts
        right = marks.right | (kind == "right_censored")
        left = marks.left | (kind == "left_censored")
        column.refuse(right & left, "has a mark that contradicts its heading.")
        count = np.ones(len(time))
        present = ~np.isnan(time)
        if counts := roles.extra.get(f"{kind}_count"):
            count = values.counts(counts, gaps=True)
            counts.refuse(present & np.isnan(count), f"leaves the time in {column} without a count.")
            counts.refuse(~present & (count > 0), f"has no time in {column}.")
        rows = np.flatnonzero(present)
        parts.append(Units(*ends(time[rows], right[rows], left[rows]), count[rows], rows))
    _note_gaps(roles, parts)
    return Units.joined(parts)


def _empty_zeros(roles: Roles, times: list[Array]) -> None:
    """Where each row has one age and a 0 in the other columns, the 0 is no unit."""
    zeros = np.equal(times, 0)
    ages = np.greater(times, 0)
    if (ages.sum(axis=0) == 1).all() and zeros.any(axis=0).all():
        roles.cautions.add("cells_skipped", "Each row has one age beside a 0, and the 0 was taken for an empty cell.")
        for time in times:
            time[time == 0] = np.nan


def _note_gaps(roles: Roles, parts: list[Units]) -> None:
    """A list may end early, and a row for each unit leaves one cell empty. Any other gap may be a lost unit."""
    filled = sum(np.bincount(part.row, minlength=len(roles.table.rows)) for part in parts)
    if len(unread := np.flatnonzero(filled == 0)):
        first = roles.table.row_numbers[unread[0]]
        roles.cautions.add("rows_skipped", f"Rows without a time were skipped: {len(unread):,}, from row {first}.")
    for kind, part in zip((kind for kind in KINDS if kind in roles), parts, strict=True):
        gaps = np.flatnonzero(part.row != np.arange(len(part.row)))
        if len(gaps) and np.max(filled) > 1:
            roles.cautions.add("cells_skipped", f"{roles[kind].place(gaps[0])} was skipped, though times follow it.")
