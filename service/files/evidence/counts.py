"""Columns that say how many units a row stands for, or how many were on test."""

import numpy as np

from estimators.mentions import option
from service.files.cells.headings import heading_words, is_summed, says
from service.files.evidence.roles import KINDS, Roles, ask
from service.files.table.column import Column

_VAGUE = ("number", "num", "units", "items", "cases", "n")
"""A "Number" may number the rows, "Units" may be hours, and "n" may be the size of the sample."""


def find_counts(roles: Roles) -> None:
    sizes = [column for column in roles.hinted("sample_size") if not column.is_empty]
    if "failures" in roles and roles.has_times:
        _find_units_at_readouts(roles, sizes)
        return
    counts = [column for column in roles.free if column.hint == "count"]
    for column in counts if "count" not in roles else ():
        if column.is_empty:
            roles.cautions.add("count_assumed", f"{column.title} is empty, so each row was taken for one unit.")
    sizes += [column for column in counts if _is_size(column)]
    if not (roles.options.sample_size or "removals" in roles):
        roles.take_one("sample_size", sizes)
    if "count" not in roles:
        roles.take_one("count", [column for column in counts if column not in sizes and _may_count(column, roles)])
    if not roles.table.has_headings and "status" in roles and "count" not in roles:
        counts = [column for column in roles.free if holds_counts(column)]
        roles.take_one("count", counts)
        if counts:
            roles.cautions.add(
                "count_assumed",
                f"The file has no headings, and {counts[0]} was taken for counts of units. If it is something else, "
                f"give {option('ignore_column')}.",
            )


def _find_units_at_readouts(roles: Roles, sizes: list[Column]) -> None:
    if not roles.options.sample_size:
        roles.take_one("sample_size", sizes or [column for column in roles.hinted("count") if not column.is_empty])
    left = [c for c in roles.free if c.is_whole and says(c.heading, "remaining") and c.hint in (None, *KINDS)]
    if "right_censored" in roles and not roles.options.right_censored_column and _counts_down(roles):
        left = [roles.columns.pop("right_censored")]
    if "sample_size" in roles or roles.options.sample_size:
        roles.set_aside(*left)
    else:
        roles.take_one("remaining", left)


def _counts_down(roles: Roles) -> bool:
    """Whether the survivors may be the same units counted again, as when they fall by each row's failures."""
    failed, left = (np.nan_to_num(roles[kind].amounts.numbers.values) for kind in ("failures", "right_censored"))
    if is_summed(roles["failures"].heading):
        failed = np.diff(failed, prepend=0)
    falls = (left[:-1] - left[1:] == failed[1:]) & (left[:-1] > 0)
    if says(roles["right_censored"].heading, "remaining") and len(falls):
        return bool(2 * falls.sum() > len(falls) or left.all())
    return bool(len(falls) > 1 and falls.all() and failed[1:].any())


def _is_size(column: Column) -> bool:
    """The same n in every row, and no smaller than their number, as in a worksheet of ranks."""
    is_constant = column.is_whole and len(set(column.values)) == 1
    return is_constant and _name(column) in _VAGUE and column.values[0] >= len(column.rows) > 2


def _may_count(column: Column, roles: Roles) -> bool:
    name = _name(column)
    if is_summed(column.heading) or column.is_empty:
        return False
    if name in ("weight", "wt"):  # or in grams
        return holds_counts(column)
    if name not in _VAGUE:
        return True
    if column.is_index and (name in ("number", "num") or len(column.values) > 4):
        return False
    is_ranked = any("rank" in heading_words(other.heading) for other in roles.free)
    counts_down = len(column.values) > 3 and set(np.diff(column.values[:100])) == {-1}
    all_differ = len(set(column.values)) == len(column.values) > 12
    if column.is_whole and (column.is_index or all_differ or counts_down or (is_ranked and set(column.values) != {1})):
        raise ask(
            f"The numbers in {column} may be serial numbers or ranks. Give {option('count_column')} if they count the "
            f"units in each row, and else {option('ignore_column')}.",
            roles.naming("count", [column]),
            roles.ignoring(column),
        )
    return column.is_numeric


def _name(column: Column) -> str:
    return " ".join(heading_words(column.heading))


def holds_counts(column: Column) -> bool:
    return column.is_whole and 1 in column.values and not (column.is_index and len(column.values) > 4)
