"""Where the two tables are: in two files, or on two sheets of one workbook."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from estimators.errors import InvalidRequest, LifetestError, Remedy
from estimators.mentions import Mention, marked, option, respelled
from service.files.cells.frame import Frame
from service.files.cells.headings import event_of, heading_words
from service.files.cells.workbook import is_workbook, sheet_names
from service.files.options import FileOptions
from service.files.table.table import Table
from service.files.vocabulary import normal

SALES_OPTIONS = ("sales_sheet", "sales_date", "sales_count")
_FOR_SALES = {"sheet": "sales_sheet", "start_column": "sales_date", "count_column": "sales_count"}
"""What the options of any table are called for the table of sales."""
_FOR_BOTH = ("where", "date_order", "separator", "decimal", "encoding")
_REACHING_BOTH = (*_FOR_BOTH, "id_column", "ignore_column")
_FOR_CLAIMS = ("ignore_row", "header_row", "last_row")
_CLAIMS = {"claims", "claim", "returns", "failures", "warranty"}


class ClaimsAndSales(NamedTuple):
    claims: bytes | Frame
    sales: bytes | Frame


Content = bytes | Frame | ClaimsAndSales


def sheets_by_name(names: Sequence[str]) -> dict[str, str] | None:
    """The options for a workbook whose sheets are called "Claims" and "Sales", or the like."""
    claims = [name for name in names if _CLAIMS.intersection(heading_words(name))]
    sales = [name for name in names if name not in claims and _says_sales(name)]
    return {"sheet": claims[0], "sales_sheet": sales[0]} if len(claims) == len(sales) == 1 else None


def _says_sales(name: str) -> bool:
    return event_of(name) == "supplied" or "shipments" in heading_words(name)


def with_sheet_of_claims(content: bytes | Frame, options: FileOptions) -> FileOptions:
    """For one file that holds both tables. Of two sheets, it is enough to name that of the sales."""
    if not (isinstance(content, bytes | bytearray) and is_workbook(content)):
        raise InvalidRequest(
            f"{option('sales_sheet')} names a sheet, but the file is no workbook. Give the sales as a second file.",
            "/sales_sheet",
        )
    if options.sheet:
        return options
    names = sheet_names(content)
    wanted = (options.sales_sheet or "").strip().casefold()
    others = [name for at, name in enumerate(names, 1) if wanted not in (name.strip().casefold(), str(at))]
    if len(others) == len(names):
        raise InvalidRequest(
            f"The workbook has no such sheet as {option('sales_sheet')} names.",
            "/sales_sheet",
            [Remedy("sales_sheet", names)],
        )
    if len(others) != 1:
        raise InvalidRequest(f"Name the sheet of claims with {option('sheet')}.", "/sheet", [Remedy("sheet", others)])
    return options.model_copy(update={"sheet": others[0]})


def options_of_sales(options: FileOptions) -> FileOptions:
    own = {name: getattr(options, stated_as) for name, stated_as in _FOR_SALES.items()}
    return FileOptions(**own, **{name: getattr(options, name) for name in _FOR_BOTH})


def ignored_in(table: Table, names: Sequence[str]) -> list[str]:
    """Those of these columns that it has, by their headings."""
    headings = {normal(column.heading) for column in table.columns}
    return [name for name in names if normal(name) in headings]


def about_sales(text: str, mentions: Sequence[Mention]) -> str:
    """A message of the reader of any table, reworded for this one. Advice that would cut the claims is left out."""

    def spelt(mention: Mention) -> str:
        if mention.option in _FOR_SALES:
            return option(_FOR_SALES[mention.option], mention.value)
        return marked(mention.text, [mention.model_copy(update={"start": 0})])

    misleading = [spelt(mention) for mention in mentions if mention.option in _FOR_CLAIMS]
    finding, *advice = re.split(r"(?<=\.) (?=[A-Z])", respelled(text, mentions, spelt))
    kept = [sentence for sentence in advice if not any(mention in sentence for mention in misleading)]
    return " ".join(["In the table of sales:", finding, *kept])


@contextmanager
def in_sales() -> Iterator[None]:
    """A refusal names the table, and offers only the options that reach it."""
    try:
        yield
    except LifetestError as error:
        name = (error.pointer or "").removeprefix("/")
        pointer = f"/{_FOR_SALES.get(name, name if name in _REACHING_BOTH else 'file')}"
        remedies = [
            remedy._replace(option=_FOR_SALES.get(remedy.option, remedy.option))
            for remedy in error.remedies
            if remedy.option in (*_FOR_SALES, *_REACHING_BOTH) and not remedy.also
        ]
        raise type(error)(about_sales(error.detail, error.mentions), pointer, remedies) from None
