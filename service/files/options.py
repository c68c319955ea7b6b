"""What a caller may say about a file, where the file cannot say it itself."""

from typing import Annotated, Literal, get_args

from pydantic import ConfigDict, Field

from estimators.types import MAX_COUNT, MAX_MAGNITUDE, Strict

SeparatorName = Literal["comma", "semicolon", "tab", "pipe", "space", "none"]
DecimalName = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]
TimeUnit = Literal["seconds", "minutes", "hours", "days", "weeks", "months", "years"]
TIME_UNITS = get_args(TimeUnit)
Returns = Literal["interval", "exact"]
Role = Literal[
    "time",
    "status",
    "count",
    "lower",
    "upper",
    "entry",
    "removals",
    "failures",
    "right_censored",
    "left_censored",
    "start",
    "end",
    "sample_size",
    "remaining",
]

MAX_NAME_LENGTH = 200
Name = Annotated[str, Field(min_length=1, max_length=MAX_NAME_LENGTH)]
Names = Annotated[list[Name], Field(max_length=100)]
RowNumber = Annotated[int, Field(ge=0, le=10**9)]


class FileOptions(Strict):
    """A column is given by its heading, or by its number counted from 1."""

    model_config = ConfigDict(use_attribute_docstrings=True)  # even where no help is shown: a warning quotes them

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
    """The column of ages, or of dates, at which units were last seen working."""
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
    start_column: Name | None = None
    """The column of dates on which units entered service, or of meter readings then."""
    end_column: Name | None = None
    """The column of dates on which units failed or were removed. A blank means that the unit is still running."""
    as_of: Annotated[str, Field(min_length=1, max_length=40)] | None = None
    """The date up to which the units without an end date have run, such as 2025-06-30."""
    date_order: DateOrder | None = None
    """Whether the day, the month or the year comes first, where the file's own dates do not show it."""
    time_unit: TimeUnit | None = None
    """The unit in which ages are wanted. Unless given, it is days for dates, and hours for durations such as 410:30."""
    sample_size_column: Name | None = None
    """The column that says how many units were on test or were shipped, failed or not."""
    remaining_column: Name | None = None
    """The column that says how many units were still working after each readout."""
    sample_size: Annotated[int, Field(ge=1, le=MAX_COUNT)] | None = None
    """How many units were on test, where the file lists only those that failed."""
    end_time: Annotated[float, Field(allow_inf_nan=False, ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE)] | None = None
    """The age up to which the units that only a sample size implies have survived.

    On a Nevada chart, the age past which returns are not reported.
    """
    readouts: Literal["same_units", "separate_units"] | None = None
    """Whether each row of a table with a sample size looks again at the same units, or at others."""
    failure_counts: Literal["new", "cumulative"] | None = None
    """Whether a count of failures is of those since the last readout, or of all so far."""
    returns: Returns | None = None
    """Whether the failures of a Nevada chart or a readout table lie within their period, or at its end."""
    id_column: Name | None = None
    """The column that says which system or unit a row belongs to."""
    each_row: Literal["life"] | None = None
    """That each row is a life of its own, though the rows look like repairs or readings of the same units."""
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
    ignore_row: Annotated[list[RowNumber], Field(max_length=1000)] = []
    """A row to leave out, such as a subtotal. Repeat it for several."""
    sheet: Name | None = None
    """The sheet of a workbook, by name or by number."""
    sales_sheet: Name | None = None
    """The sheet that holds a table of sales, beside a table of claims."""
    sales_date: Name | None = None
    """The column of a table of sales that says when the units were sold."""
    sales_count: Name | None = None
    """The column of a table of sales that says how many units were sold."""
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
