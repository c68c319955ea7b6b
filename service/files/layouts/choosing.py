"""The layout that the roles call for."""

from estimators.errors import InvalidRequest
from estimators.mentions import option
from service.files.evidence.roles import Roles, ask
from service.files.layouts import (
    dates,
    failed_or_removed,
    intervals,
    nevada,
    progressive,
    readouts,
    side_by_side,
    survivors,
    tallies,
    times,
)
from service.files.layouts.layout import Layout
from service.files.table.column import names

_LAYOUTS = (
    nevada.LAYOUT,
    dates.LAYOUT,
    failed_or_removed.LAYOUT,
    readouts.LAYOUT,
    survivors.LAYOUT,
    tallies.LAYOUT,
    side_by_side.LAYOUT,
    intervals.LAYOUT,
    progressive.LAYOUT,
    times.WITH_STATUS,
    times.LAYOUT,
)
"""The first that applies is taken."""


def layout_of(roles: Roles) -> Layout:
    has_lower = "lower" in roles and not ("start" in roles and roles["start"].is_dated)  # there the end is the upper
    if has_lower != ("upper" in roles) or ("upper" in roles and "time" in roles):
        raise InvalidRequest(
            f"Give either {option('time_column')}, or both {option('lower_column')} and {option('upper_column')}.",
            "/lower_column",
        )
    layout = next(layout for layout in _LAYOUTS if layout.applies(roles))
    if extra := [column for role, column in roles.columns.items() if role not in layout.roles]:
        others = [column for column in roles.columns.values() if column not in extra]
        raise ask(
            f"It is unclear what {names(extra)} means beside {names(others)}. Leave one out with "
            f"{option('ignore_column')}, or name each column's role, as with {option('time_column')}.",
            roles.ignoring(*extra, *others),
        )
    return layout
