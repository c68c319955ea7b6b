"""How a file was read, for the caller to check."""

from collections.abc import Sequence
from typing import NamedTuple

from estimators.types import Json
from service.files.layouts.layout import Layout, Sheet
from service.files.report import LayoutName, Pooled, ReadAs, listed, quoted

_RETURNS = {"interval": "failures within their period", "exact": "failures at the end of their period"}


class Form(NamedTuple):
    """Of a table that holds no lives, and so has no `Layout`."""

    form: str
    nearest: LayoutName = "times"


def read_as_of(layout: Layout | Form, sheet: Sheet, pooled: list[Pooled], notes: Sequence[str] = ()) -> ReadAs:
    """`notes` are further clauses of the summary."""
    roles, table, source = sheet.roles, sheet.roles.table, sheet.roles.table.grid.source
    roles.cautions.note_use(*sheet.choices)
    used = roles.used
    if roles.periods:
        used |= {"first_returns": roles.periods[0], "last_returns": roles.periods[-1]}
    codes = sheet.status.codes if sheet.status else {}
    first, last = int(table.row_numbers.min()), int(table.row_numbers.max())
    where = f"Rows {first:,} to {last:,}" + (f" of sheet {quoted(source.sheet)}" if source.sheet else "")
    parts = [listed(f"{role.replace('_', ' ')} from {column}" for role, column in used.items())]
    if codes:
        parts.append(listed(f"{quoted(code)} as {meaning.replace('_', '-')}" for code, meaning in codes.items()))
    if sheet.values.decimal == "comma":
        parts.append("decimal commas")
    if layout.form in ("dates", "nevada") and sheet.values.unit:
        parts.append(f"ages in {sheet.values.unit}")
    return ReadAs(
        format=source.format,
        encoding=source.encoding,
        separator=source.separator,
        sheet=source.sheet,
        decimal=sheet.values.decimal,
        header_row=table.header_row,
        first_row=first,
        last_row=last,
        rows=len(table.rows),
        layout=layout.nearest,
        form=layout.form,
        columns={role: column.name for role, column in used.items()},
        ignored_columns=[column.name for column in table.columns if column not in (*used.values(), *roles.periods)],
        pooled=pooled,
        codes=codes,
        unit=sheet.values.unit,
        summary=f"{where}: {'; '.join([*parts, *_in_words(sheet.choices), *notes])}.",
        **sheet.choices,
    )


def _in_words(choices: Json) -> list[str]:
    words = {"date_order": "dates in the order {}", "as_of": "units without an end running until {}"}
    return [_RETURNS[value] if name == "returns" else words[name].format(value) for name, value in choices.items()]
