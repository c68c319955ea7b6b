"""Columns that put the rows into groups, stress levels or failure modes, whatever their headings."""

from collections.abc import Iterable

from estimators.mentions import option, route
from service.files.cells.headings import says
from service.files.cells.words import is_open_end, label_of, names_no_mode
from service.files.evidence.roles import Roles, Rule, proposes
from service.files.evidence.status import is_status_from_modes
from service.files.reading import ANALYSIS_OF, Split
from service.files.report import Pooled, listed, quoted
from service.files.table.column import Column

_PURPOSES = {"group": "compare the groups", "stress": "fit life against the stress", "mode": "fit each failure mode"}
_MOST_LEVELS = 50
_SHOWN_LEVELS = 20


def only_divider(split: Split) -> Rule:
    """The rule for an analysis that needs such a column."""

    @proposes(split, "the analysis needs such a column, and it alone divides the rows in that way")
    def divider(roles: Roles) -> list[Column]:
        if roles.splits[split] or (split == "group" and roles.splits["stress"]):
            return []
        splits = {column: _split_by(column, roles) for column in roles.free}
        causes = [column for column in roles.free if column.hint == "mode" or splits[column] == "mode"]
        candidates = [column for column in roles.free if splits[column] and column not in causes]
        if split == "stress":
            candidates = [column for column in candidates if column.is_quantity]
        elif split == "mode":
            candidates = causes or candidates
        if not candidates:
            raise roles.asking_for(split)
        return candidates

    return divider


def pooled_columns(roles: Roles, besides: Iterable[Column] = ()) -> list[Pooled]:
    """Those that divide the rows but were not used to, each with the analysis that would use it."""
    status_has_modes = is_status_from_modes(roles) or ("status" in roles and len(roles.options.failure_code) > 1)
    unused_modes = [roles["status"]] if status_has_modes and not roles.splits["mode"] else []
    pooled = []
    advice = []
    served = {column.index for column in besides}
    for column in unused_modes + roles.free:
        if column.index not in served and (split := _split_by(column, roles)):
            analysis = ANALYSIS_OF[split]
            levels = _levels(column, are_modes=split == "mode")
            name = roles.table.name_of(column)
            given_as = f"{split}_column"
            pooled.append(Pooled(column=name, option=given_as, analysis=analysis, values=levels[:_SHOWN_LEVELS]))
            advice.append(
                f"To {_PURPOSES[split]} in {column} ({_some_of(levels, column)}), "
                f"give it as {option(given_as)} to {route(f'/v1/{analysis}')}."
            )
    if pooled:
        columns = listed(quoted(each.column) for each in pooled)
        roles.cautions.add(
            "groups_pooled", f"The rows differ in {columns}, but were read as one sample. {' '.join(advice[:3])}"
        )
    return pooled


def _some_of(levels: list[str], column: Column) -> str:
    """A long column's levels come from a sample of its rows, so the rest cannot be counted."""
    if len(levels) > 3 and len(column.sample_of(column.rows)) < len(column.rows):
        return f"{', '.join(map(quoted, levels[:3]))} and others"
    return listed(map(quoted, levels), 3)


def _split_by(column: Column, roles: Roles) -> Split | None:
    is_daily = column.is_dated and not (column.is_monthly and column.repeats)
    if is_daily or column.is_outcomes or column.is_clock or column.hint in ("count", "sample_size"):
        return None
    cells = column.sample_of(column.rows)
    stated = [cell for cell in cells if not is_open_end(cell)]
    if column is roles.columns.get("status"):
        return "mode" if len(_levels(column, are_modes=True)) > 1 else None
    if column.hint == "mode" or (not column.is_numeric and _only_failures_have(cells, roles)):
        modes = _levels(column, are_modes=True)
        return "mode" if len(modes) > 1 and (column.hint == "mode" or 2 * len(modes) <= len(stated)) else None
    levels = len(_levels(column))
    is_stress = says(column.heading, "stress") and column.is_quantity
    is_group = says(column.heading, "group", "stress")
    # Notes are mostly blank. A label may also stand once, above its rows.
    repeats = 2 * levels <= len(stated) and 2 * len(stated) > len(cells) and levels <= _MOST_LEVELS
    heads_rows = 2 * levels <= len(cells) and len(stated) == levels and column.is_filled_down
    if levels < 2 or not (is_stress or repeats or (is_group and levels < len(cells)) or heads_rows):
        return None
    return "stress" if is_stress or (column.is_quantity and not is_group and not column.numbers_groups) else "group"


def _only_failures_have(cells: list[str], roles: Roles) -> bool:
    if "status" not in roles or not any(map(is_open_end, cells)):
        return False
    statuses = roles["status"].sample_of(roles.table.rows)
    with_one = {status for status, cell in zip(statuses, cells, strict=True) if not is_open_end(cell)}
    return with_one.isdisjoint(status for status, cell in zip(statuses, cells, strict=True) if is_open_end(cell))


def _levels(column: Column, are_modes: bool = False) -> list[str]:
    levels: dict[str | float, str] = {}
    for cell in column.sample_of(column.rows):
        if not (names_no_mode(cell) if are_modes else is_open_end(cell)):
            levels.setdefault(label_of(cell).removesuffix(".0"), cell)
    return list(levels.values())
