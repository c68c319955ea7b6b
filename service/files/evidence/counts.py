"""Columns that say how many units a row stands for, how many were on test, or how many were left."""

import numpy as np

from estimators.analyses.replies import Caution
from estimators.mentions import option
from service.files.cells.headings import heading_words, is_summed, says
from service.files.evidence.roles import KINDS, UNUSED, Proposal, Roles, ask, proposes
from service.files.table.column import Column

_VAGUE = ("number", "num", "units", "items", "cases", "n")
"""A "Number" may number the rows, "Units" may be hours, and "n" may be the size of the sample."""
_COUNTS_DOWN = "it falls by each row's failures, so it counts the same survivors again"


@proposes("sample_size", "its heading says how many units were on test")
def sample_size_by_heading(roles: Roles) -> list[Column]:
    if roles.options.sample_size or "removals" in roles:
        return []
    constant = [column for column in roles.free if column.hint == "count" and _is_size(column)]
    return _headed_sizes(roles) + constant


@proposes("count", "its heading says that it counts units")
def count_by_heading(roles: Roles) -> list[Column]:
    headed = [column for column in roles.free if column.hint == "count" and not _is_size(column)]
    return [column for column in headed if _may_count(column, roles)]


def _count_assumed(column: Column) -> Caution:
    return Caution(
        code="count_assumed",
        message=f"The file has no headings, and {column} was taken for counts of units. "
        f"If it is something else, give {option('ignore_column')}.",
    )


@proposes("count", "it holds whole numbers, some of them 1, beside a status", _count_assumed)
def count_without_heading(roles: Roles) -> list[Column]:
    if roles.table.has_headings or "status" not in roles:
        return []
    return [column for column in roles.free if holds_counts(column)]


def warn_of_empty_counts(roles: Roles) -> None:
    if "count" in roles:
        return
    for column in roles.free:
        if column.hint == "count" and column.is_empty:
            roles.cautions.add("count_assumed", f"{column.title} is empty, so each row was taken for one unit.")


@proposes("sample_size", "it counts units, beside the number that failed at each readout")
def units_at_readouts(roles: Roles) -> list[Column]:
    return [] if roles.options.sample_size else _readout_sizes(roles)


def units_remaining(roles: Roles) -> list[Proposal]:
    if has_countdown(roles):
        return []
    counted = [column for column in roles.free if column.is_whole and column.hint in (None, *KINDS)]
    headed = [column for column in counted if says(column.heading, "remaining")]
    role = UNUSED if _has_sample_size(roles) else "remaining"
    return [Proposal(role, headed, "its heading says that it counts the units that still worked")]


def tally_of_survivors(roles: Roles, candidates: list[Column], failures: Column | None, reason: str) -> list[Proposal]:
    """Beside a tally of failures, they are either the units taken off test in each row, or all that still worked."""
    if "right_censored" in roles:
        return []
    if not (failures and len(candidates) == 1 and _counts_down(candidates[0], failures)):
        return [Proposal("right_censored", candidates, reason)]
    needed = [] if _has_sample_size(roles) else candidates
    return [Proposal("remaining", needed, _COUNTS_DOWN), Proposal(UNUSED, candidates, _COUNTS_DOWN)]


def has_countdown(roles: Roles) -> bool:
    return any(decision.reason == _COUNTS_DOWN for decision in roles.decisions)


def _has_sample_size(roles: Roles) -> bool:
    """With it, the units that remain at each readout follow from the failures."""
    return bool("sample_size" in roles or roles.options.sample_size or _readout_sizes(roles))


def _readout_sizes(roles: Roles) -> list[Column]:
    return _headed_sizes(roles) or [column for column in roles.hinted("count") if not column.is_empty]


def _headed_sizes(roles: Roles) -> list[Column]:
    return [column for column in roles.hinted("sample_size") if not column.is_empty]


def _counts_down(survivors: Column, failures: Column) -> bool:
    """Whether the survivors may be the same units counted again, as when they fall by each row's failures."""
    failed = np.nan_to_num(failures.amounts.numbers.values)
    working = np.nan_to_num(survivors.amounts.numbers.values)
    if is_summed(failures.heading):
        failed = np.diff(failed, prepend=0)
    falls = (working[:-1] - working[1:] == failed[1:]) & (working[:-1] > 0)
    if says(survivors.heading, "remaining") and len(falls):
        return bool(2 * falls.sum() > len(falls) or working.all())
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
