"""Start and stop rows, several for each unit, joined into units that followed steps of stress."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from estimators.analyses.regression.schema import StressStep
from estimators.errors import Remedy
from estimators.lifedata.levels import StressColumns
from estimators.lifedata.observations import Observations
from estimators.lifedata.sample_table import SampleTable
from estimators.mentions import option
from estimators.types import Array, Index, Mask
from service.files.data.splitting import conditions_of, table_of
from service.files.evidence.repeats import Repeats
from service.files.evidence.roles import ask
from service.files.layouts.layout import Sheet, Units

Step = tuple[int, float]
"""The number of a condition, and when it ended."""
_INSIST = f"If each row is a life of its own, give {option('each_row', 'life')}."


class Histories(NamedTuple):
    rows: Index
    """Of the table: each unit's in the order of time, one unit after another."""
    is_first: Mask
    stops: Array
    """Both in that order."""

    @property
    def is_last(self) -> Mask:
        return np.append(self.is_first[1:], True)

    @property
    def note(self) -> str:
        return f"{len(self.rows):,} rows as the steps of {np.count_nonzero(self.is_first):,} units"


def histories_of(sheet: Sheet, units: Units) -> Histories | None:
    """None unless some row takes up where a survivor's row of the same unit stops."""
    roles = sheet.roles
    pair = next((pair for pair in (("entry", "time"), ("lower", "upper")) if all(role in roles for role in pair)), None)
    size = len(roles.table.rows)
    if pair is None or roles.options.each_row or not np.array_equal(units.row, np.arange(size)):
        return None
    starts, stops = (sheet.values.times(roles[role], gaps=True, infinite=True) for role in pair)
    starts = np.fmax(starts, 0)
    survived = np.isposinf(units.upper) & np.isfinite(stops)
    if not np.isin(starts[starts > 0], stops[survived]).any():
        return None

    repeats = Repeats(roles, ~survived)
    unit = repeats.unit if repeats.column else np.zeros(size, dtype=int)
    rows = np.argsort(unit, kind="stable")  # units may be numbered afresh in each part of a test
    if repeats.column and not _follows(rows, unit, starts, stops)[starts[rows] > 0].all():
        rows = np.lexsort((starts, unit))
    follows = _follows(rows, unit, starts, stops) & np.append(False, survived[rows[:-1]])
    is_late = starts[rows] > 0
    if not repeats.column and not follows[is_late].all():
        _refuse_unnamed_steps(sheet, starts, stops, survived)
        return None
    if not follows.any():
        return None

    numbers = roles.table.row_numbers[rows]
    is_broken = is_late & ~follows & np.append(False, np.diff(unit[rows]) == 0)
    if is_broken.any():
        at = int(is_broken.argmax())
        before = "stops at" if survived[rows[at - 1]] else "ends in a failure at"
        raise ask(
            f"The rows are steps of the same units, but row {numbers[at]} starts at {starts[rows[at]]:.10g}, and row "
            f"{numbers[at - 1]} of that unit {before} {stops[rows[at - 1]]:.10g}. Each step must start where the last "
            f"one stopped, and only a unit's last row may fail. {_INSIST}",
            Remedy("each_row", ["life"]),
        )
    if (differs := follows & np.append(False, np.diff(units.count[rows]) != 0)).any():
        raise ask(
            f"The rows are steps of the same units, but row {numbers[differs.argmax()]} has another count than the "
            f"step before. Give a row for each unit, with the profile in {option('steps')}. {_INSIST}",
            Remedy("each_row", ["life"]),
        )
    if column := repeats.column:
        roles.give("id", [column], "its rows follow one another in time")
    return Histories(rows, ~follows, stops[rows])


def _follows(rows: Index, unit: Index, starts: Array, stops: Array) -> Mask:
    """Whether each of these rows starts where the one before it stops, and is of the same unit."""
    return np.append(
        False, (np.diff(unit[rows]) == 0) & (starts[rows[1:]] == stops[rows[:-1]]) & (starts[rows[1:]] > 0)
    )


def _refuse_unnamed_steps(sheet: Sheet, starts: Array, stops: Array, survived: Mask) -> None:
    """Where every late row starts as some survivor stops, and never at that survivor's stress alone. The inspections
    of a test at constant stresses also meet end to end, but within each condition."""
    roles = sheet.roles
    _, condition = conditions_of(roles, sheet.values)
    late = set(zip(starts[starts > 0].tolist(), condition[starts > 0].tolist(), strict=True))
    stopped = set(zip(stops[survived].tolist(), condition[survived].tolist(), strict=True))
    if "entry" in roles and np.isin(starts[starts > 0], stops[survived]).all() and not late <= stopped:
        raise ask(
            "Each row that starts late does so as a survivor stops at another stress, so the rows look like steps of "
            f"the same units. Name the column that tells the units apart with {option('id_column')}, or give a row for "
            f"each unit and the profile in {option('steps')}. {_INSIST}",
            roles.naming("id", roles.free),
            Remedy("each_row", ["life"]),
        )


def stepped_samples(histories: Histories, whole: Observations, sheet: Sheet) -> SampleTable:
    """`whole` has a row for each of the table's. A unit joins any sample whose profile it followed while it ran."""
    levels, condition = conditions_of(sheet.roles, sheet.values)
    changes = np.append(np.diff(condition[histories.rows]) != 0, True) | histories.is_last
    steps = list(zip(condition[histories.rows][changes].tolist(), histories.stops[changes].tolist(), strict=True))
    ends = np.flatnonzero(histories.is_last[changes]) + 1
    profiles, sample = _shared_profiles([steps[start:end] for start, end in zip([0, *ends], ends, strict=False)])

    first_rows, last_rows = histories.rows[histories.is_first], histories.rows[histories.is_last]
    entry = whole.entry.copy()
    entry[last_rows] = whole.entry[first_rows]
    table = table_of(replace(whole, entry=entry), last_rows[np.argsort(sample, kind="stable")], np.bincount(sample))
    return replace(
        table,
        conditions=[levels[profile[0][0]] if len(profile) == 1 else {} for profile in profiles],
        steps={number: _stated(profile, levels) for number, profile in enumerate(profiles) if len(profile) > 1},
    )


def _shared_profiles(units: list[list[Step]]) -> tuple[list[list[Step]], Index]:
    """The profiles, and the number of each unit's. The longest histories come first, so the others can join them."""
    profiles: list[list[Step]] = []
    open_to: dict[tuple[object, ...], list[tuple[float, int]]] = defaultdict(list)
    """By some whole steps and the condition after them: until when each profile keeps to that, and its number."""
    sample = np.empty(len(units), dtype=int)
    for unit in sorted(range(len(units)), key=lambda unit: -len(units[unit])):
        *whole_steps, (condition, last) = units[unit]
        number = next((number for until, number in open_to[*whole_steps, condition] if not last > until), None)
        if number is None:
            number = len(profiles)
            profiles.append([*whole_steps, (condition, np.inf)])
            for place, (condition, until) in enumerate(profiles[-1]):
                open_to[*whole_steps[:place], condition].append((until, number))
        sample[unit] = number
    return profiles, sample


def _stated(profile: list[Step], levels: StressColumns) -> list[StressStep]:
    return [
        StressStep.model_construct(at=dict(levels[condition]), until=until if until < np.inf else None)
        for condition, until in profile
    ]
