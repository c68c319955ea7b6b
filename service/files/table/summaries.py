"""Rows that are no units: totals, means and notes.

A row is passed over, with a warning, where two things show what it is: its label, its numbers, or how it is set
apart. Where only one does, the caller is asked.
"""

import re
from dataclasses import replace
from string import digits
from typing import Literal

import numpy as np

from estimators.errors import AmbiguousFile, Remedy
from estimators.mentions import option
from estimators.types import Array, Index
from service.files.cells.dates import is_date
from service.files.cells.headings import event_of, is_plain_life, is_timed, says
from service.files.cells.numbers import MARKS
from service.files.cells.shapes import by_shape
from service.files.cells.words import TRUTHS, meaning_of
from service.files.report import Cautions, listed, quoted
from service.files.table.column import ROW_POINTER, Column, NumberColumn, sampled
from service.files.table.header import has_values
from service.files.table.table import Table
from service.files.vocabulary import HEADINGS, in_english

_TELLING_DIGITS = 3
"""Round numbers such as 100, 200, 300 and 600 are sums of each other by chance."""
_FOOTER_ROWS = 15
_B_LIFE = re.compile(r"(?i)\b[bl] ?\d+[ -]life")
_MAX_LABELS = 5000
"""A column with more different texts holds notes, and is not searched for labels."""
_CHANCE = 1e-4
"""About how often a unit may be taken for a mean, for lying as close to it as its last digit."""


def without_summaries(table: Table, ends_as_stated: bool, cautions: Cautions) -> Table:
    """With `ends_as_stated`, the caller has said that the last row is a unit."""
    if len(table.rows) < 3:
        return table
    rows = _Rows(table)
    end = len(table.rows) if ends_as_stated else rows.footer_start()
    skipped = [*(at for at in rows.labelled if at < end and rows.is_labelled_summary(at)), *range(end, len(table.rows))]
    if not skipped or len(skipped) == len(table.rows):
        return table
    numbers = table.row_numbers
    shown = listed((f"row {numbers[at]} ({rows.shown(at)})" for at in skipped), 4)
    advice = f" If the last is a unit, give {option('last_row', numbers[-1])}." if end < len(table.rows) else ""
    cautions.add("rows_skipped", f"Taken for totals or notes, and not read: {shown}.{advice}")
    notes = [" ".join(filter(None, table.grid.row(row))) for row in table.rows[end:].tolist()]
    return replace(table.cut_to(np.delete(table.rows, skipped)), titles=table.titles + notes)


