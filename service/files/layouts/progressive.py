"""Each failure time, with the number of survivors that were removed then."""

import numpy as np

from estimators.errors import Remedy
from estimators.mentions import option
from service.files.cells.headings import heading_words, is_tally
from service.files.evidence.roles import ask
from service.files.layouts.layout import Layout, Sheet, Units


def _read(sheet: Sheet) -> Units:
    roles, values = sheet.roles, sheet.values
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
    time, removals = values.times(roles["time"]), values.counts(column)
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


LAYOUT = Layout("progressive", "progressive", {"time", "removals"}, lambda roles: "removals" in roles, _read)
