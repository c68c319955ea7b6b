"""Columns as times, counts and stresses, with the file's one decimal mark and every time in one unit."""

import re
from collections.abc import Sequence

import numpy as np

from estimators.errors import AmbiguousFile, InvalidRequest, Remedy
from estimators.mentions import option
from estimators.types import MAX_COUNT, MAX_MAGNITUDE, Array, Mask
from service.files.cells.amounts import DURATION, SECONDS_IN
from service.files.cells.dates import is_date
from service.files.cells.headings import rescaled_unit_of, unit_of
from service.files.cells.numbers import MARKS, readings
from service.files.cells.words import MINUS_INFINITY, MISSING, PLUS_INFINITY, is_open_end, unit_named
from service.files.evidence.roles import Roles
from service.files.options import TIME_UNITS, DecimalName, TimeUnit
from service.files.report import Cautions
from service.files.table.column import Column, NumberColumn
from service.files.table.table import Table

_MINUTES_FIRST = re.compile(r"(?i)(?<![:\w])(mm?:ss|min:s)")


class Values:
    def __init__(self, decimal: DecimalName, wanted_unit: TimeUnit | None) -> None:
        self.decimal = decimal
        self._wanted = wanted_unit
        self.unit: str | None = wanted_unit
        """That of the times read so far, where the file or the caller gives one."""

    def times(self, column: Column, *, gaps: bool = False, infinite: bool = False, marked: bool = False) -> Array:
        """With `gaps`, a missing value is NaN. With `infinite`, Inf and -Inf are allowed; with `marked`, 120+."""
        values = self.numbers(column, gaps, infinite, marked)
        if self._wanted and not column.amounts.suffixes and (rescaled := rescaled_unit_of(column.heading)):
            raise InvalidRequest(
                f"{column.title} is not in plain {rescaled}, so {option('time_unit')} cannot convert it. Leave that "
                f"out, or write the times in {rescaled}.",
                "/time_unit",
            )
        for unit, rows in _units_of(column, np.isfinite(values) & (values != 0)):
            if self._wanted and unit in SECONDS_IN:
                values[rows] *= SECONDS_IN[unit] / SECONDS_IN[self._wanted]
            elif self.unit in (None, unit):
                self.unit = unit
            elif self._wanted:
                raise InvalidRequest(
                    f"{column.title} is in {unit}, which {option('time_unit')} cannot convert.", "/time_unit"
                )
            elif unit in SECONDS_IN and self.unit in SECONDS_IN:
                advice = f"Write all times in one unit, or give {option('time_unit')} to have them converted."
                column.refuse(
                    rows, f"is in {unit}, and others in {self.unit}. {advice}", Remedy("time_unit", TIME_UNITS)
                )
            else:
                column.refuse(rows, f"is in {unit}, and others in {self.unit}. Write all times in one unit.")
        return values

    def counts(self, column: Column, gaps: bool = False) -> Array:
        values = self.numbers(column, gaps)
        whole = (values >= 0) & (values <= MAX_COUNT) & (values == np.floor(values))
        faulty = (~whole & ~np.isnan(values)) | _with_suffix(column, *column.amounts.suffixes.keys() - {"pcs", "x"})
        column.refuse(faulty, "is not a count of units, which is a whole number from 0.")
        return values

    def stresses(self, column: Column) -> Array:
        """Each may have a unit, as in "85 °C", if it is the same one. A level may stand once, above its rows."""
        others = list(column.amounts.suffixes)[1:]
        column.refuse(_with_suffix(column, DURATION, *others), "is not in the same unit as the others.")
        is_filled_down = column.is_filled_down
        if not is_filled_down:
            column.refuse_or_skip(column.missing, "leaves its row without a stress.")
        values = self.numbers(column, gaps=is_filled_down)
        return values[~np.isnan(values)][column.filled_down.which] if is_filled_down else values

    def numbers(self, column: Column, gaps: bool = False, infinite: bool = False, marked: bool = False) -> Array:
        """Without regard to any unit in the cells."""
        values = column.amounts.numbers.under(self.decimal).copy()
        column.refuse(np.abs(values) > MAX_MAGNITUDE, f"is beyond {MAX_MAGNITUDE:g}.")
        bad = np.isnan(values)
        if bad.any():
            rows = np.flatnonzero(bad)
            words = np.strings.lower(column.cells_at(rows))
            allowed = {MISSING: np.nan} if gaps else {}
            if infinite:
                allowed |= {PLUS_INFINITY: np.inf, MINUS_INFINITY: -np.inf}
            for spellings, value in allowed.items():
                found = rows[np.isin(words, [spelling.encode() for spelling in spellings])]
                values[found] = value
                bad[found] = False
            _refuse_text(column, bad)
        if not marked:
            column.refuse(column.amounts.right | column.amounts.left, "has a mark that has no place here.")
        return values


