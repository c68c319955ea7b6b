"""Each way of laying out life data, turned into the same four arrays."""

from dataclasses import dataclass

import numpy as np

from estimators.errors import AmbiguousFile, InvalidRequest
from estimators.types import Array, Index, Mask
from service.files.headings import heading_words, is_tally
from service.files.options import Role
from service.files.report import Layout
from service.files.roles import KINDS, Roles
from service.files.status import Status
from service.files.table import names
from service.files.values import Values


@dataclass(frozen=True)
class Units:
    """As in `Observations`, with the row of the table that each came from."""

    lower: Array
    upper: Array
    count: Array
    row: Index
    removals: Array | None = None

    @classmethod
    def joined(cls, parts: list["Units"]) -> "Units":
        lower, upper, count, row = (
            np.concatenate([getattr(part, name) for part in parts]) for name in ("lower", "upper", "count", "row")
        )
        return cls(lower, upper, count, row)


_ROLES: dict[Layout, set[Role]] = {
    "times": {"time", "count", "entry"},
    "time_and_status": {"time", "status", "count", "entry"},
    "intervals": {"lower", "upper", "status", "count", "entry"},
    "side_by_side": set(KINDS),
    "tallies": {"time", "lower", "upper", "entry", *KINDS},
    "progressive": {"time", "removals"},
}


def layout_of(roles: Roles) -> Layout:
    layout: Layout = "time_and_status" if "status" in roles else "times"
    if any(kind in roles for kind in KINDS):
        layout = "tallies" if roles.has_times else "side_by_side"
    elif "upper" in roles:
        layout = "intervals"
    elif "removals" in roles:
        layout = "progressive"
    if ("lower" in roles) != ("upper" in roles) or ("upper" in roles and "time" in roles):
        raise InvalidRequest("Give either time_column, or both lower_column and upper_column.", "/lower_column")
    if extra := [column for role, column in roles.columns.items() if role not in _ROLES[layout]]:
        others = [column for column in roles.columns.values() if column not in extra]
        raise AmbiguousFile(
            f"It is unclear what {names(extra)} means beside {names(others)}. "
            "Leave one out with ignore_column, or name each column's role, as with time_column.",
            "/ignore_column",
        )
    return layout


def read_units(layout: Layout, roles: Roles, values: Values, status: Status | None) -> Units:
    if layout == "side_by_side":
        return _side_by_side(roles, values)
    if layout == "tallies":
        return _tallies(roles, values)
    if layout == "progressive":
        return _progressive(roles, values)
    lower, upper = _intervals(roles, values, status) if layout == "intervals" else _times(roles, values, status)
    count = values.counts(roles["count"]) if "count" in roles else np.ones(len(lower))
    return Units(lower, upper, count, np.arange(len(lower)))


def _ends(time: Array, right: Mask | bool, left: Mask | bool) -> tuple[Array, Array]:
    return np.where(left, -np.inf, time), np.where(right, np.inf, time)


def _times(roles: Roles, values: Values, status: Status | None) -> tuple[Array, Array]:
    column = roles["time"]
    time, marks = values.times(column, marked=True), values.marks[column]
    if status is None:
        # Some programs write a survivor's time with a minus sign.
        if not marks.right.any() and (roles.free or column.hint is None or (time < 0).any()):
            roles.cautions.add("all_failures", f"No status was found, so every time in {column} was read as a failure.")
        return _ends(time, marks.right, marks.left)
    right, left = status.means("right_censored"), status.means("left_censored")
    column.refuse((marks.right & ~right) | (marks.left & ~left), f"has a mark that contradicts {status.column}.")
    status.column.refuse(status.means("interval"), "needs two times. Name them with lower_column and upper_column.")
    return _ends(time, right, left)


def _open_ends(roles: Roles, values: Values) -> tuple[Array, Array]:
    """An end that is not stated is NaN."""
    lower, upper = (values.times(roles[end], gaps=True, infinite=True) for end in ("lower", "upper"))
    roles["lower"].refuse(np.isposinf(lower), "cannot begin an interval.")
    roles["upper"].refuse(np.isneginf(upper), "cannot end an interval.")
    # Among negative values, such as logarithms, 0 and -1 are values like any other.
    if not any(((ends < 0) & (ends != -1) & np.isfinite(ends)).any() for ends in (lower, upper)):
        upper[(upper == -1) | ((upper == 0) & (lower > 0))] = np.inf
        lower[(lower == -1) | ((lower == 0) & (upper > 0) & np.isfinite(upper))] = -np.inf
    roles["lower"].refuse(
        ~np.isfinite(lower) & ~np.isfinite(upper), f"leaves no time in its row, nor does {roles['upper']}."
    )
    roles["lower"].refuse(lower > upper, f"is later than {roles['upper']}.")
    return lower, upper


