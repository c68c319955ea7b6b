"""From the bytes of a file to observations, with an account of how they were read."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import get_args

import numpy as np

from estimators.errors import InvalidRequest, LifetestError
from estimators.lifedata.observations import Observations
from estimators.limits import DEFAULT_LIMITS, Limits
from service.files.headings import unit_of
from service.files.layouts import Units, layout_of, read_units
from service.files.leftovers import check_leftovers
from service.files.lists import upright
from service.files.options import FileOptions
from service.files.reading import Reading, Split
from service.files.report import Cautions, Layout, ReadAs, listed, quoted
from service.files.roles import Roles
from service.files.splitting import modes_of, samples_of, scheme_of
from service.files.status import Status
from service.files.table import ROW_POINTER, Column, find_table
from service.files.text import text_grid
from service.files.values import Values
from service.files.workbook import is_workbook, workbook_grid

__all__ = ["Reading", "naming_rows", "read_file"]

_NO_OPTIONS = FileOptions()
_TIMED = ("time", "upper", "lower", "failures", "right_censored")


def read_file(
    content: bytes, options: FileOptions = _NO_OPTIONS, limits: Limits = DEFAULT_LIMITS, find: Split | None = None
) -> Reading:
    """With `find`, the file must have a column in that role. If no option names it, it is looked for."""
    cautions = Cautions()
    grid = (workbook_grid if is_workbook(content) else text_grid)(content, options, limits, cautions)
    table = find_table(upright(grid, cautions), options, limits, cautions).where(options.where)
    roles = Roles(table, options, cautions)
    if find:
        roles.find_split(find)
    check_leftovers(roles)
    layout = layout_of(roles)
    status = Status(roles["status"], table.titles, options, cautions) if "status" in roles else None
    if not status and roles.splits["mode"] and layout == "times":
        status = Status(next(iter(roles.splits["mode"].values())), table.titles, options, cautions, is_mode=True)
    if not status and (options.failure_code or options.right_censored_code or options.left_censored_code):
        cautions.add("codes_unused", "Codes were given, but no status column was found. Name it with status_column.")
    numeric = [
        column for role, column in _used(roles).items() if role != "status" and not role.startswith(get_args(Split))
    ]
    numeric += [column for column in roles.splits["stress"].values() if column.is_numeric]
    values = Values(table, numeric, options.decimal, cautions)
    units = read_units(layout, roles, values, status)
    read_as = _read_as(layout, roles, values, status)
    whole = _observations(units, roles, values)
    scheme = None if units.removals is None else scheme_of(units.removals)
    samples, modes = samples_of(whole, units, roles, values), modes_of(whole, units, roles)
    return Reading(whole, scheme, read_as, list(cautions), samples, modes)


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
    for split, columns in roles.splits.items():
        used |= {f"{split}_{at}" if at > 1 else split: column for at, column in enumerate(columns.values(), 1)}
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
        unit=next(filter(None, (unit_of(used[role].heading) for role in _TIMED if role in used)), None),
        summary=f"{where}: {'; '.join(parts)}.",
    )
