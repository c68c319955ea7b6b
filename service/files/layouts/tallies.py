"""A row for each time or interval, with how many failed and were suspended there."""

import numpy as np

from estimators.errors import Remedy
from estimators.mentions import option
from estimators.types import Array
from service.files.cells.headings import heading_words, is_tally
from service.files.evidence.roles import KINDS, Roles, ask
from service.files.layouts.intervals import open_intervals
from service.files.layouts.layout import Layout, Sheet, Units, ends
from service.files.layouts.series import is_cumulative, refuse_if_rising, series_of, since_last
from service.files.options import Role
from service.files.table.column import names


def _read(sheet: Sheet) -> Units:
    roles, values = sheet.roles, sheet.values
    kinds = [kind for kind in KINDS if kind in roles]
    counts = {kind: np.nan_to_num(values.counts(roles[kind], gaps=True)) for kind in kinds}
    _check_tallies(roles, counts)
    if "time" in roles:
        lower = upper = end = values.times(roles["time"])
    else:
        lower, upper = open_intervals(sheet)
        end = np.where(np.isfinite(upper), upper, lower)
        if "failures" in counts and len(counts) > 1:  # alone, it also counts those that will fail after the end
            roles["failures"].refuse(
                np.isposinf(upper) & (counts["failures"] > 0), "counts failures in an open interval."
            )
    for kind in kinds:
        if cumulative := is_cumulative(roles[kind], roles):
            counts[kind] = since_last(roles[kind], counts[kind], series_of(roles, end))
        elif cumulative is None and "total" in heading_words(roles[kind].heading):
            refuse_if_rising(roles[kind], counts[kind], series_of(roles, end))
    if kinds == ["failures"] and np.isfinite(upper).all():
        roles.cautions.add(
            "all_failures",
            f"{roles['failures'].title} counts no survivors. If there were any, give {option('sample_size')}.",
        )
    if "time" in roles or "right_censored" in roles:
        assumed = "suspensions at the end of their interval"
        if "time" in roles:
            assumed = "failures at the exact time in their row. For inspections, add a column of each interval's start"
        roles.cautions.add("tallies_assumed", f"The counts in {names([roles[kind] for kind in kinds])} put {assumed}.")
    parts = []
    for kind, count in counts.items():
        sides = (lower, upper) if kind == "failures" else ends(end, kind == "right_censored", kind == "left_censored")
        parts.append(Units.counted(*sides, count))
    return Units.joined(parts)


def _check_tallies(roles: Roles, counts: dict[Role, Array]) -> None:
    if len(counts) > 1:
        return
    ((kind, count),) = counts.items()
    is_plural = (
        count.max() > 1
        and not roles.options.column(kind)
        and ("upper" in roles or heading_words(roles[kind].heading)[-1].endswith("s"))
    )
    is_falling = len(count) > 1 and (np.diff(count) <= 0).all() and count[0] > max(count[-1], 1)
    if kind == "right_censored" and "time" in roles and is_falling and not roles.options.column(kind):
        raise ask(
            f"{roles[kind].title} may count the units that still worked at each time (give "
            f"{option('remaining_column')}), or those taken off test then, where none failed (give "
            f"{option('right_censored_column')}).",
            roles.naming("remaining", [roles[kind]]),
            roles.naming(kind, [roles[kind]]),
        )
    if not roles.options.column(kind) and (kind != "failures" or not (is_tally(roles[kind].heading) or is_plural)):
        raise ask(
            f"It is unclear what {roles[kind]} holds. Give {option('failure_code')} if it is a status, "
            f"{option('count_column')} if it counts the units in each row, {option(f'{kind}_column')} if it counts "
            f"only those of that kind, or {option('removals_column')} if it counts survivors removed at each failure.",
            Remedy("failure_code", roles[kind].shown_levels),
            roles.naming("count", [roles[kind]]),
            roles.naming(kind, [roles[kind]]),
            roles.naming("removals", [roles[kind]]),
        )


LAYOUT = Layout(
    "tallies",
    "tallies",
    {"time", "lower", "upper", "entry", *KINDS},
    lambda roles: roles.has_times and any(kind in roles for kind in KINDS),
    _read,
)
