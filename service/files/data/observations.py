"""The units as the estimators take them, each pointing at its row."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from estimators.errors import InvalidRequest, LifetestError
from estimators.lifedata.observations import Observations
from estimators.types import Index
from service.files.layouts.layout import Sheet, Units
from service.files.table.column import ROW_POINTER


def observations_of(units: Units, sheet: Sheet) -> Observations:
    roles = sheet.roles
    if not units.count.any():
        raise InvalidRequest("The file holds no units: it has no times, or every count is 0.", "/file")
    entry = np.zeros(len(units.row))
    if "entry" in roles:
        ages = sheet.values.times(roles["entry"], gaps=True, infinite=True)
        from_new = np.isnan(ages) | np.isneginf(ages)
        roles["entry"].refuse(~from_new & ((ages < 0) | np.isinf(ages)), "is not an age at entry, which runs from 0.")
        if np.isnan(ages).any():
            place = roles["entry"].place(int(np.isnan(ages).argmax()))
            roles.cautions.add("entry_assumed", f"{place}, like any other missing entry age, was taken for 0.")
        entry = np.where(from_new, 0, ages)[units.row]
    rows = roles.table.row_numbers[units.row]
    with naming_rows():
        return Observations(
            units.lower,
            units.upper,
            units.count,
            entry,
            pointer=partial(_row_pointer, rows),
            in_service=units.in_service,
        )


def _row_pointer(rows: Index, at: int) -> str:
    return f"{ROW_POINTER}{rows[at]}"


@contextmanager
def naming_rows() -> Iterator[None]:
    """The estimators point at the row that they refuse, and this puts its number into their words too."""
    try:
        yield
    except LifetestError as error:
        if not (error.pointer or "").startswith(ROW_POINTER):
            raise
        row = str(error.pointer).removeprefix(ROW_POINTER)
        raise type(error)(f"Row {row}: {error.marked}", error.pointer) from None