def values_of(roles: Roles, label_roles: Sequence[str], also: Sequence[Column] = ()) -> Values:
    """The columns in `label_roles` hold codes or names, which say nothing of the file's decimal mark. Those in
    `also` will be read, though they have no role."""
    labels = [roles.columns.get(role) for role in label_roles]
    labels += [*roles.splits["group"].values(), *roles.splits["mode"].values()]
    used = [column for column in (*roles.used.values(), *roles.periods, *also) if column not in labels]
    numeric = [column for column in used if column.has_figures and not column.is_dated]
    sizes = [column for role, column in roles.columns.items() if role in ("sample_size", "remaining")]
    decimal = _decimal_of(roles.table, numeric, sizes, roles.options.decimal, roles.cautions)
    roles.cautions.note_use("decimal", "time_unit")
    return Values(decimal, roles.options.time_unit)


def _units_of(column: Column, stated: Mask) -> list[tuple[str, Mask]]:
    """The rows in each unit, the commonest first. A bare number is in its heading's unit, or else the other cells'."""
    suffixes = column.amounts.suffixes
    headed = unit_of(column.heading)
    if not suffixes:
        return [(headed, stated)] if headed else []
    found: dict[str, Mask] = {}
    bare = stated & ~_with_suffix(column, *suffixes)
    for suffix in suffixes:
        rows = _with_suffix(column, suffix)
        unit = unit_named(suffix)
        if suffix == DURATION:
            if bare.sum() > rows.sum():
                column.refuse(rows, "is a duration among plain numbers. Write it as they are written.")
            column.refuse(bare, "is a bare number among durations. Write it as they are written.")
            is_short = np.strings.count(column.cells[rows], b":").max() == 1
            unit = "minutes" if is_short and (headed == "minutes" or _MINUTES_FIRST.search(column.heading)) else "hours"
        elif unit is None or (len(suffix) == 1 and suffix != "h" and bare.any()):  # 300s may be a suspension
            _refuse_text(column, rows)
        assert unit
        found[unit] = found.get(unit, False) | rows
    if len(found) > 1 and not headed:
        column.refuse(bare, "has no unit, and the other cells have several.")
    if bare.any():
        unit = headed or next(iter(found))
        found[unit] = found.get(unit, False) | bare
    return sorted(found.items(), key=lambda item: -item[1].sum())


def _with_suffix(column: Column, *suffixes: str) -> Mask:
    rows = np.zeros(len(column.rows), dtype=bool)
    for suffix in suffixes:
        rows[column.amounts.suffixes.get(suffix, [])] = True
    return rows


