"""Every layout, and the one that the roles call for."""

from estimators.errors import InvalidRequest
from estimators.mentions import option
from service.files.evidence.roles import KINDS, Roles, ask
from service.files.layouts import dates, nevada, tallies, unit_rows
from service.files.layouts.layout import Layout
from service.files.table.column import names

_OF_ANY_UNIT = {"count", "entry", "sample_size"}


def _are_readouts(roles: Roles) -> bool:
    has_sizes = roles.has_any("sample_size", "remaining") or bool(roles.options.sample_size)
    return "failures" in roles and roles.has_times and has_sizes


_LAYOUTS = (
    Layout(
        form="nevada",
        nearest="tallies",
        applies=lambda roles: bool(roles.periods),
        roles={"sample_size", "start"},
        read=nevada.read_chart,
    ),
    Layout(
        form="dates",
        nearest="time_and_status",
        applies=lambda roles: "start" in roles,
        roles={"start", "end", "lower", "status", *_OF_ANY_UNIT},
        read=dates.read_dates,
    ),
    Layout(
        form="failed_or_removed",
        nearest="side_by_side",
        applies=lambda roles: "end" in roles,
        roles={"failures", "end", "status", *_OF_ANY_UNIT},
        read=unit_rows.read_failed_or_removed,
    ),
    Layout(
        form="readouts",
        nearest="tallies",
        applies=_are_readouts,
        roles={"time", "lower", "upper", "failures", "right_censored", "sample_size", "remaining"},
        read=tallies.read_readouts,
    ),
    Layout(
        form="readouts",
        nearest="tallies",
        applies=lambda roles: "remaining" in roles and "time" in roles and "failures" not in roles,
        roles={"time", "remaining", "sample_size"},
        read=tallies.read_survivors,
    ),
    Layout(
        form="tallies",
        nearest="tallies",
        applies=lambda roles: roles.has_times and roles.has_any(*KINDS),
        roles={"time", "lower", "upper", "entry", *KINDS},
        read=tallies.read_tallies,
    ),
    Layout(
        form="side_by_side",
        nearest="side_by_side",
        applies=lambda roles: roles.has_any(*KINDS),
        roles={*KINDS, "sample_size"},
        read=unit_rows.read_side_by_side,
    ),
    Layout(
        form="intervals",
        nearest="intervals",
        applies=lambda roles: "upper" in roles,
        roles={"lower", "upper", "status", *_OF_ANY_UNIT},
        read=unit_rows.read_intervals,
    ),
    Layout(
        form="progressive",
        nearest="progressive",
        applies=lambda roles: "removals" in roles,
        roles={"time", "removals"},
        read=unit_rows.read_progressive,
    ),
    Layout(
        form="time_and_status",
        nearest="time_and_status",
        applies=lambda roles: "status" in roles,
        roles={"time", "status", *_OF_ANY_UNIT},
        read=unit_rows.read_times,
    ),
    Layout(
        form="times",
        nearest="times",
        applies=lambda roles: True,
        roles={"time", *_OF_ANY_UNIT},
        read=unit_rows.read_times,
    ),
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
    if extra := [column for role, column in roles.columns.items() if role not in (*layout.roles, "id")]:
        others = [column for column in roles.columns.values() if column not in extra]
        raise ask(
            f"It is unclear what {names(extra)} means beside {names(others)}. Leave one out with "
            f"{option('ignore_column')}, or name each column's role, as with {option('time_column')}.",
            roles.ignoring(*extra, *others),
        )
    return layout