class _Rows:
    """Rows are given by their place in the table."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._size = len(table.rows)
        self._numeric = [column for column in table.columns if column.may_be_ages]
        self._statuses = [column for column in table.columns if _is_status(column)]
        self.labelled = self._find_labels()
        """The column in which each row has a word such as "Total"."""
        self._plain = np.delete(np.arange(self._size), list(self.labelled))
        for at in list(self.labelled):
            if not self._is_meant(at):  # so it is a unit, and counts in any summary below it
                del self.labelled[at]
                self._plain = np.insert(self._plain, np.searchsorted(self._plain, at), at)

    def shown(self, at: int) -> str:
        return quoted(" ".join(filter(None, self._cells(at))))

    def footer_start(self) -> int:
        for start in range(max(2, self._size - _FOOTER_ROWS), self._size):
            verdict = self._verdict(start)
            if verdict == "unit":
                continue
            is_sure = verdict == "summary"
            if is_sure and all(self._continues_footer(at, start) for at in range(start + 1, self._size)):
                return start
            if not (is_sure and start in self.labelled and self._units_follow(start)):  # a subtotal
                raise self._doubt(start)
        return self._size

    def is_labelled_summary(self, at: int) -> bool:
        """The word alone is not enough."""
        is_odd = self._has_odd_name(at) or not any(self._held(self.labelled[at], self._plain))
        return is_odd or self._lacks(at) or any(self._matches(at, block, True)[0] for block in self._blocks(at))

    def _is_meant(self, at: int) -> bool:
        """Whether a label that may as well be a name or a note stands for a summary here."""
        column = self.labelled[at]
        label = self._cell(at, column)
        if _is_plain_label(label) or self._lacks(at):
            return True
        numbers = len(self._numbers_in(at))
        if any(self._matches(at, block, False)[0] == numbers > 0 for block in self._blocks(at)):
            return True
        is_last = all(row in self.labelled for row in range(at, self._size)) and column.sample.count(label) == 1
        others = np.flatnonzero(np.arange(self._size) < at)
        return is_last and (
            self._has_odd_name(at) or self._matches(at, np.intersect1d(others, self._plain), True)[0] == numbers > 0
        )

    def _blocks(self, at: int) -> tuple[Index, Index]:
        """The units that it may summarise: all of them, or those since the summary before."""
        before = max(
            (other for other in self.labelled if other < at - 1 and other + 1 not in self.labelled), default=-1
        )
        return self._plain, self._plain[(self._plain > before) & (self._plain < at)]

    def _verdict(self, at: int) -> Literal["unit", "summary", "doubtful"]:
        """On a row that may be the first below the units."""
        if at in self.labelled:
            is_plain = _is_plain_label(self._cell(at, self.labelled[at]))
            is_borne_out = self._lacks(at) or self._matches(at, self._plain, any_statistic=False)[0] > 0
            is_sure = self.is_labelled_summary(at) and (is_plain or is_borne_out or self._has_odd_name(at))
            return "summary" if is_sure else "doubtful"
        cells = self._cells(at)
        after_gap = self._table.rows[at] > self._table.rows[at - 1] + 1
        if self._has_status(at, in_words=True) or any(is_date(cell) or cell.endswith("+") for cell in cells):
            return "unit"
        if not has_values(cells):  # a note, unless it stands among the units and may be one without a time
            is_last = not any(has_values(self._cells(row)) and self._has_status(row) for row in range(at, self._size))
            is_note = after_gap and is_last and sum(map(bool, cells)) == 1 and self._ends_units(at)
            return "summary" if is_note else "unit"
        if self._has_status(at) and not after_gap and not self._is_set_apart(at):
            return "unit"
        matching, telling = self._matches(at, self._plain_before(at), any_statistic=False)
        if not matching and after_gap and self._ends_units(at + 1) and self._is_rounded_mean(at):
            return "doubtful"
        is_whole_row = matching > 0 and matching == len(self._numbers_in(at))
        if self._has_status(at):  # a 1 may be the sum of the statuses
            others_match = telling and matching + 1 >= len(self._numbers_in(at))
            return "doubtful" if others_match and self._is_set_apart(at) else "unit"
        if (is_whole_row or telling) and (self._is_set_apart(at) or (after_gap and is_whole_row)):
            return "summary"
        is_alone = is_whole_row and sum(map(bool, cells)) == matching
        if telling or (is_alone and at > 2 and self._ends_units(at)):
            return "doubtful"
        return "doubtful" if self._has_odd_name(at) and self._ends_units(at + 1) else "unit"

    def _is_rounded_mean(self, at: int) -> bool:
        numbers = self._numbers_in(at)
        if len(numbers) != 1 or sum(map(bool, self._cells(at))) > 1:
            return False
        values = numbers[0].amounts.numbers.values
        return bool(abs(values[at] - np.nanmean(values[:at])) <= min(0.5, 0.005 * abs(values[at])))

    def _units_follow(self, at: int) -> bool:
        below = self._plain[self._plain > at].tolist()
        return (
            len(below) > 2
            or all(map(self._has_status, below))
            or any(row in self.labelled for row in range(below[0], self._size))
        )

    def _ends_units(self, at: int) -> bool:
        return all(self._continues_footer(row, at) for row in range(at + 1, self._size))

    def _continues_footer(self, at: int, start: int) -> bool:
        if at in self.labelled or not has_values(self._cells(at)):
            return not any(meaning_of(self._cell(at, column)) for column in self._statuses)
        matching, _ = self._matches(at, self._plain_before(start), any_statistic=True)
        is_apart = self._is_set_apart(at, start) and not self._has_status(at)
        return is_apart or (matching == len(self._numbers_in(at)) > 0 and not self._has_status(at, in_words=True))

    def _doubt(self, at: int) -> AmbiguousFile:
        rows = self._table.row_numbers
        return AmbiguousFile(
            f"Row {rows[at]} ({self.shown(at)}) may be a total or a mean, and not a unit. If it is, give "
            f"{option('ignore_row', rows[at])}, or {option('last_row', rows[at - 1])} if the units end above it. If "
            f"every row is a unit, give {option('last_row', rows[-1])}.",
            f"{ROW_POINTER}{rows[at]}",
            [Remedy("last_row", [str(rows[at - 1]), str(rows[-1])]), Remedy("ignore_row", [str(rows[at])])],
        )

    def _is_set_apart(self, at: int, end: int | None = None) -> bool:
        return self._lacks(at, end) or self._has_odd_name(at, self._units_before(at if end is None else end))

    def _plain_before(self, end: int) -> Index:
        return self._plain[: self._plain.searchsorted(end)]

    def _units_before(self, end: int) -> Index:
        units = self._plain_before(end)
        return units if len(units) > 3 else self._plain[self._plain != end]

    def _lacks(self, at: int, end: int | None = None) -> bool:
        """Whether it lacks a name, date or status that all the units have."""
        units = self._units_before(at if end is None else end)
        for column in self._table.columns:
            is_measure = column in self._numeric and not column.is_index and column not in self._statuses
            is_name = not is_measure or says(column.heading, "identifier")
            is_missing = is_name and not _may_be_blank(column) and not self._cell(at, column)
            if is_missing and len(units) > 1 and all(self._held(column, units)):
                return True
        return False

    def _has_odd_name(self, at: int, units: Index | None = None) -> bool:
        """Words, in a column where every unit has its own number."""
        for column in self._table.columns:
            cell = self._cell(at, column)
            if cell and (
                not re.search(r"\d", cell) or self.labelled.get(at) is column or (is_timed(cell) and " " in cell)
            ):
                held = self._held(column, self._plain_before(at) if units is None else units)
                is_name = column.is_index or column.hint == "bystander" or not column.may_be_ages
                is_numbered = len(set(held)) == len(held) > 2 and all(re.search(r"\d", name) for name in held)
                if is_numbered and ((is_name and not column.is_dated) or self.labelled.get(at) is column):
                    return not has_values([cell]) and not any(map(is_timed, held))
        return False

    def _matches(self, at: int, units: Index, any_statistic: bool) -> tuple[int, bool]:
        """How many of its numbers summarise these units, and whether one has too many digits for that to be chance."""
        matching = 0
        telling = False
        for column in self._numbers_in(at):
            if not any_statistic and len(units) > len(column.sample) and not self._stands_out(at, column):
                continue
            numbers = column.amounts.numbers
            text = column.text(at)
            for name, mark in MARKS.items():
                if numbers.shows["comma" if name == "point" else "point"][at]:
                    continue
                values = numbers.under(name)
                decimals = text.partition(mark)[2]
                places = len(decimals) - len(decimals.lstrip(digits))
                terms = (values[units], values[units[~column.amounts.right[units]]])  # a spreadsheet skips 120+
                if any(_summarises(values[at], each, places, any_statistic) for each in terms):
                    has_digits = len(re.sub(r"\D", "", text).strip("0")) >= _TELLING_DIGITS
                    matching = matching + 1
                    telling = telling or (has_digits and len(units) > 2)
                    break
        return matching, telling

    def _stands_out(self, at: int, column: Column) -> bool:
        """Among many rows, one is near the mean by chance. Only a sum or a row set apart is looked at."""
        usual_digits = np.median([len(cell.partition(".")[0]) for cell in column.stated])
        is_large = len(self._cell(at, column).partition(".")[0]) > usual_digits
        return bool(is_large or self._table.rows[at] > self._table.rows[at - 1] + 1 or self._is_set_apart(at))

    def _find_labels(self) -> dict[int, Column]:
        found = {}
        for column in self._table.columns:
            for at in _rows_to_search(column, bool(self._statuses)):
                if _is_label(self._cell(at, column)) and not self._has_status(at, in_words=True):
                    found[at] = column
        return dict(sorted(found.items()))

    def _has_status(self, at: int, in_words: bool = False) -> bool:
        cells = [self._cell(at, column) for column in self._statuses]
        return any(
            meaning_of(cell) or cell.casefold() in TRUTHS or (not in_words and cell in ("0", "1")) for cell in cells
        )

    def _numbers_in(self, at: int) -> list[Column]:
        return [column for column in self._numeric if has_values([self._cell(at, column)])]

    def _held(self, column: Column, rows: Index) -> list[str]:
        return column.texts_in(self._table.rows[sampled(rows)])

    def _cells(self, at: int) -> list[str]:
        return self._table.grid.row(int(self._table.rows[at]))

    def _cell(self, at: int, column: Column) -> str:
        return "".join(self._cells(at)[column.index : column.index + 1])


def _may_be_blank(column: Column) -> bool:
    """As it is for a survivor, or for a unit without a remark."""
    is_end = column.is_dated and event_of(column.heading) in ("failed", "ended")
    return is_end or column.hint == "mode" or says(column.heading, "remark")


def _is_status(column: Column) -> bool:
    """With a total below them, most of its cells are still 0 and 1."""
    if column.is_binary and not column.is_numeric:
        return column.hint in ("status", "failures", "right_censored")
    is_coded = 2 * sum(value in (0, 1) for value in column.values) > len(column.sample) and 0 in column.values
    return (column.worded > 0.7 and column.hint != "bystander") or (
        is_coded and column.hint in ("status", "failures", "right_censored")
    )


def _is_label(text: str) -> bool:
    words = in_english(text)
    is_named = not HEADINGS["summary"].isdisjoint(words) or says(text, "sample_size", "parameter")
    return len(words) <= 5 and (is_named or bool(_B_LIFE.search(text))) and not has_values([text])


def _is_plain_label(text: str) -> bool:
    """Whether it can hardly be anything else. An operator may be "Max", and a note may be "total loss"."""
    words = in_english(text)
    if len(words) == 1 and words[0] in HEADINGS["also_names"]:
        return False
    if _B_LIFE.search(text) or (says(text, "sample_size", "parameter") and len(words) > 1):
        return True
    others = [word for word in words if word not in HEADINGS["summary"] | {"grand", "dev", "standard", "units"}]
    return is_plain_life(" ".join(others))


def _rows_to_search(column: Column, has_status: bool) -> list[int]:
    """In a long table, a total among units that have a status or a date is refused anyway, for lacking it."""
    size = len(column.rows)
    ends = {*range(min(_FOOTER_ROWS, size)), *range(max(size - _FOOTER_ROWS, 0), size)}
    is_measure = column.is_dated or (column.may_be_ages and column.hint != "bystander")
    if isinstance(column, NumberColumn) or (size > len(column.sample) and (has_status or is_measure)):
        return sorted(ends)
    shapes = list(by_shape(column.cells))
    for shape, rows in shapes if len(shapes) < _MAX_LABELS else ():
        if _is_label(shape.decode(errors="replace")):
            ends.update(rows[:_MAX_LABELS].tolist())
    return sorted(ends)


def _summarises(value: float, values: Array, places: int, any_statistic: bool) -> bool:
    """To the decimal places that it shows. A spreadsheet may also have rounded each term of a sum."""
    values = values[~np.isnan(values)]
    if len(values) < 2 or not value:
        return False
    rounding = 0.5 * 10.0**-places + 1e-9 * abs(value)
    with np.errstate(all="ignore"):
        is_sum = abs(value - values.sum()) <= rounding * (np.sqrt(len(values)) if places else 1)
        if is_sum and value > values.max():
            return True
        is_beyond_chance = rounding < _CHANCE * values.std() and value not in values and len(values) > 2
        statistics = [values.mean()] if any_statistic or is_beyond_chance else []
        if any_statistic:
            statistics += [np.median(values), values.min(), values.max(), values.std(), values.std(ddof=1), len(values)]
        return any(abs(value - statistic) <= rounding for statistic in statistics)
