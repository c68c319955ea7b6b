"""Rows that are not lives, but the repairs, readings or steps of the same units. Fitted as lives, they give a plausible
and wrong answer, so a rule for each kind names the analysis that takes it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from estimators.errors import Remedy
from estimators.lifedata.levels import combinations
from estimators.mentions import option, route
from estimators.types import Index, Mask
from service.files.cells.headings import heading_words, is_summed, is_timed, says
from service.files.cells.words import unit_named
from service.files.evidence.roles import Roles, ask, proposes
from service.files.table.column import Column, names

_LOOKED_AT = 20_000  # cells, to see whether a column repeats before all of it is sorted
_STEPS = "steps of the same units (which need the ages at the start and the stop of each step)"
_WORK_ORDER = re.compile(r"\b(work ?order|wo)\b")
_LEAST_READINGS = 5
_DRIFT = 0.4  # a correlation with time, which must also be twice its standard error
PLAIN_SHARE = 0.25  # of the failures. Fewer repeats are more likely a list of lives with some duplicates


def unit_columns(roles: Roles) -> list[Column]:
    """The free columns whose headings say that they name units, and not work orders, lots or kinds of unit."""
    named = [
        column
        for column in roles.free
        if says(column.heading, "unit_name", "bare_name")
        and column.hint in (None, "bystander")
        and not says(column.heading, "not_a_unit", "kind", "money", "other", "stress", "time", "status", "meter")
        and (says(column.heading, "unit_name") or not says(column.heading, "group", "failed"))
        and column.stated
        and not column.is_dated
        and not all(map(unit_named, column.stated))
    ]
    return [column for column in named if says(column.heading, "unit_name")] or named


def work_order_columns(roles: Roles) -> list[Column]:
    return [column for column in roles.free if _WORK_ORDER.search(" ".join(heading_words(column.heading)))]


@proposes("id", "its heading says that it names the units")
def id_by_heading(roles: Roles) -> list[Column]:
    """For any kind of data with several rows for each unit. Of columns that tell the units apart alike, as a tag and a
    name do, the first serves."""
    columns = unit_columns(roles)
    return [
        column
        for column in columns
        if column is columns[0] or not np.array_equal(column.levels.which, columns[0].levels.which)
    ]


@dataclass(frozen=True)
class Repeats:
    """A table that was taken for lives, as a rule sees it."""

    roles: Roles
    failed: Mask
    """By row: whether it was read as a failure."""

    @cached_property
    def column(self) -> Column | None:
        """One that names units, and some of them twice."""
        candidates = [self.roles["id"]] if "id" in self.roles else unit_columns(self.roles)
        return next(filter(_has_repeats, candidates), None)

    @cached_property
    def unit(self) -> Index:
        """Which unit each row belongs to. A row with no name is a unit of its own."""
        assert self.column
        return np.where(self.column.missing, -1 - np.arange(len(self.failed)), self.column.levels.which)

    def again(self, rows: Mask, *alike_in: Column) -> int:
        """How many of these rows have the unit of an earlier one, and its cells in these columns."""
        if not rows.any():
            return 0
        first, _ = combinations([self.unit[rows], *(column.cells[rows] for column in alike_in)])
        return int(rows.sum()) - len(first)

    @property
    def dividers(self) -> list[Column]:
        """The columns within each of whose levels the units may be numbered afresh."""
        stated = [column for columns in self.roles.splits.values() for column in columns.values()]
        headed = [column for column in self.roles.free if says(column.heading, "group", "stress", "mode")]
        return [column for column in (*stated, *headed) if column is not self.column]


class Resemblance(NamedTuple):
    evidence: str
    """A clause, such as 'Column "Asset" names some units on several rows'."""
    kind: str
    """What the rows may then be, such as "repairs of the same systems"."""
    route: str
    is_plain: bool = False
    """Whether they cannot well be lives. The file is then refused, unless the caller insists."""


def steps_by_unit(repeats: Repeats) -> Resemblance | None:
    """A unit survives a row and goes on in a later one, at another stress. Only a regression joins such rows, and only
    where they give each step's start and stop as ages."""
    roles = repeats.roles
    stresses = [*roles.splits["stress"].values()] or [each for each in roles.free if says(each.heading, "stress")]
    if repeats.column is None or not stresses:
        return None
    rows = np.argsort(repeats.unit, kind="stable")
    is_same_unit = np.diff(repeats.unit[rows]) == 0
    earlier, later = rows[:-1][is_same_unit], rows[1:][is_same_unit]
    if repeats.failed[earlier].any() or not any((each.cells[earlier] != each.cells[later]).any() for each in stresses):
        return None
    for start, stop in (("entry", "time"), ("start", "end"), ("lower", "upper")):
        if start in roles and stop in roles and (roles[start].cells[later] == roles[stop].cells[earlier]).all():
            evidence = f"By {repeats.column}, some units start a row at another stress as they stop the last"
            return Resemblance(evidence, _STEPS, "/v1/regressions", start == "start" and bool(roles.splits["stress"]))
    # Units may be numbered afresh in each oven. But unless they fail in one oven only, some number then fails twice.
    if len(np.unique(stresses[0].cells[repeats.failed])) < 2:
        return None
    evidence = f"By {repeats.column}, some units survive one stress and then appear at another"
    return Resemblance(evidence, _STEPS, "/v1/regressions")