def _intervals(roles: Roles, values: Values, status: Status | None) -> tuple[Array, Array]:
    lower, upper = _open_ends(roles, values)
    if status:
        lower, upper = _overridden(lower, upper, status, roles["lower"].hint == "last_seen")
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def _overridden(lower: Array, upper: Array, status: Status, last_seen: bool) -> tuple[Array, Array]:
    """Where a row has one time, or equal ends, its status says what happened then."""
    right, left, failure = status.means("right_censored"), status.means("left_censored"), status.means("failure")
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    spans = has_upper & (lower < upper)
    # Weibull++ gives a suspension both its last inspection and its end time.
    faulty = (right & spans & (not last_seen)) | (left & spans & has_lower) | (~right & np.isposinf(upper))
    faulty |= status.means("interval") & ((lower == upper) | ~has_upper)
    status.column.refuse(faulty, "contradicts the two times in its row.")
    status.column.refuse(
        failure & (~has_upper | (np.isnan(lower) & last_seen)),
        "needs both times in its row. Give the same time twice for an exact failure.",
    )
    time = np.where(has_upper, upper, lower)
    return np.where(right, time, np.where(left, -np.inf, lower)), np.where(right, np.inf, time)


def _side_by_side(roles: Roles, values: Values) -> Units:
    parts = []
    for kind in (kind for kind in KINDS if kind in roles):
        column = roles[kind]
        time, marks = values.times(column, gaps=True, marked=True), values.marks[column]
        right, left = marks.right | (kind == "right_censored"), marks.left | (kind == "left_censored")
        column.refuse(right & left, "has a mark that contradicts its heading.")
        count, present = np.ones(len(time)), ~np.isnan(time)
        if counts := roles.kind_counts.get(kind):
            count = values.counts(counts, gaps=True)
            counts.refuse(present & np.isnan(count), f"leaves the time in {column} without a count.")
            counts.refuse(~present & (count > 0), f"has no time in {column}.")
        rows = np.flatnonzero(present)
        parts.append(Units(*_ends(time[rows], right[rows], left[rows]), count[rows], rows))
    _note_gaps(roles, parts)
    return Units.joined(parts)


def _note_gaps(roles: Roles, parts: list[Units]) -> None:
    """A list may end early, and a row for each unit leaves one cell empty. Any other gap may be a lost unit."""
    filled = sum(np.bincount(part.row, minlength=len(roles.table.rows)) for part in parts)
    if len(unread := np.flatnonzero(filled == 0)):
        first = roles.table.rows[unread[0]] + 1
        roles.cautions.add("rows_skipped", f"Rows without a time were skipped: {len(unread):,}, from row {first}.")
    for kind, part in zip((kind for kind in KINDS if kind in roles), parts, strict=True):
        gaps = np.flatnonzero(part.row != np.arange(len(part.row)))
        if len(gaps) and np.max(filled) > 1:
            roles.cautions.add("cells_skipped", f"{roles[kind].place(gaps[0])} was skipped, though times follow it.")


def _tallies(roles: Roles, values: Values) -> Units:
    """Each row has a time or an interval, and how many failed and were suspended there."""
    kinds = [kind for kind in KINDS if kind in roles]
    counts = {kind: np.nan_to_num(values.counts(roles[kind], gaps=True)) for kind in kinds}
    _check_tallies(roles, counts)
    if "time" in roles:
        lower = upper = end = values.times(roles["time"])
    else:
        lower, upper = _intervals(roles, values, None)
        end = np.where(np.isfinite(upper), upper, lower)
        if "failures" in counts and len(counts) > 1:  # alone, it also counts those that will fail after the end
            roles["failures"].refuse(
                np.isposinf(upper) & (counts["failures"] > 0), "counts failures in an open interval."
            )
    if "time" in roles or "right_censored" in roles:
        assumed = "suspensions at the end of their interval"
        if "time" in roles:
            assumed = "failures at the exact time in their row. For inspections, add a column of each interval's start"
        roles.cautions.add("tallies_assumed", f"The counts in {names([roles[kind] for kind in kinds])} put {assumed}.")
    parts = []
    for kind, count in counts.items():
        ends = (lower, upper) if kind == "failures" else _ends(end, kind == "right_censored", kind == "left_censored")
        rows = np.flatnonzero(count)
        parts.append(Units(ends[0][rows], ends[1][rows], count[rows], rows))
    return Units.joined(parts)


def _check_tallies(roles: Roles, counts: dict[Role, Array]) -> None:
    if len(counts) > 1:
        return
    ((kind, count),) = counts.items()
    is_plural = count.max() > 1 and ("upper" in roles or roles[kind].heading.casefold().endswith("s"))
    if not roles.options.column(kind) and (kind != "failures" or not (is_tally(roles[kind].heading) or is_plural)):
        raise AmbiguousFile(
            f"It is unclear what {roles[kind]} holds. Give failure_code if it is a status, count_column if it counts "
            "the units in each row, or removals_column if it counts survivors removed at each failure.",
            "/failure_code",
        )


def _progressive(roles: Roles, values: Values) -> Units:
    column = roles["removals"]
    if (
        heading_words(column.heading) in (["removed"], ["withdrawn"])
        and column.is_binary
        and not roles.options.removals_column
    ):
        raise AmbiguousFile(
            f"It is unclear whether {column} marks the rows that are survivors (give status_column and failure_code=0) "
            "or counts survivors removed at each failure (give removals_column).",
            "/removals_column",
        )
    time, removals = values.times(roles["time"]), values.counts(column)
    order = np.argsort(time, kind="stable")
    return Units(time[order], time[order], np.ones(len(time)), order, removals[order])
