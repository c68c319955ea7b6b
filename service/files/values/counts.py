"""How many units each row stands for, where each row has one outcome."""

import numpy as np

from estimators.mentions import option
from estimators.types import Array, Mask
from service.files.evidence.roles import Roles
from service.files.table.column import Column
from service.files.values.amounts import Values


def units_in_rows(roles: Roles, values: Values, survived: Mask) -> Array:
    """A column such as "Number of failures" counts one kind of unit, and its 0 beside the other kind deletes none."""
    count = np.ones(len(survived))
    column = roles.columns.get("count")
    of_survivors = roles.extra.get("right_censored_count")
    if column and column.hint in ("failures", "right_censored"):
        counted = survived if column.hint == "right_censored" else ~survived
        count = _of_one_kind(column, counted, roles, values)
        if not count[~counted].any() and not counted.all() and not of_survivors:
            count[~counted] = 1
            roles.cautions.add(
                "count_assumed",
                f"{column.place(int(counted.argmin()))} counts units of another kind, so each such row was taken for "
                "one unit.",
            )
    elif column:
        count = values.counts(column)
        if survived.any() and not count[survived].any() and not of_survivors:
            roles.cautions.add(
                "rows_skipped",
                f"Every survivor has 0 in {column}, so none was read. If each row is one unit, leave that column out "
                f"with {option('ignore_column')}.",
            )
    if of_survivors:
        suspended = _of_one_kind(of_survivors, survived, roles, values)
        of_survivors.refuse(
            ~survived & (suspended > 0),
            f"counts survivors in a row of failures. If the columns of counts tell all, leave out {roles['status']} "
            f"with {option('ignore_column')}.",
            roles.ignoring(roles["status"]),
        )
        count = np.where(survived, suspended, count)
    return count


def _of_one_kind(column: Column, counted: Mask, roles: Roles, values: Values) -> Array:
    """The other rows must all have a count too, or none of them."""
    count = values.counts(column, gaps=True)
    column.refuse(counted & np.isnan(count), "is not a number.")
    count = np.nan_to_num(count)
    if count[~counted].any() and column is roles.columns.get("count") and not roles.options.count_column:
        column.refuse(
            ~counted & (count == 0),
            f"would delete its row. Give {option('count_column')} if this column counts the units in every row, or "
            f"{option('ignore_column')} if each row is one unit.",
            roles.naming("count", [column]),
            roles.ignoring(column),
        )
    return count
