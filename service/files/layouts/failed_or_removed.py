"""A row for each unit, with its age under "Failed at" or else under "Removed at"."""

import numpy as np

from service.files.layouts.layout import Layout, Sheet, Units, ends


def _read(sheet: Sheet) -> Units:
    failures, removals = sheet.roles["failures"], sheet.roles["end"]
    failed_at, removed_at = (sheet.values.times(column, gaps=True) for column in (failures, removals))
    survived = np.isnan(failed_at)
    failures.refuse(survived & np.isnan(removed_at), f"leaves its unit without an age, and so does {removals}.")
    failures.refuse(failed_at > removed_at, f"is later than {removals}.")
    time = np.where(survived, removed_at, failed_at)
    if sheet.status:
        failures.refuse(~survived & sheet.status.means("right_censored"), f"contradicts {sheet.status.column}.")
    return sheet.a_unit_a_row(*(sheet.ends_by_status(time) if sheet.status else ends(time, survived)))


LAYOUT = Layout(
    "failed_or_removed",
    "side_by_side",
    {"failures", "end", "status", "count", "entry", "sample_size"},
    lambda roles: "end" in roles,
    _read,
)
