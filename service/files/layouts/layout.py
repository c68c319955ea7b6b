"""What a layout is given, and what it yields."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from estimators.lifedata.observations import InService
from estimators.mentions import option
from estimators.types import Array, Index, Json, Mask
from service.files.evidence.roles import Roles
from service.files.report import LayoutName
from service.files.values.amounts import Values
from service.files.values.counts import units_in_rows
from service.files.values.status import DatedStatus, Status


@dataclass(frozen=True)
class Units:
    """As in `Observations`, with the row of the table that each came from."""

    lower: Array
    upper: Array
    count: Array
    row: Index
    removals: Array | None = None
    retired: Mask | None = None
    """The survivors that the file marks as taken out of service."""
    in_service: InService | None = None

    @classmethod
    def counted(cls, lower: Array, upper: Array, count: Array, are_retired: bool = False) -> "Units":
        """From an entry for each row of the table, of which those that count no one are left out."""
        rows = np.flatnonzero(count)
        return cls(
            lower[rows], upper[rows], count[rows], rows, retired=np.full(len(rows), True) if are_retired else None
        )

    @classmethod
    def joined(cls, parts: list["Units"]) -> "Units":
        lower, upper, count, row = (
            np.concatenate([getattr(part, name) for part in parts]) for name in ("lower", "upper", "count", "row")
        )
        if all(part.retired is None for part in parts):
            return cls(lower, upper, count, row)
        retired = [np.full(len(part.row), False) if part.retired is None else part.retired for part in parts]
        return cls(lower, upper, count, row, retired=np.concatenate(retired))


@dataclass(frozen=True)
class Purpose:
    """What the analysis says that bears on how its file is read."""

    warranty: float = np.inf
    takes_shipments: bool = False
    """Whether it has a use for units that are not yet in service."""
    has_steps: bool = False
    """Whether it states a profile of stress, so that the rows may be its steps even with no column of stress."""
    most_groups: float = np.inf
    most_modes: float = np.inf
    longest_label: float = np.inf
    """Of a group or a mode, in characters."""


A_FIT = Purpose()


@dataclass(frozen=True)
class Sheet:
    roles: Roles
    values: Values
    status: Status | DatedStatus | None
    purpose: Purpose = A_FIT
    choices: Json = field(default_factory=dict)
    """The fields of `ReadAs` that only the layout knows."""

    def a_unit_a_row(self, lower: Array, upper: Array) -> Units:
        """Or as many as its count says."""
        return Units(lower, upper, units_in_rows(self.roles, self.values, np.isposinf(upper)), np.arange(len(lower)))

    def ends_by_status(self, time: Array) -> tuple[Array, Array]:
        assert self.status
        self.status.column.refuse(
            self.status.means("interval"),
            f"needs two times. Name them with {option('lower_column')} and {option('upper_column')}.",
        )
        return ends(time, self.status.means("right_censored"), self.status.means("left_censored"))


@dataclass(frozen=True)
class Layout:
    form: str
    nearest: LayoutName
    """What `read_as.layout` calls it, since that list cannot grow."""
    roles: set[str]
    """All that it can use."""
    applies: Callable[[Roles], bool]
    read: Callable[[Sheet], Units]


def ends(time: Array, right: Mask | bool, left: Mask | bool = False) -> tuple[Array, Array]:
    return np.where(left, -np.inf, time), np.where(right, np.inf, time)
