"""The columns that were given no role. Any that could change the result is refused or warned of."""

import numpy as np

from estimators.errors import AmbiguousFile, InvalidRequest
from service.files.headings import heading_words
from service.files.roles import KINDS, Roles
from service.files.table import ROW_POINTER, Column, names
from service.files.words import TOTALS, is_open_end, meaning_of, normal

_OR_IGNORE = "or leave it out with ignore_column."
_LAST_ROWS = 10


def check_leftovers(roles: Roles) -> None:
    for column in roles.free:
        _refuse_totals(column)
        _refuse_unplaced(column, roles)
    if (
        "status" not in roles
        and not roles.splits["mode"]
        and "time" in roles
        and not any(role in roles for role in (*KINDS, "removals"))
    ):
        _refuse_possible_status(roles)
    unknown = [c for c in roles.free if c.is_numeric and c.hint != "bystander" and not c.is_index]
    unknown += [c for c in roles.free if c not in unknown and {"rank", "risk"} & set(heading_words(c.heading))]
    if unknown:
        roles.cautions.add(
            "columns_ignored",
            f"The numbers in {names(unknown)} were not used. If they are counts or entry ages, "
            "give count_column or entry_column.",
        )
    for column in roles.free:
        if {"group", "subset", "temp", "temperature", "voltage", "stress"} & set(heading_words(column.heading)) and (
            len(set(column.sample) - {""}) > 1
        ):
            roles.cautions.add("groups_pooled", f"The rows differ in {column}, but were read as one sample.")


def _refuse_totals(column: Column) -> None:
    rows = column.rows[-_LAST_ROWS:]
    for row, cell in zip(rows, column.grid.column(column.index, rows), strict=True):
        if normal(text := cell.decode(errors="replace")) in TOTALS and column.sample.count(text) < 3 < len(column.rows):
            raise InvalidRequest(
                f'Row {row + 1}, {column}: "{text}" marks a summary and not a unit. Remove the row, or give last_row.',
                f"{ROW_POINTER}{row + 1}",
            )


def _refuse_unplaced(column: Column, roles: Roles) -> None:
    if not column.is_numeric:
        return
    if column.hint == "right_truncation":
        raise InvalidRequest(f"Right truncation, as in {column}, is not supported: remove it, {_OR_IGNORE}", "/file")
    if column.hint in ("start", "lower", "upper", "last_seen") and any(column.values) and "lower" not in roles:
        raise AmbiguousFile(
            f"It is unclear what {column} holds. Give entry_column if it is the age at which observation began, "
            f"lower_column and upper_column if it is one end of an interval, {_OR_IGNORE}",
            "/entry_column",
        )
    if column.hint in KINDS and column.hint not in roles and not roles.options.time_column:
        raise AmbiguousFile(
            f"It is unclear what {column} holds beside {names(list(roles.columns.values()))}. "
            f"Name its role, as with count_column or time_column, {_OR_IGNORE}",
            "/ignore_column",
        )


def _refuse_possible_status(roles: Roles) -> None:
    """Every row would be taken for a failure, so look twice for a column that says otherwise."""
    suspects = [column for column in roles.free if _may_be_status(column)]
    if len(suspects) == 1 and roles.options.failure_code:
        roles.columns["status"] = suspects[0]
        roles.free.remove(suspects[0])
    elif suspects and not np.strings.endswith(roles["time"].cells, b"+").any():
        raise AmbiguousFile(
            f"{names(suspects)} may tell failures from survivors. If so, say which value is a failure with "
            f"failure_code{' and name the column with status_column' if len(suspects) > 1 else ''}; "
            "if every row is a failure, leave it out with ignore_column.",
            "/failure_code",
        )


def _may_be_status(column: Column) -> bool:
    distinct = {cell.casefold() for cell in column.sample}
    if column.is_outcomes or any(meaning_of(c) == "right_censored" for c in distinct if len(c) > 1 or c == "s"):
        return True
    if column.hint == "bystander" or column.is_index:
        return False
    has_gaps = column.hint == "status" and any(map(is_open_end, distinct))
    return len(distinct) > 1 and (column.is_coded or has_gaps or (len(distinct) == 2 and len(column.rows) > 2))