def readings_of_wear(repeats: Repeats) -> Resemblance | None:
    """Every row seems a failure, and columns that were not read drift with the time: one where the times come again, or
    several side by side. That is plain where the same units come again too, or where the rows start at time 0."""
    roles = repeats.roles
    time = roles.columns.get("time")
    if time is None or "status" in roles or len(repeats.failed) < _LEAST_READINGS or not repeats.failed.all():
        return None
    drifting = [column for column in roles.free if _drifts_with(time, column)]
    if not (drifting if time.repeats or repeats.column else drifting[2:]):
        return None
    is_plain = bool(time.repeats and repeats.column and not repeats.again(repeats.failed, time, *repeats.dividers))
    is_plain = is_plain or min(time.values, default=None) == 0
    evidence = f"Nothing marks a failure, and the numbers in {names(drifting)} drift with {time}"
    return Resemblance(evidence, "readings of wear", "/v1/degradations", is_plain)


def _drifts_with(time: Column, column: Column) -> bool:
    """A cost, a count, a clock or a stress may do so too, and is no wear."""
    is_something_else = says(column.heading, "money", "identifier", "count", "time") or is_timed(column.heading)
    if not column.is_numeric or is_something_else or column.is_index or column.is_dated:
        return False
    if column.repeats and (column.is_coded or says(column.heading, "stress", "group")):
        return False
    pairs = np.array([each.amounts.numbers.values[:_LOOKED_AT] for each in (time, column)])
    pairs = pairs[:, np.isfinite(pairs).all(axis=0)]
    if pairs.shape[1] < _LEAST_READINGS or not np.ptp(pairs, axis=1).all():
        return False
    correlation = abs(np.corrcoef(pairs / np.abs(pairs).max(axis=1, keepdims=True))[0, 1])
    return bool(correlation > max(_DRIFT, 2 / np.sqrt(pairs.shape[1])))


def repairs_by_unit(repeats: Repeats) -> Resemblance | None:
    """A unit fails more than once. That is plain where its ages all run from one installation, or each row is a
    work order that gives no life."""
    roles = repeats.roles
    if repeats.column is None or not repeats.again(repeats.failed, *repeats.dividers):
        return None
    is_plain = False
    if "start" in roles and "end" in roles and roles["start"].is_dated:
        same_life = [roles["start"], *repeats.dividers]
        later = repeats.again(repeats.failed, *same_life) - repeats.again(repeats.failed, *same_life, roles["end"])
        is_plain = later > max(1, PLAIN_SHARE * repeats.failed.sum())
    evidence = f"By {repeats.column}, some units fail more than once"
    is_plain = is_plain or _are_work_orders(repeats)
    return Resemblance(evidence, "repairs of the same systems", "/v1/repairs", is_plain)


def _are_work_orders(repeats: Repeats) -> bool:
    """An order may give the life of the part that it replaced. Not so where its dates are those of the work itself, or
    its hours are a meter that only rises."""
    roles = repeats.roles
    later = repeats.again(repeats.failed, *repeats.dividers)
    if not work_order_columns(roles) or later <= max(3, PLAIN_SHARE * repeats.failed.sum()):
        return False
    if "start" in roles and "end" in roles and roles["start"].is_dated:
        are_renewals = np.isin(roles["start"].cells, roles["end"].cells).mean() > PLAIN_SHARE
        return "start" in heading_words(roles["start"].heading) and not are_renewals
    if "time" not in roles:
        return False
    times = roles["time"].amounts.numbers.values
    rows = np.argsort(repeats.unit, kind="stable")
    rises = np.diff(times[rows])[np.diff(repeats.unit[rows]) == 0] > 0
    is_sorted = (np.diff(times) >= 0).all()
    return bool(rises.all() and not is_sorted)


def repairs_by_heading(repeats: Repeats) -> Resemblance | None:
    """Times between failures, or the running clock of a growth test."""
    time = repeats.roles.columns.get("time") or repeats.roles.columns.get("failures")
    if time is None or len(repeats.failed) < 3:
        return None
    if says(time.heading, "between"):
        return Resemblance(f"{time.title} holds times between failures", "repairs of the same systems", "/v1/repairs")
    is_a_clock = is_summed(time.heading) and (np.diff(time.amounts.numbers.values) >= 0).all()
    if is_a_clock and repeats.failed[:-1].all() and not unit_columns(repeats.roles):
        evidence = f"{time.title} is cumulative, and only rises"
        return Resemblance(evidence, "the failures of one system in a growth test", "/v1/repairs")
    return None


RULES: list[Callable[[Repeats], Resemblance | None]] = [
    steps_by_unit,
    readings_of_wear,
    repairs_by_unit,
    repairs_by_heading,
]
"""The first that finds a resemblance is heeded, so the more particular come first."""


def recognise_other_data(roles: Roles, failed: Mask) -> None:
    """`failed` marks the rows that were read as failures."""
    roles.cautions.note_use("each_row")
    if roles.options.each_row:
        return
    repeats = Repeats(roles, failed)
    found = next(filter(None, (rule(repeats) for rule in RULES)), None)
    if found is None:
        return
    advice = (
        f"{route(found.route)} analyses those. If each row is a life of its own, give {option('each_row', 'life')}."
    )
    if found.is_plain:
        raise ask(
            f"{found.evidence}, so the rows are {found.kind}, and not lives. {advice}", Remedy("each_row", ["life"])
        )
    roles.cautions.add("repeated_units", f"{found.evidence}, so the rows may be {found.kind}, and not lives. {advice}")


def _has_repeats(column: Column) -> bool:
    cells = column.grid.column(column.index, column.rows[:_LOOKED_AT])
    cells = cells[cells != b""]
    return len(np.unique(cells)) < len(cells)
