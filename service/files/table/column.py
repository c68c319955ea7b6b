"""A column: what it holds, and the errors that name one of its cells."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from string import ascii_letters, digits
from typing import NamedTuple

import numpy as np

from estimators.errors import InvalidRequest, Remedy
from estimators.mentions import option
from estimators.types import Index, Mask
from service.files.cells.amounts import DURATION, Amounts, is_timespan, parse_amounts, suffix_of
from service.files.cells.dates import is_date, is_month, parse_dates
from service.files.cells.frame import NumberCells
from service.files.cells.grid import MAX_CELL_BYTES, Cells, Grid
from service.files.cells.headings import Hint, event_of, heading_words, hint_of
from service.files.cells.numbers import MARKS, Numbers, is_number, readings
from service.files.cells.shapes import by_shape, first_seen
from service.files.cells.words import TRUTHS, is_error, is_open_end, label_of, meaning_of
from service.files.report import listed, quoted

ROW_POINTER = "/file/rows/"
_SAMPLE_ROWS = 200
_NEVER = 9999
_IN_PLAIN_NAMES = f"{ascii_letters}{digits}-_/#\0".encode()
_NO_VALUE = "is a formula without a value. Mend it, let the spreadsheet calculate, and save again."


class Levels(NamedTuple):
    texts: list[str]
    """The different cells, in the order of their first rows. Letter case makes no difference."""
    which: Index
    """Which of them each row holds."""


@dataclass(frozen=True, eq=False)
class Column:
    """What it holds is judged from a sample of its cells. Reading it checks them all."""

    grid: Grid
    rows: Index
    index: int
    heading: str
    every_row: Index
    """With those that `where` left out, since they too show what the column is."""

    def __str__(self) -> str:
        return f"column {quoted(self.heading) if self.heading else self.number}"

    @property
    def number(self) -> str:
        return str(self.index + self.grid.first_column_number)

    @property
    def name(self) -> str:
        return self.heading or self.number

    @property
    def title(self) -> str:
        """For the start of a sentence."""
        return f"C{str(self)[1:]}"

    @cached_property
    def hint(self) -> Hint | None:
        return hint_of(self.heading)

    @cached_property
    def cells(self) -> Cells:
        return self.grid.column(self.index, self.rows)

    @cached_property
    def amounts(self) -> Amounts:
        return parse_amounts(self.cells)

    @cached_property
    def levels(self) -> Levels:
        cells = self.cells
        if len(clipped := np.flatnonzero(np.strings.str_len(cells) == MAX_CELL_BYTES)):
            cells = cells.astype(object)
            cells[clipped] = [self.grid.whole_cell(row, self.index) for row in self.rows[clipped]]
        first, which = first_seen(cells)
        texts = [cell.decode(errors="replace") for cell in cells[first].tolist()]
        if cells.dtype != object and _are_plain_numbers(cells[first]):  # each has but one spelling
            return Levels(texts, which)
        if cells.dtype != object and _are_plain_names(cells[first]):  # only their case can differ
            first, merged = first_seen(np.frombuffer(cells[first].tobytes().lower(), cells.dtype))
        else:
            first, merged = first_seen(np.array(list(map(label_of, texts)), dtype=object))
        if len(first) == len(texts):
            return Levels(texts, which)
        return Levels([texts[at] for at in first], merged[which])

    @cached_property
    def filled(self) -> Mask:
        filled: Mask = self.cells != b""
        return filled

    @cached_property
    def is_filled_down(self) -> bool:
        """Whether each label stands once, at the top of its rows, as merged cells do in a CSV file."""
        if self.filled.all() or not self.filled[0] or self.hint == "mode":
            return False
        texts = self.levels.texts
        return "" in texts and int(np.count_nonzero(self.filled)) == len(texts) - 1

    @cached_property
    def filled_down(self) -> Levels:
        """Where it `is_filled_down`, with each label in all its rows. Else `levels`."""
        if not self.is_filled_down:
            return self.levels
        return Levels([text for text in self.levels.texts if text], np.cumsum(self.filled) - 1)

    @cached_property
    def sample(self) -> list[str]:
        return self.sample_of(self.every_row)

    def sample_of(self, rows: Index) -> list[str]:
        return self.texts_in(sampled(rows))

    def texts_in(self, rows: Index) -> list[str]:
        """These are rows of the grid."""
        return [cell.decode(errors="replace") for cell in self.grid.column(self.index, rows)]

    @cached_property
    def stated(self) -> list[str]:
        """The sample, less its empty cells."""
        return [cell for cell in self.sample if not is_open_end(cell)]

    @cached_property
    def values(self) -> list[float]:
        return [max(found.values()) for found in map(readings, self.stated) if found]

    @cached_property
    def missing(self) -> Mask:
        """The cells that are empty, or say so."""
        short = np.flatnonzero(np.strings.str_len(self.cells) <= len("<NA>"))
        missing = np.zeros(len(self.rows), dtype=bool)
        words = [word for word in np.unique(self.cells[short]) if is_open_end(word.decode(errors="replace"))]
        missing[short] = np.isin(self.cells[short], words)
        return missing

    @cached_property
    def marks_survivors(self) -> bool:
        """Whether a cell is written as 120+."""
        return bool(np.strings.endswith(self.cells, b"+").any())

    @property
    def has_gaps(self) -> bool:
        return len(self.stated) < len(self.sample) or bool(self.missing.any())

    @cached_property
    def is_empty(self) -> bool:
        if any(self.sample):
            return False
        rows = self.every_row[self.grid.widths[self.every_row] > self.index]
        return not (self.grid.column(self.index, rows) != b"").any()

    @cached_property
    def is_numeric(self) -> bool:
        return self._share(is_number) >= 0.5

    @cached_property
    def is_dated(self) -> bool:
        """A word such as "running" may stand in most of its cells."""
        if self.is_monthly:
            return True
        if self.is_numeric:
            return self.names_a_date and self.may_be_serial_dates
        cells = self.stated or [cell.decode(errors="replace") for cell in self.cells[~self.missing][:_SAMPLE_ROWS]]
        others = [cell for cell in cells if meaning_of(cell) != "right_censored"]
        return 2 * sum(map(is_date, others)) >= max(len(others), 1)

    @cached_property
    def is_monthly(self) -> bool:
        """Whether it holds dates without a day. Only a heading tells 03.2021 from a number."""
        cells = [cell for cell in self.stated if meaning_of(cell) != "right_censored"]
        return bool(cells and (event_of(self.heading) or self.names_a_date)) and all(map(is_month, cells))

    @property
    def is_years(self) -> bool:
        """Of the calendar, as under "Failure year"."""
        return "year" in heading_words(self.heading) and self.is_whole and all(1900 < v < 2100 for v in self.values)

    @property
    def names_a_date(self) -> bool:
        words = heading_words(self.heading)
        return "date" in words and "to date" not in " ".join(words)

    @cached_property
    def open_dates(self) -> Mask:
        """The cells that are empty, or say in place of a date that the unit is running, as the year 9999 does."""
        found: Mask = self.cells == b""
        if (~found & ~np.strings.isdigit(self.cells.astype("S1"))).any():
            for shape, rows in by_shape(self.cells):
                text = shape.decode(errors="replace")
                found[rows] = is_open_end(text) or meaning_of(text) == "right_censored"
        if b"9999" in self.cells.tobytes() and not self.is_numeric:
            found |= parse_dates(self.cells).year == _NEVER
        return found

    @property
    def has_open_dates(self) -> bool:
        return bool(self.open_dates.any())

    @cached_property
    def is_clock(self) -> bool:
        """Whether it may hold times of day, and not durations."""
        hours = [cell.partition(":")[0] for cell in self.stated if suffix_of(cell) == DURATION]
        return 2 * len(hours) > len(self.stated) and all(hour.isdecimal() and int(hour) < 24 for hour in hours)

    @cached_property
    def may_be_ages(self) -> bool:
        """Whether it holds numbers, numbers with a unit of life, or durations."""
        return self.is_numeric or (self._share(lambda c: is_number(c) or is_timespan(c)) >= 0.5 and not self.is_clock)

    @cached_property
    def is_quantity(self) -> bool:
        """Whether it holds numbers, perhaps with one unit, as in "85 °C"."""
        suffixes = {suffix_of(cell) for cell in self.stated if not is_number(cell)}
        return self.is_numeric or (len(suffixes) == 1 and not suffixes & {None, DURATION})

    @property
    def has_figures(self) -> bool:
        """Whether a cell at least begins as a number does, as "3OO" does."""
        return self.is_numeric or any(cell[0].isdigit() for cell in self.stated)

    @property
    def is_whole(self) -> bool:
        return self.is_numeric and len(self.values) == len(self.stated) and all(map(float.is_integer, self.values))

    @property
    def may_be_counts(self) -> bool:
        """Whether it holds whole numbers, but for a few bad cells, which reading it will refuse."""
        fractions = sum(not value.is_integer() for value in self.values)
        return self.is_numeric and 4 * fractions < len(self.values)

    @property
    def may_be_serial_dates(self) -> bool:
        """Whether its numbers are in the range that a spreadsheet's days, or dates such as 20240131, have."""
        return self.is_numeric and all(20_000 < value < 80_000 or 19e6 < value < 21e6 for value in self.values)

    @property
    def is_index(self) -> bool:
        """Whether it numbers the rows."""
        return self.is_whole and len(self.values) > 2 and bool((np.diff(self.values[:_SAMPLE_ROWS]) == 1).all())

    @property
    def repeats(self) -> bool:
        """Whether its values come twice or more, on average."""
        return 2 * len(set(self.stated)) <= len(self.stated)

    @property
    def numbers_groups(self) -> bool:
        """Whether it holds 1, 2, 3 and so on, each several times and none nearly always."""
        levels, sizes = np.unique(self.values, return_counts=True)
        is_run = self.is_whole and levels[0] in (0, 1) and levels[-1] - levels[0] == len(levels) - 1
        return bool(is_run and sizes.min() > 1 and sizes.max() <= 2 * sizes.min())

    @property
    def shown_levels(self) -> list[str]:
        return [cell or "blank" for cell in dict.fromkeys(self.sample)]

    @property
    def is_binary(self) -> bool:
        """Whether it holds only 0 and 1, or yes and no."""
        return (self.is_whole and set(self.values) <= {0, 1}) or self._share(lambda c: c.casefold() in TRUTHS) > 0.8

    @property
    def is_coded(self) -> bool:
        return self.is_binary or (self.is_whole and set(self.values) <= {-1, 0, 1, 2})

    @cached_property
    def worded(self) -> float:
        """The share of its cells that are words such as "failed"."""
        return self._share(meaning_of)

    @property
    def is_outcomes(self) -> bool:
        """Whether it holds words for a failure and for a survivor, and nothing else."""
        return self.worded == 1 and {"failure", "right_censored"} <= set(map(meaning_of, self.stated))

    def _share(self, test: Callable[[str], object]) -> float:
        return sum(bool(test(cell)) for cell in self.stated) / max(len(self.stated), 1)

    def shares_a_cell_with(self, other: "Column") -> bool:
        """Whether the two are the same in any row."""
        return bool((self.cells == other.cells).any())

    def cells_at(self, chosen: Index) -> Cells:
        return self.cells[chosen]

    def text(self, at: int) -> str:
        return bytes(self.cells[at]).decode(errors="replace")

    def row_number(self, at: int) -> int:
        return int(self.grid.row_numbers(self.rows[[at]])[0])

    def place(self, at: int) -> str:
        label = self.grid.row_label(self.rows[at])
        text = self.text(at)
        labelled = "" if label is None else f" (by position; its index is {quoted(label)})"
        return f"Row {self.row_number(at)}{labelled}, {self}: {quoted(text) if text else 'an empty cell'}"

    def refuse_errors(self, *remedies: Remedy) -> None:
        """Where any text would pass for a code or a label."""
        marked = np.flatnonzero(np.strings.startswith(self.cells, b"#"))
        errors = [cell for cell in np.unique(self.cells[marked]) if is_error(cell.decode(errors="replace"))]
        if errors:
            self.refuse(np.isin(self.cells, errors), _NO_VALUE, *remedies)

    def refuse_or_skip(self, faulty: Mask, complaint: str, mend: str = "Fill it in") -> None:
        """For cells that spoil only their own rows."""
        if faulty.any():
            rows = self.grid.row_numbers(self.rows[faulty][:_SAMPLE_ROWS])
            advice = f"{mend}, or leave out its row with {option('ignore_row')}."
            self.refuse(faulty, f"{complaint} {advice}", Remedy("ignore_row", list(map(str, rows))))

    def refuse(self, faulty: Mask, complaint: str, *remedies: Remedy) -> None:
        """Raises for the first faulty cell, with the rows of the others."""
        if faulty.any():
            first, *others = np.flatnonzero(faulty)[:6]
            if is_error(self.text(first)) and complaint != _NO_VALUE:
                self.refuse(faulty, _NO_VALUE)
            more = f" and {faulty.sum() - 6:,} more" if faulty.sum() > 6 else ""
            also = f" See also row {', '.join(str(self.row_number(at)) for at in others)}{more}." if others else ""
            if self.grid.source.encoding == "cp1252" and not self.place(first).isascii():
                also += " If the text looks garbled, save the file as UTF-8."
            raise InvalidRequest(
                f"{self.place(first)} {complaint}{also}", f"{ROW_POINTER}{self.row_number(first)}", remedies
            )


