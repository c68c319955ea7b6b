"""The rows of data under their headings."""

from dataclasses import dataclass, replace

from estimators.errors import InvalidRequest, Remedy
from estimators.mentions import option
from estimators.types import Index
from service.files.cells.grid import Grid
from service.files.cells.headings import heading_words
from service.files.options import MAX_NAME_LENGTH
from service.files.report import quoted
from service.files.table.column import Column, names
from service.files.vocabulary import in_english, normal


@dataclass(frozen=True)
class Table:
    grid: Grid
    rows: Index
    """The rows of the grid that hold data."""
    columns: list[Column]
    header_row: int | None
    """Counted from 1. None for a file without headings, and for a data frame."""
    titles: list[str]
    """With the notes below it."""

    @property
    def has_headings(self) -> bool:
        return self.header_row is not None or any(column.heading for column in self.columns)

    @property
    def row_numbers(self) -> Index:
        """By which options and messages give its rows."""
        return self.grid.row_numbers(self.rows)

    def named(self, name: str, given_as: str) -> Column:
        """The column that an option gives by its heading or its number. A unit in brackets may be left out."""
        found = [column for column in self.columns if column.heading == name.strip()]
        found = found or [column for column in self.columns if normal(column.heading) == normal(name) != ""]
        found = found or [column for column in self.columns if column.number == name]
        found = found or [column for column in self.columns if heading_words(column.heading) == in_english(name) != ()]
        if len(found) == 1:
            return found[0]
        problem = "several columns have that heading, so give its number" if found else "the file has no such column"
        remedies = [] if given_as == "where" else [Remedy(given_as, list(map(self.name_of, found or self.columns)))]
        raise InvalidRequest(
            f"{option(given_as)} is {quoted(name)}, but {problem}. It has {names(self.columns)}.",
            f"/{given_as}",
            remedies,
        )

    def name_of(self, column: Column) -> str:
        """How an option gives it: by its heading, unless another column has that too."""
        is_shared = sum(other.heading == column.heading for other in self.columns) > 1
        return column.number if is_shared or len(column.heading) > MAX_NAME_LENGTH else column.name

    def picked(self, rows: Index) -> "Table":
        """Some of its units. The other rows still show what each column holds."""
        return replace(self, rows=rows, columns=[replace(column, rows=rows) for column in self.columns])

    def cut_to(self, rows: Index) -> "Table":
        """Without the rows that are no units."""
        columns = [replace(column, rows=rows, every_row=rows) for column in self.columns]
        return replace(self, rows=rows, columns=[column for column in columns if column.heading or not column.is_empty])
