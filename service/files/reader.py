"""From the bytes of a file, or from a data frame, to observations, with an account of how they were read."""

from dataclasses import replace

import numpy as np

from estimators.errors import AmbiguousFile, InvalidRequest
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.types import Mask
from service.files.cells.frame import Frame, FrameGrid
from service.files.cells.text import text_grid
from service.files.cells.words import names_no_mode
from service.files.cells.workbook import is_workbook, workbook_grid
from service.files.claims.joining import joined
from service.files.claims.tables import (
    SALES_OPTIONS,
    ClaimsAndSales,
    Content,
    about_sales,
    ignored_in,
    in_sales,
    options_of_sales,
    sheets_by_name,
    with_sheet_of_claims,
)
from service.files.data.account import read_as_of
from service.files.data.histories import histories_of, stepped_samples
from service.files.data.observations import naming_rows, observations_of
from service.files.data.other_modes import with_other_modes_censored
from service.files.data.retired import retired_beside_running, with_retired
from service.files.data.splitting import modes_of, samples_of, scheme_of
from service.files.evidence.dividers import pooled_columns
from service.files.evidence.lives import decide_roles_of_lives
from service.files.evidence.other_tables import naming_other_analyses
from service.files.evidence.outcomes import holds_modes
from service.files.evidence.repeats import recognise_other_data
from service.files.evidence.roles import Roles
from service.files.layouts.choosing import layout_of
from service.files.layouts.implied import (
    refuse_failures_denied_by_title,
    refuse_size_in_title,
    warn_if_none_survived,
    with_implied_survivors,
)
from service.files.layouts.layout import A_FIT, Purpose, Sheet, Units
from service.files.options import FileOptions
from service.files.reading import Reading, Split
from service.files.report import Cautions
from service.files.table.column import Column
from service.files.table.finding import find_table, frame_table, upright
from service.files.table.header import HeadingsRule
from service.files.table.table import Table
from service.files.table.where import picked_rows, wanted_rows
from service.files.table.wide import as_long_table
from service.files.unused import warn_of_unused_options
from service.files.values.amounts import values_of
from service.files.values.status import status_of

__all__ = ["ClaimsAndSales", "Content", "Frame", "Reading", "naming_rows", "read_file", "read_table"]

_NO_OPTIONS = FileOptions()


def read_file(
    content: Content,
    options: FileOptions = _NO_OPTIONS,
    limits: Limits = DEFAULT_LIMITS,
    find: Split | None = None,
    has_scheme: bool = False,
    purpose: Purpose = A_FIT,
) -> Reading:
    """With `find`, the file must have a column in that role. If no option names it, it is looked for.

    With `has_scheme`, the request itself says how many units survived.
    """
    if isinstance(content, ClaimsAndSales):
        return _read_claims(content, options, limits, find, purpose)
    if options.sales_sheet:
        options = with_sheet_of_claims(content, options)
        return _read_claims(ClaimsAndSales(content, content), options, limits, find, purpose)
    cautions = Cautions()
    try:
        table = _whole_table(content, options, limits, cautions)
    except AmbiguousFile as doubt:
        sheets = sheets_by_name(doubt.remedies[0].values) if doubt.pointer == "/sheet" else None
        if sheets is None or find:
            raise
        return _read_claims(ClaimsAndSales(content, content), options.model_copy(update=sheets), limits, find, purpose)
    table, options = as_long_table(table, options, find, cautions)
    wanted = wanted_rows(table, options.where, cautions)
    wanted_modes = _of_modes(table, wanted, options, find)
    picks = {column: rows for column, rows in wanted.items() if column not in wanted_modes}
    roles = Roles(picked_rows(table, picks), options, cautions)
    with naming_other_analyses(roles):
        decide_roles_of_lives(roles, find)
        layout = layout_of(roles)
    sheet = Sheet(roles, values_of(roles, label_roles=["status", "id"]), status_of(roles), purpose)
    units = with_retired(sheet, layout.read(sheet))
    histories = histories_of(sheet, units) if find == "stress" or purpose.has_steps else None
    if layout.form not in ("nevada", "readouts") and not histories:
        recognise_other_data(roles, _failed_rows(units, roles))
    if not has_scheme and layout.form not in ("nevada", "readouts") and not histories:
        refuse_failures_denied_by_title(roles, units)
        refuse_size_in_title(roles, units)
        units = with_implied_survivors(sheet, units)
    if not has_scheme:
        warn_if_none_survived(roles, units)
    units = with_other_modes_censored(replace(units, retired=retired_beside_running(units)), roles, wanted_modes)
    whole = observations_of(units, sheet)
    read_as = read_as_of(
        layout, sheet, pooled_columns(roles, besides=wanted_modes), [histories.note] if histories else []
    )
    scheme = None if units.removals is None else scheme_of(units.removals)
    samples = stepped_samples(histories, whole, sheet) if histories else samples_of(whole, units, sheet)
    modes = modes_of(whole, units, sheet)
    warn_of_unused_options(options, cautions)
    assert units.retired is not None
    return Reading(whole, scheme, read_as, list(cautions), samples, modes, units.retired)