def _refuse_text(column: Column, bad: Mask) -> None:
    at = int(bad.argmax())
    text = column.text(at)
    if is_date(text):
        column.refuse(
            bad,
            f"is a date. Give ages as numbers, or name two columns with {option('start_column')} and "
            f"{option('end_column')}.",
        )
    if not at and not column.heading and column.grid.source.format != "frame":
        headings = Remedy("header_row", [str(column.row_number(0))])
        column.refuse(bad, f"is not a number. If this row holds the headings, give {option('header_row')}.", headings)
    is_alone = sum(map(bool, column.grid.row(column.rows[at]))) == 1
    if at and at >= len(column.rows) - 5 and not text[:1].isdigit() and (is_alone or not is_open_end(text)):
        above = Remedy("last_row", [str(column.row_number(at - 1))])
        column.refuse(bad, f"is not a number. If the data end above this row, give {option('last_row')}.", above)
    column.refuse(bad, "is not a number.")


def _decimal_of(
    table: Table, columns: list[Column], sizes: list[Column], stated: DecimalName | None, cautions: Cautions
) -> DecimalName:
    """`columns` are those whose numbers will be read, and `sizes` those of them that hold sample sizes."""
    source = table.grid.source
    if stated:
        if source.format == "text":  # the numbers of a workbook or a frame have no mark to contradict
            for column in columns:
                other = column.amounts.numbers.shows["comma" if stated == "point" else "point"]
                column.refuse(other, f"is not a number with {option('decimal', stated)}.")
        return stated
    shown = [name for name in MARKS if any(column.amounts.numbers.shows[name].any() for column in columns)]
    comma = _first_doubtful(columns, "comma")
    point = _first_doubtful(columns, "point")
    if not shown and (comma or point):
        others = [column for column in table.columns if column not in columns and column.is_numeric]
        shown = _shown_by(others) or _keeping_whole(sizes)
    if len(shown) == 1:
        comma_stays_doubtful = comma and shown == ["point"] and source.format != "text"
        if not (comma_stays_doubtful and _points_are_the_sheets_own(columns)):
            return shown[0]
    points_may_group = point and source.separator != "comma" and any(map(_points_may_group, columns))
    if comma or (point and shown) or points_may_group:
        raise AmbiguousFile(
            f"{comma or point} may have a decimal mark or a thousands separator, and the file does not show which. "
            f"Give {option('decimal', 'point')} or {option('decimal', 'comma')}.",
            "/decimal",
            [Remedy("decimal", list(MARKS))],
        )
    if shown:
        cautions.add("mixed_decimals", "Both points and commas were found, and read as decimal marks.")
    elif point and source.separator == "semicolon":
        cautions.add(
            "decimal_assumed",
            f"{point} was read with a decimal point. If it marks thousands, give {option('decimal', 'comma')}.",
        )
    return "point"


def _points_are_the_sheets_own(columns: list[Column]) -> bool:
    """A workbook's numbers say nothing about a comma in its text, but other text such as 1,234.5 does."""
    pointed = (column.cells[column.amounts.numbers.shows["point"]] for column in columns)
    return not any((np.strings.find(cells, b",") >= 0).any() for cells in pointed)


def _first_doubtful(columns: list[Column], mark: DecimalName) -> str | None:
    for column in columns:
        if (doubtful := column.amounts.numbers.doubtful[mark]).any():
            return column.place(int(doubtful.argmax()))
    return None


def _shown_by(columns: list[Column]) -> list[DecimalName]:
    found = [readings(cell) for column in columns if not isinstance(column, NumberColumn) for cell in column.sample]
    return [name for name in MARKS if any(list(each) == [name] for each in found)]


def _keeping_whole(sizes: list[Column]) -> list[DecimalName]:
    """No sample has 1.1 units, so 1,100 shows what the comma is."""
    marks = [name for name in MARKS if not any((size.amounts.numbers.under(name) % 1 > 0).any() for size in sizes)]
    return marks if len(marks) == 1 else []


def _points_may_group(column: Column) -> bool:
    """Where commas do not separate cells, 987 beside 1.234 is how half the world writes whole numbers."""
    doubtful = column.amounts.numbers.doubtful["point"]
    values = column.amounts.numbers.values
    bare = values[~doubtful & (values > 0)]
    return bool(doubtful.any() and len(bare) and bare.max() < 1000 and np.median(bare) > 10 * values[doubtful].min())
