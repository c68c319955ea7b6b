"""Tables that sum up many units in each row, and would pass for a list of failure times."""

import re
from itertools import pairwise

import numpy as np

from estimators.errors import InvalidRequest
from estimators.mentions import option
from service.files.cells.headings import heading_words, says
from service.files.evidence.roles import Roles, ask
from service.files.table.column import Column

_RANGE = re.compile(r"[(\[]?(\d[\d,.]*) ?(?:-|–|—|~|to|bis|à|a) ?<?(\d[\d,.]*)[)\]]? ?[^\W\d]*")
_SHARE = re.compile(r"(?i)%|percent|pct|fraction|proportion")
_SURVIVAL = re.compile(r"[FRS] ?\(t\)|(?i:(un)?reliability)")
_EVEN = 0.25
"""How far the steps between plotting positions differ, as a share of a step, once they are rounded."""


def refuse_ranges(roles: Roles) -> None:
    for column in () if roles.has_times else filter(_holds_ranges, roles.free):
        raise InvalidRequest(
            f"{column.title} holds ranges. Put their ends in two columns, headed Start and End, or leave it out with "
            f"{option('ignore_column')} if they are not the ages.",
            "/file",
            [roles.ignoring(column)],
        )


def refuse_curves(roles: Roles) -> None:
    """Beside times that would all be taken for failures. In a worksheet of ranks, each row is one even step."""
    for column in roles.free:
        steps = np.diff(sorted(column.values)) if column.is_quantity else ()
        if not column.is_numeric and all(cell.endswith("%") for cell in column.stated):
            steps = np.diff(sorted(float(number) for number in re.findall(r"\d+\.?\d*", " ".join(column.stated))))
        if len(steps) < 2 or len(column.rows) > len(column.sample) or "rank" in heading_words(column.heading):
            continue
        is_even = np.ptp(steps) <= _EVEN * np.mean(steps)
        if _is_share(column) and not is_even:
            raise InvalidRequest(
                f"{column.title} gives shares of the units, but bounds need their numbers. Give a column of failures "
                f"and a sample size, or leave it out with {option('ignore_column')} if each row is one failure.",
                "/file",
                [roles.ignoring(column)],
            )
        if column.is_whole and says(column.heading, "remaining") and column.hint is None and set(steps) - {0, 1}:
            raise ask(
                f"{column.title} may count the units that still worked at each time. If so, give "
                f"{option('remaining_column')}, and if each row is one failure, {option('ignore_column')}.",
                roles.naming("remaining", [column]),
                roles.ignoring(column),
            )


def _holds_ranges(column: Column) -> bool:
    """Unlike serial numbers such as 12-345, each begins where the one above it ends."""
    if column.is_numeric or column.hint == "bystander":
        return False
    found = filter(None, map(_RANGE.fullmatch, column.stated))
    ends = [[int(re.sub(r"\D", "", end)) for end in match.groups()] for match in found]
    joined = sum(above[0] < above[1] and below[0] - above[1] in (0, 1) for above, below in pairwise(ends))
    return joined > 0 and 2 * (joined + 1) > len(column.stated)


def _is_share(column: Column) -> bool:
    is_part = _SHARE.search(column.heading) or column.stated[0].endswith("%")
    is_outcome = says(column.heading, "failed", "survived", "remaining", "cumulative")
    return bool(_SURVIVAL.match(column.heading) or (is_part and is_outcome))
