"""The two ages between which each unit failed. Either end may be open."""

import numpy as np

from estimators.types import Array
from service.files.evidence.roles import Roles
from service.files.layouts.layout import Layout, Sheet
from service.files.values.amounts import Values
from service.files.values.status import DatedStatus, Status


def open_intervals(sheet: Sheet) -> tuple[Array, Array]:
    lower, upper = _open_ends(sheet.roles, sheet.values)
    if sheet.status:
        lower, upper = _overridden(lower, upper, sheet.status, sheet.roles["lower"].hint == "last_seen")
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


def _overridden(lower: Array, upper: Array, status: Status | DatedStatus, last_seen: bool) -> tuple[Array, Array]:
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


LAYOUT = Layout(
    "intervals",
    "intervals",
    {"lower", "upper", "status", "count", "entry", "sample_size"},
    lambda roles: "upper" in roles,
    lambda sheet: sheet.a_unit_a_row(*open_intervals(sheet)),
)