def read_table(
    content: bytes | Frame,
    options: FileOptions,
    limits: Limits,
    cautions: Cautions,
    are_headings: HeadingsRule | None = None,
) -> Table:
    """The rows of data under their headings, whatever kind of data they are. `are_headings` is for a kind whose
    headings may look like data."""
    table = _whole_table(content, options, limits, cautions, are_headings)
    return picked_rows(table, wanted_rows(table, options.where, cautions))


def _read_claims(
    tables: ClaimsAndSales, options: FileOptions, limits: Limits, find: Split | None, purpose: Purpose
) -> Reading:
    if find:
        raise InvalidRequest(f"Claims and sales make one sample, and this analysis needs a {find} column.", "/file")
    cautions, sales_cautions = Cautions(), Cautions()
    claims = read_table(tables.claims, options, limits, cautions)
    with in_sales():
        of_sales = options_of_sales(options)
        table = read_table(tables.sales, of_sales, limits, sales_cautions)
        ignored = ignored_in(table, options.ignore_column)
        sales = Roles(table, of_sales.model_copy(update={"ignore_column": ignored}), sales_cautions)
    in_claims = ignored_in(claims, options.ignore_column)
    names = [name for name in options.ignore_column if name in in_claims or name not in ignored]
    of_claims = options.model_copy(update={"ignore_column": names})
    whole, read_as = joined(Roles(claims, of_claims, cautions), sales, purpose)
    for warning in sales_cautions:
        cautions.add(warning.code, about_sales(warning.message, warning.mentions))
    cautions.note_use(*SALES_OPTIONS, *sales_cautions.used_options)
    warn_of_unused_options(options, cautions)
    return Reading(whole, None, read_as, list(cautions), None, None, np.zeros(len(whole), dtype=bool))


def _whole_table(
    content: bytes | Frame,
    options: FileOptions,
    limits: Limits,
    cautions: Cautions,
    are_headings: HeadingsRule | None = None,
) -> Table:
    if isinstance(content, bytes | bytearray):
        grid_of = workbook_grid if is_workbook(content) else text_grid
        grid = upright(grid_of(content, options, limits, cautions), cautions)
        return find_table(grid, options, limits, cautions, are_headings)
    return frame_table(FrameGrid(content, limits), options, limits, cautions)


def _failed_rows(units: Units, roles: Roles) -> Mask:
    failed = np.zeros(len(roles.table.rows), dtype=bool)
    failed[units.row[np.isfinite(units.upper) & (units.count == 1)]] = True
    return failed


def _of_modes(table: Table, wanted: dict[Column, Mask], options: FileOptions, find: Split | None) -> dict[Column, Mask]:
    """The part of `where` that picks failure modes, and so must drop no row. The rows that it picks show the roles."""
    if not any(column.hint == "mode" or any(map(names_no_mode, column.sample)) for column in wanted):
        return {}
    roles = Roles(picked_rows(table, wanted), options, Cautions())
    decide_roles_of_lives(roles, find)
    modes = [column.index for column in roles.table.columns if holds_modes(column, roles)]
    return {column: rows for column, rows in wanted.items() if column.index in modes}
