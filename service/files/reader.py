"""From the bytes of a file to observations, with an account of how they were read."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from estimators.analyses.replies import Caution
from estimators.errors import InvalidRequest, LifetestError
from estimators.lifedata.observations import Observations
from estimators.lifedata.schemes.progressive import ProgressiveType2
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.types import MAX_COUNT, Array
from service.files.layouts import Units, layout_of, read_units
from service.files.leftovers import check_leftovers
from service.files.lists import upright
from service.files.options import FileOptions
from service.files.report import Cautions, Layout, ReadAs, listed, quoted
from service.files.roles import Roles
from service.files.status import Status
from service.files.table import ROW_POINTER, Column, find_table
from service.files.text import text_grid
from service.files.values import Values
from service.files.workbook import is_workbook, workbook_grid

_NO_OPTIONS = FileOptions()


@dataclass(frozen=True)
class Reading:
    observations: Observations
    scheme: ProgressiveType2 | None
    read_as: ReadAs
    warnings: list[Caution]


def read_file(content: bytes, options: FileOptions = _NO_OPTIONS, limits: Limits = DEFAULT_LIMITS) -> Reading:
    cautions = Cautions()
    grid = (workbook_grid if is_workbook(content) else text_grid)(content, options, limits, cautions)
    table = find_table(upright(grid, cautions), options, limits, cautions)
    roles = Roles(table, options, cautions)
    check_leftovers(roles)
    layout = layout_of(roles)
    status = Status(roles["status"], table.titles, options, cautions) if "status" in roles else None
    if not status and (options.failure_code or options.right_censored_code or options.left_censored_code):
        cautions.add("codes_unused", "Codes were given, but no status column was found. Name it with status_column.")
    numeric = [column for role, column in _used(roles).items() if role != "status"]
    values = Values(table, numeric, options.decimal, cautions)
    units = read_units(layout, roles, values, status)
    read_as = _read_as(layout, roles, values, status)
    return Reading(_observations(units, roles, values), _scheme(units.removals), read_as, list(cautions))


@contextmanager
def naming_rows() -> Iterator[None]:
    """The estimators point at the row that they refuse, and this puts its number into their words too."""
    try:
        yield
    except LifetestError as error:
        if not (error.pointer or "").startswith(ROW_POINTER):
            raise
        row = str(error.pointer).removeprefix(ROW_POINTER)
        raise type(error)(f"Row {row}: {error.detail}", error.pointer) from None


def _used(roles: Roles) -> dict[str, Column]:
    counts = {f"{kind}_count": column for kind, column in roles.kind_counts.items()}
    used = {str(role): column for role, column in roles.columns.items()} | counts
    return dict(sorted(used.items(), key=lambda item: item[1].index))


def _observations(units: Units, roles: Roles, values: Values) -> Observations:
    if not units.count.any():
        raise InvalidRequest("The file holds no units: it has no times, or every count is 0.", "/file")
    entry = np.zeros(len(units.row))
    if "entry" in roles:
        ages = values.times(roles["entry"], gaps=True, infinite=True)
        from_new = np.isnan(ages) | np.isneginf(ages)
        roles["entry"].refuse(~from_new & ((ages < 0) | np.isinf(ages)), "is not an age at entry, which runs from 0.")
        if np.isnan(ages).any():
            place = roles["entry"].place(int(np.isnan(ages).argmax()))
            roles.cautions.add("entry_assumed", f"{place}, like any other missing entry age, was taken for 0.")
        entry = np.where(from_new, 0, ages)[units.row]
    rows = roles.table.rows[units.row] + 1
    with naming_rows():
        return Observations(units.lower, units.upper, units.count, entry, pointer=lambda at: f"{ROW_POINTER}{rows[at]}")


def _scheme(removals: Array | None) -> ProgressiveType2 | None:
    if removals is None:
        return None
    if removals.sum() > MAX_COUNT:
        raise InvalidRequest(f"The removals add up to more than {MAX_COUNT:.0e} units.", "/file")
    return ProgressiveType2(type="progressive_type2", removals=removals.astype(int).tolist())


def _read_as(layout: Layout, roles: Roles, values: Values, status: Status | None) -> ReadAs:
    table, source, used = roles.table, roles.table.grid.source, _used(roles)
    codes = status.codes if status else {}
    first, last = int(table.rows[0]) + 1, int(table.rows[-1]) + 1
    where = f"Rows {first:,} to {last:,}" + (f" of sheet {quoted(source.sheet)}" if source.sheet else "")
    parts = [listed(f"{role.replace('_', ' ')} from {column}" for role, column in used.items())]
    if codes:
        parts.append(listed(f"{quoted(code)} as {meaning.replace('_', '-')}" for code, meaning in codes.items()))
    if values.decimal == "comma":
        parts.append("decimal commas")
    return ReadAs(
        format="text" if source.sheet is None else "workbook",
        encoding=source.encoding,
        separator=source.separator,
        sheet=source.sheet,
        decimal=values.decimal,
        header_row=table.header_row,
        first_row=first,
        last_row=last,
        rows=len(table.rows),
        layout=layout,
        columns={role: column.name for role, column in used.items()},
        ignored_columns=[column.name for column in table.columns if column not in used.values()],
        codes=codes,
        summary=f"{where}: {'; '.join(parts)}.",
    )
