"""How a file was read, as the caller is told it."""

from collections.abc import Iterable
from typing import Literal

from pydantic.json_schema import SkipJsonSchema

from estimators import wording
from estimators.analyses.replies import Caution, Reply
from service.files.options import DateOrder, DecimalName, Returns, SeparatorName

LayoutName = Literal["times", "time_and_status", "side_by_side", "intervals", "tallies", "progressive"]
Meaning = Literal["failure", "right_censored", "left_censored", "interval"]


class Pooled(Reply):
    """A column that divides the rows, and was not used to."""

    column: str
    option: str
    """Which takes the column: `group_column`, `stress_column` or `mode_column`."""
    analysis: str
    """Which uses it: `groups`, `regressions` or `modes`, as in /v1/groups/file."""
    values: list[str]
    """The first few."""


class ReadAs(Reply):
    format: Literal["text", "workbook"] | SkipJsonSchema[Literal["frame"]]  # only Python can give a data frame
    encoding: str | None
    separator: SeparatorName | None
    sheet: str | None
    decimal: DecimalName
    header_row: int | None
    """Rows are numbered as a spreadsheet shows them, from 1."""
    first_row: int
    last_row: int
    rows: int
    """How many rows of data were read."""
    layout: LayoutName
    form: str = ""
    """The layout more exactly: also `dates`, `readouts`, `nevada`, `claims_and_sales` or `failed_or_removed`. The
    list may grow."""
    columns: dict[str, str]
    """The column that served in each role."""
    ignored_columns: list[str]
    pooled: list[Pooled] = []
    """The columns that the warning `groups_pooled` is about."""
    codes: dict[str, Meaning]
    """What each status in the file was taken to mean."""
    unit: str | None = None
    """The unit of the times, where the file gives it."""
    date_order: DateOrder | None = None
    """Present where dates such as 01/02/2024 were read."""
    as_of: str | None = None
    """Present where units were still running."""
    returns: Returns | None = None
    """Present for a Nevada chart or a readout table: whether failures lie within their period, or at its end."""
    summary: str
    """The same in a sentence."""


class Cautions(list[Caution]):
    def __init__(self) -> None:
        self.used_options: set[str] = set()
        """Any other that was given draws a warning."""

    def note_use(self, *options: str) -> None:
        self.used_options.update(options)

    def add(self, code: str, message: str) -> None:
        if (caution := Caution(code=code, message=message)) not in self:
            self.append(caution)


def quoted(text: str) -> str:
    """A user's text, made short and safe to print."""
    shown = "".join(letter if letter.isprintable() else "?" for letter in text[:60])
    return f'"{shown}{"..." if len(text) > 60 else ""}"'


def listed(items: Iterable[str], most: int = 8) -> str:
    return wording.listed(list(items) or ["none"], most, before_last=" and ")