@dataclass(frozen=True, eq=False)
class NumberColumn(Column):
    """A data frame's numbers or durations, which are taken as they are and not through their text."""

    held: NumberCells

    @cached_property
    def amounts(self) -> Amounts:
        numbers = self.held.numbers(self.rows)
        none = np.zeros(len(numbers), dtype=bool)
        unmarked = dict.fromkeys(MARKS, none)
        suffixes: dict[str, Index] = {self.held.unit: np.flatnonzero(~np.isnan(numbers))} if self.held.unit else {}
        # As in a file, an infinite value is no number: each role says whether it may be an open end.
        finite = np.where(np.isinf(numbers), np.nan, numbers)
        return Amounts(Numbers(finite, shows=unmarked, doubtful=unmarked), none, none, suffixes)

    @cached_property
    def values(self) -> list[float]:
        return [] if self.held.unit else list(map(float, self.stated))

    @cached_property
    def missing(self) -> Mask:
        return np.isnan(self.amounts.numbers.values)

    @cached_property
    def filled(self) -> Mask:
        return self.held.filled[self.rows]

    @cached_property
    def marks_survivors(self) -> bool:
        return False

    def shares_a_cell_with(self, other: Column) -> bool:
        return bool((self.amounts.numbers.values == other.amounts.numbers.values).any())

    def cells_at(self, chosen: Index) -> Cells:
        return self.held.cells(self.rows[chosen])

    def text(self, at: int) -> str:
        return self.held.whole_cell(self.rows[at]).decode()


def sampled(rows: Index) -> Index:
    """The first, then some from all the way down, since a file may be sorted."""
    rest = rows[_SAMPLE_ROWS:]
    return np.concatenate([rows[:_SAMPLE_ROWS], rest[:-1][:: len(rest) // _SAMPLE_ROWS + 1], rest[-1:]])


def _are_plain_numbers(cells: Cells) -> bool:
    return bool(((np.strings.strip(cells, b"0123456789.-") == b"") & ~np.strings.endswith(cells, b".")).all())


def _are_plain_names(cells: Cells) -> bool:
    return not cells.tobytes().translate(None, _IN_PLAIN_NAMES)


def names(columns: Sequence[Column]) -> str:
    return listed(quoted(column.heading) if column.heading else f"column {column.name}" for column in columns)
