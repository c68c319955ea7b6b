"""Columns that put the rows into groups, stress levels or failure modes, whatever their headings."""

from estimators.mentions import option, route
from service.files.cells.headings import says
from service.files.cells.words import is_open_end, label_of, meaning_of
from service.files.evidence.roles import Roles, ask
from service.files.reading import Split
from service.files.report import Pooled, listed, quoted
from service.files.table.column import Column, names

_ANALYSES: dict[Split, tuple[str, str]] = {
    "group": ("groups", "compare the groups"),
    "stress": ("regressions", "fit life against the stress"),
    "mode": ("modes", "fit each failure mode"),
}
_MOST_LEVELS = 50
_SHOWN_LEVELS = 20


def find_split(roles: Roles, split: Split) -> None:
    """For an analysis that needs such a column, where none is named and exactly one plainly is one."""
    if roles.splits[split] or (split == "group" and roles.splits["stress"]):
        return
    splits = {column: _split_by(column, roles) for column in roles.free}
    causes = [column for column in roles.free if column.hint == "mode" or splits[column] == "mode"]
    others = [c for c in roles.free if splits[c] and c not in causes and (split != "stress" or c.is_quantity)]
    candidates = (causes or others) if split == "mode" else others
    if len(candidates) != 1:
        problem = f"Any of {names(candidates)} could be" if candidates else "No column is plainly"
        raise ask(
            f"{problem} the {split} column. Name it with {option(f'{split}_column')}.",
            roles.naming(split, candidates or roles.free),
        )
    roles.splits[split] = {candidates[0].name: candidates[0]}
    roles.set_aside(candidates[0])


def pooled_columns(roles: Roles) -> list[Pooled]:
    """Those that divide the rows but were not used to, each with the analysis that would use it."""
    is_implied = roles.status_from == "modes" and not roles.splits["mode"]
    is_implied = is_implied or ("status" in roles and len(roles.options.failure_code) > 1 and not roles.splits["mode"])
    pooled, advice = [], []
    for column in [*([roles["status"]] if is_implied else []), *roles.free]:
        if split := _split_by(column, roles):
            analysis, purpose = _ANALYSES[split]
            levels, given_as = _levels(column, split == "mode"), f"{split}_column"
            name = roles.table.name_of(column)
            pooled.append(Pooled(column=name, option=given_as, analysis=analysis, values=levels[:_SHOWN_LEVELS]))
            advice.append(
                f"To {purpose} in {column} ({listed(map(quoted, levels), 3)}), "
                f"give it as {option(given_as)} to {route(f'/v1/{analysis}')}."
            )
    if pooled:
        columns = listed(quoted(each.column) for each in pooled)
        roles.cautions.add(
            "groups_pooled", f"The rows differ in {columns}, but were read as one sample. {' '.join(advice[:3])}"
        )
    return pooled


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
    is_stress, is_group = says(column.heading, "stress") and column.is_quantity, says(column.heading, "group", "stress")
    # Notes are mostly blank. A label may also stand once, above its rows.
    repeats = 2 * levels <= len(stated) and 2 * len(stated) > len(cells) and levels <= _MOST_LEVELS
    heads_rows = 2 * levels <= len(cells) and len(stated) == levels and column.filled_down is not column.levels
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
        is_survivor = are_modes and (cell in ("0", "S") or (len(cell) > 1 and meaning_of(cell) == "right_censored"))
        if not (is_open_end(cell) or is_survivor):
            levels.setdefault(label_of(cell).removesuffix(".0"), cell)
    return list(levels.values())
