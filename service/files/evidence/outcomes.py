"""Columns that say how a unit failed. To pick or divide rows by one would drop the time that the others survived."""

from estimators.errors import InvalidRequest
from estimators.mentions import option, route
from service.files.cells.headings import meaning_of_one
from service.files.cells.words import meaning_of, names_no_mode
from service.files.evidence.roles import Roles
from service.files.table.column import Column

OTHER_HEADING = 'If its values are separate tests, give the column a heading such as "Group".'


def holds_modes(column: Column, roles: Roles) -> bool:
    """Not so where every survivor names a mode too, for then each mode had a test of its own."""
    if "failures" in roles and "sample_size" in roles:  # each row gives its own survivors
        return False
    unnamed = list(map(names_no_mode, column.sample))
    status = roles.columns.get("status")
    if column.hint == "mode" or column in roles.splits["mode"].values():
        return any(unnamed) or not _lists_survivors(roles, column)
    if status is None or status is column or column.is_numeric or column.is_outcomes or all(unnamed):
        return False
    with_one = {cell for cell, is_unnamed in zip(status.sample, unnamed, strict=True) if not is_unnamed}
    without = {cell for cell, is_unnamed in zip(status.sample, unnamed, strict=True) if is_unnamed}
    return bool(without) and with_one.isdisjoint(without) and "right_censored" not in map(meaning_of, with_one)


def _holds_status(column: Column) -> bool:
    """Letters such as F and R may as well name the front and the rear, so the heading must agree."""
    if column.is_binary:
        return column.hint == "status" or bool(meaning_of_one(column.heading, is_truth=True))
    return column.is_outcomes and (column.hint == "status" or min(map(len, column.stated)) > 1)


def _lists_survivors(roles: Roles, modes: Column) -> bool:
    status = roles.columns.get("status", modes)
    is_marked = "time" in roles and any(cell.endswith("+") for cell in roles["time"].sample)
    is_counted = roles.has_any("right_censored", "removals")
    return is_marked or is_counted or (status is not modes and len({cell.casefold() for cell in status.sample}) > 1)


def refuse_outcomes_as_groups(roles: Roles) -> None:
    for split in ("group", "stress"):
        for column in roles.splits[split].values():
            if _holds_status(column):
                raise InvalidRequest(
                    f"{column.title} tells failures from survivors, which are no groups: both belong to one sample. "
                    f"Name another column with {option(f'{split}_column')}. {OTHER_HEADING}",
                    f"/{split}_column",
                )
            if holds_modes(column, roles):
                raise InvalidRequest(
                    f"{column.title} holds failure modes, which are no groups: a unit that failed by one had survived "
                    f"the others until then. Give it to {route('/v1/modes')} as {option('mode_column')}, and not as "
                    f"{option(f'{split}_column')}. {OTHER_HEADING}",
                    f"/{split}_column",
                )
