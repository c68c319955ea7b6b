"""A list of failure times beside one of suspensions, each perhaps with its own counts."""

import numpy as np

from estimators.types import Array
from service.files.evidence.roles import KINDS, Roles
from service.files.layouts.layout import Layout, Sheet, Units, ends


def _read(sheet: Sheet) -> Units:
    roles, values = sheet.roles, sheet.values
    times = {kind: values.times(roles[kind], gaps=True, marked=True) for kind in KINDS if kind in roles}
    _empty_zeros(roles, list(times.values()))
    parts = []
    for kind, time in times.items():
        column, marks = roles[kind], roles[kind].amounts
        right, left = marks.right | (kind == "right_censored"), marks.left | (kind == "left_censored")
        column.refuse(right & left, "has a mark that contradicts its heading.")
        count, present = np.ones(len(time)), ~np.isnan(time)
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
    zeros, ages = np.equal(times, 0), np.greater(times, 0)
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


LAYOUT = Layout(
    "side_by_side", "side_by_side", {*KINDS, "sample_size"}, lambda roles: any(kind in roles for kind in KINDS), _read
)
