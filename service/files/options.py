"""What a caller may say about a file, where the file cannot say it itself."""

from typing import Annotated, Literal

from pydantic import Field

from estimators.types import Strict

SeparatorName = Literal["comma", "semicolon", "tab", "pipe", "space", "none"]
DecimalName = Literal["point", "comma"]
Role = Literal[
    "time", "status", "count", "lower", "upper", "entry", "removals", "failures", "right_censored", "left_censored"
]

Name = Annotated[str, Field(min_length=1, max_length=200)]
Names = Annotated[list[Name], Field(max_length=100)]
RowNumber = Annotated[int, Field(ge=0, le=10**9)]


class FileOptions(Strict):
    """A column is given by its heading, or by its number counted from 1."""

    failure_code: Names = []
    """The status that marks a failure, such as 1. Repeat it for several. An empty cell is called `blank`."""
    right_censored_code: Names = []
    """The status that marks a survivor. Needed only where there are more than two codes."""
    left_censored_code: Names = []
    """The status that marks a unit found to have failed already."""
    time_column: Name | None = None
    """The column of ages at failure or suspension."""
    status_column: Name | None = None
    """The column that tells failures from survivors."""
    count_column: Name | None = None
    """The column that says how many units a row stands for."""
    lower_column: Name | None = None
    """The column of ages at which units were last seen working."""
    upper_column: Name | None = None
    """The column of ages at which units were found failed."""
    entry_column: Name | None = None
    """The column of ages at which units came under observation."""
    removals_column: Name | None = None
    """The column that says how many survivors were removed at each failure."""
    failures_column: Name | None = None
    """The column of failure times; beside a time column, of how many failed then."""
    right_censored_column: Name | None = None
    """The column of suspension times; beside a time column, of how many were suspended then."""
    left_censored_column: Name | None = None
    """The column of times at which units were found failed; beside a time column, of how many were."""
    group_column: Names = []
    """A column that divides the rows into samples, such as a supplier. Repeat it for several."""
    stress_column: Names = []
    """A column of test conditions, such as a temperature. Repeat it for several."""
    mode_column: Names = []
    """The column of failure modes. Without a status column, a row with no mode is a survivor."""
    where: Names = []
    """Keeps only the rows with this value, as in `Supplier=north`. Repeat it for other values or other columns."""
    ignore_column: Names = []
    """A column to leave out. Repeat it for several."""
    sheet: Name | None = None
    """The sheet of a workbook, by name or by number."""
    header_row: RowNumber | None = None
    """The row that holds the headings, or 0 where there are none."""
    last_row: RowNumber | None = None
    """The last row of data, where totals or notes follow it."""
    separator: SeparatorName | None = None
    """What stands between the cells of a text file."""
    decimal: DecimalName | None = None
    """The decimal mark: with `comma`, 1,234 is a little over one, and with `point` over a thousand."""
    encoding: Annotated[str, Field(min_length=1, max_length=40)] | None = None
    """The encoding of a text file that is not Unicode, such as `cp1251`."""

    def column(self, role: Role) -> str | None:
        name: str | None = getattr(self, f"{role}_column")
        return name
