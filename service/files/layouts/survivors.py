"""A row for each inspection, with only how many units still worked. Those that are missing have failed."""

import numpy as np

from estimators.errors import Remedy
from estimators.mentions import option
from service.files.evidence.roles import ask
from service.files.layouts.layout import Layout, Sheet, Units
from service.files.layouts.readouts import readout_units
from service.files.layouts.series import series_of


def _read(sheet: Sheet) -> Units:
    roles, column = sheet.roles, sheet.roles["remaining"]
    time, working = sheet.values.times(roles["time"]), sheet.values.counts(column)
    series = series_of(roles, time)
    if "sample_size" in roles:
        at_start = sheet.values.counts(roles["sample_size"], gaps=True)
        roles["sample_size"].refuse(np.isnan(at_start) & (series.before < 0), "leaves a lot without its size.")
    elif roles.options.sample_size:
        at_start = np.full(len(time), float(roles.options.sample_size))
    elif time[series.first].any():
        raise ask(
            f"{column.title} does not begin at age 0. Give the number then as {option('sample_size')}.",
            Remedy("sample_size"),
        )
    else:
        at_start = working
    failed = np.where(series.before < 0, at_start, working[series.before]) - working
    column.refuse(failed < 0, "is more than the units that worked before it.")
    sheet.choices["returns"] = returns = roles.options.returns or "interval"
    since, lasting = None if returns == "exact" else series.previous(time, 0), working * series.is_last
    return readout_units(roles, since, time, failed, leaving=lasting, lasting=lasting)


LAYOUT = Layout(
    "readouts",
    "tallies",
    {"time", "remaining", "sample_size"},
    lambda roles: "remaining" in roles and "time" in roles and "failures" not in roles,
    _read,
)
